//! Kinds of stage race by successive halving: all grow deeper for an equal share of the work, the worse half
//! is dropped, and so on.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::problem::{Problem, too_dear};
use super::{Designer, Recipe};
use crate::formats::Exporter;
use crate::model::{Angles, Mixer, Stage, continuous_repetitions};
use crate::numerics::{Ceiling, Estimate};
use crate::parallel;
use crate::report::Price;
use crate::sim::{Needs, Plan, Settings, Simulator, StagePlan, State};
use crate::train::growth::{expected_evaluations, grow, next_depth};
use crate::train::{RunOptions, TrainError};

const DEEPEST: usize = 128;
/// A stage stops growing when so many depths in a row have not improved on its best.
const PATIENCE: usize = 3;
/// The seconds of an evaluation beside its layers.
const OVERHEAD: f64 = 3e-5;
/// Stages that need more bytes take their turns one after another.
const SHARED_BYTES: f64 = 2e8;

/// Trained stages.
#[derive(Clone)]
pub struct Node {
    pub recipes: Vec<(Recipe, usize)>,
    pub stages: Vec<Stage>,
    pub price: Price,
}

impl Node {
    /// The total cost before the shots are rounded up, which tells near ties apart.
    pub fn cost(&self) -> f64 {
        self.price.shot_size.max(1.0) * continuous_repetitions(self.price.success_probability)
    }
}

/// A node with the initial state and its stages' outputs, for further stages to share.
pub struct Parent {
    pub node: Node,
    pub states: Vec<State>,
}

/// Less is better.
pub type Score<'a> = &'a (dyn Fn(&Node) -> f64 + Sync);

/// One recipe on one parent, at every depth so far.
struct Runner {
    parent: Arc<Parent>,
    recipe: Recipe,
    plan: Arc<StagePlan>,
    stage: Stage,
    sizes: [f64; 2],
    needs: Needs,
    nodes: Vec<Node>,
    /// The work that it has been given and has not done.
    credit: f64,
    failure: Option<TrainError>,
}

pub struct Track<'a> {
    pub problem: &'a Problem,
    options: RunOptions,
    /// In microseconds, so that the order of adding does not matter.
    spent: Arc<AtomicU64>,
    pub nodes: Vec<Node>,
    pub untried: BTreeMap<String, usize>,
    pub is_interrupted: bool,
}

impl Runner {
    fn new(problem: &Problem, parent: &Arc<Parent>, recipe: Recipe) -> Result<Self, String> {
        let (earlier, text) =
            (&parent.node.stages, |error: &dyn std::error::Error| error.to_string());
        let stage = recipe
            .stage(problem.bare.space(), &problem.ingredients, DEEPEST)
            .map_err(|e| text(&e))?;
        let protocol =
            problem.bare.prefix(0).with_stages([earlier, std::slice::from_ref(&stage)].concat());
        let protocol = protocol.map_err(|e| text(&e))?;
        // The winner must have a circuit, if the problem allows one.
        if problem.ingredients.objective.is_polynomial()
            && Exporter::default().check(&problem.bare).is_ok()
        {
            Exporter::default().check(&protocol).map_err(|e| text(&e))?;
        }
        let plan = Plan::new(&protocol, Settings::default(), &Vec::from_iter(&parent.states));
        let plan = plan.and_then(|plan| plan.check_memory(true).map(|_| plan.stages[0].clone()));
        let (plan, sizes) =
            (plan.map_err(|_| "it would not fit in memory")?, problem.sizes(earlier, &stage)?);
        let (parent, needs) = (parent.clone(), plan.needs());
        Ok(Self {
            parent,
            recipe,
            plan,
            stage,
            sizes,
            needs,
            nodes: Vec::new(),
            credit: 0.0,
            failure: None,
        })
    }

    fn angles(&self) -> Option<&Angles> {
        Some(&self.nodes.last()?.stages.last()?.starts()[0])
    }

    fn depth(&self) -> usize {
        next_depth(self.angles().map_or(0, Angles::depth))
    }

    fn size(&self, depth: usize) -> f64 {
        self.sizes[0] + (depth - 1) as f64 * self.sizes[1]
    }

    fn seconds(&self, evaluations: f64) -> f64 {
        evaluations * (OVERHEAD + self.needs.layer_seconds * (self.depth() as f64 + 0.5))
    }

    fn next_seconds(&self) -> f64 {
        self.seconds(expected_evaluations(self.depth()))
    }

    fn best(&self, score: Score) -> f64 {
        self.nodes.iter().map(score).fold(f64::INFINITY, f64::min)
    }

    /// The least score that any greater depth could have. A projector's probability has a ceiling.
    fn bound(&self, score: Score) -> f64 {
        let before = Estimate::exact(self.parent.node.price.success_probability);
        let at = |depth: usize| {
            let probability = match self.stage.mixer() {
                Mixer::Projector => Ceiling::new(before, before).after([PI], depth as f64),
                _ => 1.0,
            };
            score(&Node {
                recipes: vec![],
                stages: vec![],
                price: Price::new(self.size(depth), probability),
            })
        };
        (self.depth()..=DEEPEST).map(at).fold(f64::INFINITY, f64::min)
    }

    fn is_running(&self, score: Score, rival: f64) -> bool {
        let (best, recent) = (self.best(score), self.nodes.iter().rev().take(PATIENCE));
        let is_improving = self.nodes.is_empty() || recent.map(score).any(|own| own <= best);
        self.failure.is_none() && is_improving && self.bound(score) < best.min(rival)
    }

    /// Grows while its credit lasts.
    fn advance(&mut self, track: &Track, score: Score, rival: f64) -> Result<(), TrainError> {
        let (mut simulator, parent) = (None, self.parent.clone());
        let (earlier, space) = (parent.node.stages.len(), track.problem.bare.space());
        while self.is_running(score, rival)
            && (self.nodes.is_empty() && simulator.is_none() || self.next_seconds() <= self.credit)
        {
            let seconds;
            match &simulator {
                None => {
                    let [input, reference] =
                        [earlier, self.stage.source(earlier)].map(|at| &parent.states[at]);
                    let prepared =
                        simulator.insert(Simulator::planned(self.plan.clone(), input, reference)?);
                    (self.needs, seconds) = (prepared.needs, prepared.needs.set_up_seconds);
                }
                Some(simulator) => {
                    let (angles, evaluations) =
                        grow(simulator, (space, earlier + 1), self.angles(), &track.options)?;
                    let (state, depth) = (simulator.state_after(&angles)?, angles.depth());
                    let measurement = track.problem.target.measure(&state)?;
                    seconds = self.seconds(evaluations as f64 + 1.0) + measurement.seconds;
                    let mut node = parent.node.clone();
                    node.price = Price::new(self.size(depth), (measurement.take)()?.value());
                    node.stages.push(self.stage.clone().with_depth(depth)?.frozen_at(angles)?);
                    node.recipes.push((self.recipe, depth));
                    self.nodes.push(node);
                }
            }
            self.credit -= seconds;
            track.spent.fetch_add((1e6 * seconds) as u64, Relaxed);
        }
        Ok(())
    }
}

impl<'a> Track<'a> {
    pub fn new(problem: &'a Problem, designer: &Designer) -> Self {
        let (spent, observer, budget) =
            (Arc::new(AtomicU64::new(0)), designer.observer.clone(), problem.budget);
        let shown = spent.clone();
        let observer = move |_| observer((1e-6 * shown.load(Relaxed) as f64 / budget).min(1.0));
        let options = RunOptions::default().with_seed(designer.seed).with_observer(observer);
        Self {
            problem,
            options,
            spent,
            nodes: Vec::new(),
            untried: BTreeMap::new(),
            is_interrupted: false,
        }
    }

    /// The work that is left until this share of the budget is spent.
    fn left(&self, share: f64) -> f64 {
        share * self.problem.budget - 1e-6 * self.spent.load(Relaxed) as f64
    }

    fn leave(&mut self, reason: String) {
        *self.untried.entry(reason).or_default() += 1;
    }

    /// Races recipes, the likeliest first, until this share of the budget is spent. None grows where a
    /// bound shows that it cannot score below `rival`. Returns the nodes that were trained.
    pub fn race(
        &mut self,
        entries: Vec<(Arc<Parent>, Recipe)>,
        score: Score,
        mut rival: f64,
        share: f64,
    ) -> Vec<Node> {
        let (mut runners, mut room, mut trained) = (Vec::new(), 0.5 * self.left(share), Vec::new());
        let entries = if self.is_interrupted { &[] } else { &entries[..] };
        for runner in parallel::map(entries.len(), |at| {
            Runner::new(self.problem, &entries[at].0, entries[at].1)
        }) {
            match runner {
                Err(reason) => self.leave(reason),
                Ok(runner) if runner.bound(score) >= rival => {
                    self.leave("a bound showed that it cannot win".into())
                }
                Ok(mut runner) => {
                    runner.credit = runner.needs.set_up_seconds + runner.next_seconds();
                    if runner.credit > room {
                        self.leave(too_dear(runner.credit.max(1.0)));
                        continue;
                    }
                    room -= runner.credit;
                    runners.push(runner);
                }
            }
        }
        while !runners.is_empty() {
            let rounds = runners.len().next_power_of_two().ilog2() + 1;
            let owed: f64 = runners.iter().map(|runner| runner.credit.max(0.0)).sum();
            let each =
                (self.left(share) - owed).max(0.0) / f64::from(rounds) / runners.len() as f64;
            let is_large =
                runners.iter().any(|own| own.needs.prepared + own.needs.working > SHARED_BYTES);
            let together = if is_large { runners.len() } else { 1 };
            parallel::for_each(&mut runners, together, |_, runner| {
                runner.credit += each;
                runner.failure = runner.advance(self, score, rival).err();
            });
            runners.sort_by(|a, b| a.best(score).total_cmp(&b.best(score)));
            rival = rival.min(runners[0].best(score));
            self.is_interrupted |=
                runners.iter().any(|own| own.failure == Some(TrainError::Cancelled));
            let mut places = if self.is_interrupted { 0 } else { runners.len() / 2 };
            for runner in std::mem::take(&mut runners) {
                if places > 0 && runner.is_running(score, rival) {
                    places -= 1;
                    runners.push(runner);
                    continue;
                }
                match &runner.failure {
                    Some(TrainError::Sim(error)) => self.leave(error.to_string()),
                    None if runner.nodes.is_empty() => {
                        self.leave(too_dear(runner.next_seconds().max(1.0)))
                    }
                    _ => {}
                }
                trained.extend(runner.nodes);
            }
        }
        self.nodes.extend(trained.iter().cloned());
        trained
    }
}
