//! The diagonal work on a segment of amplitudes: phases, their derivatives, and the loss.

use num_complex::Complex64;

use crate::sim::kernels::simd::{
    ComplexLanes, Kernel, LARGEST_ANGLE, MAX_LANES, Pack, Real, Simd, Vector, cis, unit_circle,
    wrap_exactly, wrap_quickly,
};
use crate::sim::kernels::storage::buffer::Buffer;
use crate::sim::kernels::storage::strip::Sum;
use crate::sim::kernels::storage::table::{Storage, Table, TileCache};

/// Consecutive amplitudes, few enough for the first-level cache.
pub struct Segment<'a, T> {
    pub simd: Simd,
    pub psi: &'a mut [T],
    /// Empty on the way forward.
    pub lambda: &'a mut [T],
    /// The first amplitude's entry in the tables.
    pub start: usize,
}

/// One thread's working memory, grown on demand.
pub struct Scratch<T> {
    columns: Buffer<T>,
    narrow: Buffer<T>,
    wide: Buffer<f64>,
    tiles: Vec<TileCache>,
}

impl<T: Real> Default for Scratch<T> {
    fn default() -> Self {
        let (columns, narrow) = (Buffer::default(), Buffer::default());
        Self { columns, narrow, wide: Buffer::default(), tiles: Vec::new() }
    }
}

fn at_least<T: Real>(buffer: &mut Buffer<T>, length: usize) -> &mut [T] {
    if buffer.len() < length {
        *buffer = Buffer::zeroed(length);
    }
    &mut buffer[..length]
}

impl<T: Real> Scratch<T> {
    /// Lends at least `length` numbers, which may hold anything.
    pub fn take_columns(&mut self, length: usize) -> Buffer<T> {
        at_least(&mut self.columns, length);
        std::mem::take(&mut self.columns)
    }

    pub fn return_columns(&mut self, columns: Buffer<T>) {
        self.columns = columns;
    }

    /// Room for one `T` and one `f64` an amplitude, and a cache for each table.
    fn split(&mut self, count: usize, tables: usize) -> (&mut [T], &mut [f64], &mut [TileCache]) {
        self.tiles.resize_with(tables, TileCache::default);
        (at_least(&mut self.narrow, count), at_least(&mut self.wide, count), &mut self.tiles)
    }
}

/// The diagonal `scale · exp(−i Σ γ_a C_a)`.
pub struct Phase<'a, T: Real> {
    tables: &'a [Table],
    /// Each phase's index in `tables`.
    members: &'a [usize],
    gamma: Vec<f64>,
    scale: Complex64,
    /// The factor of each level, if there is one phase with few levels; else empty.
    factors: Vec<[T; 2]>,
    is_huge: bool,
}

impl<'a, T: Real> Phase<'a, T> {
    pub fn new(
        (simd, states): (Simd, usize),
        tables: &'a [Table],
        members: &'a [usize],
        gamma: Vec<f64>,
        scale: Complex64,
    ) -> Self {
        let factors = match (members, &tables[members[0]].storage) {
            ([_], &Storage::Lattice { ref levels, offset, step, .. })
                if 8 * levels.codes.len() <= states =>
            {
                let angles: Vec<f64> = levels
                    .codes
                    .iter()
                    .map(|&code| -gamma[0] * (offset + step * f64::from(code)))
                    .collect();
                let mut turns = vec![Complex64::ZERO; angles.len()];
                unit_circle(simd, &angles, &mut turns);
                turns
                    .into_iter()
                    .map(|turn| turn * scale)
                    .map(|z| [T::from_f64(z.re), T::from_f64(z.im)])
                    .collect()
            }
            _ => Vec::new(),
        };
        let reach: f64 = members.iter().zip(&gamma).map(|(&m, g)| tables[m].bound * g.abs()).sum();
        Self { tables, members, gamma, scale, factors, is_huge: reach >= LARGEST_ANGLE }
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
        let count = segment.psi.len() / 2;
        let (narrow, angles, tiles) = scratch.split(count, phase.tables.len());
        if let (Storage::Lattice { codes, levels, .. }, false) =
            (&phase.tables[phase.members[0]].storage, phase.factors.is_empty())
        {
            let (factors, ranks) = (&phase.factors[..], levels.ranks.as_ref().unwrap_or(codes));
            let codes = ranks[segment.start..][..count].chunks_exact(V::LANES);
            multiply::<T, V, _, ADJOINT>(
                segment,
                codes,
                #[inline(always)]
                |codes| {
                    let mut pairs = [[T::zeroed(); 2]; MAX_LANES];
                    for lane in 0..V::LANES {
                        // SAFETY: `factors` has an entry for each level, and every rank is a level.
                        pairs[lane] = unsafe { *factors.get_unchecked(usize::from(codes[lane])) };
                    }
                    let Pack { re: low, im: high } = Pack::<V>::load(pairs.as_flattened());
                    Pack { re: V::alternate::<0>(low, high), im: V::alternate::<1>(low, high) }
                },
            );
            return;
        }
        angles.fill(0.0);
        for (&member, &gamma) in phase.members.iter().zip(&phase.gamma) {
            let values = phase.tables[member].slice(segment.start, count, &mut tiles[member]);
            values.zip(angles, |angle, value| *angle -= gamma * value);
        }
        if phase.is_huge {
            angles.iter_mut().for_each(|angle| *angle = wrap_exactly(*angle));
        }
        if !T::IS_DOUBLE {
            for (wrapped, &angle) in narrow.iter_mut().zip(&*angles) {
                *wrapped = T::from_f64(wrap_quickly(angle));
            }
        }
        let angles = if T::IS_DOUBLE { bytemuck::cast_slice(angles) } else { &narrow[..count] };
        let scale = Pack::splat(phase.scale);
        multiply::<T, V, _, ADJOINT>(
            segment,
            angles.chunks_exact(V::LANES),
            #[inline(always)]
            |angles| cis(V::load(angles)).times(scale),
        );
    }
}

#[inline(always)]
fn multiply<T: Real, V: Vector<T>, S, const ADJOINT: bool>(
    segment: &mut Segment<T>,
    sources: std::slice::ChunksExact<S>,
    factor: impl Fn(&[S]) -> Pack<V>,
) {
    let mut lambdas = segment.lambda.chunks_exact_mut(2 * V::LANES);
    for (psi, source) in segment.psi.chunks_exact_mut(2 * V::LANES).zip(sources) {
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
        let (_, _, tiles) = scratch.split(count, phase.tables.len());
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

/// A table's observable, measured on a state that lacks the factor `scale`. If the segment has
/// an adjoint, `ψ` is normalized and `λ` becomes the observable times `ψ`, in the table's unit.
pub struct Measure<'s, 'a, T> {
    pub tables: &'s [Table],
    pub loss: usize,
    pub scale: f64,
    pub segment: Segment<'a, T>,
    pub scratch: &'s mut Scratch<T>,
}

impl<T: Real> Kernel<T> for Measure<'_, '_, T> {
    type Output = f64;
    #[inline(always)]
    fn run<V: Vector<T>>(self) -> f64 {
        let Self { tables, loss, scale, segment, scratch } = self;
        let (count, unit) = (segment.psi.len() / 2, tables[loss].unit());
        let (_, _, tiles) = scratch.split(count, tables.len());
        let values = tables[loss].slice(segment.start, count, &mut tiles[loss]);
        let psi: &mut [Pack<V>] = bytemuck::cast_slice_mut(segment.psi);
        let lambda: &mut [Pack<V>] = if segment.lambda.is_empty() {
            &mut []
        } else {
            bytemuck::cast_slice_mut(segment.lambda)
        };
        let (scale, mut sum) = (V::splat(T::from_f64(scale)), Sum::new());
        values.for_each_vector(
            unit.recip(),
            #[inline(always)]
            |index, values: V| {
                let normalized = psi[index].scaled(scale);
                sum.add(values * normalized.dot_plus(normalized, V::zeroed()));
                if let Some(lambda) = lambda.get_mut(index) {
                    (psi[index], *lambda) = (normalized, normalized.scaled(values));
                }
            },
        );
        unit * sum.total()
    }
}

/// Sets the segment to `factor` times `source`.
pub struct Assign<'s, T> {
    pub psi: &'s mut [T],
    pub source: &'s [T],
    pub factor: Complex64,
}

impl<T: Real> Kernel<T> for Assign<'_, T> {
    type Output = ();
    #[inline(always)]
    fn run<V: Vector<T>>(self) {
        let factor = Pack::<V>::splat(self.factor);
        let sources = self.source.chunks_exact(2 * V::LANES);
        for (psi, source) in self.psi.chunks_exact_mut(2 * V::LANES).zip(sources) {
            Pack::load(source).times(factor).store(psi);
        }
    }
}
