//! An experiment as data: rows of jobs, and what the paper reports for them.

use super::job::Job;
use crate::experiments::statistics::Statistic;

/// What an experiment varies, which decides its figure and how rows are paired with LP-QAOA's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// Methods at their selected depths. Each is paired with the last LP-QAOA row before it in its group.
    Methods,
    /// Methods over depths, not paired.
    Depths,
    /// Gradients over depths. Each row is paired with the `lp` row of its depth.
    Gradients,
    /// Methods over the number of variables, with a group for each. They are paired as methods are.
    Sizes,
}

pub struct Experiment {
    pub name: String,
    pub title: String,
    pub layout: Layout,
    /// How instances are summed up. With the median, costs use RTS99 before rounding, as in the paper.
    pub average: Statistic,
    /// Whether the rows are the paper's.
    pub is_published: bool,
    pub rows: Vec<Row>,
    pub(in crate::experiments) envelopes: Vec<Envelope>,
}

/// The best of several rows, taken separately on each instance and for the probability and the cost.
pub(in crate::experiments) struct Envelope {
    /// Its labels and the paper's values. It has no trials.
    pub row: Row,
    /// The methods and depths of those rows, in the same group.
    pub members: &'static [(&'static str, usize)],
}

/// One method at one depth, over instances and starts.
#[derive(Default)]
pub struct Row {
    pub group: String,
    pub method: String,
    pub depth: usize,
    /// In order of instance, and not empty except in an envelope.
    pub trials: Vec<Trial>,
    /// The paper's values over all instances.
    pub published: Vec<(&'static str, f64)>,
    /// The authors' success probability in each trial, or nothing if they do not give them all.
    pub published_by_trial: Vec<f64>,
    /// Why the row is not one of the paper's, if it stands among those.
    pub departure: Option<&'static str>,
}

pub struct Trial {
    pub instance: String,
    /// The start or seed, where an instance has several runs.
    pub start: Option<u64>,
    pub job: Job,
}

impl Row {
    /// Of its first instance.
    pub fn variables(&self) -> usize {
        self.trials.first().map_or(0, |trial| trial.job.protocol.space().variables())
    }

    pub(in crate::experiments) fn new(
        group: &str,
        method: &str,
        depth: usize,
        trials: Vec<Trial>,
    ) -> Self {
        Self { group: group.into(), method: method.into(), depth, trials, ..Self::default() }
    }
}
