//! From outcomes to an experiment's table.

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;
use serde::Serialize;

use super::design::{Envelope, Experiment, Layout, Row, Trial};
use super::job::Outcome;
use super::metric::*;
use super::statistics::{Sample, Statistic};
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
/// By the names in [`super::metric`].
type Quantities = BTreeMap<String, ByInstance>;

fn statistic(experiment: &Experiment, name: &str) -> Statistic {
    match name {
        LOSS | ALIGNMENT | LOSS_GRADIENT | OBJECTIVE_GRADIENT => Statistic::Median,
        PROBABILITY_DIFFERENCE | ALIGNMENT_DIFFERENCE => Statistic::Mean,
        _ => experiment.average,
    }
}

impl Experiment {
    fn total_cost(&self, trial: &Trial, probability: f64) -> Option<f64> {
        let repetitions = match self.average {
            Statistic::Median => continuous_repetitions(probability),
            _ => repetitions_to_solution(probability),
        };
        Some(repetitions * trial.job.resource_units()? as f64)
    }

    /// A run's measured values, and the total costs that follow from its probabilities.
    pub fn values<'a>(&self, trial: &Trial, outcome: &'a Outcome) -> Vec<(&'a str, f64)> {
        let costs = [(PROBABILITY, COST), (BEST_TWO, BEST_TWO_COST), (BEST_EIGHT, BEST_EIGHT_COST)];
        let costs = costs.into_iter().filter_map(|(probability, cost)| {
            Some((cost, self.total_cost(trial, *outcome.values.get(probability)?)?))
        });
        outcome.values.iter().map(|(name, &value)| (name.as_str(), value)).chain(costs).collect()
    }
}

/// Each quantity on each instance, over the finished starts.
fn measured(experiment: &Experiment, row: &Row, outcomes: &HashMap<String, Outcome>) -> Quantities {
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

/// The authors' probability on each instance, where they give it, and the cost that follows.
fn published(experiment: &Experiment, row: &Row) -> Quantities {
    let cost = |(instance, probability): &(String, f64)| {
        let trial = row.trials.iter().find(|trial| trial.instance == *instance)?;
        Some((instance.clone(), experiment.total_cost(trial, *probability)?))
    };
    let known = &row.published_by_instance;
    Quantities::from([
        (PROBABILITY.into(), known.iter().cloned().collect()),
        (COST.into(), known.iter().filter_map(cost).collect()),
    ])
}

/// The highest probability and the lowest cost, on the instances that all have.
fn best_of(members: impl Iterator<Item = Quantities> + Clone) -> Quantities {
    let best = |name: &str, better: fn(f64, f64) -> f64| {
        let merge = |best: ByInstance, next: ByInstance| {
            let both = best
                .into_iter()
                .filter_map(|(key, a)| next.get(&key).map(|&b| (key, better(a, b))));
            both.collect()
        };
        let columns = members.clone().map(|mut member| member.remove(name).unwrap_or_default());
        (name.into(), columns.reduce(merge).unwrap_or_default())
    };
    Quantities::from([best(PROBABILITY, f64::max), best(COST, f64::min)])
}

/// Comparisons with LP-QAOA on the instances that both have.
fn paired(lp: &Quantities, other: &Quantities) -> Vec<(String, ByInstance)> {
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

/// A row, or an envelope, with what is known of it.
struct Line<'a> {
    row: &'a Row,
    /// The rows whose runs it takes.
    sources: Vec<&'a Row>,
    ours: Quantities,
    theirs: Quantities,
}

impl<'a> Line<'a> {
    fn of_row(experiment: &Experiment, row: &'a Row, outcomes: &HashMap<String, Outcome>) -> Self {
        let (ours, theirs) = (measured(experiment, row, outcomes), published(experiment, row));
        Self { row, sources: vec![row], ours, theirs }
    }

    /// `None` if a member has been left out of the table.
    fn of_envelope(envelope: &'a Envelope, lines: &[Self]) -> Option<Self> {
        let member = |&(method, depth): &(&str, usize)| {
            let wanted = (&envelope.row.group, method, depth);
            lines
                .iter()
                .find(|line| (&line.row.group, line.row.method.as_str(), line.row.depth) == wanted)
        };
        let members: Vec<&Self> = envelope.members.iter().map(member).collect::<Option<_>>()?;
        Some(Self {
            row: &envelope.row,
            sources: members.iter().map(|member| member.row).collect(),
            ours: best_of(members.iter().map(|member| member.ours.clone())),
            theirs: best_of(members.iter().map(|member| member.theirs.clone())),
        })
    }

    fn trials(&self) -> impl Iterator<Item = &'a Trial> {
        self.sources.iter().flat_map(|row| &row.trials)
    }

    fn estimate(
        &self,
        statistic: Statistic,
        name: &str,
        instances: ByInstance,
        seed: u64,
    ) -> Option<Estimate> {
        let sample = Sample::new(instances.values().copied()).ok()?;
        let is_count = matches!(name, COST_WINS | PROBABILITY_WINS);
        let value = if is_count { instances.values().sum() } else { sample.summary(statistic) };
        let is_whole = self.trials().all(|trial| instances.contains_key(&trial.instance));
        let theirs = self.theirs.get(name).into_iter().flatten();
        let same = theirs.filter(|(instance, _)| instances.contains_key(*instance));
        let same =
            Sample::new(same.map(|(_, &value)| value)).ok().map(|same| same.summary(statistic));
        let stated =
            self.row.published.iter().find(|(known, _)| *known == name).map(|entry| entry.1);
        let paper = match (name, is_whole) {
            (COST, true) => stated.or(same),
            // Wins on a few instances say nothing of the wins on all.
            (COST_WINS | PROBABILITY_WINS, false) => None,
            _ => same.or(stated),
        };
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
}

/// One summary for each row, and for each envelope after its members. `seed` drives the bootstrap.
pub fn summarize(
    experiment: &Experiment,
    outcomes: &HashMap<String, Outcome>,
    seed: u64,
) -> Vec<Summary> {
    let mut lines: Vec<Line> =
        experiment.rows.iter().map(|row| Line::of_row(experiment, row, outcomes)).collect();
    for envelope in &experiment.envelopes {
        if let Some(line) = Line::of_envelope(envelope, &lines) {
            let is_member =
                |other: &Line| line.sources.iter().any(|&row| std::ptr::eq(row, other.row));
            lines.insert(lines.iter().rposition(is_member).map_or(0, |last| last + 1), line);
        }
    }
    let summary = |(position, line): (usize, &Line)| {
        let row = line.row;
        let is_lp = |row: &Row| matches!(row.method.as_str(), "lp" | "lp-penalized");
        let is_rival = |lp: &Row| match experiment.layout {
            Layout::Methods => lp.group == row.group,
            Layout::Gradients => lp.depth == row.depth,
            Layout::Depths => false,
        };
        let lp =
            lines[..position].iter().rfind(|lp| is_rival(lp.row) && is_lp(lp.row) && !is_lp(row));
        let comparisons = lp.map(|lp| paired(&lp.ours, &line.ours)).unwrap_or_default();
        let estimate = |(name, instances): (String, _)| {
            let found = line.estimate(statistic(experiment, &name), &name, instances, seed)?;
            Some((name, found))
        };
        let estimates: BTreeMap<String, Estimate> =
            line.ours.clone().into_iter().chain(comparisons).filter_map(estimate).collect();
        let units: Option<Vec<u64>> =
            row.trials.iter().map(|trial| trial.job.resource_units()).collect();
        let planned = line.trials().count();
        Summary {
            experiment: experiment.name.clone(),
            group: row.group.clone(),
            method: row.method.clone(),
            depth: row.depth,
            resource_units: units.and_then(|units| units.into_iter().max()),
            success_probability: estimates.get(PROBABILITY).map(|found| found.value),
            total_cost: estimates.get(COST).map(|found| found.value),
            runs: line.trials().filter(|trial| outcomes.contains_key(trial.job.key())).count(),
            runs_planned: planned,
            runs_in_paper: experiment.is_published.then_some(planned),
            estimates,
            paper: row.published.iter().copied().collect(),
        }
    };
    lines.par_iter().enumerate().map(summary).collect()
}
