//! A projector stage whose level weights are counted or streamed. Nothing is stored for each state, and
//! the output is the base of the input with new factors on the levels.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_complex::Complex64;

use super::gridded::{Gridded, Resolution};
use super::levels::{LevelStage, level_bytes};
use super::{Evolver, Needs, Output, Prepared, Task};
use crate::model::{Loss, LossKind, Mixing};
use crate::sim::census::{Keys, NODES};
use crate::sim::state::{Form, Gains, Outline, Way};
use crate::sim::{Reduction, SimError, State};

/// More levels than this are unlikely to be far fewer than the states.
const MANY_LEVELS: f64 = (1 << 22) as f64;

/// Up to this many states, an index of them serves a cost that is not evenly spaced, and at any angles.
const INDEXED_STATES: f64 = (1 << 24) as f64;

pub struct CensusEvolver;

/// The keys of the whole chain.
fn request(task: &Task) -> Option<Keys> {
    let (input, reference, loss) = (&task.input, &task.reference, task.stage.loss());
    let has_one_base = task.is_own_reference || Arc::ptr_eq(&input.origin, &reference.origin);
    (task.mixing == Mixing::Projector && task.settings.is_large(&task.space) && has_one_base)
        .then_some(())?;
    let inherited = reference.keys.costs().chain(reference.keys.grid().map(|grid| &grid.cost));
    let keys = input.keys.clone().with_any(inherited.chain(task.stage.phases()))?;
    if let Some(resolution) = Resolution::new(task, &keys, 0.0) {
        let is_large = task.states() > INDEXED_STATES || task.settings.treats_as_large;
        let is_resolved = task.stage.starts().iter().all(|angles| resolution.grid(angles).is_ok());
        (is_large && is_resolved && !task.is_cvar()).then_some(())?;
    }
    Some(match loss.kind() {
        LossKind::Expectation => keys,
        LossKind::Cvar(_) => keys.with([loss.cost()])?,
        LossKind::Infeasibility => keys.clone().with([loss.cost()]).unwrap_or(keys),
    })
}

/// The loss, if it is no function of the keys.
fn other_loss<'a>(task: &'a Task, keys: &Keys) -> Option<&'a Loss> {
    let loss = task.stage.loss();
    let is_on_grid = loss.kind() == LossKind::Expectation && keys.is_on_grid(loss.cost());
    (!is_on_grid && !keys.contains(loss.cost())).then_some(loss)
}

fn way(task: &Task, keys: &Keys) -> Result<(Way, f64), Option<usize>> {
    Way::choose(&task.space, task.input.origin.groups.as_deref(), keys, other_loss(task, keys))
}

impl Evolver for CensusEvolver {
    fn needs(&self, task: &Task) -> Option<Needs> {
        let keys = request(task)?;
        let nodes = keys.grid().map_or(1.0, |grid| grid.bins as f64 * NODES as f64);
        let ((way, time), levels) =
            (way(task, &keys).ok()?, task.states().min(keys.levels() as f64) * nodes);
        let (time, tables, sites) = match way {
            Way::Counted(network) => (time.min(task.states()), network.bytes(), levels),
            // Where an index of the states is affordable, it copes better with many levels.
            Way::Streamed if levels > MANY_LEVELS && task.states() < 16.0 * MANY_LEVELS => {
                return None;
            }
            // The bound is often far too high, so the memory is checked as the levels appear.
            Way::Streamed => (time.min(7.0 * task.states()), 0.0, levels.min(MANY_LEVELS / 16.0)),
        };
        Some(Needs {
            time,
            may_decline: false,
            sites,
            prepared: tables + 200.0 * sites,
            working: level_bytes(task.is_own_reference) * sites,
            output: 32.0 * sites,
        })
    }

    fn prepare(&self, task: &Task, input: &State, reference: &State, _: usize) -> Prepared {
        let Some(keys) = request(task).filter(|keys| way(task, keys).is_ok()) else {
            return Ok(None);
        };
        let forms = [reference.form(), input.form()];
        Ok(Some(match keys.grid() {
            Some(_) => Box::new(Gridded::new(task, forms, keys, on_levels)?),
            None => Box::new(on_levels(task, &forms, &keys)?),
        }))
    }

    fn lists_states(&self) -> bool {
        false
    }

    fn outline(&self, task: &Task) -> Outline {
        let keys = request(task).unwrap_or_default();
        Outline {
            origin: task.input.origin.clone(),
            keys,
            has_form: true,
            ..task.symmetry.clone().into()
        }
    }

    fn obstacle(&self, task: &Task) -> Option<String> {
        let Some(keys) = request(task) else {
            return (task.mixing == Mixing::Projector && task.may_reduce())
                .then(|| "counting needs polynomials, all but one evenly spaced, and then no CVaR and modest angles".into());
        };
        Some(
            way(task, &keys)
                .err()?
                .map_or("counting needs a product of small groups".into(), |width| {
                    format!("counting has the width {width}")
                }),
        )
    }
}

/// The stage on a census of the base of the reference and the input.
fn on_levels(task: &Task, forms: &[Form; 2], keys: &Keys) -> Result<LevelStage, SimError> {
    let (stage, other_loss) = (&task.stage, other_loss(task, keys));
    let (way, _) =
        way(task, keys).map_err(|width| SimError::too_wide("the stage", &task.space, width))?;
    let census = forms[1].census(&task.space, &way, keys, other_loss)?;
    let places = || 0..census.levels.len();
    let gains = forms.each_ref().map(|form| {
        let theirs = keys.translation(&form.keys);
        places()
            .map(|place| form.gains.at(theirs(census.levels[place]), census.value(place)))
            .collect::<Vec<_>>()
    });
    let loss = stage.loss().cost();
    let moments: Vec<f64> = match (other_loss, stage.loss().kind()) {
        (Some(_), _) => census.moments.clone(),
        (_, LossKind::Cvar(_)) => census.masses.clone(),
        _ if keys.is_on_grid(loss) => {
            places().map(|place| census.masses[place] * census.values[place]).collect()
        }
        (_, kind) => {
            let (value, is_zero) = (keys.value_of(loss), keys.zero_test(loss));
            let at = |level| {
                if kind == LossKind::Expectation {
                    value(level)
                } else {
                    f64::from(!is_zero(level))
                }
            };
            census
                .levels
                .iter()
                .zip(&census.masses)
                .map(|(&level, mass)| mass * at(level))
                .collect()
        }
    };
    // The stage itself tells apart only the levels of its own costs.
    let own = stage.phases().iter().chain(task.is_cvar().then_some(loss));
    let own: Vec<_> = own
        .map(|cost| (!keys.is_on_grid(cost)).then(|| (keys.steps_of(cost), keys.value_of(cost))))
        .collect();
    let (mut values, mut weights) =
        (vec![Vec::new(); own.len()], vec![Vec::new(); if task.is_own_reference { 2 } else { 7 }]);
    let (mut numbers, mut sites) = (BTreeMap::<Vec<i64>, usize>::new(), Vec::new());
    for (place, &level) in census.levels.iter().enumerate() {
        let node = census.value(place);
        let site = *numbers
            .entry(
                own.iter()
                    .map(|key| {
                        key.as_ref().map_or(node.to_bits() as i64, |(steps, _)| steps(level))
                    })
                    .collect(),
            )
            .or_insert_with(|| {
                let own =
                    own.iter().map(|key| key.as_ref().map_or(node, |(_, value)| value(level)));
                values.iter_mut().zip(own).for_each(|(column, value)| column.push(value));
                weights.iter_mut().for_each(|column| column.push(0.0));
                weights[0].len() - 1
            });
        let (chi, phi, mass, moment) =
            (gains[0][place], gains[1][place], census.masses[place], moments[place]);
        let (size, cross) = (chi.norm_sqr(), chi.conj() * phi);
        let terms = [
            mass * size,
            moment * size,
            mass * cross.re,
            mass * cross.im,
            moment * cross.re,
            moment * cross.im,
            moment * phi.norm_sqr(),
        ];
        weights.iter_mut().zip(terms).for_each(|(column, term)| column[site] += term);
        sites.push(site);
    }
    drop(own);
    // Each variable adds one product of polynomials to a count.
    let (is_streamed, nodes) =
        (matches!(way, Way::Streamed), keys.grid().map_or(1, |grid| grid.bins as usize * NODES));
    let longest_sum = (task.space.variables() * (census.levels.len() / nodes + 64)) as f64
        + keys.grid().map_or(0.0, |grid| {
            grid.roundings(&task.space, is_streamed) + census.levels.len() as f64
        });
    let (input, keys) = (forms[1].clone(), keys.clone());
    let assemble = move |[f, u]: [Vec<Complex64>; 2]| {
        let gain = |(place, &site): (usize, &usize)| {
            f[site] * gains[0][place] + u.get(site).map_or(Complex64::ZERO, |u| u * gains[1][place])
        };
        let gains = Gains::new(&census, keys.grid(), sites.iter().enumerate().map(gain).collect());
        Output::Form(Form { keys: keys.clone(), gains, ..input.clone() })
    };
    let reduction = if is_streamed { Reduction::Streamed } else { Reduction::Counted };
    Ok(LevelStage::new(task, [values, weights], reduction, Some(longest_sum), Box::new(assemble)))
}
