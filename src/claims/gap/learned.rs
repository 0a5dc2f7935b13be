//! The gap theorem on the references that a first stage really prepares.

use super::reference::ReferenceGap;
use super::theorem::deviations;
use crate::claims::engine::{Entry, Ladder};
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::model::{Angles, Method, Optimizer, Protocol};
use crate::numerics::rational::exactly;
use crate::numerics::{Enclosure, Estimate};
use crate::sim::State;
use crate::train::{self, RunOptions};

const LADDER: Ladder = Ladder {
    sizes: &[(10, 2), (12, 2), (14, 2)],
    larger: &[(16, 4), (18, 4), (20, 4)],
    quantity: "relative change of the minimum gap",
    variable: "−log₂ leakage",
    is_power_law: false,
};
/// Enough layers for training to drive the leakage toward zero.
const DEPTH: usize = 4;
const BUDGETS: [usize; 9] = [4, 8, 12, 16, 20, 25, 30, 40, 60];
/// A quantity is plotted only if it is this many times its error.
const RESOLVED: f64 = 10.0;

pub fn bounds_claim() -> Claim {
    Entry {
        id: "learned-gap",
        statement: "The bounds of `ec3-gap` hold for a learned reference, with its weights for the shares \
                    of the levels",
        place: "Remark S4.1, extended",
        method: "A transverse-field stage is trained briefly on the disjoint clauses of a planted instance. \
                 The formula is compared with the enclosure of `gap --stage`, which rests on the \
                 simulator's error bounds.",
        twin: Some("the formula is 10% smaller"),
        status: Status::Tested,
    }
    .checked_by(check)
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let variables = trial.choose(6..=12);
    let depth = trial.integer("depth", 1..=3);
    let protocol = trial.ec3("instance", variables)?.protocol([depth, 1])?;
    let start = draw_start(trial, depth)?;
    let reference = learn(&protocol, &start, trial.integer("evaluations", 1..=12))?;
    let found = ReferenceGap::of_state(&reference, &protocol.stages()[1].phases()[0], &[])?;
    let formula = found.formula() * &Enclosure::exact(exactly(trial.stated(1.0, 0.9)));
    for (what, left, right) in deviations(&found.gap().over(&formula), &found.delta) {
        trial.enclosed_at_most(what, &left, &right);
    }
    Ok(())
}

pub fn preparation_claim() -> Claim {
    Entry {
        id: "gap-by-training",
        statement: "As a first stage leaks less probability out of the feasible set, the gap of its \
                    projector nears that of the ideal reference",
        place: "Remark S4.1",
        method: "One start of a transverse-field stage is trained for longer and longer, on planted \
                 instances. Both gaps are enclosed as by `gap --stage`.",
        twin: None,
        status: Status::Measured,
    }
    .on_ladder(LADDER, measure)
}

fn measure(trial: &mut Trial, variables: usize) -> Result<(), ClaimError> {
    let protocol = trial.ec3("instance", variables)?.protocol([DEPTH, 1])?;
    let [disjoint, all] = [0, 1].map(|stage| &protocol.stages()[stage].phases()[0]);
    let ideal = ReferenceGap::of_state(&State::initial(&protocol)?, all, &[disjoint])?;
    let (start, mut last_bits) = (draw_start(trial, DEPTH)?, None);
    for evaluations in BUDGETS {
        let reference = learn(&protocol, &start, evaluations)?;
        let weights = reference.weigh_levels(disjoint, &[])?.weights;
        let Some(&leakage) = weights[1..].last() else { break };
        let ratio = ReferenceGap::of_state(&reference, all, &[])?.gap().over(ideal.gap());
        let change = Estimate::from(&(&ratio - &Enclosure::exact(1))).abs();
        if [leakage, change].iter().any(|own| own.value() <= RESOLVED * own.error()) {
            break;
        }
        let bits = -leakage.value().log2().round() as usize;
        // A start that has stalled must not count many times.
        if last_bits.replace(bits) != Some(bits) {
            trial.plot("learned against ideal", bits, change.value());
        }
    }
    Ok(())
}

/// The uniform state is the top of the field's spectrum, so the two kinds of angle have opposite signs.
fn draw_start(trial: &mut Trial, depth: usize) -> Result<Angles, ClaimError> {
    let gamma = trial.reals("the start's gamma", depth, 0.1..=1.0);
    Ok(Angles::new(&gamma, &trial.reals("the start's beta", depth, -0.7..=-0.1))?)
}

/// The first stage's output after so many evaluations from this start.
fn learn(protocol: &Protocol, start: &Angles, evaluations: usize) -> Result<State, ClaimError> {
    let optimizer = Optimizer::new(Method::Lbfgs).with_starts(1)?.with_evaluations(evaluations)?;
    let stage = protocol.stages()[0].clone().with_angles(start.clone())?.with_optimizer(optimizer);
    let run = train::run(&protocol.prefix(0).with_stages([stage])?, &RunOptions::default())?;
    Ok(run.state().clone())
}
