//! A cost's values on the states of a space.

pub mod diagonal;
mod horner;
pub mod lattice;
