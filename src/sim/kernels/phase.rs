//! The diagonal work on a run of amplitudes: phases, their derivatives, and the loss.

use num_complex::Complex64;

use super::buffer::Buffer;
use super::table::{Storage, Table, TileCache, dot};
use super::trig::{LARGEST_ANGLE, cis, wrap_exactly, wrap_roughly};
use super::vector::{Block, ComplexLanes, Kernel, Real, Simd, Vector};

/// Consecutive amplitudes of one row, few enough for the first-level cache.
pub struct Run<'a, T> {
    pub simd: Simd,
    pub psi: &'a mut [T],
    /// Empty on the way forward.
    pub lambda: &'a mut [T],
    pub row: usize,
    pub column: usize,
    /// The index of the first amplitude.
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
        let (columns, narrow) = (Buffer::zeroed(0), Buffer::zeroed(0));
        Self { columns, narrow, wide: Buffer::zeroed(0), tiles: Vec::new() }
    }
}

fn at_least<T: Real>(buffer: &mut Buffer<T>, length: usize) -> &mut [T] {
    if buffer.len() < length {
        *buffer = Buffer::zeroed(length);
    }
    &mut buffer[..length]
}

impl<T: Real> Scratch<T> {
    pub fn columns(&mut self, length: usize) -> &mut [T] {
        at_least(&mut self.columns, length)
    }

    /// Room for two numbers of `T` and one `f64` an amplitude, and a cache for each table.
    fn split(&mut self, count: usize, tables: usize) -> (&mut [T], &mut [f64], &mut [TileCache]) {
        self.tiles.resize_with(tables, TileCache::default);
        (at_least(&mut self.narrow, 2 * count), at_least(&mut self.wide, count), &mut self.tiles)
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
    factors: Vec<T::Pair>,
    is_huge: bool,
}

impl<'a, T: Real> Phase<'a, T> {
    pub fn new(
        tables: &'a [Table],
        members: &'a [usize],
        gamma: Vec<f64>,
        scale: Complex64,
        states: usize,
    ) -> Self {
        let factors = match (members, &tables[members[0]].storage) {
            ([_], &Storage::Lattice { levels, offset, step, .. }) if 32 * levels <= states => {
                let factor =
                    |code| scale * Complex64::cis(-gamma[0] * (offset + step * code as f64));
                let pair = |z: Complex64| bytemuck::cast([T::from_f64(z.re), T::from_f64(z.im)]);
                (0..levels).map(factor).map(pair).collect()
            }
            _ => Vec::new(),
        };
        let reach: f64 = members.iter().zip(&gamma).map(|(&m, g)| tables[m].bound * g.abs()).sum();
        Self { tables, members, gamma, scale, factors, is_huge: reach >= LARGEST_ANGLE }
    }

    /// Multiplies the run, and its adjoint if it has one.
    pub fn apply(&self, run: &mut Run<T>, scratch: &mut Scratch<T>) {
        match run.lambda.is_empty() {
            true => run.simd.run(Multiply::<T, false> { phase: self, run, scratch }),
            false => run.simd.run(Multiply::<T, true> { phase: self, run, scratch }),
        }
    }

    /// Adds `|scale|² Im⟨λ|C_a|ψ⟩` to each phase's sum.
    pub fn add_overlaps(&self, run: &Run<T>, scratch: &mut Scratch<T>, sums: &mut [f64]) {
        run.simd.run(Overlaps { phase: self, run, scratch, sums });
    }
}

struct Multiply<'s, 'a, T: Real, const ADJOINT: bool> {
    phase: &'s Phase<'s, T>,
    run: &'s mut Run<'a, T>,
    scratch: &'s mut Scratch<T>,
}

impl<T: Real, const ADJOINT: bool> Kernel<T> for Multiply<'_, '_, T, ADJOINT> {
    type Output = ();
    #[inline(always)]
    fn run<V: Vector<T>>(self) {
        let Self { phase, run, scratch } = self;
        let count = run.psi.len() / 2;
        let (narrow, angles, tiles) = scratch.split(count, phase.tables.len());
        if let (Storage::Lattice { codes, .. }, false) =
            (&phase.tables[phase.members[0]].storage, phase.factors.is_empty())
        {
            let pairs: &mut [T::Pair] = bytemuck::cast_slice_mut(narrow);
            for (pair, &code) in pairs.iter_mut().zip(&codes[run.start..][..count]) {
                // SAFETY: `factors` has an entry for each level, and a table's codes are levels.
                *pair = unsafe { *phase.factors.get_unchecked(usize::from(code)) };
            }
            multiply::<T, V, ADJOINT>(
                run,
                narrow.chunks_exact(2 * V::LANES),
                #[inline(always)]
                |pairs| {
                    let (low, high) = (V::load(pairs), V::load(&pairs[V::LANES..]));
                    Block { re: V::alternate::<0>(low, high), im: V::alternate::<1>(low, high) }
                },
            );
            return;
        }
        angles.fill(0.0);
        for (&member, &gamma) in phase.members.iter().zip(&phase.gamma) {
            let values = phase.tables[member].slice(run.start, count, &mut tiles[member]);
            values.zip(angles, |angle, value| *angle -= gamma * value);
        }
        if phase.is_huge {
            angles.iter_mut().for_each(|angle| *angle = wrap_exactly(*angle));
        }
        if !T::IS_DOUBLE {
            for (wrapped, &angle) in narrow.iter_mut().zip(&*angles) {
                *wrapped = T::from_f64(wrap_roughly(angle));
            }
        }
        let angles = if T::IS_DOUBLE { bytemuck::cast_slice(angles) } else { &narrow[..count] };
        let scale = Block::splat(phase.scale);
        multiply::<T, V, ADJOINT>(
            run,
            angles.chunks_exact(V::LANES),
            #[inline(always)]
            |angles| cis(V::load(angles)).times(scale),
        );
    }
}

#[inline(always)]
fn multiply<T: Real, V: Vector<T>, const ADJOINT: bool>(
    run: &mut Run<T>,
    sources: std::slice::ChunksExact<T>,
    factor: impl Fn(&[T]) -> Block<V>,
) {
    let mut lambdas = run.lambda.chunks_exact_mut(2 * V::LANES);
    for (psi, source) in run.psi.chunks_exact_mut(2 * V::LANES).zip(sources) {
        let factor = factor(source);
        Block::load(psi).times(factor).store(psi);
        if ADJOINT && let Some(lambda) = lambdas.next() {
            Block::load(lambda).times(factor).store(lambda);
        }
    }
}

struct Overlaps<'s, T: Real> {
    phase: &'s Phase<'s, T>,
    run: &'s Run<'s, T>,
    scratch: &'s mut Scratch<T>,
    sums: &'s mut [f64],
}

impl<T: Real> Kernel<T> for Overlaps<'_, T> {
    type Output = ();
    #[inline(always)]
    fn run<V: Vector<T>>(self) {
        let Self { phase, run, scratch, sums } = self;
        let count = run.psi.len() / 2;
        let (weights, _, tiles) = scratch.split(count, phase.tables.len());
        let blocks = run.psi.chunks_exact(2 * V::LANES).zip(run.lambda.chunks_exact(2 * V::LANES));
        for (weight, (psi, lambda)) in weights.chunks_exact_mut(V::LANES).zip(blocks) {
            Block::<V>::load(lambda).cross_plus(Block::load(psi), V::zeroed()).store(weight);
        }
        for (&member, sum) in phase.members.iter().zip(sums) {
            let values = phase.tables[member].slice(run.start, count, &mut tiles[member]);
            *sum += phase.scale.norm_sqr() * values.centred_dot(&weights[..count]);
        }
    }
}

/// The observable `min(L, ceiling)`, measured on a state that lacks the factor `scale`.
pub struct Measure<'s, 'a, T> {
    pub tables: &'s [Table],
    pub loss: usize,
    pub ceiling: f64,
    pub scale: f64,
    /// If the run has an adjoint, `ψ` is normalized and `λ` becomes the observable times `ψ / unit`.
    pub unit: f64,
    pub run: Run<'a, T>,
    pub scratch: &'s mut Scratch<T>,
}

impl<T: Real> Kernel<T> for Measure<'_, '_, T> {
    type Output = f64;
    #[inline(always)]
    fn run<V: Vector<T>>(self) -> f64 {
        let Self { tables, loss, ceiling, scale, unit, run, scratch } = self;
        let count = run.psi.len() / 2;
        let (narrow, values, tiles) = scratch.split(count, tables.len());
        let (masses, factors) = narrow.split_at_mut(count);
        let slice = tables[loss].slice(run.start, count, &mut tiles[loss]);
        slice.zip(values, |entry, value| *entry = if value < ceiling { value } else { ceiling });
        let blocks = run.psi.chunks_exact(2 * V::LANES);
        for (mass, psi) in masses.chunks_exact_mut(V::LANES).zip(blocks) {
            let psi = Block::<V>::load(psi);
            psi.dot_plus(psi, V::zeroed()).store(mass);
        }
        if !run.lambda.is_empty() {
            let (per_unit, scale) = (unit.recip(), V::splat(T::from_f64(scale)));
            for (factor, &value) in factors.iter_mut().zip(&*values) {
                *factor = T::from_f64(value * per_unit);
            }
            let blocks = run
                .psi
                .chunks_exact_mut(2 * V::LANES)
                .zip(run.lambda.chunks_exact_mut(2 * V::LANES));
            for ((psi, lambda), factor) in blocks.zip(factors.chunks_exact(V::LANES)) {
                let normalized = Block::<V>::load(psi).scaled(scale);
                normalized.store(psi);
                normalized.scaled(V::load(factor)).store(lambda);
            }
        }
        scale * scale * dot(values, masses)
    }
}

/// Sets the run to `factor` times `source`.
pub struct Assign<'s, T> {
    pub psi: &'s mut [T],
    pub source: &'s [T],
    pub factor: Complex64,
}

impl<T: Real> Kernel<T> for Assign<'_, T> {
    type Output = ();
    #[inline(always)]
    fn run<V: Vector<T>>(self) {
        let factor = Block::<V>::splat(self.factor);
        let sources = self.source.chunks_exact(2 * V::LANES);
        for (psi, source) in self.psi.chunks_exact_mut(2 * V::LANES).zip(sources) {
            Block::load(source).times(factor).store(psi);
        }
    }
}
