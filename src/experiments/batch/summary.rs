//! From outcomes to an experiment's table.

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;
use serde::Serialize;

use super::design::{Envelope, Experiment, Layout, Row, Trial};
use super::job::Outcome;
use super::metric::*;
use crate::experiments::statistics::{Sample, Statistic};
use crate::model::{continuous_repetitions, repetitions_to_solution};

/// One quantity of a row, over the instances that have been run.
#[derive(Clone, Serialize)]
pub struct Estimate {
    pub value: f64,
    /// A bound on its rounding, if every run has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<f64>,
    /// The 95% bootstrap interval and the quartiles over instances, if there are several.
    pub interval: Option<[f64; 2]>,
    pub quartiles: Option<[f64; 2]>,
    /// The paper's value: over the same runs as ours, or `None` if the authors do not give those.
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<&'static str>,
    pub estimates: BTreeMap<String, Estimate>,
    /// The paper's values over all instances, also where nothing has been run.
    pub paper: BTreeMap<&'static str, f64>,
}

impl Summary {
    /// The rounding error of the success probability, if that leaves it no digit.
    pub fn error_above_probability(&self) -> Option<f64> {
        let found = self.estimates.get(PROBABILITY)?;
        found.error.filter(|&error| found.value <= error)
    }

    /// An estimate that has digits: not a probability within its rounding error, nor the cost of one.
    /// The paper's rows keep theirs, to be set beside the authors', who computed in the same precision.
    pub fn resolved(&self, name: &str) -> Option<&Estimate> {
        let is_lost =
            matches!(name, PROBABILITY | COST) && self.error_above_probability().is_some();
        self.estimates.get(name).filter(|_| !is_lost || self.runs_in_paper.is_some())
    }

    /// The paper's value to set beside ours: over the same runs, or over all if we have none.
    pub fn comparison(&self, name: &str) -> Option<f64> {
        self.estimates.get(name).map_or(self.paper.get(name).copied(), |found| found.paper)
    }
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
        let measured = outcome.values.iter().map(|(name, &value)| (name.as_str(), value));
        measured.filter(|(name, _)| !is_error(name)).chain(costs).collect()
    }

    /// How far rounding can have moved a row's `value` of a quantity. Every average rises with each
    /// of its terms, so the extremes are the averages of the runs' extremes.
    fn rounding_error(
        &self,
        row: &Row,
        outcomes: &HashMap<String, Outcome>,
        (name, error_name): (&str, &str),
        value: f64,
    ) -> Option<f64> {
        let least = if name == PROBABILITY { 0.0 } else { f64::MIN };
        let average =
            |values: Vec<f64>| Some(Sample::new(values).ok()?.summary(statistic(self, name)));
        let extreme = |moved: &dyn Fn(f64, f64) -> f64| {
            let mut instances = BTreeMap::<&str, Vec<f64>>::new();
            for trial in &row.trials {
                let Some(Outcome { values, .. }) = outcomes.get(trial.job.key()) else { continue };
                let end = moved(*values.get(name)?, *values.get(error_name)?);
                instances.entry(&trial.instance).or_default().push(end);
            }
            average(instances.into_values().map(average).collect::<Option<_>>()?)
        };
        let lowest = extreme(&|value, error| (value - error).next_down().max(least))?;
        let highest = extreme(&|value, error| (value + error).next_up())?;
        Some((highest - value).max(value - lowest))
    }
}

/// Each quantity on each instance, over the starts that are given.
fn by_instance<'a>(
    experiment: &Experiment,
    runs: impl Iterator<Item = (&'a Trial, &'a Outcome)>,
) -> Quantities {
    let mut starts = BTreeMap::<&str, BTreeMap<&str, Vec<f64>>>::new();
    for (trial, outcome) in runs {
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
fn paired(lp: &Quantities, other: &Quantities) -> Quantities {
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
    /// The authors' results in the runs that we have finished.
    theirs: Quantities,
    is_finished: bool,
}

impl<'a> Line<'a> {
    fn of_row(experiment: &Experiment, row: &'a Row, outcomes: &HashMap<String, Outcome>) -> Self {
        let outcome = |trial: &Trial| outcomes.get(trial.job.key());
        let ours = row.trials.iter().filter_map(|trial| Some((trial, outcome(trial)?)));
        let same =
            row.trials.iter().zip(&row.published_by_trial).filter(|run| outcome(run.0).is_some());
        let theirs: Vec<(&Trial, Outcome)> = same
            .map(|(trial, &probability)| {
                let values = [(PROBABILITY.into(), probability)].into();
                (trial, Outcome { values, stages: Vec::new(), version: String::new() })
            })
            .collect();
        Self {
            row,
            sources: vec![row],
            is_finished: ours.clone().count() == row.trials.len(),
            ours: by_instance(experiment, ours),
            theirs: by_instance(
                experiment,
                theirs.iter().map(|(trial, outcome)| (*trial, outcome)),
            ),
        }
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
            is_finished: members.iter().all(|member| member.is_finished),
        })
    }

    fn trials(&self) -> impl Iterator<Item = &'a Trial> {
        self.sources.iter().flat_map(|row| &row.trials)
    }

    /// `theirs` holds the authors' values on the same runs. `is_whole` says that those are all runs.
    fn estimate(
        &self,
        statistic: Statistic,
        (name, instances): (&str, ByInstance),
        theirs: &Quantities,
        is_whole: bool,
        seed: u64,
    ) -> Option<Estimate> {
        let sample = Sample::new(instances.values().copied()).ok()?;
        let is_count = matches!(name, COST_WINS | PROBABILITY_WINS);
        let overall = |values: &ByInstance| match is_count {
            true => Some(values.values().sum()),
            false => Some(Sample::new(values.values().copied()).ok()?.summary(statistic)),
        };
        let value = overall(&instances)?;
        let same =
            theirs.get(name).filter(|theirs| theirs.keys().eq(instances.keys())).and_then(overall);
        let stated = self.row.published.iter().find(|entry| is_whole && entry.0 == name);
        let stated = stated.map(|entry| entry.1);
        // The authors' files give a probability to more digits than the paper prints.
        let paper = if name == PROBABILITY { same.or(stated) } else { stated.or(same) };
        let has_spread = instances.len() > 1 && !is_count;
        Some(Estimate {
            value,
            error: None,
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
            Layout::Methods | Layout::Sizes => lp.group == row.group,
            Layout::Gradients => lp.depth == row.depth,
            Layout::Depths => false,
        };
        let lp =
            lines[..position].iter().rfind(|lp| is_rival(lp.row) && is_lp(lp.row) && !is_lp(row));
        let mut estimates = BTreeMap::new();
        let mut add = |ours: Quantities, theirs: &Quantities, is_whole: bool| {
            for (name, instances) in ours {
                let statistic = statistic(experiment, &name);
                let found = line.estimate(statistic, (&name, instances), theirs, is_whole, seed);
                estimates.extend(found.map(|found| (name, found)));
            }
        };
        add(line.ours.clone(), &line.theirs, line.is_finished);
        if let Some(lp) = lp {
            let theirs = paired(&lp.theirs, &line.theirs);
            add(paired(&lp.ours, &line.ours), &theirs, line.is_finished && lp.is_finished);
        }
        for names in ERRORS {
            if let Some(found) = estimates.get_mut(names.0) {
                found.error = experiment.rounding_error(row, outcomes, names, found.value);
            }
        }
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
            runs_in_paper: experiment.is_published.then_some(row.departure.map_or(planned, |_| 0)),
            note: row.departure,
            estimates,
            paper: row.published.iter().copied().collect(),
        }
    };
    lines.par_iter().enumerate().map(summary).collect()
}
