//! The model, the simulator and training, against the plain twin and independent results.

mod command_line;
mod model;
mod problems;
mod reference;
mod support;
mod sweeps;
mod threads;
mod training;
mod twin;
