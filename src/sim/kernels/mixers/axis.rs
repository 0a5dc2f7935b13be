//! The factors of a product space, and the sweep that applies each one's mixer.

use std::ops::Range;

use num_complex::Complex64;

use super::blocks::{OneHot, Spectral};
use super::qubits::{LaneQubits, RowQubits};
use super::rotations::Rotations;
use super::two_hot::TwoHot;
use crate::model::binomial;
use crate::sim::kernels::simd::{Real, wrap_exactly};
use crate::sim::kernels::storage::strip::Strip;

/// One factor of a product space, with its share of the mixer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Qubit,
    Block {
        size: usize,
        ones: usize,
    },
    /// States of which every two are coupled.
    Clique {
        count: usize,
    },
    /// Interchangeable qubits, of which only the number of ones matters.
    Interchangeable {
        count: usize,
    },
}

impl Axis {
    /// The number of states, which must fit in memory.
    pub fn dimension(self) -> usize {
        match self {
            Self::Qubit => 2,
            Self::Block { size, ones } => binomial(size, ones) as usize,
            Self::Clique { count } => count,
            Self::Interchangeable { count } => count + 1,
        }
    }

    /// The memory that its sweep holds.
    pub fn bytes(self) -> f64 {
        match self {
            Self::Block { size, ones } => 12.0 * Rotations::block_rotations(size, ones) as f64,
            _ => 0.0,
        }
    }
}

/// For each state of the axes, the product of `entry(axis, digit)` and of its *gauge*: the power of `i`
/// that qubit amplitudes are stored with.
pub fn gauged_product(axes: &[Axis], entry: &dyn Fn(Axis, usize) -> f64) -> Vec<Complex64> {
    let mut values = Vec::with_capacity(axes.iter().map(|axis| axis.dimension()).product());
    values.push(Complex64::ONE);
    for &axis in axes {
        let lower = values.len();
        for digit in 1..axis.dimension() {
            let gauge = if axis == Axis::Qubit { Complex64::I } else { Complex64::ONE };
            let factor = gauge * entry(axis, digit);
            values.extend_from_within(..lower);
            values[digit * lower..].iter_mut().for_each(|value| *value *= factor);
        }
        let factor = entry(axis, 0);
        values[..lower].iter_mut().for_each(|value| *value *= factor);
    }
    values
}

enum Kind {
    LaneQubits { count: u32 },
    RowQubits { count: u32 },
    OneHot { size: usize },
    TwoHot { size: usize, reversed: bool },
    Spectral(Rotations),
}

/// One walk over a strip, applying the mixer of one factor or of up to three qubits.
pub struct Sweep {
    kind: Kind,
    /// The rows between changes of its lowest digit.
    inner: usize,
    /// The place of its lowest axis among all axes.
    first: usize,
}

/// The angle of a qubit's `exp(−iθX)`, and its derivative by `β`.
#[derive(Clone, Copy)]
pub struct QubitAngle {
    pub theta: f64,
    pub slope: f64,
}

/// A sweep at an angle.
pub struct Step<'a> {
    sweep: &'a Sweep,
    /// For each of its qubits, the tangent and the weight of its share of the overlap.
    tangents: [f64; 4],
    weights: [f64; 4],
    is_tilted: bool,
    coefficients: Vec<Complex64>,
    /// The exponential is `scale` times the map that the kernel applies.
    pub scale: Complex64,
}

impl Sweep {
    pub fn of_lanes(count: u32) -> Self {
        Self { kind: Kind::LaneQubits { count }, inner: 1, first: 0 }
    }

    pub fn of_spectrum(spectrum: Rotations) -> Self {
        Self { kind: Kind::Spectral(spectrum), inner: 1, first: 0 }
    }

    /// The sweeps of consecutive factors, of which the first changes every `inner` rows.
    pub fn of_rows(all: &[Axis], places: Range<usize>, mut inner: usize) -> Vec<Self> {
        let (mut sweeps, mut axes) = (Vec::new(), &all[places.clone()]);
        while let Some(&first) = axes.first() {
            let qubits = axes.iter().take_while(|&&axis| axis == Axis::Qubit).count();
            let count = qubits.div_ceil(qubits.div_ceil(3).max(1)).max(1);
            let kind = match first {
                Axis::Qubit => Kind::RowQubits { count: count as u32 },
                Axis::Clique { count } => Kind::OneHot { size: count },
                Axis::Interchangeable { count } => {
                    Kind::Spectral(Rotations::of_interchangeable(count))
                }
                Axis::Block { size, ones } => match ones.min(size - ones) {
                    1 => Kind::OneHot { size },
                    2 if size <= 8 => Kind::TwoHot { size, reversed: ones != 2 },
                    _ => Kind::Spectral(Rotations::coupled(size, ones).0),
                },
            };
            sweeps.push(Self { kind, inner, first: places.end - axes.len() });
            inner *= first.dimension().pow(count as u32);
            axes = &axes[count..];
        }
        sweeps
    }

    pub fn at<T: Real>(&self, beta: f64) -> Step<'_> {
        let (tangent, cosine) = rounded_tangent::<T>(beta);
        // Every spectrum here is whole, so only β modulo 2π matters.
        let turn = |eigenvalue: f64| Complex64::cis(-wrap_exactly(beta) * eigenvalue);
        let (coefficients, scale) = match &self.kind {
            &Kind::LaneQubits { count } | &Kind::RowQubits { count } => {
                (Vec::new(), cosine.powi(count as i32).into())
            }
            // M + 1 has the eigenvalues 0 and `size`.
            &Kind::OneHot { size } => (vec![(turn(size as f64) - 1.0) / size as f64], turn(-1.0)),
            // Newton's divided differences at 0, `low` and `high`, the eigenvalues of M + 2.
            &Kind::TwoHot { size, .. } => {
                let (low, high) = (size as f64 - 2.0, 2.0 * size as f64 - 2.0);
                let first = (turn(low) - 1.0) / low;
                let second = ((turn(high) - turn(low)) / (high - low) - first) / high;
                (vec![first, second], turn(-2.0))
            }
            Kind::Spectral(spectrum) => {
                (spectrum.eigenvalues.iter().map(|&value| turn(value)).collect(), Complex64::ONE)
            }
        };
        // In the lanes, each qubit's overlap is taken after the ones before it have stretched both states.
        let shrink = 1.0 / (1.0 + tangent * tangent);
        let (tangents, weights) = ([tangent; 4], [0, 1, 2, 3].map(|power| shrink.powi(power)));
        Step { sweep: self, tangents, weights, is_tilted: false, coefficients, scale }
    }

    /// A sweep of qubits that each have an angle of their own.
    pub fn at_each<T: Real>(&self, angles: &[QubitAngle]) -> Step<'_> {
        let (Kind::LaneQubits { count } | Kind::RowQubits { count }) = self.kind else {
            unreachable!("only a space of qubits is tilted")
        };
        let (mut tangents, mut weights, mut scale) = ([0.0; 4], [0.0; 4], 1.0);
        for (qubit, angle) in angles[self.first..][..count as usize].iter().enumerate() {
            let (tangent, cosine) = rounded_tangent::<T>(angle.theta);
            let stretch = if let Kind::LaneQubits { .. } = self.kind { scale * scale } else { 1.0 };
            (tangents[qubit], weights[qubit], scale) =
                (tangent, stretch * angle.slope, scale * cosine);
        }
        let (coefficients, scale) = (Vec::new(), scale.into());
        Step { sweep: self, tangents, weights, is_tilted: true, coefficients, scale }
    }
}

/// `tan β` rounded to `T`, and the cosine that goes with it, so that rounding keeps the norm.
pub fn rounded_tangent<T: Real>(beta: f64) -> (f64, f64) {
    let tangent: f64 = T::from_f64(beta.tan()).into();
    (tangent, tangent.hypot(1.0).recip().copysign(beta.cos()))
}

impl Step<'_> {
    /// Maps the strip. With `adjoint`, maps that too and returns `Im⟨λ|M|ψ⟩` from before the map.
    pub fn apply<T: Real>(&self, strip: &mut Strip<T>, adjoint: bool) -> f64 {
        match adjoint {
            true => self.dispatch::<T, true>(strip),
            false => self.dispatch::<T, false>(strip),
        }
    }

    fn dispatch<T: Real, const A: bool>(&self, strip: &mut Strip<T>) -> f64 {
        let (simd, inner) = (strip.simd(), self.sweep.inner);
        let [tangents, weights] = [self.tangents, self.weights].map(|all| all.map(T::from_f64));
        macro_rules! rows {
            ($radix:literal, $tilted:literal) => {
                simd.run(RowQubits::<T, $radix, A, $tilted> { strip, inner, tangents, weights })
            };
        }
        match &self.sweep.kind {
            Kind::LaneQubits { .. } => simd.run(LaneQubits::<T, A> { strip, tangents, weights }),
            Kind::RowQubits { count } => match (count, self.is_tilted) {
                (1, false) => rows!(2, false),
                (2, false) => rows!(4, false),
                (_, false) => rows!(8, false),
                (1, true) => rows!(2, true),
                (2, true) => rows!(4, true),
                (_, true) => rows!(8, true),
            },
            &Kind::OneHot { size } => {
                simd.run(OneHot::<T, A> { strip, inner, size, coefficient: self.coefficients[0] })
            }
            &Kind::TwoHot { size, reversed } => {
                let coefficients = [self.coefficients[0], self.coefficients[1]];
                match size {
                    4 => simd.run(TwoHot::<T, 4, A> { strip, inner, reversed, coefficients }),
                    5 => simd.run(TwoHot::<T, 5, A> { strip, inner, reversed, coefficients }),
                    6 => simd.run(TwoHot::<T, 6, A> { strip, inner, reversed, coefficients }),
                    7 => simd.run(TwoHot::<T, 7, A> { strip, inner, reversed, coefficients }),
                    _ => simd.run(TwoHot::<T, 8, A> { strip, inner, reversed, coefficients }),
                }
            }
            Kind::Spectral(spectrum) => {
                simd.run(Spectral::<T, A> { strip, inner, spectrum, phases: &self.coefficients })
            }
        }
    }
}
