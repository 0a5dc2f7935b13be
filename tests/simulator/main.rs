//! The model, the simulator and training, against the reference engine and independent results.

mod agreement;
mod clusters;
mod command_line;
mod model;
mod problems;
mod reference;
mod seeds;
mod support;
mod sweeps;
mod threads;
mod training;
