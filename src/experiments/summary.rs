//! From outcomes to an experiment's table.

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;
use serde::Serialize;

use super::design::{Experiment, Layout, Row, Trial, metric::*};
use super::job::Outcome;
use super::{Sample, Statistic};
use crate::model::{continuous_repetitions, repetitions_to_solution};

/// One quantity of a row, over the instances that have been run.
#[derive(Clone, Serialize)]
pub struct Estimate {
    pub value: f64,
    /// The 95% bootstrap interval and the quartiles over instances, if there are several.
    pub interval: Option<[f64; 2]>,
    pub quartiles: Option<[f64; 2]>,
    /// The paper's value: over the same instances where the authors give each, else over all.
    pub paper: Option<f64>,
    pub ratio: Option<f64>,
    pub instances: BTreeMap<String, f64>,
}

#[derive(Serialize)]
pub struct Summary {
    pub experiment: String,
    pub group: String,
    pub method: String,
    pub depth: usize,
    pub resource_units: Option<u64>,
    pub success_probability: Option<f64>,
    pub total_cost: Option<f64>,
    pub runs: usize,
    pub runs_planned: usize,
    pub runs_in_paper: Option<usize>,
    pub estimates: BTreeMap<String, Estimate>,
    /// The paper's values over all instances, also where nothing has been run.
    pub paper: BTreeMap<&'static str, f64>,
}

type ByInstance = BTreeMap<String, f64>;

fn statistic(experiment: &Experiment, name: &str) -> Statistic {
    match name {
        LOSS | ALIGNMENT | ALIGNMENT_DIFFERENCE | LOSS_GRADIENT | OBJECTIVE_GRADIENT => {
            Statistic::Median
        }
        PROBABILITY_DIFFERENCE => Statistic::Mean,
        _ => experiment.average,
    }
}

impl Experiment {
    /// A run's measured values, and the total costs that follow from its probabilities.
    pub fn values<'a>(&self, trial: &Trial, outcome: &'a Outcome) -> Vec<(&'a str, f64)> {
        let repetitions = if self.average == Statistic::Median {
            continuous_repetitions
        } else {
            repetitions_to_solution
        };
        let costs = [(PROBABILITY, COST), (BEST_TWO, BEST_TWO_COST), (BEST_EIGHT, BEST_EIGHT_COST)];
        let costs = costs.into_iter().filter_map(|(probability, cost)| {
            Some((
                cost,
                repetitions(*outcome.values.get(probability)?) * trial.job.resource_units()? as f64,
            ))
        });
        outcome.values.iter().map(|(name, &value)| (name.as_str(), value)).chain(costs).collect()
    }
}

/// Each quantity on each instance, over the finished starts.
fn measured(
    experiment: &Experiment,
    row: &Row,
    outcomes: &HashMap<String, Outcome>,
) -> BTreeMap<String, ByInstance> {
    let mut starts = BTreeMap::<&str, BTreeMap<&str, Vec<f64>>>::new();
    for (trial, outcome) in
        row.trials.iter().filter_map(|trial| Some((trial, outcomes.get(trial.job.key())?)))
    {
        for (name, value) in experiment.values(trial, outcome) {
            starts.entry(name).or_default().entry(&trial.instance).or_default().push(value);
        }
    }
    let over_starts = |(name, instances): (&str, BTreeMap<&str, Vec<f64>>)| {
        let one = |(instance, values): (&str, _)| {
            Some((instance.into(), Sample::new(values).ok()?.summary(statistic(experiment, name))))
        };
        (name.into(), instances.into_iter().filter_map(one).collect())
    };
    starts.into_iter().map(over_starts).collect()
}

/// Comparisons with LP-QAOA on the instances that both have.
fn paired(
    lp: &BTreeMap<String, ByInstance>,
    other: &BTreeMap<String, ByInstance>,
) -> Vec<(String, ByInstance)> {
    type Comparison = fn(f64, f64) -> f64;
    let comparisons: [(&str, &str, Comparison); 7] = [
        (COST_RATIO, COST, |lp, other| other / lp),
        (COST_WINS, COST, |lp, other| f64::from(lp < other)),
        (PROBABILITY_WINS, PROBABILITY, |lp, other| f64::from(lp > other)),
        (PROBABILITY_DIFFERENCE, PROBABILITY, |lp, other| lp - other),
        (LOSS_GRADIENT_RATIO, LOSS_GRADIENT, |lp, other| lp / other),
        (OBJECTIVE_GRADIENT_RATIO, OBJECTIVE_GRADIENT, |lp, other| lp / other),
        (ALIGNMENT_DIFFERENCE, ALIGNMENT, |lp, other| lp - other),
    ];
    let compare = |(name, source, comparison): (&str, &str, Comparison)| {
        let (lp, other) = (lp.get(source)?, other.get(source)?);
        let pairs = other.iter().filter_map(|(instance, &value)| {
            Some((instance.clone(), comparison(*lp.get(instance)?, value)))
        });
        Some((name.into(), pairs.collect()))
    };
    comparisons.into_iter().filter_map(compare).collect()
}

fn estimate(
    experiment: &Experiment,
    row: &Row,
    name: &str,
    instances: ByInstance,
    seed: u64,
) -> Option<Estimate> {
    let (sample, statistic) =
        (Sample::new(instances.values().copied()).ok()?, statistic(experiment, name));
    let is_count = matches!(name, COST_WINS | PROBABILITY_WINS);
    let value = if is_count { instances.values().sum() } else { sample.summary(statistic) };
    let same = row
        .published_by_instance
        .iter()
        .filter(|(instance, _)| name == PROBABILITY && instances.contains_key(instance));
    let same =
        Sample::new(same.map(|&(_, value)| value)).ok().map(|sample| sample.summary(statistic));
    let paper =
        same.or(row.published.iter().find(|(known, _)| *known == name).map(|&(_, value)| value));
    let has_spread = instances.len() > 1 && !is_count;
    Some(Estimate {
        value,
        interval: has_spread.then(|| sample.bootstrap_interval(statistic, seed)),
        quartiles: has_spread.then(|| sample.quartiles()),
        paper,
        ratio: paper.map(|paper| value / paper),
        instances,
    })
}

/// One summary for each row. `seed` drives the bootstrap.
pub fn summarize(
    experiment: &Experiment,
    outcomes: &HashMap<String, Outcome>,
    seed: u64,
) -> Vec<Summary> {
    let summary = |row: &Row| {
        let mut quantities = measured(experiment, row, outcomes);
        let is_lp = |row: &Row| matches!(row.method.as_str(), "lp" | "lp-penalized");
        let is_rival = |lp: &&Row| match experiment.layout {
            Layout::Methods => lp.group == row.group,
            Layout::Gradients => lp.depth == row.depth,
            Layout::Depths => false,
        };
        let earlier =
            experiment.rows.iter().take_while(|other| !std::ptr::eq(*other, row)).filter(is_rival);
        let lp = earlier.filter(|lp| is_lp(lp) && !is_lp(row)).last();
        quantities.extend(
            lp.map(|lp| paired(&measured(experiment, lp, outcomes), &quantities))
                .unwrap_or_default(),
        );
        let estimate = |(name, instances): (String, _)| {
            estimate(experiment, row, &name, instances, seed).map(|found| (name, found))
        };
        let estimates: BTreeMap<String, Estimate> =
            quantities.into_iter().filter_map(estimate).collect();
        let units: Option<Vec<u64>> =
            row.trials.iter().map(|trial| trial.job.resource_units()).collect();
        Summary {
            experiment: experiment.name.clone(),
            group: row.group.clone(),
            method: row.method.clone(),
            depth: row.depth,
            resource_units: units.and_then(|units| units.into_iter().max()),
            success_probability: estimates.get(PROBABILITY).map(|found| found.value),
            total_cost: estimates.get(COST).map(|found| found.value),
            runs: row.trials.iter().filter(|trial| outcomes.contains_key(trial.job.key())).count(),
            runs_planned: row.trials.len(),
            runs_in_paper: experiment.is_published.then_some(row.trials.len()),
            estimates,
            paper: row.published.iter().copied().collect(),
        }
    };
    experiment.rows.par_iter().map(summary).collect()
}
