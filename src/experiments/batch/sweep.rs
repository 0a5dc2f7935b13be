//! A user's protocols over depths and seeds, as an experiment.

use super::design::{Experiment, Layout, Row, Trial};
use super::job::Job;
use super::statistics::Statistic;
use crate::model::{Mixer, ModelError, Protocol};
use crate::sim::Settings;

/// The most runs in a sweep.
const MAX_RUNS: usize = 200_000;

/// The two forms of a labelled program with constraints are methods, and are not averaged together.
fn method(protocol: &Protocol) -> &'static str {
    let has_penalties = protocol.target().is_some_and(|target| !target.constraints().is_empty());
    let has_blocks = !protocol.space().is_unconstrained();
    let is_program = !protocol.labels().variables().is_empty() && (has_penalties || has_blocks);
    match protocol.stages() {
        _ if !is_program => "protocol",
        [only] if only.mixer() == Mixer::X => "flat",
        _ => "staged",
    }
}

/// Each named instance at each seed, with stage `stage` (counted from 1; by default the last) at each
/// of `depths`. With no depths, the protocols run as they are.
pub fn sweep(
    instances: &[(String, Protocol)],
    stage: Option<usize>,
    depths: &[usize],
    seeds: &[u64],
    settings: Settings,
) -> Result<Experiment, ModelError> {
    let runs = instances.len().saturating_mul(depths.len().max(1)).saturating_mul(seeds.len());
    ModelError::check_range("the number of runs", runs, 1, MAX_RUNS)?;
    let choices: Vec<Option<usize>> =
        if depths.is_empty() { vec![None] } else { depths.iter().copied().map(Some).collect() };
    let mut rows: Vec<Row> = Vec::new();
    for (depth, (name, protocol)) in
        choices.iter().flat_map(|depth| instances.iter().map(move |instance| (depth, instance)))
    {
        let mut stages = protocol.stages().to_vec();
        let number = ModelError::check_range(
            "the swept stage",
            stage.unwrap_or(stages.len()),
            1,
            stages.len(),
        );
        let index = number.map_err(|error| error.at(name))? - 1;
        if let &Some(depth) = depth {
            stages[index] = stages[index].clone().with_depth(depth)?;
        }
        let climbed = depths.iter().copied().filter(|&other| Some(other) < *depth).max();
        let (depth, protocol) = (stages[index].depth(), protocol.clone().with_stages(stages)?);
        let trials = seeds.iter().map(|&seed| {
            // Without depths no two runs share a stage, and holding one would only take memory.
            let mut job = Job::new(protocol.clone(), if depths.len() > 1 { index } else { 0 });
            (job.seed, job.settings, job.shared_settings) = (seed, settings, settings);
            job.climbed = climbed.unwrap_or(0);
            Trial { instance: name.clone(), start: Some(seed), job }
        });
        let method = method(&protocol);
        match rows.iter_mut().find(|row| row.depth == depth && row.method == method) {
            Some(row) => row.trials.extend(trials),
            None => rows.push(Row::new("", method, depth, trials.collect())),
        }
    }
    rows.sort_by_key(|row| row.depth);
    let names: Vec<&str> = instances.iter().map(|(name, _)| name.as_str()).collect();
    let title = match names[..] {
        [only] => format!("Sweep of {only}"),
        _ => format!("Sweep of {} and {} more", names[0], names.len() - 1),
    };
    Ok(Experiment {
        name: "sweep".into(),
        title,
        layout: Layout::Depths,
        average: Statistic::GeometricMean,
        is_published: false,
        envelopes: Vec::new(),
        rows,
    })
}
