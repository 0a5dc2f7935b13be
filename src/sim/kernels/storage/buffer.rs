//! Zeroed memory that starts on a cache line, on huge pages where the system has them.

use std::ops::{Deref, DerefMut};

use crate::sim::kernels::simd::Real;

const LINE: usize = 64;
const PAGE: usize = 4096;
const HUGE_PAGE: usize = 2 << 20;

pub struct Buffer<T> {
    storage: Vec<T>,
    /// Invariant: `storage[start]` is on a cache line.
    start: usize,
    length: usize,
}

impl<T: Real> Buffer<T> {
    pub fn zeroed(length: usize) -> Self {
        Self::staggered(length, 0)
    }

    /// A large buffer starts `lines` cache lines into a page, so that two of them walked in step do
    /// not fight over cache sets. One of several huge pages is given whole ones, at both its ends.
    pub fn staggered(length: usize, lines: usize) -> Self {
        let (alignment, shift) = match length * size_of::<T>() {
            bytes if bytes >= 2 * HUGE_PAGE => (HUGE_PAGE, lines * LINE),
            bytes if bytes >= 4 * PAGE => (PAGE, lines * LINE),
            _ => (LINE, 0),
        };
        let bytes = (shift + length * size_of::<T>()).next_multiple_of(alignment) + alignment;
        let mut storage: Vec<T> = bytemuck::zeroed_vec(bytes / size_of::<T>());
        advise_huge_pages(&mut storage);
        let address = storage.as_ptr().addr();
        let start = (address.next_multiple_of(alignment) - address + shift) / size_of::<T>();
        Self { storage, start, length }
    }
}

/// Asks for huge pages under a large array that has not been touched yet.
pub fn advise_huge_pages<T>(values: &mut [T]) {
    let skipped = values.as_ptr().cast::<u8>().align_offset(HUGE_PAGE);
    let whole_pages = size_of_val(values).saturating_sub(skipped) / HUGE_PAGE;
    if whole_pages > 0 {
        // SAFETY: the range lies inside `values`, and the advice changes no contents.
        #[cfg(target_os = "linux")]
        unsafe {
            let first = values.as_mut_ptr().byte_add(skipped);
            libc::madvise(first.cast(), whole_pages * HUGE_PAGE, libc::MADV_HUGEPAGE);
        }
    }
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Self { storage: Vec::new(), start: 0, length: 0 }
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];
    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.storage[self.start..][..self.length]
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..][..self.length]
    }
}
