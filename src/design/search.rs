//! The order of the search: single stages, then stages for the constraints, then a last stage on the best of
//! those.

use std::sync::Arc;

use super::problem::Problem;
use super::race::{Node, Parent, Track};
use super::{DesignError, Designer, LossChoice, MOST_GROUPS, MixerChoice, Phasing, Recipe, rivals};
use crate::model::{Constraint, Mixer, Stage};
use crate::report::{Candidate, DesignReport, Price};
use crate::sim::State;
use crate::train::{RunOptions, TrainError, run};

/// Mixers and phases race under the first loss, and the best of them under the others.
const LOSSES: [LossChoice; 5] = [
    LossChoice::Gibbs(16.0),
    LossChoice::Gibbs(128.0),
    LossChoice::Gibbs(4.0),
    LossChoice::Mean(2.0),
    LossChoice::Cvar(0.125),
];
/// In the objective's largest weight. One that no violation can repay would drown the objective's phase.
const PENALTIES: [f64; 3] = [1.0, 0.25, 4.0];
/// The shares of the budget that are spent when the single stages and those for the constraints are done.
const SINGLE_SHARE: f64 = 0.55;
const CONSTRAINED_SHARE: f64 = 0.68;
/// How many of the best nodes go on to a further race.
const FINALISTS: usize = 3;

type Entries = Vec<(Arc<Parent>, Recipe)>;

struct Search<'a> {
    track: Track<'a>,
    root: Arc<Parent>,
}

/// The `count` best nodes that differ in what `kind` tells of them.
fn best<K: PartialEq>(
    mut nodes: Vec<Node>,
    score: &dyn Fn(&Node) -> f64,
    count: usize,
    kind: fn(&Node) -> K,
) -> Vec<Node> {
    nodes.sort_by(|a, b| score(a).total_cmp(&score(b)));
    let mut chosen: Vec<Node> = Vec::new();
    for node in nodes {
        if chosen.len() < count && chosen.iter().all(|other| kind(other) != kind(&node)) {
            chosen.push(node);
        }
    }
    chosen
}

/// A node's recipes and depths, but for the last depth.
fn lineage(node: &Node) -> (Vec<(Recipe, usize)>, Option<Recipe>) {
    let last = node.recipes.len().saturating_sub(1);
    (node.recipes[..last].to_vec(), node.recipes.get(last).map(|own| own.0))
}

/// The groups of constraints that a node's stages have had as phases.
fn learned(node: &Node) -> u8 {
    node.recipes.iter().fold(0, |set, (recipe, _)| set | recipe.groups)
}

impl Search<'_> {
    fn problem(&self) -> &Problem {
        self.track.problem
    }

    /// The fixed mixers that differ on this space, and the projector.
    fn mixers(&self) -> Vec<MixerChoice> {
        let factors = self.problem().bare.space().factors();
        let has_pairs =
            factors.iter().any(|own| matches!(own.constraint, Constraint::Ones(_)) && own.size > 2);
        let has_ring =
            factors.iter().any(|own| matches!(own.constraint, Constraint::Ones(_)) && own.size > 3);
        let has_words = factors
            .iter()
            .any(|own| matches!(own.constraint, Constraint::Words(_)) && own.dimension() > 4);
        let is_biased = *self.problem().bare.initial() != Default::default();
        use MixerChoice::*;
        let choices = [
            (Usual, true),
            (Projector, true),
            (Ring, has_ring),
            (Local, has_words || is_biased),
            (Ordered, has_pairs),
        ];
        choices.into_iter().filter(|own| own.1).map(|own| own.0).collect()
    }

    /// The ways to have the objective and some groups as phases, without repeats.
    fn phasings(&self, mixer: MixerChoice, groups: u8) -> Vec<Recipe> {
        let separate = Recipe {
            mixer,
            groups,
            has_objective: true,
            phasing: Phasing::Separate,
            loss: LOSSES[0],
        };
        let parts = separate.parts(&self.problem().ingredients).len();
        let joint = PENALTIES.map(Phasing::Joint).into_iter().filter(|_| parts > 1);
        let split = self.problem().ingredients.halves.as_ref().map(|_| Phasing::Split);
        let phasings = [Phasing::Separate]
            .into_iter()
            .chain(split)
            .chain((parts > 2).then_some(Phasing::Paired))
            .chain(joint);
        phasings.map(|phasing| Recipe { phasing, ..separate }).collect()
    }

    fn parent(&self, node: Node) -> Result<Arc<Parent>, TrainError> {
        let protocol = self.problem().bare.prefix(0).with_stages(node.stages.clone())?;
        let options =
            RunOptions { skips_gradients: true, ..RunOptions::default().keeping_states() };
        let result = run(&protocol, &options)?;
        let states = (0..=node.stages.len())
            .filter_map(|stage| result.state_after(stage).cloned())
            .collect();
        Ok(Arc::new(Parent { node, states }))
    }

    /// Races last stages by their total cost, and then the best of them under other losses.
    fn finish(&mut self, entries: Entries, [from, to]: [f64; 2]) {
        let is_staged = entries.first().is_some_and(|entry| !entry.0.node.stages.is_empty());
        let rival = |nodes: &[Node]| {
            let alike = nodes.iter().filter(|node| (node.stages.len() > 1) == is_staged);
            alike.map(Node::cost).fold(f64::INFINITY, f64::min)
        };
        let trained = self.track.race(
            entries.clone(),
            &Node::cost,
            rival(&self.track.nodes),
            from.midpoint(to),
        );
        let finalists = best(trained, &Node::cost, FINALISTS, lineage);
        let is_finalist = |(parent, recipe): &&(Arc<Parent>, Recipe)| {
            finalists
                .iter()
                .any(|node| lineage(node) == (parent.node.recipes.clone(), Some(*recipe)))
        };
        // Where the first loss could not be trained at all, the others get their turn with every entry.
        let again = Vec::from_iter(
            entries.iter().filter(|entry| finalists.is_empty() || is_finalist(entry)),
        );
        let under = |&loss| {
            again.iter().map(move |(parent, recipe)| (parent.clone(), Recipe { loss, ..*recipe }))
        };
        self.track.race(
            LOSSES[1..].iter().flat_map(under).collect(),
            &Node::cost,
            rival(&self.track.nodes),
            to,
        );
    }

    fn single_stages(&mut self) {
        let (all, mut ranked) = (self.problem().ingredients.all(), Vec::new());
        for (place, mixer) in self.mixers().into_iter().enumerate() {
            let mut recipes = self.phasings(mixer, all);
            // A dear phase may not repay its gates.
            let fewer = (0..MOST_GROUPS).map(|group| all & !(1 << group)).chain([0]);
            let fewer = fewer
                .map(|groups| Recipe { groups, ..recipes[0] })
                .chain([Recipe { has_objective: false, ..recipes[0] }]);
            for recipe in Vec::from_iter(fewer) {
                if !recipes.contains(&recipe)
                    && !recipe.parts(&self.problem().ingredients).is_empty()
                {
                    recipes.push(recipe);
                }
            }
            ranked.extend((place..).zip(recipes));
        }
        ranked.sort_by_key(|own| own.0);
        self.finish(
            ranked.into_iter().map(|own| (self.root.clone(), own.1)).collect(),
            [0.0, SINGLE_SHARE],
        );
    }

    /// Stages that learn each further group of constraints, or all that are left.
    fn constraining(&self, parent: &Arc<Parent>) -> Entries {
        let (done, ingredients) = (learned(&parent.node), &self.problem().ingredients);
        let left = ingredients.all() & !done;
        let singles =
            (0..MOST_GROUPS).map(|group| left & 1 << group).filter(|&single| single != left);
        let mixers = if parent.node.stages.is_empty() {
            self.mixers()
        } else {
            vec![MixerChoice::Projector]
        };
        let mut entries = Vec::new();
        for mixer in mixers {
            for groups in [left].into_iter().chain(singles.clone()) {
                for loss in
                    [LossChoice::Infeasibility(done | groups), LossChoice::Violation(done | groups)]
                {
                    let recipe = Recipe {
                        mixer,
                        groups,
                        has_objective: false,
                        phasing: Phasing::Separate,
                        loss,
                    };
                    entries.extend(
                        (!recipe.parts(ingredients).is_empty()).then(|| (parent.clone(), recipe)),
                    );
                }
            }
        }
        entries
    }

    fn staged(&mut self) -> Result<(), DesignError> {
        let (problem, bare) = (self.track.problem, self.root.node.price.shot_size);
        let objective = &problem.ingredients.objective;
        let layer = problem
            .sizes(&[], &Stage::new(Mixer::Projector, [objective], objective, 1)?)
            .map_or(0.0, |own| own[1]);
        // A projector needs about `1 / √P` layers, each with twice the circuit so far and this much more.
        let promise = |more: f64| {
            move |node: &Node| {
                (2.0 * (node.price.shot_size - bare) + more) / node.price.success_probability.sqrt()
            }
        };
        let (last, further) =
            (promise(layer), promise((problem.bare.space().variables() as f64).powi(2).min(layer)));
        let (mut parents, groups) = (vec![self.root.clone()], problem.ingredients.groups.len());
        for stage in 1..=groups {
            let entries = parents.iter().flat_map(|parent| self.constraining(parent)).collect();
            let share =
                SINGLE_SHARE + (CONSTRAINED_SHARE - SINGLE_SHARE) * stage as f64 / groups as f64;
            let mut open = self.track.race(entries, &last, f64::INFINITY, share);
            open.retain(|node| learned(node) != problem.ingredients.all());
            let kind = |node: &Node| node.recipes.clone();
            let chosen = [
                best(open.clone(), &last, FINALISTS, kind),
                best(open, &further, FINALISTS, lineage),
            ]
            .concat();
            let chosen = best(chosen, &last, 2 * FINALISTS, kind).into_iter();
            parents = chosen.map(|node| self.parent(node)).collect::<Result<_, _>>()?;
        }
        let mut ranked = Vec::new();
        for (place, node) in
            best(self.track.nodes.clone(), &last, FINALISTS + 1, lineage).into_iter().enumerate()
        {
            let (all, left) =
                (problem.ingredients.all(), problem.ingredients.all() & !learned(&node));
            let phasings = |groups| self.phasings(MixerChoice::Projector, groups).into_iter();
            let mut recipes = Vec::from_iter(phasings(all).take(3));
            recipes.extend(phasings(left).take(2).filter(|_| left != all));
            recipes.push(self.phasings(MixerChoice::Usual, all)[0]);
            let parent = self.parent(node)?;
            ranked.extend(
                (place..).zip(recipes).map(|(rank, recipe)| (rank, (parent.clone(), recipe))),
            );
        }
        ranked.sort_by_key(|own| own.0);
        self.finish(ranked.into_iter().map(|own| own.1).collect(), [CONSTRAINED_SHARE, 1.0]);
        Ok(())
    }
}

/// The report, and the winner's recipes with their depths.
pub fn search(
    problem: &Problem,
    designer: &Designer,
) -> Result<(DesignReport, Vec<(Recipe, usize)>), DesignError> {
    let initial = State::initial(&problem.bare)?;
    let guessing =
        Price::new(problem.size(&[]).map_err(DesignError::NoSize)?, problem.probability(&initial)?);
    let node = Node { recipes: Vec::new(), stages: Vec::new(), price: guessing };
    let root = Arc::new(Parent { node, states: vec![initial] });
    let mut search = Search { track: Track::new(problem, designer), root };
    search.single_stages();
    if !search.track.is_interrupted {
        search.staged()?;
    }
    let Track { mut nodes, untried, is_interrupted, .. } = search.track;
    nodes.sort_by(|a, b| {
        a.price.total_cost.total_cmp(&b.price.total_cost).then(a.cost().total_cmp(&b.cost()))
    });
    let Some(recipes) = nodes.first().map(|node| node.recipes.clone()) else {
        let reasons = Vec::from_iter(untried.into_keys()).join("; or ");
        return Err(if is_interrupted {
            TrainError::Cancelled.into()
        } else {
            DesignError::Untrainable(reasons)
        });
    };
    let candidate = |Node { recipes, stages, price }| {
        let described = recipes.iter().zip(&stages);
        let description =
            described.map(|(own, stage)| own.0.describe(stage, &problem.ingredients)).collect();
        Ok(Candidate { protocol: problem.bare.clone().with_stages(stages)?, description, price })
    };
    let mut candidates =
        nodes.into_iter().map(candidate).collect::<Result<Vec<_>, DesignError>>()?;
    candidates[0] = problem.judged(candidates[0].protocol.clone(), &recipes)?;
    let report = DesignReport {
        measure: problem.measure,
        candidates,
        others: Vec::new(),
        guessing,
        amplification: rivals::amplification(problem, guessing.success_probability),
        enumeration: rivals::enumeration(problem),
        untried,
        is_interrupted,
    };
    Ok((report, recipes))
}
