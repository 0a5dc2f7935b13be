//! Section S4 of the paper: the spectrum of the interpolation on an EC3 feasible set.

pub(super) mod at_size;
pub(super) mod bounds;
mod ensembles;
mod graph;
pub(super) mod hopping;
mod interpolation;
pub(super) mod learned;
pub(super) mod mixer_gaps;
mod path_sum;
pub(super) mod reference;
pub(super) mod report;
pub(super) mod secular;
mod solver;
pub(super) mod stage;
pub(super) mod theorem;
pub(super) mod tunnelling;
