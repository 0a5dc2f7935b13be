//! Section S5 of the paper: Lie algebras, and the variance of the loss over random circuits.

pub(super) mod at_size;
pub(super) mod field_algebra;
pub(super) mod grover_algebra;
pub(super) mod grover_variance;
mod known_algebras;
pub(super) mod lie_variance;
mod pauli_closure;
pub(super) mod variance_bound;
pub(super) mod variance_decay;
