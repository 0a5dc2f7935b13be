//! The phases on a segment of amplitudes, and their derivatives.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::segment::{Scratch, Segment};
use crate::sim::kernels::simd::{
    ComplexLanes, Kernel, LARGEST_ANGLE, MAX_LANES, Pack, Real, Simd, Turn, TurnRate, Vector, cis,
    cis_of_turns, fetch_after, unit_circle, wrap_exactly,
};
use crate::sim::kernels::storage::strip::Sum;
use crate::sim::kernels::storage::table::{Slice, Storage, Table};

/// With more lanes, computing a vector of factors is faster than fetching them one by one.
const MOST_LOOKUP_LANES: usize = 8;

/// Dividing a larger angle by `2π` in `f64` would lose about as much as the rounding of an `f32` does.
const LARGEST_IN_TURNS: f64 = (1 << 26) as f64;

/// The diagonal `scale · exp(−i Σ γ_a C_a)`.
pub struct Phase<'a, T: Real> {
    tables: &'a [Table],
    /// Each phase's index in `tables`.
    members: &'a [usize],
    gamma: Vec<f64>,
    scale: Complex64,
    factors: Factors<T>,
    /// Whether angles must be reduced by [`wrap_exactly`].
    is_huge: bool,
}

/// How the factor of each amplitude is found.
enum Factors<T> {
    /// By its level, if there is one phase with few levels.
    Listed(Vec<[T; 2]>),
    /// From its angle, in double precision.
    Radians,
    /// From its angle in fixed point, in single precision. `common` is the angle of the scale and of the
    /// lattices' offsets, and `size` the scale's size. A phase has a rate if its table is a lattice.
    Turns { common: Turn, size: T, rates: Vec<Option<TurnRate>> },
}

impl<T: Real> Factors<T> {
    fn listed(simd: Simd, angles: &[f64], scale: Complex64) -> Self {
        let mut points = vec![Complex64::ZERO; angles.len()];
        unit_circle(simd, angles, &mut points);
        let scaled = points.into_iter().map(|point| point * scale);
        Self::Listed(scaled.map(|z| [T::from_f64(z.re), T::from_f64(z.im)]).collect())
    }

    fn turns<'a>(
        phases: impl Iterator<Item = (&'a Table, f64)>,
        scale: Complex64,
        is_huge: bool,
    ) -> Self {
        let mut common = Turn::new(scale.arg() / TAU);
        let rate = |(table, gamma): (&Table, f64)| match table.storage {
            Storage::Lattice { offset, step, .. } if !is_huge => {
                common += Turn::new(-gamma * offset / TAU);
                Some(TurnRate::new(-gamma * step / TAU))
            }
            _ => None,
        };
        let rates = phases.map(rate).collect();
        Self::Turns { common, size: T::from_f64(scale.norm()), rates }
    }
}

impl<'a, T: Real> Phase<'a, T> {
    pub fn new(
        (simd, states): (Simd, usize),
        tables: &'a [Table],
        members: &'a [usize],
        gamma: Vec<f64>,
        scale: Complex64,
    ) -> Self {
        let phases = members.iter().map(|&member| &tables[member]).zip(gamma.iter().copied());
        let reach: f64 = phases.clone().map(|(table, gamma)| table.bound * gamma.abs()).sum();
        let is_huge = reach >= if T::IS_DOUBLE { LARGEST_ANGLE } else { LARGEST_IN_TURNS };
        let factors = match (members, &tables[members[0]].storage) {
            ([_], &Storage::Lattice { ref levels, offset, step, .. })
                if 8 * levels.codes.len() <= states && simd.lanes::<T>() <= MOST_LOOKUP_LANES =>
            {
                let angle = |&code: &u16| -gamma[0] * (offset + step * f64::from(code));
                Factors::listed(simd, &levels.codes.iter().map(angle).collect::<Vec<_>>(), scale)
            }
            _ if T::IS_DOUBLE => Factors::Radians,
            _ => Factors::turns(phases, scale, is_huge),
        };
        Self { tables, members, gamma, scale, factors, is_huge }
    }

    /// Multiplies the segment, and its adjoint if it has one.
    pub fn apply(&self, segment: &mut Segment<T>, scratch: &mut Scratch<T>) {
        match segment.lambda.is_empty() {
            true => segment.simd.run(Multiply::<T, false> { phase: self, segment, scratch }),
            false => segment.simd.run(Multiply::<T, true> { phase: self, segment, scratch }),
        }
    }

    /// Adds `|scale|² Im⟨λ|C_a|ψ⟩` to each phase's sum.
    pub fn add_overlaps(&self, segment: &Segment<T>, scratch: &mut Scratch<T>, sums: &mut [f64]) {
        segment.simd.run(Overlaps { phase: self, segment, scratch, sums });
    }
}

struct Multiply<'s, 'a, T: Real, const ADJOINT: bool> {
    phase: &'s Phase<'s, T>,
    segment: &'s mut Segment<'a, T>,
    scratch: &'s mut Scratch<T>,
}

impl<T: Real, const ADJOINT: bool> Kernel<T> for Multiply<'_, '_, T, ADJOINT> {
    type Output = ();
    #[inline(always)]
    fn run<V: Vector<T>>(self) {
        let Self { phase, segment, scratch } = self;
        let (start, count) = (segment.start, segment.psi.len() / 2);
        let (angles, tiles) = scratch.split(count, phase.tables.len());
        let phases = phase.members.iter().zip(&phase.gamma);
        match (&phase.factors, &phase.tables[phase.members[0]].storage) {
            (Factors::Listed(factors), Storage::Lattice { codes, levels, .. })
                if V::LANES <= MOST_LOOKUP_LANES =>
            {
                let ranks = fetch_after(&levels.ranks.as_ref().unwrap_or(codes)[start..][..count]);
                multiply::<T, V, _, ADJOINT>(
                    segment,
                    ranks,
                    #[inline(always)]
                    |ranks| {
                        let mut pairs = [[T::zeroed(); 2]; MAX_LANES];
                        for lane in 0..V::LANES {
                            // SAFETY: `factors` has an entry for each level, and every rank is a level.
                            pairs[lane] =
                                unsafe { *factors.get_unchecked(usize::from(ranks[lane])) };
                        }
                        let Pack { re: low, im: high } = Pack::<V>::load(pairs.as_flattened());
                        Pack { re: V::alternate::<0>(low, high), im: V::alternate::<1>(low, high) }
                    },
                );
            }
            (Factors::Radians, _) if T::IS_DOUBLE => {
                angles.fill(0.0);
                for (&member, &gamma) in phases {
                    let values = phase.tables[member].slice(start, count, &mut tiles[member]);
                    values.zip(angles, |angle, value| *angle -= gamma * value);
                }
                if phase.is_huge {
                    angles.iter_mut().for_each(|angle| *angle = wrap_exactly(*angle));
                }
                let scale = Pack::splat(phase.scale);
                multiply::<T, V, T, ADJOINT>(
                    segment,
                    bytemuck::cast_slice(angles),
                    #[inline(always)]
                    |angles| cis(V::load(angles)).times(scale),
                );
            }
            (Factors::Turns { common, size, rates }, _) if !T::IS_DOUBLE => {
                let turns: &mut [Turn] = &mut bytemuck::cast_slice_mut(angles)[..count];
                turns.fill(*common);
                for ((&member, &gamma), &rate) in phases.zip(rates) {
                    let values = phase.tables[member].slice(start, count, &mut tiles[member]);
                    let per_unit = -gamma / TAU;
                    match (values, rate) {
                        (Slice::Lattice { codes, .. }, Some(rate)) => {
                            for (turn, &code) in turns.iter_mut().zip(codes) {
                                *turn += rate.times(code);
                            }
                        }
                        _ if phase.is_huge => values.zip(turns, |turn, value| {
                            *turn += Turn::new(wrap_exactly(-gamma * value) / TAU)
                        }),
                        _ => values.zip(turns, |turn, value| *turn += Turn::new(per_unit * value)),
                    }
                }
                let size = V::splat(*size);
                multiply::<T, V, _, ADJOINT>(
                    segment,
                    turns,
                    #[inline(always)]
                    |turns| cis_of_turns::<T, V>(turns).scaled(size),
                );
            }
            _ => unreachable!("the factors were chosen for this precision and these tables"),
        }
    }
}

#[inline(always)]
fn multiply<T: Real, V: Vector<T>, S, const ADJOINT: bool>(
    segment: &mut Segment<T>,
    sources: &[S],
    factor: impl Fn(&[S]) -> Pack<V>,
) {
    let mut lambdas = segment.lambda.chunks_exact_mut(2 * V::LANES);
    for (psi, source) in
        segment.psi.chunks_exact_mut(2 * V::LANES).zip(sources.chunks_exact(V::LANES))
    {
        let factor = factor(source);
        Pack::load(psi).times(factor).store(psi);
        if ADJOINT && let Some(lambda) = lambdas.next() {
            Pack::load(lambda).times(factor).store(lambda);
        }
    }
}

struct Overlaps<'s, T: Real> {
    phase: &'s Phase<'s, T>,
    segment: &'s Segment<'s, T>,
    scratch: &'s mut Scratch<T>,
    sums: &'s mut [f64],
}

impl<T: Real> Kernel<T> for Overlaps<'_, T> {
    type Output = ();
    #[inline(always)]
    fn run<V: Vector<T>>(self) {
        let Self { phase, segment, scratch, sums } = self;
        let count = segment.psi.len() / 2;
        let (_, tiles) = scratch.split(count, phase.tables.len());
        let (psi, lambda): (&[Pack<V>], &[Pack<V>]) =
            (bytemuck::cast_slice(segment.psi), bytemuck::cast_slice(segment.lambda));
        for (&member, total) in phase.members.iter().zip(sums) {
            let (table, mut sum) = (&phase.tables[member], Sum::new());
            let values = table.slice(segment.start, count, &mut tiles[member]);
            values.for_each_vector(
                table.unit().recip(),
                #[inline(always)]
                |index, values: V| {
                    sum.add(values * lambda[index].cross_plus(psi[index], V::zeroed()));
                },
            );
            *total += phase.scale.norm_sqr() * table.unit() * sum.total();
        }
    }
}
