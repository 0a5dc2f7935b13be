//! A fixed-mixer stage that falls apart into small groups of variables, each evolved on its own.

use std::sync::Arc;

use num_complex::Complex64;

use super::gates::GateEvolver;
use super::product::ProductEvolver;
use super::{Evolution, Evolver, Needs, Output, Prepared, Task};
use crate::model::{Angles, Cost, LossKind, Mixing, PairGraph, Space};
use crate::sim::census::{Group, members};
use crate::sim::state::{Form, Origin, Outline, product_reader};
use crate::sim::{Engine, Precision, Reduction, State};

const LARGEST_GROUP: f64 = (1 << 20) as f64;

pub struct IndependentEvolver;

fn dimension(space: &Space, factors: u128) -> f64 {
    members(factors).map(|factor| space.factors()[factor].dimension() as f64).product()
}

/// The sets of factors that no term and no group of the input joins, in order of their lowest factor.
fn groups(task: &Task) -> Option<Vec<u128>> {
    let (space, stage) = (&task.space, &task.stage);
    let applies = task.settings.is_large(space)
        && task.mixing != Mixing::Projector
        && !matches!(stage.pairs().graph, PairGraph::Listed(_))
        && stage.loss().kind() == LossKind::Expectation
        && stage.costs().all(Cost::is_polynomial)
        && task.input.keys.are_trivial();
    let mut groups = task.input.origin.groups.clone().filter(|_| applies)?;
    for term in stage.costs().flat_map(Cost::polynomial).filter(|term| term.weight.value != 0.0) {
        let scope = space.factors_of(term.monomial.support());
        let joined = groups.extract_if(.., |group| *group & scope != 0).reduce(|a, b| a | b);
        groups.extend(joined);
    }
    groups.sort_by_key(|group| group.trailing_zeros());
    (groups.len() > 1 && groups.iter().all(|&group| dimension(space, group) <= LARGEST_GROUP))
        .then_some(groups)
}

/// The bits of `word` at the places of `mask`, moved together.
fn gathered(word: u128, mask: u128) -> u128 {
    members(mask).zip(0..).fold(0, |gathered, (from, to)| gathered | (word >> from & 1) << to)
}

/// The stage on one group alone.
fn part(task: &Task, input: &[Group], factors: u128) -> Prepared {
    let own = || members(factors).map(|factor| task.space.factors()[factor].clone());
    let (space, mask) =
        (Space::of_factors(own()), own().fold(0, |mask, factor| mask | factor.mask()));
    let cost = |cost: &Cost| cost.within(mask, &|word| gathered(word, mask));
    let stage = task.stage.clone().with_phases(task.stage.phases().iter().map(cost).collect());
    let stage = stage.with_loss(&cost(task.stage.loss().cost()));
    let inside = input.iter().filter(|group| group.factors & factors != 0);
    let inside =
        inside.map(|group| Group { factors: gathered(group.factors, factors), ..group.clone() });
    let state = State::uniform(&space)?.successor(
        product_reader(&space, inside.collect()),
        Outline::default(),
        0.0,
    );
    let chances = task
        .reference
        .chances
        .as_ref()
        .map(|all| members(mask).map(|variable| all[variable]).collect());
    let settings = task.settings.with_engine(Engine::Unreduced).with_precision(Precision::F64);
    let task = Task::new(
        &space,
        &stage,
        [&state.outline, &Outline { chances, ..Outline::default() }],
        true,
        settings,
    );
    let engine: &dyn Evolver =
        if ProductEvolver.needs(&task).is_some() { &ProductEvolver } else { &GateEvolver };
    engine.prepare(&task, &state, &state, 0)
}

impl Evolver for IndependentEvolver {
    fn needs(&self, task: &Task) -> Option<Needs> {
        let sites: f64 = groups(task)?.iter().map(|&group| dimension(&task.space, group)).sum();
        let tables = 20.0 * (task.stage.phases().len() + 1) as f64;
        Some(Needs {
            time: 0.0,
            may_decline: false,
            sites,
            prepared: (tables + 64.0) * sites,
            working: 96.0 * sites,
            output: 16.0 * sites,
        })
    }

    fn prepare(&self, task: &Task, input: &State, _: &State, _: usize) -> Prepared {
        let form = input.form();
        let Some((groups, input)) = groups(task).zip(form.groups.as_deref()) else {
            return Ok(None);
        };
        let mut parts = Vec::new();
        for factors in groups {
            let Some(evolution) = part(task, input, factors)? else { return Ok(None) };
            parts.push((factors, dimension(&task.space, factors) as usize, evolution));
        }
        Ok(Some(Box::new(Independent {
            space: task.space.clone(),
            phase: form.gains.at(0, 0.0),
            parts,
        })))
    }

    fn lists_states(&self) -> bool {
        false
    }

    fn outline(&self, task: &Task) -> Outline {
        Outline {
            origin: Arc::new(Origin { groups: groups(task) }),
            has_form: true,
            ..task.symmetry.clone().into()
        }
    }
}

struct Independent {
    space: Space,
    /// The input's factor on its one level.
    phase: Complex64,
    /// Each group's factors and states.
    parts: Vec<(u128, usize, Box<dyn Evolution>)>,
}

impl Evolution for Independent {
    fn name(&self) -> &'static str {
        "independent"
    }

    fn expectation(
        &self,
        angles: &Angles,
        _: Option<&[f64]>,
        mut gradient: Option<&mut [f64]>,
    ) -> f64 {
        let mut own = gradient.as_deref_mut().map(|total| {
            total.fill(0.0);
            total.to_vec()
        });
        let loss = |(_, _, part): &(_, _, Box<dyn Evolution>)| {
            let loss = part.expectation(angles, None, own.as_deref_mut());
            let pairs =
                gradient.iter_mut().flat_map(|total| total.iter_mut()).zip(own.iter().flatten());
            pairs.for_each(|(total, own)| *total += own);
            loss
        };
        self.parts.iter().map(loss).sum()
    }

    fn output(&self, angles: &Angles) -> Output {
        let group =
            |(place, (factors, states, part)): (usize, &(u128, usize, Box<dyn Evolution>))| {
                let mut amplitudes = vec![Complex64::ZERO; *states];
                if let Output::Amplitudes(read) = part.output(angles) {
                    read(0, &mut amplitudes);
                }
                amplitudes
                    .iter_mut()
                    .filter(|_| place == 0)
                    .for_each(|amplitude| *amplitude *= self.phase);
                Group { factors: *factors, amplitudes }
            };
        let groups: Arc<[Group]> = self.parts.iter().enumerate().map(group).collect();
        Output::Form(Form::plain(
            Some(product_reader(&self.space, groups.clone())),
            Some(groups),
            0.0,
        ))
    }

    fn reduction(&self, _: &Angles) -> (Reduction, usize) {
        (Reduction::IndependentGroups, self.parts.iter().map(|(_, states, _)| states).sum())
    }

    fn longest_sum(&self, _: &Angles) -> Option<f64> {
        Some(self.parts.iter().map(|(_, states, _)| *states as f64).sum())
    }

    fn site_costs(&self) -> &[f64] {
        &[]
    }

    fn site_masses(&self, _: &Angles) -> Vec<f64> {
        Vec::new()
    }
}
