//! The model, the simulator and training, against the reference engine and independent results.

mod agreement;
mod capabilities;
mod certified;
mod clusters;
mod command_line;
mod designs;
mod generators;
mod model;
mod problems;
mod reference;
mod repeats;
mod replays;
mod reports;
mod seeds;
mod support;
mod sweep_reports;
mod sweeps;
mod tails;
mod threads;
mod ties;
mod training;
