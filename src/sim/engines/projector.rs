//! A projector stage whose level weights come from a visit to every state, which is also indexed.

use std::sync::Arc;

use num_complex::Complex64;

use super::levels::{LevelStage, level_bytes};
use super::{Evolver, Needs, Output, Prepared, Task};
use crate::model::Mixing;
use crate::sim::axes::axes;
use crate::sim::cost::diagonal::{Diagonal, most_levels};
use crate::sim::kernels::ValueSource;
use crate::sim::reduce::partition::Partition;
use crate::sim::{Reduction, State};

/// With more levels than this, each state is a site of its own.
fn most_distinct_levels(states: usize) -> usize {
    (states / 4).clamp(1 << 12, 1 << 20)
}

pub struct ProjectorEvolver;

impl Evolver for ProjectorEvolver {
    fn needs(&self, task: &Task) -> Option<Needs> {
        if task.mixing != Mixing::Projector || task.wants_reference() {
            return None;
        }
        let (stage, states) = (&task.stage, task.states());
        let keys = stage.phases().iter().chain(task.is_cvar().then(|| stage.loss().cost()));
        let levels: f64 = keys.map(most_levels).product();
        let is_few = task.may_reduce() && levels <= most_distinct_levels(states as usize) as f64;
        let (sites, cells) =
            if is_few { (levels.min(states), 4.0 * states) } else { (states, 0.0) };
        let (parts, columns) = if task.is_own_reference { (1.0, 2.0) } else { (2.0, 7.0) };
        Some(Needs {
            time: 8.0 * states,
            may_decline: false,
            sites,
            prepared: 2.0 * cells + 8.0 * (stage.phases().len() as f64 + columns + 1.0) * sites,
            working: level_bytes(task.is_own_reference) * sites,
            output: cells + 16.0 * parts * sites,
        })
    }

    fn prepare(&self, task: &Task, input: &State, reference: &State, _: usize) -> Prepared {
        Ok(Some(Box::new(visit(task, input, reference))))
    }
}

/// The terms of the weights of a [`LevelStage`], on the states from `start` on.
fn weight_terms(input: &State, reference: &State, start: usize, loss: &[f64]) -> Vec<Vec<f64>> {
    let read = |state: &State| {
        let mut amplitudes = vec![Complex64::ZERO; loss.len()];
        state.read(start, &mut amplitudes);
        amplitudes
    };
    let times_loss =
        |column: &[f64]| column.iter().zip(loss).map(|(term, loss)| term * loss).collect();
    let masses =
        |amplitudes: &[Complex64]| amplitudes.iter().map(Complex64::norm_sqr).collect::<Vec<_>>();
    let chi = read(reference);
    let mass = masses(&chi);
    let loss_mass = times_loss(&mass);
    let mut columns = vec![mass, loss_mass];
    if !input.is(reference) {
        let phi = read(input);
        let cross = chi.iter().zip(&phi).map(|(chi, phi)| chi.conj() * phi);
        let (re, im): (Vec<f64>, Vec<f64>) = cross.map(|z| (z.re, z.im)).unzip();
        let weighted = [times_loss(&re), times_loss(&im), times_loss(&masses(&phi))];
        columns.extend([re, im].into_iter().chain(weighted));
    }
    columns
}

fn visit(task: &Task, input: &State, reference: &State) -> LevelStage {
    let (stage, reduce) = (&task.stage, task.may_reduce());
    let (factors, is_cvar) = (axes(input.space()), stage.loss().cvar_fraction().is_some());
    let mut keys: Vec<Diagonal> =
        stage.phases().iter().map(|c| Diagonal::of_cost(&factors, c)).collect();
    keys.extend(is_cvar.then(|| Diagonal::of_loss(&factors, stage.loss())));
    let loss = Diagonal::of_loss(&factors, stage.loss());
    let (length, columns) = (loss.tile_length(), if input.is(reference) { 2 } else { 7 });
    let terms = |tile: usize| {
        let mut values = vec![1.0; length];
        if !is_cvar {
            loss.fill_tile(tile, &mut values, &mut Vec::new());
        }
        weight_terms(input, reference, tile * length, &values)
    };
    let partition =
        reduce.then(|| Partition::of_levels(&keys, most_distinct_levels(input.dimension())));
    let (cells, values, weights) = match partition.flatten() {
        Some(partition) => {
            let weights = partition.sums(columns, length, &terms);
            (Some(Arc::new(partition.cells)), partition.values, weights)
        }
        None => {
            let mut weights: Vec<Vec<f64>> =
                (0..columns).map(|_| Vec::with_capacity(loss.len())).collect();
            for tile in 0..loss.len() / length {
                weights
                    .iter_mut()
                    .zip(terms(tile))
                    .for_each(|(column, terms)| column.extend(terms));
            }
            (None, keys.iter().map(Diagonal::to_vec).collect(), weights)
        }
    };
    let reduction = if cells.is_some() { Reduction::Levels } else { Reduction::None };
    let (input, reference) = (input.clone(), reference.clone());
    let assemble = move |[f, u]: [Vec<Complex64>; 2]| {
        let (cells, reference, input) =
            (cells.clone(), reference.clone(), (!u.is_empty()).then(|| input.clone()));
        Output::Amplitudes(Arc::new(move |start, values| {
            let site = |state: usize| cells.as_ref().map_or(state, |cells| cells[state] as usize);
            reference.read(start, values);
            (start..).zip(values.iter_mut()).for_each(|(state, value)| *value *= f[site(state)]);
            if let Some(input) = &input {
                let mut phi = vec![Complex64::ZERO; values.len()];
                input.read(start, &mut phi);
                (start..)
                    .zip(values)
                    .zip(phi)
                    .for_each(|((state, value), phi)| *value += u[site(state)] * phi);
            }
        }))
    };
    LevelStage::new(task, [values, weights], reduction, None, Box::new(assemble))
}
