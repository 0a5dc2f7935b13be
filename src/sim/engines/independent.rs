//! A fixed-mixer stage that falls apart into small groups of variables, each evolved on its own.

use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex64;

use super::{Evolution, Needs, Offer, Prepared, Task, gates, product};
use crate::model::{Angles, Cost, Mixing, PairGraph, Space, members};
use crate::sim::base::{Base, Group, Product};
use crate::sim::state::{Form, Structure};
use crate::sim::{Engine, Precision, Reduction, State};

const LARGEST_GROUP: f64 = (1 << 20) as f64;

fn dimension(space: &Space, factors: u128) -> f64 {
    members(factors).map(|factor| space.factors()[factor].dimension() as f64).product()
}

/// The sets of factors that no term and no group of the input joins, in order of their lowest factor.
fn groups(task: &Task) -> Option<Vec<u128>> {
    let (space, stage) = (&task.space, &task.stage);
    let applies = task.settings.is_large(space)
        && task.mixing != Mixing::Projector
        && !matches!(stage.pairs().graph, PairGraph::Listed(_))
        && stage.loss().is_additive()
        && stage.costs().all(Cost::is_polynomial)
        && task.input.census.is_none();
    let mut groups = task.input.groups.as_deref().filter(|_| applies)?.to_vec();
    for term in stage.costs().flat_map(Cost::polynomial).filter(|term| term.weight.value != 0.0) {
        let scope = space.factors_of(term.monomial.support());
        let joined = groups.extract_if(.., |group| *group & scope != 0).reduce(|a, b| a | b);
        groups.extend(joined);
    }
    groups.sort_by_key(|group| group.trailing_zeros());
    (groups.len() > 1 && groups.iter().all(|&group| dimension(space, group) <= LARGEST_GROUP))
        .then_some(groups)
}

pub fn offer(task: &Task) -> Result<Offer, Option<String>> {
    let groups = groups(task).ok_or(None)?;
    let sites: f64 = groups.iter().map(|&group| dimension(&task.space, group)).sum();
    let needs = Needs {
        set_up_seconds: 5e-8 * sites,
        layer_seconds: 3e-8 * sites,
        sites,
        prepared: (20.0 * task.stage.costs().count() as f64 + 64.0) * sites,
        working: 96.0 * sites,
        output: 16.0 * sites,
    };
    let (symmetry, own) = (task.symmetry.clone(), Arc::new(Some(groups.clone())));
    let output = Structure { symmetry, groups: own, ..Structure::default() };
    Ok(Offer {
        needs,
        output,
        prepare: Box::new(move |task, input, _| prepare(task, input, &groups)),
    })
}

fn prepare(task: &Task, input: &State, groups: &[u128]) -> Prepared {
    let input = match &input.rescaled().base {
        Base::Product(product) => product.groups.clone(),
        _ => Product::groups_of(&task.space, &vec![0.5; task.space.variables()]),
    };
    let (mut parts, mut site_costs) = (Vec::new(), Vec::new());
    for &factors in groups {
        let (evolution, first) = (part(task, &input, factors)?, site_costs.len());
        site_costs.extend(evolution.site_costs());
        let states = dimension(&task.space, factors) as usize;
        parts.push(Part { factors, states, sites: first..site_costs.len(), evolution });
    }
    Ok(Box::new(Independent { space: task.space.clone(), parts, site_costs }))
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
    let stage = stage.with_loss(task.stage.loss().on(cost(task.stage.loss().cost())));
    let inside = input.iter().filter(|group| group.factors & factors != 0);
    let inside =
        inside.map(|group| Group { factors: gathered(group.factors, factors), ..group.clone() });
    let state =
        State::plain(&space, Product::base(&space, inside.collect()), Structure::default(), 0.0);
    let chances =
        task.reference.chances.as_ref().map(|all| members(mask).map(|bit| all[bit]).collect());
    let reference = Structure { chances, ..Structure::default() };
    let settings = task.settings.with_engine(Engine::Unreduced).with_precision(Precision::F64);
    let task = Task::new(&space, &stage, [&state.structure, &reference], true, settings)?;
    let offer = product::offer(&task).or_else(|_| gates::offer(&task));
    (offer.expect("one of the two takes any fixed mixer").prepare)(&task, &state, &state)
}

struct Part {
    factors: u128,
    states: usize,
    sites: Range<usize>,
    evolution: Box<dyn Evolution>,
}

struct Independent {
    space: Space,
    parts: Vec<Part>,
    site_costs: Vec<f64>,
}

impl Evolution for Independent {
    fn name(&self) -> &'static str {
        "independent"
    }

    fn expectation(
        &self,
        angles: &Angles,
        observable: Option<&[f64]>,
        mut gradient: Option<&mut [f64]>,
    ) -> f64 {
        let mut own = gradient.as_deref_mut().map(|total| {
            total.fill(0.0);
            total.to_vec()
        });
        let loss = |part: &Part| {
            let observable = observable.map(|all| &all[part.sites.clone()]);
            let loss = part.evolution.expectation(angles, observable, own.as_deref_mut());
            let totals = gradient.iter_mut().flat_map(|total| total.iter_mut());
            totals.zip(own.iter().flatten()).for_each(|(total, own)| *total += own);
            loss
        };
        self.parts.iter().map(loss).sum()
    }

    fn output(&self, angles: &Angles) -> Form {
        let group = |part: &Part| {
            let mut amplitudes = vec![Complex64::ZERO; part.states];
            if let Form::Plain(Base::Listed(read)) = part.evolution.output(angles) {
                read(0, &mut amplitudes);
            }
            Group { factors: part.factors, amplitudes }
        };
        Form::Plain(Product::base(&self.space, self.parts.iter().map(group).collect()))
    }

    fn reduction(&self, _: &Angles) -> (Reduction, usize) {
        (Reduction::IndependentGroups, self.parts.iter().map(|part| part.states).sum())
    }

    fn longest_sum(&self, angles: &Angles) -> Option<f64> {
        Some(self.reduction(angles).1 as f64)
    }

    fn site_costs(&self) -> &[f64] {
        &self.site_costs
    }

    fn site_masses(&self, angles: &Angles) -> Vec<f64> {
        self.parts.iter().flat_map(|part| part.evolution.site_masses(angles)).collect()
    }

    fn parts(&self) -> Vec<Range<usize>> {
        self.parts.iter().map(|part| part.sites.clone()).collect()
    }
}
