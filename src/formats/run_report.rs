//! A finished run or design as JSON.

use serde_json::{Value, json};

use super::protocol_to_json;
use crate::certify::Certified;
use crate::model::{Labels, repetitions_to_solution};
use crate::numerics::{Enclosure, Estimate};
use crate::report::{Candidate, DesignReport, Outcome, Request, RunReport};
use crate::train::{Run, StageResult};

/// The version of this layout.
const FORMAT: u64 = 1;

fn stage(result: &StageResult) -> Value {
    let angles = result.angles();
    let (by_gamma, by_beta) = result.gradient().split_at(angles.gamma().len());
    let rows = |values: &[f64]| Value::from_iter(values.chunks(angles.phases()));
    json!({
        "gamma": rows(angles.gamma()),
        "beta": angles.beta(),
        "repeat": result.repeat(),
        "loss": result.loss(),
        "loss_error": result.loss_error(),
        "gradient": { "gamma": rows(by_gamma), "beta": by_beta },
        "reduction": result.reduction(),
        "dimension": result.dimension(),
        "evaluations": result.evaluations(),
        "converged": result.training().converged(),
    })
}

/// The entries of an object, and then those of another.
fn joined(mut first: Value, second: Value) -> Value {
    second.as_object().into_iter().flatten().for_each(|(key, value)| first[key] = value.clone());
    first
}

fn probability(estimate: Estimate) -> Value {
    json!({ "probability": estimate.value(), "probability_error": estimate.error() })
}

fn outcome(outcome: &Outcome, labels: &Labels) -> Value {
    let mut entry = json!({ "bitstring": outcome.bitstring });
    if let Some(cost) = outcome.cost {
        entry = joined(entry, json!({ "cost": cost, "objective": labels.objective(cost) }));
    }
    if let Some(violates) = &outcome.violates {
        entry = joined(entry, json!({ "feasible": violates.is_empty(), "violates": violates }));
    }
    if !outcome.variables.is_empty() {
        entry["variables"] = outcome.variables.iter().cloned().collect();
    }
    entry
}

/// The [report](report_to_json) of a run with the `likeliest` most likely bitstrings.
pub fn run_to_json(run: &Run, likeliest: usize) -> Value {
    report_to_json(&RunReport::new(
        run,
        Request { likeliest: Some(likeliest), ..Request::default() },
    ))
}

/// The JSON that `lpqaoa run` prints. A number that is infinite or undefined is `null`, and `omitted` says
/// why a field is missing or empty.
pub fn report_to_json(report: &RunReport) -> Value {
    let run = report.run;
    let (space, labels) = (run.protocol().space(), run.protocol().labels());
    let mut json = json!({
        "format": FORMAT,
        "version": crate::VERSION,
        "variables": space.variables(),
        "states": u64::try_from(space.dimension()).map_or(json!(space.dimension() as f64), Value::from),
        "stages": Value::from_iter(run.stages().iter().map(stage)),
        "state_error": run.state().error(),
        "resource_units": run.protocol().resource_units(),
    });
    if let Some((success, target)) = run.success_estimate().zip(run.target()) {
        let figures = json!({
            "success_probability": success.value(),
            "success_probability_error": success.error(),
            "rts99": repetitions_to_solution(success.value()),
            "total_cost": run.total_cost(),
            "target": {
                "value": target.value(),
                "states": target.states.to_string(),
                "objective": labels.objective(target.value()),
                "maximize": labels.maximizes(),
                "chance": report.chance(),
            },
        });
        json = joined(json, figures);
    }
    for (stage, found) in &report.feasibility {
        let (Ok(found), entry) = (found, &mut json["stages"][stage - 1]) else { continue };
        let each =
            found.each.iter().map(|(name, met)| joined(probability(*met), json!({ "name": name })));
        entry["constraints"] = each.collect();
        entry["feasible"] = probability(found.all);
    }
    for (stage, found) in &report.ceilings {
        let (Ok(found), entry) = (found, &mut json["stages"][stage - 1]) else { continue };
        entry["target"] = probability(found.probability);
        entry["ceiling"] = found.ceiling.into();
        entry["least_depth_for_half"] = found.least_depth.into();
    }
    if let Some(Ok(guessing)) = report.guessing {
        json["baselines"] = json!({ "uniform": guessing });
    }
    if let Some(Ok(ratio)) = report.approximation_ratio {
        json["approximation_ratio"] = ratio.into();
    }
    let likeliest = report.most_likely.iter().flatten();
    json["most_likely"] = likeliest
        .map(|own| joined(outcome(&own.outcome, labels), probability(own.probability)))
        .collect();
    if let Some(samples) = &report.samples {
        let samples = samples.iter().flatten();
        json["samples"] = samples
            .map(|(own, count)| joined(outcome(own, labels), json!({ "count": count })))
            .collect();
    }
    let omitted = report.omissions().into_iter().map(|(field, why)| (field, why.to_string()));
    json["omitted"] = omitted.collect();
    json
}

/// The JSON that `lpqaoa design` prints.
pub fn design_to_json(report: &DesignReport) -> Value {
    let brief = |own: &Candidate| {
        let stages = own.protocol.stages();
        let depths = Vec::from_iter(stages.iter().map(|stage| stage.depth()));
        let units = own.protocol.resource_units();
        let entry = json!({ "stages": stages.len(), "depths": depths, "design": own.description, "resource_units": units });
        joined(entry, json!(own.price))
    };
    let whole = |own: &Candidate| {
        joined(brief(own), json!({ "protocol": protocol_to_json(&own.protocol) }))
    };
    let head = json!({ "format": FORMAT, "version": crate::VERSION, "measure": report.measure });
    let rest = json!({
        "one_stage": report.best(false).map(brief),
        "staged": report.best(true).map(brief),
        "verdict": report.verdict(),
        "baselines": {
            "uniform": report.guessing,
            "amplitude_amplification": report.amplification,
            "enumeration": report.enumeration,
        },
        "others": Value::from_iter(report.others.iter().map(whole)),
        "untried": report.untried,
        "interrupted": report.is_interrupted,
        "candidates": Value::from_iter(report.candidates.iter().map(brief)),
    });
    joined(joined(head, whole(report.winner())), rest)
}

/// The `certified` field of `lpqaoa run --certify`. Each end is a decimal string, rounded outward.
pub fn certified_to_json(certified: &Certified) -> Value {
    let ends = |enclosure: &Enclosure| {
        let [lower, upper] = enclosure.certified_decimals();
        json!({ "lower": lower, "upper": upper })
    };
    let stages = certified.losses().iter().map(|loss| json!({ "loss": ends(loss) }));
    let mut report = json!({ "stages": Value::from_iter(stages) });
    if let Some(probability) = certified.success_probability() {
        report["success_probability"] = ends(probability);
    }
    report
}
