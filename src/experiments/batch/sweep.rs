//! A user's protocols over depths and seeds, as an experiment.

use super::design::{Experiment, Layout, Row, Trial};
use super::job::Job;
use super::methods::{Entry, first_and_others, methods};
use crate::experiments::statistics::Statistic;
use crate::model::{ModelError, Protocol};
use crate::sim::Settings;

/// The most runs in a sweep.
const MAX_RUNS: usize = 200_000;

/// The protocol with one stage at another depth, if one is given.
fn at_depth(
    protocol: &Protocol,
    index: usize,
    depth: Option<usize>,
) -> Result<Protocol, ModelError> {
    let mut stages = protocol.stages().to_vec();
    if let Some(depth) = depth {
        stages[index] = stages[index].clone().with_depth(depth)?;
    }
    protocol.clone().with_stages(stages)
}

/// Each named instance at each seed, with stage `stage` (counted from 1; by default the last) at each
/// of `depths`. With no depths, the protocols run as they are. A row is one method at one depth.
pub fn plan_sweep(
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
    let mut entries = Vec::new();
    for (name, protocol) in instances {
        let count = protocol.stages().len();
        let number = ModelError::check_range("the swept stage", stage.unwrap_or(count), 1, count);
        let swept = number.map_err(|error| error.at(name))? - 1;
        entries.push(Entry { name, protocol: at_depth(protocol, swept, choices[0])?, swept });
    }
    let (methods, mut rows) = (methods(&entries), Vec::<Row>::new());
    let each = |&depth| entries.iter().zip(&methods).map(move |pair| (depth, pair));
    for (depth, (entry, method)) in choices.iter().flat_map(each) {
        let climbed = depths.iter().copied().filter(|&other| Some(other) < depth).max();
        let (index, protocol) = (entry.swept, at_depth(&entry.protocol, entry.swept, depth)?);
        let depth = protocol.stages()[index].depth();
        let trials = seeds.iter().map(|&seed| {
            // Without depths no two runs share a stage, and holding one would only take memory.
            let mut job = Job::new(protocol.clone(), if depths.len() > 1 { index } else { 0 });
            (job.seed, job.settings, job.shared_settings) = (seed, settings, settings);
            job.climbed = climbed.unwrap_or(0);
            Trial { instance: entry.name.into(), start: Some(seed), job }
        });
        match rows.iter_mut().find(|row| row.depth == depth && row.method == *method) {
            Some(row) => row.trials.extend(trials),
            None => rows.push(Row::new("", method, depth, trials.collect())),
        }
    }
    rows.sort_by_key(|row| row.depth);
    Ok(Experiment {
        name: "sweep".into(),
        title: format!("Sweep of {}", first_and_others(entries[0].name, entries.len())),
        layout: Layout::Depths,
        average: Statistic::GeometricMean,
        is_published: false,
        envelopes: Vec::new(),
        rows,
    })
}
