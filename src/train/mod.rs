//! Trains each stage in turn, and freezes it before the next: the paper's Algorithm A0.
//!
//! ```
//! use lpqaoa::model::{Cost, Mixer, Protocol, Space, Stage, Target};
//!
//! // Training finds Grover's step, which picks one state of four with certainty.
//! let cost = Cost::from_values(vec![1.0, 1.0, 0.0, 1.0])?;
//! let protocol = Protocol::new(Space::qubits(2)?, [Stage::new(Mixer::Projector, [&cost], &cost, 1)?])?;
//! let run = lpqaoa::train::run(&protocol.with_target(Target::minimize(&cost))?, &Default::default())?;
//! assert!(run.success_probability() > Some(0.999));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adam;
mod chain;
mod curvature;
mod diagnostics;
pub(crate) mod forecast;
pub(crate) mod growth;
pub(crate) mod ladder;
mod lbfgs;
mod objective;
mod options;
mod resonance;
mod rung;
mod schedule;
mod search;
pub(crate) mod spsa;
mod starts;
mod trainer;
mod training;

pub(crate) use chain::resume;
pub use chain::{Run, StageResult, run};
pub use diagnostics::GradientProbe;
pub use objective::Objective;
pub use options::{Progress, RunOptions, TrainError};
pub use training::Training;
