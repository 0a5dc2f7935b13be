//! A finished run as JSON.

use serde_json::{Value, json};

use crate::model::repetitions_to_solution;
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
    let outcome = |(index, probability)| json!({ "bitstring": space.bitstring(index), "probability": probability });
    let mut report = json!({
        "format": FORMAT,
        "version": crate::VERSION,
        "variables": space.variables(),
        "states": run.state().dimension(),
        "stages": Value::from_iter(run.stages().iter().map(stage)),
        "resource_units": run.protocol().resource_units(),
    });
    if let Some(probability) = run.success_probability() {
        report["success_probability"] = probability.into();
        report["rts99"] = repetitions_to_solution(probability).into();
        report["total_cost"] = run.total_cost().into();
    }
    report["most_likely"] = run.state().most_likely(likeliest).into_iter().map(outcome).collect();
    report
}
