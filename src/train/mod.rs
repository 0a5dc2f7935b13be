//! Trains each stage in turn, and freezes it before the next: the paper's Algorithm A0.

mod adam;
mod chain;
mod diagnostics;
mod lbfgs;
mod objective;
mod options;
mod search;
pub(crate) mod spsa;
mod starts;

pub(crate) use chain::resume;
pub use chain::{Run, StageResult, run};
pub use diagnostics::GradientProbe;
pub use objective::Objective;
pub use options::{Progress, RunOptions, TrainError};
