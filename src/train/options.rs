//! How a protocol is run, and how a run can fail.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::ladder::Ladder;
use crate::model::ModelError;
use crate::sim::{Settings, SimError};

/// How far the training of a stage has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The stage, counted from 1.
    pub stage: usize,
    /// The evaluations made or no longer needed, over all starts.
    pub done: u64,
    /// The budget of evaluations over all starts, or the expected number where the depth is grown.
    pub total: u64,
}

type Observer = Arc<dyn Fn(Progress) -> ControlFlow<()> + Send + Sync>;

/// Which of the earlier stages' outputs a run keeps.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Keeping {
    #[default]
    None,
    AllIfTheyFit,
    All,
}

/// The seed, the simulator's settings, and who hears of progress.
#[derive(Clone, Default)]
pub struct RunOptions {
    pub(crate) seed: u64,
    pub(crate) settings: Settings,
    pub(crate) keeping: Keeping,
    /// Leaves each stage's reported gradient empty, which halves the work at given angles.
    pub(crate) skips_gradients: bool,
    pub(crate) observer: Option<Observer>,
    pub(crate) forecast: Option<Arc<dyn Fn(f64) + Send + Sync>>,
    /// A stage, counted from 1, and the ladder that it shares with runs at other depths.
    pub(crate) ladder: Option<(usize, Arc<Ladder>)>,
}

impl RunOptions {
    /// Sets the seed of the random starts. The default is 0.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the simulator's settings.
    #[must_use]
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Keeps every stage's output, not only the last.
    #[must_use]
    pub fn keeping_states(self) -> Self {
        Self { keeping: Keeping::All, ..self }
    }

    /// Keeps the outputs that a [report](crate::report) reads, if they fit in memory.
    #[must_use]
    pub fn for_report(self) -> Self {
        Self { keeping: Keeping::AllIfTheyFit, ..self }
    }

    /// Tells `listener` roughly how many seconds of one core the run has left: as soon as it is planned, and
    /// again when each stage has been prepared.
    #[must_use]
    pub fn with_forecast(self, listener: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { forecast: Some(Arc::new(listener)), ..self }
    }

    /// Calls `observer` before each evaluation, from any thread. `Break` cancels the run.
    #[must_use]
    pub fn with_observer(
        self,
        observer: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    pub(crate) fn report(&self, progress: Progress) -> Result<(), TrainError> {
        match self.observer.as_ref().map(|observer| observer(progress)) {
            Some(ControlFlow::Break(())) => Err(TrainError::Cancelled),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for RunOptions {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("RunOptions");
        fields.field("seed", &self.seed).field("settings", &self.settings).finish_non_exhaustive()
    }
}

/// Why a run did not finish.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TrainError {
    /// The simulator refused.
    #[error(transparent)]
    Sim(#[from] SimError),
    /// The observer asked to stop.
    #[error("the run was cancelled")]
    Cancelled,
}

impl From<ModelError> for TrainError {
    fn from(error: ModelError) -> Self {
        Self::Sim(error.into())
    }
}
