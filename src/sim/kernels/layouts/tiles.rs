//! The rows and strips of a state that is stored by a [`RowLayout`].

use std::marker::PhantomData;

use super::rows::{Group, RowLayout};
use crate::sim::kernels::simd::{Prefetcher, Real};
use crate::sim::kernels::storage::buffer::Buffer;
use crate::sim::kernels::storage::strip::Strip;

/// A state, and on the way back its adjoint, borrowed for passes.
pub struct Tiles<'a, T> {
    layout: &'a RowLayout,
    /// Invariant: each is null or a whole, aligned state of this layout, borrowed for `'a`.
    pointers: [*mut T; 2],
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: threads reach the states only through the disjoint tiles of one pass.
unsafe impl<T: Send> Sync for Tiles<'_, T> {}

impl<'a, T: Real> Tiles<'a, T> {
    pub fn new(
        layout: &'a RowLayout,
        psi: &'a mut Buffer<T>,
        lambda: Option<&'a mut Buffer<T>>,
    ) -> Self {
        assert!(layout.lanes == layout.simd.lanes::<T>());
        let pointer = |buffer: &mut Buffer<T>| {
            assert!(buffer.len() == layout.storage());
            buffer.as_mut_ptr()
        };
        let pointers = [pointer(psi), lambda.map_or(std::ptr::null_mut(), pointer)];
        Self { layout, pointers, borrow: PhantomData }
    }

    pub fn has_adjoint(&self) -> bool {
        !self.pointers[1].is_null()
    }

    pub fn layout(&self) -> &'a RowLayout {
        self.layout
    }

    /// For the tile of `rows` rows of `group` that starts at a row and pack.
    pub fn prefetcher(
        &self,
        (row, pack): (usize, usize),
        rows: usize,
        group: Option<&Group>,
        width: usize,
        sweeps: usize,
    ) -> Prefetcher {
        let (first, bytes) =
            (self.layout.row_start(row) + pack, 2 * self.layout.lanes * size_of::<T>());
        match group.filter(|_| self.layout.threaded) {
            Some(group) => Prefetcher::new(
                self.at_pack(first),
                rows,
                group.stride * bytes,
                width * bytes,
                sweeps,
            ),
            None => Prefetcher::default(),
        }
    }

    fn at_pack(&self, pack: usize) -> [*mut T; 2] {
        let offset = 2 * self.layout.lanes * pack;
        self.pointers.map(|first| if first.is_null() { first } else { first.wrapping_add(offset) })
    }

    /// A row of `ψ`, which is vector 0, or of `λ`, which is empty on the way forward.
    ///
    /// # Safety
    /// `start` must be the first pack of a row, and nothing else may reach it while the slice lives.
    #[inline(always)]
    pub unsafe fn row(&self, start: usize, vector: usize) -> &'a mut [T] {
        let (first, length) = (self.at_pack(start)[vector], self.layout.row_packs);
        match first.is_null() {
            true => &mut [],
            // SAFETY: the layout keeps each row inside the state; the caller grants exclusive use.
            false => unsafe {
                std::slice::from_raw_parts_mut(first, 2 * self.layout.lanes * length)
            },
        }
    }

    /// # Safety
    /// `row` must exist and have digit 0 in `group`, and nothing else may reach the strip while it lives.
    pub unsafe fn strip(&self, group: &Group, (row, pack): (usize, usize)) -> Strip<'a, T> {
        let first = self.at_pack(self.layout.row_start(row) + pack);
        let width = group.width.min(self.layout.row_packs - pack);
        // SAFETY: these are parts of distinct rows, which the layout keeps apart and inside the state.
        unsafe { Strip::from_raw(self.layout.simd, first, group.rows, group.stride, width) }
    }
}
