//! Finds the cheapest protocol for a problem, and says whether staging pays.
//!
//! Angles are trained on losses that do not know the optimum, and no phase, penalty or start is built from
//! it. Only the choice among trained candidates uses the success probability.
//!
//! ```
//! use lpqaoa::design::Designer;
//! use lpqaoa::problems::{Graph, maxcut};
//!
//! let report = Designer::default().design(&maxcut::protocol(&Graph::ring(8)?, 1)?, &[])?;
//! assert!(report.winner().price.total_cost < report.guessing.total_cost);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod problem;
mod race;
mod recipe;
mod rivals;
mod search;

use std::ops::ControlFlow;
use std::sync::Arc;

pub(crate) use recipe::{LossChoice, MixerChoice, Phasing, Recipe};

use crate::model::{ModelError, Protocol};
use crate::problems::ingredients::Ingredients;
use crate::report::{DesignReport, Measure};
use crate::sim::SimError;
use crate::train::{RunOptions, TrainError};
use problem::Problem;

/// The most groups of constraints, and so of stages that learn them.
const MOST_GROUPS: usize = 4;

/// Why no design was found.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the fields")]
pub enum DesignError {
    #[error(transparent)]
    Train(#[from] TrainError),
    #[error("a design needs a target; give the protocol a `[target]`")]
    NoTarget,
    #[error("a shot has no size, since {0}")]
    NoSize(String),
    #[error("instance {instance} has {found} constraints, but the design is for {expected}")]
    OtherConstraints { instance: usize, found: usize, expected: usize },
    #[error("no stage could be trained: {0}")]
    Untrainable(String),
}

impl From<SimError> for DesignError {
    fn from(error: SimError) -> Self {
        Self::Train(error.into())
    }
}

impl From<ModelError> for DesignError {
    fn from(error: ModelError) -> Self {
        Self::Train(error.into())
    }
}

type Observer = Arc<dyn Fn(f64) -> ControlFlow<()> + Send + Sync>;

/// A search, with its options.
#[derive(Clone)]
pub struct Designer {
    measure: Measure,
    effort: f64,
    seed: u64,
    observer: Observer,
}

impl Default for Designer {
    fn default() -> Self {
        Self {
            measure: Measure::Units,
            effort: 1.0,
            seed: 0,
            observer: Arc::new(|_| ControlFlow::Continue(())),
        }
    }
}

impl Designer {
    /// Sets what the size of a shot is counted in.
    #[must_use]
    pub fn by(self, measure: Measure) -> Self {
        Self { measure, ..self }
    }

    /// Multiplies the work that the search may do. Work is counted from evaluations and sizes, and never
    /// from the clock, so a seed gives one result.
    pub fn with_effort(self, effort: f64) -> Result<Self, ModelError> {
        match effort > 0.0 && effort <= 1e6 {
            true => Ok(Self { effort, ..self }),
            false => Err(ModelError::out_of_range("the effort", effort, "above 0 and at most 1e6")),
        }
    }

    /// Sets the seed of the random starts.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Tells `observer` the share of the work that is done, often and from any thread. `Break` ends the
    /// search with the best that it has so far.
    #[must_use]
    pub fn with_observer(
        self,
        observer: impl Fn(f64) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        Self { observer: Arc::new(observer), ..self }
    }

    /// Designs for the space, the initial state and the target of `problem`, whose stages it ignores. The
    /// winner's design is then trained anew on each of the `others`.
    pub fn design(
        &self,
        problem: &Protocol,
        others: &[Protocol],
    ) -> Result<DesignReport, DesignError> {
        let problem = Problem::new(problem, None, self)?;
        let other = |(protocol, instance)| {
            Problem::new(protocol, Some((&problem.ingredients, instance)), self)
        };
        let others = others.iter().zip(2..).map(other).collect::<Result<Vec<_>, _>>()?;
        let (mut report, recipes) = search::search(&problem, self)?;
        let observer = self.observer.clone();
        let options =
            RunOptions::default().with_seed(self.seed).with_observer(move |_| observer(1.0));
        for other in others.iter().take_while(|_| !report.is_interrupted) {
            match other.retrained(&recipes, &options) {
                Err(DesignError::Train(TrainError::Cancelled)) => break,
                found => report.others.push(found?),
            }
        }
        report.is_interrupted |= report.others.len() < others.len();
        Ok(report)
    }
}

impl std::fmt::Debug for Designer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Designer").field("measure", &self.measure).finish_non_exhaustive()
    }
}
