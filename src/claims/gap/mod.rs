//! Section S4 of the paper: the spectrum of the interpolation on an EC3 feasible set.

pub(super) mod bounds;
mod graph;
pub(super) mod hopping;
pub(super) mod mixer_gaps;
mod report;
pub(super) mod secular;
pub(super) mod theorem;

pub use report::{DecimalBounds, GapReport, Sector};
