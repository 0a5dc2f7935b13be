//! What a diagonal step works on, and the memory that it works in.

use crate::sim::kernels::simd::{Real, Simd};
use crate::sim::kernels::storage::buffer::Buffer;
use crate::sim::kernels::storage::table::TileCache;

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
    angles: Buffer<f64>,
    tiles: Vec<TileCache>,
}

impl<T: Real> Default for Scratch<T> {
    fn default() -> Self {
        Self { columns: Buffer::default(), angles: Buffer::default(), tiles: Vec::new() }
    }
}

impl<T: Real> Scratch<T> {
    /// Lends at least `length` numbers, which may hold anything.
    pub fn take_columns(&mut self, length: usize) -> Buffer<T> {
        if self.columns.len() < length {
            return Buffer::zeroed(length);
        }
        std::mem::take(&mut self.columns)
    }

    pub fn return_columns(&mut self, columns: Buffer<T>) {
        self.columns = columns;
    }

    /// Room for `count` angles, and a cache for each table.
    #[inline(always)]
    pub fn split(&mut self, count: usize, tables: usize) -> (&mut [f64], &mut [TileCache]) {
        if self.angles.len() < count || self.tiles.len() < tables {
            self.grow(count, tables);
        }
        (&mut self.angles[..count], &mut self.tiles)
    }

    #[cold]
    fn grow(&mut self, count: usize, tables: usize) {
        self.angles = Buffer::zeroed(count.max(self.angles.len()));
        self.tiles.resize_with(tables.max(self.tiles.len()), TileCache::default);
    }
}
