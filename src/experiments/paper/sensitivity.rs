//! How far a training magnifies a change of its starting angles that is the size of a rounding in
//! single precision. These measurements take minutes, so `cargo test` runs them only on request.

use super::{Rows, multilevel};
use crate::experiments::batch::job::Job;
use crate::experiments::batch::metric::PROBABILITY;
use crate::model::Angles;
use crate::train::RunOptions;

/// Relative changes. Neighbouring numbers in single precision differ by 6e-8 to 1.2e-7.
const CHANGES: [f64; 5] = [-2e-7, -1e-7, 0.0, 1e-7, 2e-7];

/// The success probability when one stage starts from `γ (1 + change)`.
fn probability(job: &Job, stage: usize, change: f64) -> f64 {
    let mut stages = job.protocol.stages().to_vec();
    let start = &stages[stage].starts()[0];
    let gamma = Vec::from_iter(start.gamma().iter().map(|gamma| gamma * (1.0 + change)));
    let start = Angles::new(&gamma, start.beta()).unwrap();
    stages[stage] = stages[stage].clone().with_angles(start).unwrap();
    let changed = Job::new(job.protocol.clone().with_stages(stages).unwrap(), job.shared).in_f32();
    let options = RunOptions::default();
    changed.run(&changed.run_shared(&options).unwrap(), &options).unwrap().values[PROBABILITY]
}

/// Over [`CHANGES`], the range of the probability of a dense row's first run, relative to its least.
fn spread(rows: Rows, method: &str, depth: usize, stage: usize) -> f64 {
    let row = rows.unwrap().into_iter().find(|row| row.method == method && row.depth == depth);
    let job = &row.unwrap().trials[0].job;
    let mut found = CHANGES.map(|change| probability(job, stage, change));
    found.sort_by(f64::total_cmp);
    let [least, .., most] = found;
    let spread = most / least - 1.0;
    println!(
        "{method} at depth {depth}, stage {}: {least:.3e} to {most:.3e}, a spread of {spread:.1e}",
        stage + 1
    );
    spread
}

#[test]
#[ignore = "takes minutes"]
fn the_warm_start_depends_on_the_rounding_of_its_first_stage() {
    let [first, last] = [0, 1].map(|stage| spread(multilevel::depths(), "warm-xy", 4, stage));
    assert!(first > 100.0 * last);
}

#[test]
#[ignore = "takes minutes"]
fn standard_qaoa_depends_on_rounding_when_it_is_deep() {
    let [shallow, deep] = [4, 16].map(|depth| spread(multilevel::standard(), "standard", depth, 0));
    assert!(deep > 100.0 * shallow);
}
