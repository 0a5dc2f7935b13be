//! The errors of a run against its ideal states, and what the stability theorem says of them.

use std::f64::consts::SQRT_2;

use serde::Serialize;

use super::condition::MixerAngles;
use super::growth::Growth;
use crate::claims::{ClaimError, Trial};
use crate::numerics::{Amplification, Decision, Estimate, Inequality};

/// The stability bound along one trained protocol.
///
/// A stage's ideal state is the ideal evolution of the previous one, projected on the lowest level
/// of the stage's loss that it touches.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ProtocolStability {
    /// The protocol.
    pub name: String,
    /// One for each stage.
    pub stages: Vec<StageStability>,
}

/// The quantities of the stability theorem at one stage.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StageStability {
    /// `e`: the distance from the actual state to the ideal one.
    pub error: f64,
    /// `ε`: the distance from the ideal evolution to the ideal state.
    pub epsilon: f64,
    /// `B`, in the claim's form; zero for a fixed mixer.
    pub budget: f64,
    /// `(1 + B) e + ε`, with the actual `e` of the stage before. For a projector on an earlier
    /// reference, `B` multiplies the error of that reference instead.
    pub step_bound: f64,
    /// The product bound: the same recurrence, run on bounds from the start.
    pub bound: f64,
    /// Whether `bound` is at least `√2`, which any two states satisfy.
    pub vacuous: bool,
    /// Whether unitarity makes the step an equality, so that this row tests nothing of the theorem.
    pub by_construction: bool,
    /// `κ`: the [`condition_number`](super::condition_number), for a projector on its own input.
    pub condition: Option<f64>,
    /// The factor by which a small error in the worst direction grew in the simulator.
    pub growth: Option<f64>,
    /// The recurrence with `κ` for `1 + B`. It holds to first order only, so it is no bound.
    pub estimate: f64,
    /// Bounds on the rounding errors of the numbers above.
    pub rounding: StageRounding,
}

/// Bounds on the rounding errors of the fields of [`StageStability`] that have these names.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is described where its value is")]
pub struct StageRounding {
    pub error: f64,
    pub epsilon: f64,
    pub budget: f64,
    pub step_bound: f64,
    pub bound: f64,
    pub condition: Option<f64>,
    pub growth: Option<f64>,
    pub estimate: f64,
}

/// What was measured at one stage.
#[derive(Clone, Debug)]
pub(crate) struct Observed {
    pub error: Estimate,
    pub accuracy: Estimate,
    /// How far rounding can have moved those two by moving the ideal states. The theorem holds for any
    /// ideal states, so this touches only the digits that are shown.
    pub drift: f64,
    pub beta: MixerAngles,
    /// The stage whose output builds the projector, counted from 1.
    pub reference: usize,
    pub growth: Option<Growth>,
}

pub(crate) struct Trajectory {
    pub name: String,
    pub stages: Vec<Observed>,
}

/// The three terms of one step of the recurrence.
struct Step {
    input: Estimate,
    mixer: Estimate,
    accuracy: Estimate,
}

impl Step {
    fn total(&self) -> Estimate {
        self.input + self.mixer + self.accuracy
    }

    /// With a perfect mixer and one of the other terms absent, unitarity makes the bound an
    /// equality. A first stage is the usual example.
    fn is_equality(&self) -> bool {
        let vanishes = |term: Estimate| term.value() <= term.error();
        vanishes(self.mixer) && (vanishes(self.input) || vanishes(self.accuracy))
    }
}

impl Trajectory {
    /// The wrong twin of a trained run, on which the bounds are too loose to have one.
    pub fn falsified(mut self) -> Self {
        self.stages.iter_mut().for_each(|stage| stage.growth = stage.growth.map(Growth::falsified));
        self
    }

    /// Records the recurrence and the product bound at every stage.
    pub fn judge(
        &self,
        trial: &mut Trial,
        amplification: Amplification,
    ) -> Result<ProtocolStability, ClaimError> {
        for (number, (stage, budget, step, bound)) in (1..).zip(self.bounds(trial, amplification)?)
        {
            trial.place = format!("At stage {number} of {}, ", self.name);
            // Without a projector the step is the triangle inequality, and no two rays are √2 apart.
            let is_vacuous =
                step.is_equality() || stage.beta.is_empty() || step.total().upper() >= SQRT_2;
            trial.vacuously(is_vacuous, |trial| {
                if step.is_equality() {
                    return trial.equal("the equality", stage.error, step.total());
                }
                // Where the mixer's term is minor, nearness to the bound shows nothing about it.
                let presses = step.mixer.value() >= 0.25 * step.total().value();
                let compare = if presses { Trial::at_most } else { Trial::bounded };
                compare(trial, "the recurrence", stage.error, step.total());
                trial.bounded("the product bound", stage.error, bound);
            });
            if let Some(growth) = &stage.growth {
                growth.compare(trial, Trial::bounded);
                growth.bound(trial, budget);
            }
        }
        trial.place.clear();
        Ok(ProtocolStability { name: self.name.clone(), stages: self.rows(trial, amplification)? })
    }

    /// The table that is shown.
    fn rows(
        &self,
        trial: &Trial,
        amplification: Amplification,
    ) -> Result<Vec<StageStability>, ClaimError> {
        let drifted = |stage: &Observed| Observed {
            error: stage.error.widened(stage.drift),
            accuracy: stage.accuracy.widened(stage.drift),
            ..stage.clone()
        };
        let shown = Self { name: String::new(), stages: self.stages.iter().map(drifted).collect() };
        let equalities =
            self.bounds(trial, amplification)?.into_iter().map(|row| row.2.is_equality());
        let (mut stages, mut estimates) = (Vec::new(), vec![Estimate::exact(0.0)]);
        for ((stage, budget, step, bound), by_construction) in
            shown.bounds(trial, amplification)?.into_iter().zip(equalities)
        {
            let number = estimates.len();
            let condition = stage.growth.map(|growth| growth.condition);
            let growth = stage.growth.map(|growth| growth.factor());
            let by_the_theorem = estimates[number - 1] + budget * estimates[stage.reference];
            let inherited = condition.map_or(by_the_theorem, |kappa| kappa * estimates[number - 1]);
            estimates.push(inherited + stage.accuracy);
            let rounding = StageRounding {
                error: stage.error.error(),
                epsilon: stage.accuracy.error(),
                budget: budget.error(),
                step_bound: step.total().error(),
                bound: bound.error(),
                condition: condition.map(Estimate::error),
                growth: growth.map(Estimate::error),
                estimate: estimates[number].error(),
            };
            stages.push(StageStability {
                rounding,
                by_construction,
                condition: condition.map(Estimate::value),
                growth: growth.map(Estimate::value),
                estimate: estimates[number].value(),
                error: stage.error.value(),
                epsilon: stage.accuracy.value(),
                budget: budget.value(),
                step_bound: step.total().value(),
                bound: bound.value(),
                vacuous: bound.value() >= SQRT_2,
            });
        }
        Ok(stages)
    }

    /// Whether rounding leaves a stage undecided, or blurs its tightness in the fourth digit.
    pub(super) fn is_blurred(
        &self,
        trial: &Trial,
        amplification: Amplification,
    ) -> Result<bool, ClaimError> {
        Ok(self.bounds(trial, amplification)?.iter().any(|(stage, _, step, bound)| {
            let is_close =
                |right| Inequality::new(stage.error, right).decide() == Decision::TooClose;
            step.total().error() > 1e-4 * step.total().value()
                || !step.is_equality() && (is_close(step.total()) || is_close(*bound))
        }))
    }

    /// For each stage: its budget, its step of the recurrence, and the product bound.
    fn bounds(
        &self,
        trial: &Trial,
        amplification: Amplification,
    ) -> Result<Vec<(&Observed, Estimate, Step, Estimate)>, ClaimError> {
        let factor = Estimate::exact(trial.stated(1.0, 0.9));
        let (mut errors, mut bounds) = (vec![Estimate::exact(0.0)], vec![Estimate::exact(0.0)]);
        let mut rows = Vec::new();
        for (before, stage) in self.stages.iter().enumerate() {
            let budget = factor * stage.beta.budget(amplification)?;
            let step = |known: &[Estimate]| Step {
                input: known[before],
                mixer: budget * known[stage.reference],
                accuracy: stage.accuracy,
            };
            let bound = step(&bounds).total();
            rows.push((stage, budget, step(&errors), bound));
            errors.push(stage.error);
            bounds.push(bound);
        }
        Ok(rows)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claims::ClaimReport;

    /// Two stages of accuracy one. The second has the step `(1 + β) e₁ + 1` and the bound `2 + β`.
    fn two_stages([e1, e2]: [f64; 2], beta: f64, doubt: f64) -> Trajectory {
        let stage = |error, beta: Vec<f64>, reference| Observed {
            error,
            accuracy: Estimate::new(1.0, doubt),
            drift: 0.0,
            beta: MixerAngles::exact(beta),
            reference,
            growth: None,
        };
        let stages = vec![
            stage(Estimate::new(e1, doubt), Vec::new(), 0),
            stage(Estimate::exact(e2), vec![beta], 1),
        ];
        Trajectory { name: String::new(), stages }
    }

    #[test]
    fn a_recheck_is_asked_for_only_by_a_close_call_or_a_blurred_bound() {
        let report = ClaimReport::of(1, |trial| {
            for (errors, doubt, expected) in [
                ([1.0, 2.0], 1e-9, false),
                ([0.5, 2.0], 1e-9, true),
                ([2.0, 3.0], 1e-9, true),
                ([1.0, 2.0], 5e-5, false),
                ([1.0, 2.0], 1e-3, true),
            ] {
                let is_blurred =
                    two_stages(errors, 1.0, doubt).is_blurred(trial, Amplification::Angles)?;
                trial.identical(&format!("{errors:?} ± {doubt}"), is_blurred, expected);
            }
            Ok(())
        });
        assert_eq!(report.counterexample, None);
    }

    /// The mixer's term is a fifth of the step at `β = 1/2`, and half of it at `β = 2`.
    #[test]
    fn only_a_stage_that_the_mixer_weighs_on_has_a_tightness() {
        let tightness = |beta| {
            let trajectory = two_stages([1.0, 2.0], beta, 0.0);
            ClaimReport::of(1, move |trial| {
                trajectory.judge(trial, Amplification::Angles).map(drop)
            })
            .tightness
        };
        assert_eq!([0.5, 2.0].map(tightness), [None, Some(0.5)]);
    }
}
