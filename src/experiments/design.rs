//! An experiment as data: rows of jobs, and what the paper reports for them.

use super::Statistic;
use super::job::Job;

/// The names of the quantities that are measured, as they stand in files.
pub mod metric {
    pub const PROBABILITY: &str = "success_probability";
    pub const COST: &str = "total_cost";
    pub const LOSS: &str = "loss";
    pub const FEASIBLE: &str = "feasible_probability";
    pub const BEST_TWO: &str = "best_two_probability";
    pub const BEST_TWO_COST: &str = "best_two_cost";
    pub const BEST_EIGHT: &str = "best_eight_probability";
    pub const BEST_EIGHT_COST: &str = "best_eight_cost";
    pub const LOSS_GRADIENT: &str = "loss_gradient_rms";
    pub const OBJECTIVE_GRADIENT: &str = "objective_gradient_rms";
    pub const ALIGNMENT: &str = "alignment";
    /// This row's total cost over LP-QAOA's.
    pub const COST_RATIO: &str = "cost_ratio";
    /// LP-QAOA's value over, or less, this row's.
    pub const LOSS_GRADIENT_RATIO: &str = "loss_gradient_ratio";
    pub const OBJECTIVE_GRADIENT_RATIO: &str = "objective_gradient_ratio";
    pub const PROBABILITY_DIFFERENCE: &str = "probability_difference";
    pub const ALIGNMENT_DIFFERENCE: &str = "alignment_difference";
    /// The instances on which LP-QAOA has the higher probability, or the lower cost.
    pub const PROBABILITY_WINS: &str = "lp_probability_wins";
    pub const COST_WINS: &str = "lp_cost_wins";
}

/// What an experiment varies, which decides its figure and how rows are paired with LP-QAOA's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// Methods at their selected depths. Each is paired with the last LP-QAOA row before it in its group.
    Methods,
    /// Methods over depths, not paired.
    Depths,
    /// Gradients over depths. Each row is paired with the `lp` row of its depth.
    Gradients,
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
    pub(super) envelopes: Vec<Envelope>,
}

/// The best of several rows, taken separately on each instance and for the probability and the cost.
pub(super) struct Envelope {
    /// Its labels and the paper's values. It has no trials.
    pub row: Row,
    /// The methods and depths of those rows, in the same group.
    pub members: &'static [(&'static str, usize)],
}

/// One method at one depth, over instances and starts.
pub struct Row {
    pub group: String,
    pub method: String,
    pub depth: usize,
    /// In order of instance, and not empty except in an envelope.
    pub trials: Vec<Trial>,
    /// The paper's values over all instances.
    pub published: Vec<(&'static str, f64)>,
    /// The authors' success probability on each instance, where they give it.
    pub published_by_instance: Vec<(String, f64)>,
}

pub struct Trial {
    pub instance: String,
    /// The start or seed, where an instance has several runs.
    pub start: Option<u64>,
    pub job: Job,
}

impl Row {
    pub(super) fn new(group: &str, method: &str, depth: usize, trials: Vec<Trial>) -> Self {
        let (published, published_by_instance) = Default::default();
        Self {
            group: group.into(),
            method: method.into(),
            depth,
            trials,
            published,
            published_by_instance,
        }
    }
}
