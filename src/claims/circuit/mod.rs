//! Section S6 of the paper: the projector mixer as a circuit, what it costs, and what it can reach.

pub(super) mod ceiling;
pub(super) mod projector_mixer;
pub(super) mod resonance;
pub(super) mod resources;
