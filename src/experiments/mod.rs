//! Statistics over runs.
//!
//! This module also holds the paper's experiments, as protocols and seeds, and the runner behind
//! `lpqaoa reproduce` and `lpqaoa sweep`. Those are reached through the command line.
#![allow(missing_docs, reason = "most of it is internal")]

mod design;
mod fingerprint;
mod job;
mod paper;
mod runner;
mod schedule;
mod statistics;
mod summary;
mod sweep;

pub use statistics::{Sample, Statistic};

/// What the `lpqaoa` binary needs. It is no part of the API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use super::design::{Experiment, Layout, Row, Trial, metric};
    pub use super::job::{Job, Outcome};
    pub use super::paper::{EXPERIMENTS, experiment};
    pub use super::runner::execute;
    pub use super::schedule::{distinct, select, shard};
    pub use super::summary::{Estimate, Summary, summarize};
    pub use super::sweep::sweep;
}
