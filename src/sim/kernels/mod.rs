//! The SIMD kernels, and the only `unsafe` in the crate.
//!
//! A state is stored in *blocks*: one vector of real parts, then one of imaginary parts. What this
//! module exports is safe.
#![allow(unsafe_code)]

mod axis;
mod barycentric;
mod blocks;
mod buffer;
mod circuit;
mod complex;
mod fold;
mod geometry;
mod johnson;
mod layout;
mod levels;
mod matrix;
mod mixing;
#[cfg(target_arch = "aarch64")]
mod neon;
mod packing;
mod pairs;
mod passes;
mod phase;
mod prefetch;
mod qubits;
mod split_layout;
mod split_passes;
mod states;
mod strip;
mod table;
mod transpose;
mod trig;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

pub(super) use axis::Axis;
pub(super) use barycentric::barycentric_weights;
pub(super) use buffer::advise_huge_pages;
pub(super) use circuit::Circuit;
pub use geometry::Reader;
pub(super) use geometry::{Footprint, Geometry};
pub(super) use layout::Flip;
pub(super) use levels::Sites;
pub(super) use matrix::RealMatrix;
pub(super) use table::{Table, ValueSource};
pub(super) use trig::{unit_circle, wrap_exactly};
pub(super) use vector::Real;
pub use vector::Simd;
