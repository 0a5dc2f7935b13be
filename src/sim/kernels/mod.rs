//! The SIMD kernels, and the only `unsafe` in the crate. What this module exports is safe.
//!
//! `docs/kernels.md` draws the memory layout and defines the words that these comments use: pack,
//! axis, row, segment, strip, tile, fibre, sweep, pass and diagonal step. Imports point from
//! `passes` through `layouts`, `mixers` and `storage` to `simd`.
#![allow(unsafe_code)]

mod layouts;
mod mixers;
mod passes;
mod projector;
mod simd;
mod storage;
#[cfg(test)]
mod tests;

pub(super) use layouts::rows::Flip;
pub(super) use mixers::axis::Axis;
pub(super) use mixers::matrix::RealMatrix;
pub(super) use mixers::sparse::SparseMatrix;
pub use passes::geometry::Reader;
pub(super) use passes::geometry::{Footprint, Geometry};
pub(super) use passes::propagator::Propagator;
pub(super) use projector::barycentric::ChebyshevNodes;
pub(super) use projector::sites::Sites;
pub use simd::Simd;
pub(super) use simd::{Real, unit_circle, wrap_exactly};
pub(super) use storage::buffer::advise_huge_pages;
pub(super) use storage::table::{Table, ValueSource};
