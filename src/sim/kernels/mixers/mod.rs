//! The mixer of each kind of axis, as a sweep over a strip.

pub mod axis;
pub mod blocks;
pub mod matrix;
pub mod qubits;
pub mod rotations;
pub mod sparse;
pub mod two_hot;
