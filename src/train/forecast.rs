//! How long a run will take, from its plan.

use super::ladder;
use crate::model::{Method, Stage};
use crate::sim::Needs;

/// The layers that training evaluates, beyond the rungs up to `climbed`.
pub fn layers(stage: &Stage, climbed: usize) -> f64 {
    let (depth, parameters) = (stage.depth(), stage.depth() * (stage.phases().len() + 1));
    match stage.optimizer() {
        None => depth as f64,
        Some(_) if stage.grows_in_depth() => {
            let rungs = ladder::depths(depth).filter(|&rung| rung > climbed);
            rungs.map(|rung| ladder::expected_evaluations(rung) as f64 * rung as f64).sum()
        }
        Some(optimizer) => {
            let enough =
                if optimizer.method() == Method::Lbfgs { 10 * parameters } else { usize::MAX };
            optimizer.evaluations().min(enough) as f64 * (optimizer.starts() * depth) as f64
        }
    }
}

/// Roughly the seconds of one core for a stage: its set-up, its training, and its result.
pub fn seconds(stage: &Stage, needs: Needs) -> f64 {
    needs.set_up_seconds + needs.layer_seconds * (layers(stage, 0) + 0.3 * stage.depth() as f64)
}
