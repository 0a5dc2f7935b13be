//! The report of one run.

use super::outcome::constraint_name;
use super::{Budget, Found, Omission, Outcome, Price};
use crate::model::Mixer;
use crate::numerics::{Ceiling, Estimate};
use crate::sim::{State, TargetSet};
use crate::train::Run;

/// What was not asked for may take as long as the run did, or these seconds of one core.
const LEAST_BUDGET: f64 = 2.0;
const USUAL_LIKELIEST: usize = 5;
/// Beyond so many distinct samples, only their counts are listed. Each cost is an exact sum.
const MOST_JUDGED: usize = 20_000;

/// What a report is asked for. The rest is there if it takes no longer than the run did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Request {
    /// How many of the likeliest bitstrings.
    pub likeliest: Option<usize>,
    /// A number of shots, and their seed.
    pub shots: Option<(usize, u64)>,
    /// Everything that can be found, however long it takes.
    pub is_complete: bool,
}

/// A run, with what has been measured on its states.
#[derive(Debug)]
#[non_exhaustive]
pub struct RunReport<'a> {
    /// The run.
    pub run: &'a Run,
    /// How the target's constraints are met, after each stage that is counted from 1. Where it has none,
    /// only the last stage is listed.
    pub feasibility: Vec<(usize, Found<Feasibility>)>,
    /// The mean of a score that falls from 1 at the optimum to 0 at the worst feasible state, and is 0 on
    /// the others. It needs a target and a stage.
    pub approximation_ratio: Option<Found<f64>>,
    /// Sampling the initial state, if there is a target and the shot has resource units.
    pub guessing: Option<Found<Price>>,
    /// With a target, each projector stage by its number.
    pub ceilings: Vec<(usize, Found<Headroom>)>,
    /// In descending order.
    pub most_likely: Found<Vec<Likely>>,
    /// Each outcome of the shots that were asked for, with its count.
    pub samples: Option<Found<Vec<(Outcome, usize)>>>,
}

/// The probabilities of meeting a target's constraints.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Feasibility {
    /// Each one's, with its name.
    pub each: Vec<(String, Estimate)>,
    /// That of meeting all.
    pub all: Estimate,
}

/// How near a projector stage comes to its [`Ceiling`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Headroom {
    /// The target's probability after the stage.
    pub probability: Estimate,
    /// The most that any phases could give with the stage's mixer angles.
    pub ceiling: f64,
    /// The fewest layers that could reach one half, at any angles.
    pub least_depth: f64,
}

/// One of the likeliest bitstrings.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Likely {
    /// The bitstring.
    pub outcome: Outcome,
    /// Its probability.
    pub probability: Estimate,
}

impl<'a> RunReport<'a> {
    /// Measures the run's states. Earlier stages are there only if it was run
    /// [for a report](crate::train::RunOptions::for_report).
    pub fn new(run: &'a Run, request: Request) -> Self {
        let (protocol, last) = (run.protocol(), run.stages().len());
        let mut budget =
            Budget(if request.is_complete { f64::INFINITY } else { run.seconds.max(LEAST_BUDGET) });
        let likeliest = run.state().likeliest(request.likeliest.unwrap_or(USUAL_LIKELIEST));
        let likeliest = match request.likeliest {
            Some(_) => Budget(f64::INFINITY).spend(likeliest),
            None => budget.spend(likeliest),
        };
        let likely =
            |(index, probability)| Likely { outcome: Outcome::new(protocol, index), probability };
        let mut report = Self {
            run,
            feasibility: Vec::new(),
            approximation_ratio: None,
            guessing: None,
            ceilings: Vec::new(),
            most_likely: likeliest.map(|found| found.into_iter().map(likely).collect()),
            samples: request.shots.map(|(shots, seed)| samples(run, shots, seed)),
        };
        let Some((target, set)) = protocol.target().zip(run.target()) else { return report };
        let constraints = target.constraints();
        // The last stage matters most, and has the first claim on the budget.
        for stage in (1..=last).rev().filter(|&stage| stage == last || !constraints.is_empty()) {
            let objective = (stage == last).then_some((target.objective(), set.span));
            let state = run.state_after(stage).ok_or(Omission::NotKept);
            let tally = state.and_then(|state| budget.spend(state.tally(constraints, objective)));
            let score = tally.as_ref().map(|tally| tally.score).map_err(Clone::clone);
            report.approximation_ratio.get_or_insert(score);
            let names = constraints.iter().enumerate().map(constraint_name);
            let found = tally.map(|tally| Feasibility {
                each: names.zip(tally.met).collect(),
                all: tally.feasible,
            });
            report.feasibility.insert(0, (stage, found));
        }
        report.follow_target(set, &mut budget);
        report
    }

    /// Adds what follows from the target's probability in the initial state and after each stage.
    fn follow_target(&mut self, set: &TargetSet, budget: &mut Budget) {
        let (run, protocol) = (self.run, self.run.protocol());
        let mut known = vec![None; run.stages().len() + 1];
        known[run.stages().len()] = run.success_estimate().map(Ok);
        let mut after = |stage: usize| -> Found<Estimate> {
            let measure = || match run.state_after(stage) {
                Some(state) => budget.spend(set.measure(state)),
                None if stage == 0 => budget.spend(set.measure(&State::initial(protocol)?)),
                None => Err(Omission::NotKept),
            };
            known[stage].get_or_insert_with(measure).clone()
        };
        let units = protocol.clone().with_stages([]).ok().and_then(|bare| bare.resource_units());
        self.guessing = units.map(|units| Ok(Price::new(units as f64, after(0)?.value())));
        let stages = protocol.stages().iter().zip(run.stages()).enumerate();
        for (earlier, (stage, result)) in
            stages.filter(|(_, own)| own.0.mixer() == Mixer::Projector)
        {
            let mut headroom = || {
                let ceiling = Ceiling::new(after(earlier)?, after(stage.source(earlier))?);
                let betas = result.angles().beta().iter().map(|beta| beta * stage.mixer_scale());
                let (least_depth, probability) =
                    (ceiling.least_depth_for_half(), after(earlier + 1)?);
                Ok(Headroom {
                    probability,
                    ceiling: ceiling.after(betas, stage.repeat() as f64),
                    least_depth,
                })
            };
            self.ceilings.push((earlier + 1, headroom()));
        }
    }

    /// The probability that a state drawn uniformly from the space is in the target.
    pub fn chance(&self) -> Option<f64> {
        Some(
            self.run.target()?.states.to_f64().value()
                / self.run.protocol().space().dimension() as f64,
        )
    }

    /// Each value that is missing, by the name of its JSON field, with the reason.
    pub fn omissions(&self) -> Vec<(String, &Omission)> {
        let stages = self.feasibility.iter();
        let stages = stages.map(|(stage, found)| {
            (format!("stages[{}].feasible", stage - 1), found.as_ref().err())
        });
        let ceilings = self.ceilings.iter();
        let stages = stages.chain(ceilings.map(|(stage, found)| {
            (format!("stages[{}].ceiling", stage - 1), found.as_ref().err())
        }));
        let others = [
            ("baselines", self.guessing.as_ref().and_then(|own| own.as_ref().err())),
            (
                "approximation_ratio",
                self.approximation_ratio.as_ref().and_then(|own| own.as_ref().err()),
            ),
            ("most_likely", self.most_likely.as_ref().err()),
            ("samples", self.samples.as_ref().and_then(|own| own.as_ref().err())),
        ];
        let all = stages.chain(others.map(|(name, omission)| (name.into(), omission)));
        all.filter_map(|(name, omission)| Some((name, omission?))).collect()
    }
}

fn samples(run: &Run, shots: usize, seed: u64) -> Found<Vec<(Outcome, usize)>> {
    let (protocol, counts) = (run.protocol(), run.state().sample(shots, seed)?);
    let outcome = |index| match counts.len() <= MOST_JUDGED {
        true => Outcome::new(protocol, index),
        false => Outcome { bitstring: protocol.space().bitstring(index), ..Outcome::default() },
    };
    Ok(counts.iter().map(|&(index, count)| (outcome(index), count)).collect())
}
