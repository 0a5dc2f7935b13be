//! A finished run as JSON.

use serde_json::{Value, json};

use crate::certify::Certified;
use crate::model::repetitions_to_solution;
use crate::numerics::Enclosure;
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
        "loss": result.loss(),
        "loss_error": result.loss_error(),
        "gradient": { "gamma": rows(by_gamma), "beta": by_beta },
        "reduction": result.reduction(),
        "dimension": result.dimension(),
        "evaluations": result.evaluations(),
    })
}

/// The run as the JSON that `lpqaoa run` prints, with the `likeliest` most likely bitstrings.
///
/// A number that is infinite or undefined is `null`.
pub fn run_to_json(run: &Run, likeliest: usize) -> Value {
    let space = run.protocol().space();
    let error = |probability| run.state().probability_with_error(probability).error();
    let outcome = |(index, probability)| {
        let bitstring = space.bitstring(index);
        json!({ "bitstring": bitstring, "probability": probability, "probability_error": error(probability) })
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
    if let Some(probability) = run.success_probability() {
        report["success_probability"] = probability.into();
        report["success_probability_error"] = error(probability).into();
        report["rts99"] = repetitions_to_solution(probability).into();
        report["total_cost"] = run.total_cost().into();
    }
    if let Some((value, states)) = run.optimum() {
        report["target"] = json!({ "value": value, "states": states.to_string() });
    }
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
