//! Finds fewer numbers that describe a stage exactly.

pub mod equitable;
pub mod partition;
pub mod quadrature;
pub mod symmetry;
