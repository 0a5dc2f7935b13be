//! A finished run as JSON.

use serde_json::{Value, json};

use crate::certify::Certified;
use crate::model::{Cost, Protocol, repetitions_to_solution};
use crate::numerics::Enclosure;
use crate::sim::{Optimum, Ranking, check_protocol_memory};
use crate::train::{self, Run, RunOptions, StageResult, TrainError};

/// The version of this layout.
const FORMAT: u64 = 1;

fn stage(result: &StageResult) -> Value {
    let angles = result.angles();
    let (by_gamma, by_beta) = result.gradient().split_at(angles.gamma().len());
    let rows = |values: &[f64]| Value::from_iter(values.chunks(angles.phases()));
    json!({
        "gamma": rows(angles.gamma()),
        "beta": angles.beta(),
        "loss": result.loss(),
        "loss_error": result.loss_error(),
        "gradient": { "gamma": rows(by_gamma), "beta": by_beta },
        "reduction": result.reduction(),
        "dimension": result.dimension(),
        "evaluations": result.evaluations(),
        "converged": result.training().converged(),
    })
}

/// Runs a protocol, and keeps the earlier states that its report would read if they fit in memory.
pub fn run_for_report(protocol: &Protocol, options: RunOptions) -> Result<Run, TrainError> {
    let has_constraints = protocol.target().is_some_and(|target| !target.constraints().is_empty());
    let keeps = has_constraints && check_protocol_memory(protocol, options.settings, true).is_ok();
    train::run(protocol, &if keeps { options.keeping_states() } else { options })
}

fn constraint_name((place, cost): (usize, &Cost)) -> String {
    cost.name().map_or_else(|| format!("constraint {}", place + 1), Into::into)
}

/// A basis index of the protocol's space: its bitstring, its cost, and what it violates.
pub fn outcome_to_json(protocol: &Protocol, index: u128) -> Value {
    let (space, labels) = (protocol.space(), protocol.labels());
    let (state, mut outcome) = (space.state(index), json!({ "bitstring": space.bitstring(index) }));
    let value = |cost: &Cost| cost.exact_at(state).to_f64();
    if let Some(cost) = protocol.final_cost().map(value) {
        outcome["cost"] = cost.into();
        outcome["objective"] = labels.objective(cost).into();
    }
    if let Some(target) = protocol.target() {
        let constraints = target.constraints().iter().enumerate();
        let violated = constraints.filter(|(_, cost)| !cost.is_zero_at(state));
        let violated: Vec<String> = violated.map(constraint_name).collect();
        outcome["feasible"] = violated.is_empty().into();
        outcome["violates"] = violated.into();
    }
    if !labels.variables().is_empty() {
        let variables = labels.variables().iter().map(|(name, cost)| (name.clone(), value(cost)));
        outcome["variables"] = variables.collect();
    }
    outcome
}

/// Adds the optimum, and how near each state that the run kept has come to it.
fn add_target(report: &mut Value, run: &Run) {
    let (protocol, last) = (run.protocol(), run.stages().len());
    let Some((target, &Optimum { value, ref states, span, .. })) =
        protocol.target().zip(run.optimum())
    else {
        return;
    };
    report["target"] = json!({
        "value": value,
        "states": states.to_string(),
        "objective": protocol.labels().objective(value),
        "maximize": protocol.labels().maximizes(),
        "chance": states.to_f64().value() / protocol.space().dimension() as f64,
    });
    let (constraints, ranking) =
        (target.constraints(), Ranking { objective: target.objective(), span, is_binned: false });
    for stage in (1..=last).filter(|&stage| stage == last || !constraints.is_empty()) {
        let Some(state) = run.state_after(stage) else { continue };
        // A state that is out of reach has no entry, as if it had not been kept.
        let Ok(tally) = state.tally(constraints, (stage == last).then_some(ranking)) else {
            continue;
        };
        let share = |costs: &[Cost], probability: f64| {
            let found = state.probability_of_zeros(costs, probability);
            json!({ "probability": found.value(), "probability_error": found.error() })
        };
        let named = |(constraint, &probability): ((usize, &Cost), _)| {
            let mut entry = share(std::slice::from_ref(constraint.1), probability);
            entry["name"] = constraint_name(constraint).into();
            entry
        };
        let entry = &mut report["stages"][stage - 1];
        entry["constraints"] = constraints.iter().enumerate().zip(&tally.met).map(named).collect();
        entry["feasible"] = share(constraints, tally.feasible);
        if stage == last {
            report["approximation_ratio"] = tally.score.min(1.0).into();
        }
    }
}

/// The run as the JSON that `lpqaoa run` prints, with the `likeliest` most likely bitstrings.
///
/// A number that is infinite or undefined is `null`. The constraints' probabilities after an earlier
/// stage are there only if the run [kept its states](RunOptions::keeping_states).
pub fn run_to_json(run: &Run, likeliest: usize) -> Value {
    let space = run.protocol().space();
    let outcome = |(index, probability)| {
        let mut outcome = outcome_to_json(run.protocol(), index);
        outcome["probability"] = Value::from(probability);
        outcome["probability_error"] =
            run.state().probability_of(&[index], probability).error().into();
        outcome
    };
    let mut report = json!({
        "format": FORMAT,
        "version": crate::VERSION,
        "variables": space.variables(),
        "states": u64::try_from(space.dimension()).map_or(json!(space.dimension() as f64), Value::from),
        "stages": Value::from_iter(run.stages().iter().map(stage)),
        "state_error": run.state().error(),
        "resource_units": run.protocol().resource_units(),
    });
    if let Some(estimate) = run.success_estimate() {
        let probability = estimate.value();
        report["success_probability"] = probability.into();
        report["success_probability_error"] = estimate.error().into();
        report["rts99"] = repetitions_to_solution(probability).into();
        report["total_cost"] = run.total_cost().into();
    }
    add_target(&mut report, run);
    report["most_likely"] = run.state().most_likely(likeliest).into_iter().map(outcome).collect();
    report
}

/// The `certified` field of `lpqaoa run --certify`. Each end is a decimal string, rounded outward.
pub fn certified_to_json(certified: &Certified) -> Value {
    let ends = |enclosure: &Enclosure| {
        // Thirty places after the point, and thirty digits of a small number.
        let digits = 31 + enclosure.to_f64().abs().log10().clamp(0.0, 400.0) as u16;
        json!({ "lower": enclosure.lower_decimal(digits), "upper": enclosure.upper_decimal(digits) })
    };
    let stages = certified.losses().iter().map(|loss| json!({ "loss": ends(loss) }));
    let mut report = json!({ "stages": Value::from_iter(stages) });
    if let Some(probability) = certified.success_probability() {
        report["success_probability"] = ends(probability);
    }
    report
}
