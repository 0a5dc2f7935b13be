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
#![allow(missing_docs, reason = "most of it is internal")]

mod batch;
mod paper;

pub use batch::statistics::{Sample, Statistic};

/// What the `lpqaoa` binary needs. It is no part of the API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use super::batch::design::{Experiment, Layout, Row, Trial};
    pub use super::batch::job::{Job, Outcome, TrainedStage};
    pub use super::batch::metric;
    pub use super::batch::runner::execute;
    pub use super::batch::schedule::{distinct, select, shard};
    pub use super::batch::summary::{Estimate, Summary, summarize};
    pub use super::batch::sweep::sweep;
    pub use super::paper::{EXPERIMENTS, experiment};
}
