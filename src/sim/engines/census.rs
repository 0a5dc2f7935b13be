//! A projector stage whose level weights are counted or streamed. Nothing is stored for each state, and
//! the output is the base of the input with new factors on the levels.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_complex::Complex64;

use super::levels::{LevelStage, level_bytes};
use super::{Evolver, Needs, Output, Prepared, Task};
use crate::model::{Loss, LossKind, Mixing};
use crate::sim::census::Keys;
use crate::sim::state::{Form, Outline, Way};
use crate::sim::{Reduction, State};

/// More levels than this are unlikely to be far fewer than the states.
const MANY_LEVELS: f64 = (1 << 22) as f64;

pub struct CensusEvolver;

/// The keys of the whole chain, and the loss if it is no function of them.
fn request(task: &Task) -> Option<(Keys, Option<&Loss>)> {
    let (input, reference, loss) = (&task.input, &task.reference, task.stage.loss());
    let has_one_base = task.is_own_reference || Arc::ptr_eq(&input.origin, &reference.origin);
    (task.mixing == Mixing::Projector && task.settings.is_large(&task.space) && has_one_base)
        .then_some(())?;
    let keys = input.keys.clone().with(reference.keys.costs().chain(task.stage.phases()))?;
    let keys = match loss.kind() {
        LossKind::Expectation => keys,
        LossKind::Cvar(_) => keys.with([loss.cost()])?,
        LossKind::Infeasibility => keys.clone().with([loss.cost()]).unwrap_or(keys),
    };
    let other = (!keys.contains(loss.cost())).then_some(loss);
    Some((keys, other))
}

fn way(task: &Task, keys: &Keys, loss: Option<&Loss>) -> Result<(Way, f64), Option<usize>> {
    Way::choose(&task.space, task.input.origin.groups.as_deref(), keys, loss)
}

impl Evolver for CensusEvolver {
    fn needs(&self, task: &Task) -> Option<Needs> {
        let (keys, loss) = request(task)?;
        let ((way, time), levels) =
            (way(task, &keys, loss).ok()?, task.states().min(keys.levels() as f64));
        let (time, tables, sites) = match way {
            Way::Counted(network) => (time.min(task.states()), network.bytes(), levels),
            // Where an index of the states is affordable, it copes better with many levels.
            Way::Streamed if levels > MANY_LEVELS && task.states() < 16.0 * MANY_LEVELS => {
                return None;
            }
            // The bound is often far too high, so the memory is checked as the levels appear.
            Way::Streamed => (time, 0.0, levels.min(MANY_LEVELS / 16.0)),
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
        let Some((keys, other_loss)) = request(task) else { return Ok(None) };
        let Ok((way, _)) = way(task, &keys, other_loss) else { return Ok(None) };
        let (stage, forms) = (&task.stage, [reference.form(), input.form()]);
        let census = forms[1].census(&task.space, &way, &keys, other_loss)?;
        let gains = forms.each_ref().map(|form| {
            let theirs = keys.translation(&form.keys);
            census.levels.iter().map(|&level| form.gain(theirs(level))).collect::<Vec<_>>()
        });
        let loss = stage.loss().cost();
        let moments: Vec<f64> = match (other_loss, stage.loss().kind()) {
            (Some(_), _) => census.moments.clone(),
            (_, LossKind::Cvar(_)) => census.masses.clone(),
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
        let own: Vec<_> = own.map(|cost| (keys.steps_of(cost), keys.value_of(cost))).collect();
        let (mut values, mut weights) = (
            vec![Vec::new(); own.len()],
            vec![Vec::new(); if task.is_own_reference { 2 } else { 7 }],
        );
        let (mut numbers, mut sites) = (BTreeMap::<Vec<i64>, usize>::new(), Vec::new());
        for (place, &level) in census.levels.iter().enumerate() {
            let site = *numbers
                .entry(own.iter().map(|(steps, _)| steps(level)).collect())
                .or_insert_with(|| {
                    values
                        .iter_mut()
                        .zip(&own)
                        .for_each(|(column, (_, value))| column.push(value(level)));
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
        let longest_sum = (task.space.variables() * (census.levels.len() + 64)) as f64;
        let [_, input] = forms;
        let assemble = move |[f, u]: [Vec<Complex64>; 2]| {
            let level = |(place, &site): (usize, &usize)| {
                let gain = f[site] * gains[0][place]
                    + u.get(site).map_or(Complex64::ZERO, |u| u * gains[1][place]);
                (census.levels[place], census.masses[place], gain)
            };
            Output::Form(Form {
                keys: keys.clone(),
                levels: sites.iter().enumerate().map(level).collect(),
                ..input.clone()
            })
        };
        let reduction =
            if let Way::Counted(_) = way { Reduction::Counted } else { Reduction::Streamed };
        Ok(Some(Box::new(LevelStage::new(
            task,
            [values, weights],
            reduction,
            Some(longest_sum),
            Box::new(assemble),
        ))))
    }

    fn lists_states(&self) -> bool {
        false
    }

    fn outline(&self, task: &Task) -> Outline {
        let keys = request(task).map(|(keys, _)| keys).unwrap_or_default();
        Outline {
            origin: task.input.origin.clone(),
            keys,
            has_form: true,
            ..task.symmetry.clone().into()
        }
    }

    fn obstacle(&self, task: &Task) -> Option<String> {
        let Some((keys, loss)) = request(task) else {
            return (task.mixing == Mixing::Projector && task.may_reduce())
                .then(|| "counting needs evenly spaced costs".into());
        };
        Some(
            way(task, &keys, loss)
                .err()?
                .map_or("counting needs a product of small groups".into(), |width| {
                    format!("counting has the width {width}")
                }),
        )
    }
}
