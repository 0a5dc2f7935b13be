//! A projector stage whose level weights come from a visit to every state, which is also indexed.

use std::sync::Arc;

use num_complex::Complex64;

use super::levels::{LevelStage, level_needs, weight_terms};
use super::power::repeated;
use crate::model::Mixing;
use crate::sim::axes::axes;
use crate::sim::cost::diagonal::{Diagonal, most_levels};
use crate::sim::engines::{Needs, Offer, Task};
use crate::sim::kernels::{Reader, ValueSource};
use crate::sim::reduce::partition::Partition;
use crate::sim::state::Structure;
use crate::sim::{Reduction, State};

/// With more levels than this, each state is a site of its own.
fn most_distinct_levels(states: usize) -> usize {
    (states / 4).clamp(1 << 12, 1 << 20)
}

pub fn offer(task: &Task) -> Result<Offer, Option<String>> {
    if task.mixing != Mixing::Projector || task.wants_reference() {
        return Err(None);
    }
    let (states, levels) = (task.states(), task.site_costs().map(most_levels).product::<f64>());
    let is_few = task.may_reduce() && levels <= most_distinct_levels(states as usize) as f64;
    let (sites, cells) = if is_few { (levels.min(states), 4.0 * states) } else { (states, 0.0) };
    let needs = level_needs(task, sites);
    let needs = Needs {
        set_up_seconds: if is_few { 3e-8 } else { 2e-7 } * states,
        prepared: needs.prepared + 2.0 * cells,
        output: cells + if task.is_own_reference { 16.0 } else { 32.0 } * sites,
        ..needs
    };
    // Compensated sums of so few equal weights are exact to far better than one state.
    let counts = move |stage: &LevelStage| {
        Some(
            stage.levels.weights()[0]
                .iter()
                .map(|weight| ((weight * states).round() as u64).into())
                .collect(),
        )
    };
    let output = Structure { symmetry: task.symmetry.clone(), ..Structure::default() };
    let prepare = move |task: &_, input: &_, reference: &_| {
        repeated(task, visit(task, input, reference), counts)
    };
    Ok(Offer { needs, output, prepare: Box::new(prepare) })
}

fn visit(task: &Task, input: &State, reference: &State) -> LevelStage {
    let (factors, reduce) = (axes(input.space()), task.may_reduce());
    let keys = Vec::from_iter(task.site_costs().map(|cost| Diagonal::of_cost(&factors, cost)));
    let loss = Diagonal::of(&factors, &task.stage.loss().observable());
    let (length, columns) = (loss.tile_length(), if task.is_own_reference { 2 } else { 7 });
    let terms = |tile: usize| {
        let read = |state: &State| {
            let mut amplitudes = vec![Complex64::ZERO; length];
            state.read(tile * length, &mut amplitudes);
            amplitudes
        };
        let observed =
            if task.stage.loss().is_mean() { loss.tile(tile) } else { vec![1.0; length] };
        let other = (!task.is_own_reference).then(|| read(input));
        weight_terms(&read(reference), other.as_deref(), None, &observed)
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
    let assemble = move |[f, u]: [Vec<Complex64>; 2], _: &_| {
        let (cells, reference, input) =
            (cells.clone(), reference.clone(), (!u.is_empty()).then(|| input.clone()));
        let reader: Reader = Arc::new(move |start, values| {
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
        });
        reader.into()
    };
    LevelStage::new(task, [values, weights], reduction, None, Box::new(assemble))
}
