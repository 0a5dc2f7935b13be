//! How a stage's angles are to be trained.

use super::ModelError;

const MAX_EVALUATIONS: usize = 1_000_000_000;
const MAX_STARTS: usize = 100_000;

/// A way to minimize a loss.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Limited-memory BFGS with a line search. It stops when it has converged.
    #[serde(alias = "l-bfgs")]
    Lbfgs,
    /// Adam with decays 0.9 and 0.999. It makes every evaluation of its budget.
    Adam,
    /// Simultaneous perturbation stochastic approximation. It uses no gradient.
    Spsa,
    /// No descent: one projector layer at the resonance of the lowest level, and the `repeat` at which that
    /// level's probability peaks.
    Resonance,
}

/// A method and its budget. Of all points evaluated from all starts, the one of lowest loss is kept.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Optimizer {
    method: Method,
    /// Invariant: positive and finite.
    rate: f64,
    evaluations: usize,
    starts: usize,
}

impl Optimizer {
    /// The method with its default budget.
    ///
    /// | Method | Rate | Evaluations | Starts |
    /// |---|---|---|---|
    /// | L-BFGS | unused | at most 2,000 | 8 |
    /// | Adam | 0.035 | 400 | 1 |
    /// | SPSA | 0.05 | 258 | 1 |
    pub fn new(method: Method) -> Self {
        let (rate, evaluations, starts) = match method {
            Method::Lbfgs => (1.0, 2000, 8),
            Method::Adam => (0.035, 400, 1),
            Method::Spsa => (0.05, 258, 1),
            Method::Resonance => (1.0, 1, 1),
        };
        Self { method, rate, evaluations, starts }
    }

    /// Sets Adam's learning rate, or the size of SPSA's first step.
    pub fn with_rate(self, rate: f64) -> Result<Self, ModelError> {
        if self.rate().is_none() {
            return Err(ModelError::out_of_range(
                "`rate`",
                rate,
                "left out, as L-BFGS and a resonance have none",
            ));
        }
        if ModelError::check_finite("`rate`", rate)? <= 0.0 {
            return Err(ModelError::out_of_range("`rate`", rate, "positive"));
        }
        Ok(Self { rate, ..self })
    }

    /// Sets the number of evaluations for each start, the starting point included.
    pub fn with_evaluations(self, evaluations: usize) -> Result<Self, ModelError> {
        ModelError::check_range("`evaluations`", evaluations, 1, MAX_EVALUATIONS)?;
        Ok(Self { evaluations, ..self })
    }

    /// Sets the number of starts.
    pub fn with_starts(self, starts: usize) -> Result<Self, ModelError> {
        ModelError::check_range("`starts`", starts, 1, MAX_STARTS)?;
        Ok(Self { starts, ..self })
    }

    /// The method.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The rate, for a method that has one.
    pub fn rate(&self) -> Option<f64> {
        matches!(self.method, Method::Adam | Method::Spsa).then_some(self.rate)
    }

    /// The budget of evaluations for each start.
    pub fn evaluations(&self) -> usize {
        self.evaluations
    }

    /// The number of starts.
    pub fn starts(&self) -> usize {
        self.starts
    }
}

impl Default for Optimizer {
    fn default() -> Self {
        Self::new(Method::Lbfgs)
    }
}
