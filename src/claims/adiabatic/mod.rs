//! Section S4.1 of the paper: from an adiabatic evolution to a circuit.

pub(super) mod discretization;
pub(super) mod eigenphase;
pub(super) mod failure;
pub(super) mod leakage;
mod path;
