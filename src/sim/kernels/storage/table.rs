//! A cost's values in the forms that the kernels read.

use crate::sim::kernels::simd::{MAX_LANES, Real, Vector, fetch_after};

/// Computes a cost's values a tile at a time.
pub trait ValueSource: Send + Sync {
    fn tile_length(&self) -> usize;
    fn fill_tile(&self, tile: usize, values: &mut [f64], scratch: &mut Vec<f64>);
}

pub(in crate::sim::kernels) enum Storage {
    /// The value is `offset + step · code`.
    Lattice {
        codes: Vec<u16>,
        offset: f64,
        step: f64,
        levels: Levels,
    },
    Values(Vec<f64>),
    /// Never stored. No segment may straddle two tiles.
    Computed(Box<dyn ValueSource>),
}

/// The codes that phases are tabulated for.
pub(in crate::sim::kernels) struct Levels {
    pub codes: Vec<u16>,
    /// Each state's place among them, or `None` if that is its code. Invariant: always a valid place.
    pub ranks: Option<Vec<u16>>,
}

/// Above this many codes, those that no state has are left out of the table of phases.
const DENSE_LEVELS: usize = 2048;

impl Levels {
    fn new(of_states: &[u16]) -> Self {
        let all = 0..=of_states.iter().fold(0, |top, &code| code.max(top));
        if all.len() <= DENSE_LEVELS {
            return Self { codes: all.collect(), ranks: None };
        }
        let mut places = vec![0u16; all.len()];
        of_states.iter().for_each(|&code| places[usize::from(code)] = 1);
        let codes: Vec<u16> = all.filter(|&code| places[usize::from(code)] == 1).collect();
        codes.iter().zip(0..=u16::MAX).for_each(|(&code, place)| places[usize::from(code)] = place);
        Self {
            codes,
            ranks: Some(of_states.iter().map(|&code| places[usize::from(code)]).collect()),
        }
    }
}

pub struct Table {
    /// Stored forms have `SPARE` entries after the last state, which the padding of its row reads.
    pub(in crate::sim::kernels) storage: Storage,
    /// No value is larger in size.
    pub(in crate::sim::kernels) bound: f64,
}

/// The tile of a computed table that was read last.
#[derive(Default)]
pub struct TileCache {
    tile: Option<usize>,
    values: Vec<f64>,
    scratch: Vec<f64>,
}

/// The values of a segment.
#[derive(Clone, Copy)]
pub enum Slice<'a> {
    Lattice { codes: &'a [u16], offset: f64, step: f64 },
    Values(&'a [f64]),
}

impl Table {
    /// The entries to reserve past the end of a vector that will become a table.
    pub const SPARE: usize = MAX_LANES;

    /// The bytes a state of a lattice with at most this many levels, or `None` if codes cannot hold them.
    pub fn lattice_bytes(levels: f64) -> Option<f64> {
        (levels <= 65536.0).then_some(if 2.0 * levels <= DENSE_LEVELS as f64 { 2.0 } else { 4.0 })
    }

    pub fn lattice(mut codes: Vec<u16>, offset: f64, step: f64) -> Self {
        codes.resize(codes.len() + Self::SPARE, 0);
        let levels = Levels::new(&codes);
        let highest = levels.codes.last().copied().unwrap_or(0);
        // With one level the step means nothing, and could overflow in units of the bound.
        let step = if highest == 0 { 0.0 } else { step };
        let bound = offset.abs().max((offset + step * f64::from(highest)).abs());
        Self { storage: Storage::Lattice { codes, offset, step, levels }, bound }
    }

    pub fn values(mut values: Vec<f64>) -> Self {
        let bound = values.iter().fold(0.0, |top, value| value.abs().max(top));
        values.resize(values.len() + Self::SPARE, 0.0);
        Self { storage: Storage::Values(values), bound }
    }

    pub fn computed(source: Box<dyn ValueSource>, bound: f64) -> Self {
        Self { storage: Storage::Computed(source), bound }
    }

    /// Makes room to repeat this many entries.
    pub(in crate::sim::kernels) fn reserve(&mut self, entries: usize) {
        match &mut self.storage {
            Storage::Lattice { codes, levels, .. } => {
                std::iter::once(codes)
                    .chain(&mut levels.ranks)
                    .for_each(|list| list.reserve_exact(entries));
            }
            Storage::Values(values) => values.reserve_exact(entries),
            Storage::Computed(_) => {}
        }
    }

    /// Appends the entries of these states.
    pub(in crate::sim::kernels) fn repeat(&mut self, states: &[usize]) {
        fn repeat<E: Copy + Default>(list: &mut Vec<E>, states: &[usize]) {
            let length = list.len();
            list.resize(length + states.len(), E::default());
            let (known, new) = list.split_at_mut(length);
            new.iter_mut().zip(states).for_each(|(entry, &state)| *entry = known[state]);
        }
        match &mut self.storage {
            Storage::Lattice { codes, levels, .. } => {
                std::iter::once(codes)
                    .chain(&mut levels.ranks)
                    .for_each(|list| repeat(list, states));
            }
            Storage::Values(values) => repeat(values, states),
            Storage::Computed(_) => unreachable!("only costs on qubits are computed"),
        }
    }

    /// A power of two near the largest value: dividing by it is exact, and fits the values to `f32`.
    pub(in crate::sim::kernels) fn unit(&self) -> f64 {
        f64::from_bits(self.bound.max(1e-300).to_bits() & f64::INFINITY.to_bits())
    }

    /// The values of a segment. Those that follow are fetched, since a strip reads its rows in too many
    /// short runs for the processor to foresee.
    #[inline(always)]
    pub(in crate::sim::kernels) fn slice<'a>(
        &'a self,
        start: usize,
        count: usize,
        cache: &'a mut TileCache,
    ) -> Slice<'a> {
        match &self.storage {
            &Storage::Lattice { ref codes, offset, step, .. } => {
                Slice::Lattice { codes: fetch_after(&codes[start..][..count]), offset, step }
            }
            Storage::Values(values) => Slice::Values(fetch_after(&values[start..][..count])),
            Storage::Computed(source) => {
                let length = source.tile_length();
                if cache.tile.replace(start / length) != Some(start / length) {
                    cache.values.resize(length, 0.0);
                    source.fill_tile(start / length, &mut cache.values, &mut cache.scratch);
                }
                Slice::Values(&cache.values[start % length..][..count])
            }
        }
    }
}

impl Slice<'_> {
    /// Calls `update(entry, value)` along `entries`.
    #[inline(always)]
    pub fn zip<E>(self, entries: &mut [E], update: impl Fn(&mut E, f64)) {
        match self {
            Self::Lattice { codes, offset, step } => {
                for (entry, &code) in entries.iter_mut().zip(codes) {
                    update(entry, offset + step * f64::from(code));
                }
            }
            Self::Values(values) => {
                for (entry, &value) in entries.iter_mut().zip(values) {
                    update(entry, value);
                }
            }
        }
    }

    /// Calls `visit(index, factor · values)` for each vector of values.
    #[inline(always)]
    pub fn for_each_vector<T: Real, V: Vector<T>>(
        self,
        factor: f64,
        mut visit: impl FnMut(usize, V),
    ) {
        match self {
            Self::Lattice { codes, offset, step } => {
                let (offset, step) =
                    (V::splat(T::from_f64(factor * offset)), V::splat(T::from_f64(factor * step)));
                for (index, codes) in codes.chunks_exact(V::LANES).enumerate() {
                    visit(index, V::from_codes(codes).times_plus(step, offset));
                }
            }
            Self::Values(values) => {
                for (index, values) in values.chunks_exact(V::LANES).enumerate() {
                    visit(
                        index,
                        V::from_fn(
                            #[inline(always)]
                            |lane| T::from_f64(factor * values[lane]),
                        ),
                    );
                }
            }
        }
    }
}
