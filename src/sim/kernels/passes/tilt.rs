//! A local projector on every qubit, as a transverse field between two diagonals.
//!
//! With `I − |φ⟩⟨φ| = (1 − n_x X − n_z Z) / 2`, its exponential is `e^{−iβ/2} e^{iαZ} e^{−iθX} e^{iαZ}`,
//! where `sin θ = −n_x sin(β/2)` and `tan 2α = n_z tan(β/2)`. So the sweeps are those of the transverse
//! field with an angle for each qubit, and the turns about `Z` join the diagonal step.

use num_complex::Complex64;

use super::packing::put;
use super::segment::Segment;
use crate::sim::kernels::mixers::axis::QubitAngle;
use crate::sim::kernels::simd::{ComplexLanes, Kernel, Pack, Real, Vector};
use crate::sim::kernels::storage::buffer::Buffer;
use crate::sim::kernels::storage::strip::Sum;

/// Below this `cos(β/2)`, a layer is applied as two halves: the derivative of `α` grows as its inverse.
pub const SMALLEST_COSINE: f64 = 0.05;

/// One qubit's Euler angles.
#[derive(Clone, Copy)]
pub struct Euler {
    pub about_x: QubitAngle,
    alpha: f64,
    alpha_slope: f64,
}

impl Euler {
    /// For a qubit that is 1 with this chance, and `|β| < π`.
    pub fn new(chance: f64, beta: f64) -> Self {
        let (nx, nz) = (2.0 * (chance * (1.0 - chance)).sqrt(), 1.0 - 2.0 * chance);
        let (sin, cos) = (0.5 * beta).sin_cos();
        let size = cos.hypot(nz * sin);
        Self {
            about_x: QubitAngle { theta: (-nx * sin).atan2(size), slope: -0.5 * nx * cos / size },
            alpha: 0.5 * (nz * sin).atan2(cos),
            alpha_slope: 0.25 * nz / (size * size),
        }
    }
}

/// `Σ values[j] z_j` at a basis index.
fn spin_sum(values: &[f64], index: usize) -> f64 {
    values
        .iter()
        .enumerate()
        .map(|(j, value)| if index >> j & 1 == 0 { *value } else { -value })
        .sum()
}

/// The turns about `Z` between two mixers. The qubits within a segment are tabulated.
pub struct Tilt<T> {
    within: usize,
    turns: Vec<f64>,
    factors: Buffer<T>,
    /// For each of the two mixers, `dα/dβ` of each qubit, and its table.
    slopes: [(Vec<f64>, Buffer<T>); 2],
}

impl<T: Real> Tilt<T> {
    /// A mixer that is missing has no angles. `sign` is −1 to undo the turns.
    pub fn new(mixers: [&[Euler]; 2], sign: f64, (lanes, length): (usize, usize)) -> Self {
        let (qubits, within) = (mixers[0].len().max(mixers[1].len()), length.ilog2() as usize);
        let each = |mixer: &[Euler], part: fn(&Euler) -> f64| -> Vec<f64> {
            (0..qubits).map(|j| mixer.get(j).map_or(0.0, part)).collect()
        };
        let [first, second] = mixers.map(|mixer| each(mixer, |euler| euler.alpha));
        let turns: Vec<f64> = first.iter().zip(second).map(|(a, b)| sign * (a + b)).collect();
        let mut factors = Buffer::zeroed(2 * length);
        for index in 0..length {
            put(&mut factors, lanes, index, Complex64::cis(spin_sum(&turns[..within], index)));
        }
        let slopes = mixers.map(|mixer| {
            let (slopes, mut table) =
                (each(mixer, |euler| euler.alpha_slope), Buffer::zeroed(length));
            (0..length)
                .for_each(|index| table[index] = T::from_f64(spin_sum(&slopes[..within], index)));
            (slopes, table)
        });
        Self { within, turns, factors, slopes }
    }

    /// Turns the segment. If it has an adjoint, returns each mixer's `−Σ (dα/dβ) Im⟨λ|Z|ψ⟩`.
    pub fn apply(&self, segment: &mut Segment<T>) -> [f64; 2] {
        segment.simd.run(TiltSegment { tilt: self, segment })
    }
}

struct TiltSegment<'s, 'a, T> {
    tilt: &'s Tilt<T>,
    segment: &'s mut Segment<'a, T>,
}

impl<T: Real> Kernel<T> for TiltSegment<'_, '_, T> {
    type Output = [f64; 2];
    #[inline(always)]
    fn run<V: Vector<T>>(self) -> [f64; 2] {
        let Self { tilt, segment } = self;
        let above = |values: &[f64]| spin_sum(&values[tilt.within..], segment.start >> tilt.within);
        let outer = Pack::<V>::splat(Complex64::cis(above(&tilt.turns)));
        let offsets = [above(&tilt.slopes[0].0), above(&tilt.slopes[1].0)];
        let factors: &[Pack<V>] = bytemuck::cast_slice(&tilt.factors);
        let psi: &mut [Pack<V>] = bytemuck::cast_slice_mut(segment.psi);
        if segment.lambda.is_empty() {
            for (x, factor) in psi.iter_mut().zip(factors) {
                *x = x.times(factor.times(outer));
            }
            return [0.0; 2];
        }
        let lambda: &mut [Pack<V>] = bytemuck::cast_slice_mut(segment.lambda);
        let first: &[V] = bytemuck::cast_slice(&tilt.slopes[0].1);
        let second: &[V] = bytemuck::cast_slice(&tilt.slopes[1].1);
        let (mut plain, mut sums) = (Sum::new(), [Sum::new(), Sum::new()]);
        for (index, (x, y)) in psi.iter_mut().zip(lambda).enumerate() {
            let (cross, factor) = (y.cross_plus(*x, V::zeroed()), factors[index].times(outer));
            plain.add(cross);
            sums[0].add(cross * first[index]);
            sums[1].add(cross * second[index]);
            (*x, *y) = (x.times(factor), y.times(factor));
        }
        let plain = plain.total();
        [-sums[0].total() - offsets[0] * plain, -sums[1].total() - offsets[1] * plain]
    }
}
