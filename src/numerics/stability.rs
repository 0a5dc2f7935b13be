//! The recurrence `eⱼ ≤ (1 + Bⱼ) eⱼ₋₁ + εⱼ` for the error of frozen stages, and its solution.

use super::error::require_moderate;
use super::{Estimate, NumericsError, summation};

/// How the mixer angles of a projector stage add up to its budget `B`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Amplification {
    /// `B = Σ |β|`, as in the paper.
    Angles,
    /// `B = Σ 2 |sin(β/2)|`: never larger, and attained to first order in the error.
    Chords,
}

impl Amplification {
    /// The budget `B` of these mixer angles, with relative error at most `2 ε`.
    ///
    /// # Errors
    /// If an angle is not finite or exceeds `1e100`.
    pub fn budget(self, beta: &[f64]) -> Result<Estimate, NumericsError> {
        require_moderate("beta", beta.iter().copied())?;
        let term = |beta: &f64| match self {
            Self::Angles => beta.abs(),
            // The chord is its angle to ε/4 here, and halving could underflow.
            Self::Chords if beta.abs() < 1e-8 => beta.abs(),
            Self::Chords => 2.0 * (0.5 * beta).sin().abs(),
        };
        Ok(Estimate::rounded(summation::sum(beta.iter().map(term)), 2.0))
    }
}

/// What one stage contributes to the stability bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StageBudget {
    /// Invariant: both are finite and not negative.
    accuracy: Estimate,
    budget: Estimate,
}

impl StageBudget {
    /// A stage that takes the ideal input to within `accuracy` (`ε`) of its ideal output, and has
    /// the angle budget `budget` (`B`), which is zero for a fixed mixer.
    ///
    /// # Errors
    /// If either is negative or not finite.
    pub fn new(accuracy: Estimate, budget: Estimate) -> Result<Self, NumericsError> {
        for (what, value) in [("the accuracy", accuracy.value()), ("the budget", budget.value())] {
            if !(0.0..f64::INFINITY).contains(&value) {
                return Err(NumericsError::out_of_range(what, value, "finite and not negative"));
            }
        }
        Ok(Self { accuracy, budget })
    }

    /// `(1 + B) e + ε`: the bound on this stage's error, given the error `e` of its input.
    fn propagate(&self, input_error: Estimate) -> Estimate {
        self.growth() * input_error + self.accuracy
    }

    fn growth(&self) -> Estimate {
        Estimate::exact(1.0) + self.budget
    }
}

/// The bound after each stage, by running the recurrence from `e₀ = 0`.
///
/// All terms are positive, so rounding adds a relative error of at most `2 m ε` over `m` stages.
pub fn recurrence_bounds(stages: &[StageBudget]) -> Vec<Estimate> {
    let step = |error: &mut Estimate, stage: &StageBudget| {
        *error = stage.propagate(*error);
        Some(*error)
    };
    stages.iter().scan(Estimate::exact(0.0), step).collect()
}

/// `Σⱼ εⱼ Πₖ₌ⱼ₊₁ (1 + Bₖ)`: the last of [`recurrence_bounds`] in closed form, and as accurate.
pub fn product_bound(stages: &[StageBudget]) -> Estimate {
    let (mut bound, mut growth) = (Estimate::exact(0.0), Estimate::exact(1.0));
    for stage in stages.iter().rev() {
        bound = bound + stage.accuracy * growth;
        growth = growth * stage.growth();
    }
    bound
}
