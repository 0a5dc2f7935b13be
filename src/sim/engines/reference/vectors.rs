//! Sums and updates over a whole state.

use num_complex::Complex64;

use crate::parallel;
use crate::sim::state::CHUNK;

/// `Σ term(i)` over `0..length`, in an order that does not depend on the threads.
pub fn sum(length: usize, term: impl Fn(usize) -> Complex64 + Sync) -> Complex64 {
    let block = |start: usize| (start..length.min(start + 64)).map(&term).sum::<Complex64>();
    let chunk = |chunk: usize| {
        (chunk * CHUNK..length.min((chunk + 1) * CHUNK)).step_by(64).map(block).sum()
    };
    let chunks: Vec<Complex64> = parallel::map(length.div_ceil(CHUNK), chunk);
    chunks.into_iter().sum()
}

pub fn update(state: &mut [Complex64], change: impl Fn(usize, Complex64) -> Complex64 + Sync) {
    parallel::for_each(state, CHUNK, |i, amplitude| *amplitude = change(i, *amplitude));
}

pub fn overlap(left: &[Complex64], right: &[Complex64]) -> Complex64 {
    sum(left.len(), |i| left[i].conj() * right[i])
}
