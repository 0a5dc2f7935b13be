//! A [`sweep()`] of many runs, and statistics over runs.
//!
//! This module also holds the paper's experiments, as protocols and seeds. Those are
//! reached through the command line.
//!
//! ```
//! use lpqaoa::experiments::{Sample, Statistic};
//!
//! let (ours, theirs) = (Sample::new([0.2, 0.8, 0.4])?, Sample::new([0.1, 0.9, 0.1])?);
//! assert_eq!((ours.summary(Statistic::Median), ours.paired_wins(&theirs)?), (0.4, 2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod batch;
#[cfg(feature = "cli")]
mod paper;
mod statistics;
mod sweep;
#[cfg(feature = "cli")]
pub(crate) mod walk;

pub use statistics::{Sample, Statistic};
pub use sweep::{SweepOptions, sweep};
#[cfg(feature = "cli")]
pub(crate) use {
    batch::design::{Experiment, Layout},
    batch::job::{Job, Outcome, TrainedStage},
    batch::runner::execute,
    batch::schedule::{distinct, select, shard},
    batch::summary::{Estimate, Summary, summarize},
    batch::sweep::plan_sweep,
    batch::{listing, metric},
    paper::{EXPERIMENTS, experiment},
};
