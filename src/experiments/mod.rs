//! Statistics over runs.
//!
//! This module also holds the paper's experiments, as protocols and seeds, and the runner behind
//! `lpqaoa reproduce` and `lpqaoa sweep`. Those are reached through the command line.
//!
//! ```
//! use lpqaoa::experiments::{Sample, Statistic};
//!
//! let (ours, theirs) = (Sample::new([0.2, 0.8, 0.4])?, Sample::new([0.1, 0.9, 0.1])?);
//! assert_eq!((ours.summary(Statistic::Median), ours.paired_wins(&theirs)?), (0.4, 2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[cfg(feature = "cli")]
mod batch;
#[cfg(feature = "cli")]
mod paper;
mod statistics;
#[cfg(feature = "cli")]
pub(crate) mod walk;

pub use statistics::{Sample, Statistic};
#[cfg(feature = "cli")]
pub(crate) use {
    batch::design::{Experiment, Layout},
    batch::job::{Job, Outcome, TrainedStage},
    batch::metric,
    batch::runner::execute,
    batch::schedule::{distinct, select, shard},
    batch::summary::{Estimate, Summary, summarize},
    batch::sweep::sweep,
    paper::{EXPERIMENTS, experiment},
};
