//! A stage as passes over the state: forward, and back with the adjoint.

pub mod geometry;
pub mod measure;
mod mixing;
pub mod packing;
pub mod phase;
pub mod propagator;
pub mod rows;
mod segment;
pub mod split;
pub mod tilt;
