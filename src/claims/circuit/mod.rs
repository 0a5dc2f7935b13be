//! Section S6 of the paper: the projector mixer as a circuit, and what it costs.

pub(super) mod projector_mixer;
pub(super) mod resources;
