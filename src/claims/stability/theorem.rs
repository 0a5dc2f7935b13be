//! The stability theorem, as the paper states it and in a sharper form.

use super::chain::Chain;
use super::protocol;
use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::numerics::{Amplification, Estimate, StageBudget, product_bound, recurrence_bounds};

pub fn claim() -> Claim {
    Entry {
        id: "stability",
        statement: "`eⱼ ≤ (1 + Bⱼ) eⱼ₋₁ + εⱼ` with `Bⱼ = Σ |β|`, and so `e ≤ Σ εⱼ Π (1 + Bₖ)`",
        place: "Theorem S3.1",
        method: "Actual against ideal states, on resonant and generic chains with errors from 1e-12 \
                 to 1, on random protocols in the simulator, and on the paper's trained BCST and SBM \
                 runs. Only stages where `B e` is a quarter of the bound count toward the tightness.",
        twin: Some("`B` is 10% smaller"),
        status: Status::Proved,
    }
    .about_protocols(Amplification::Angles, check)
}

pub fn sharp_claim() -> Claim {
    Entry {
        id: "sharp-stability",
        statement: "The same bounds hold with `Bⱼ = Σ 2 |sin(β/2)|`",
        place: "Not in the paper; it sharpens Theorem S3.1",
        method: "As for `stability`. The resonant chains attain it to first order in the error.",
        twin: Some("`B` is 10% smaller"),
        status: Status::Proved,
    }
    .about_protocols(Amplification::Chords, check)
}

fn check(trial: &mut Trial, amplification: Amplification) -> Result<(), ClaimError> {
    if trial.one_in(4) {
        return protocol::draw(trial)?.judge(trial, amplification).map(drop);
    }
    let chain = Chain::draw(trial)?;
    let mut trajectory = chain.trajectory()?;
    if trajectory.is_blurred(trial, amplification)? {
        trial.rechecked();
        let precise = chain.precise_trajectory();
        for (rough, precise) in trajectory.stages.iter().zip(&precise.stages) {
            trial.confirm("e in doubles and at 512 bits", rough.error, precise.error)?;
            trial.confirm("ε in doubles and at 512 bits", rough.accuracy, precise.accuracy)?;
        }
        trajectory = precise;
    }
    let judged = trajectory.judge(trial, amplification)?;

    let mut budgets = Vec::new();
    for (observed, stage) in trajectory.stages.iter().zip(&judged.stages) {
        budgets.push(StageBudget::new(observed.accuracy, Estimate::rounded(stage.budget, 2.0))?);
        trial.confirm(
            "the library's product bound",
            product_bound(&budgets),
            Estimate::rounded(stage.bound, 8.0),
        )?;
    }
    let last = recurrence_bounds(&budgets)[budgets.len() - 1];
    trial.confirm("the recurrence and its closed form", last, product_bound(&budgets))
}
