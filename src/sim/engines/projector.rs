//! A projector stage on the joint levels of its phases.
//!
//! Such a stage only rescales each level set of its input and of its reference, so one number a level
//! and state describes it exactly.

use std::sync::Arc;

use num_complex::Complex64;

use super::{Evolution, Evolver, Needs, Task};
use crate::model::{Angles, Mixing, Stage};
use crate::sim::axes::axes;
use crate::sim::cost::diagonal::{Diagonal, most_levels};
use crate::sim::kernels::{Simd, Sites, ValueSource};
use crate::sim::reduce::partition::Partition;
use crate::sim::reduce::quadrature::Quadrature;
use crate::sim::state::Reader;
use crate::sim::{Reduction, State};

/// With more levels than this, each state is a site of its own.
fn most_distinct_levels(states: usize) -> usize {
    (states / 4).clamp(1 << 12, 1 << 20)
}

/// The working memory of each level.
fn level_bytes(is_own_reference: bool) -> f64 {
    if is_own_reference { 56.0 } else { 104.0 }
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
            time: 2.0 * sites,
            may_decline: false,
            sites,
            prepared: 2.0 * cells + 8.0 * (stage.phases().len() as f64 + columns + 1.0) * sites,
            working: level_bytes(task.is_own_reference) * sites,
            output: cells + 16.0 * parts * sites,
        })
    }

    fn prepare(
        &self,
        task: &Task,
        input: &State,
        reference: &State,
        _: usize,
    ) -> Option<Box<dyn Evolution>> {
        let (reduce, simd) = (task.may_reduce(), task.settings.simd);
        Some(Box::new(Projector::new(&task.stage, input, reference, reduce, simd)))
    }
}

struct Projector {
    simd: Simd,
    input: State,
    reference: State,
    /// Each state's site, or `None` if each state is its own.
    cells: Option<Arc<Vec<u32>>>,
    levels: Sites,
    quadrature: Option<Quadrature>,
    site_costs: Vec<f64>,
}

/// The terms of the weights of [`Sites`], on the states from `start` on.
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

impl Projector {
    pub fn new(stage: &Stage, input: &State, reference: &State, reduce: bool, simd: Simd) -> Self {
        let (factors, is_cvar) = (axes(input.space()), stage.loss().cvar_fraction().is_some());
        let mut keys: Vec<Diagonal> =
            stage.phases().iter().map(|c| Diagonal::of_cost(&factors, c)).collect();
        keys.extend(is_cvar.then(|| Diagonal::of_loss(&factors, stage.loss())));
        let loss = Diagonal::of_loss(&factors, stage.loss());
        let (length, columns) = (loss.tile_length(), if input.is(reference) { 2 } else { 7 });
        let terms = |tile: usize| {
            // For a CVaR loss the weights are kept for a loss of 1, and scaled at each evaluation.
            let mut values = vec![1.0; length];
            if !is_cvar {
                loss.fill_tile(tile, &mut values, &mut Vec::new());
            }
            weight_terms(input, reference, tile * length, &values)
        };
        let partition =
            reduce.then(|| Partition::of_levels(&keys, most_distinct_levels(input.dimension())));
        let (cells, mut values, weights) = match partition.flatten() {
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
        let site_costs = values.split_off(stage.phases().len()).pop().unwrap_or_default();
        let levels = Sites::new(simd, values, weights);
        let quadrature = (reduce && !is_cvar).then(|| Quadrature::new(&levels, simd)).flatten();
        Self {
            simd,
            input: input.clone(),
            reference: reference.clone(),
            cells,
            levels,
            quadrature,
            site_costs,
        }
    }

    fn nodes(&self, angles: &Angles) -> Option<Arc<Sites>> {
        self.quadrature.as_ref()?.nodes(&self.levels, angles)
    }
}

impl Evolution for Projector {
    fn expectation(
        &self,
        angles: &Angles,
        observable: Option<&[f64]>,
        gradient: Option<&mut [f64]>,
    ) -> f64 {
        let Some(observable) = observable else {
            return self
                .nodes(angles)
                .as_deref()
                .unwrap_or(&self.levels)
                .expectation(angles, gradient);
        };
        let owned =
            |columns: Vec<&[f64]>| columns.into_iter().map(<[f64]>::to_vec).collect::<Vec<_>>();
        let mut weights = owned(self.levels.weights());
        for (_, column) in
            weights.iter_mut().enumerate().filter(|(index, _)| matches!(index, 1 | 4..))
        {
            column.iter_mut().zip(observable).for_each(|(weight, cost)| *weight *= cost);
        }
        Sites::new(self.simd, owned(self.levels.values()), weights).expectation(angles, gradient)
    }

    fn output(&self, angles: &Angles) -> Reader {
        let [f, u] = self.levels.output(angles);
        let (cells, reference) = (self.cells.clone(), self.reference.clone());
        let input = (!u.is_empty()).then(|| self.input.clone());
        Arc::new(move |start, values| {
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
        })
    }

    fn reduction(&self, angles: &Angles) -> (Reduction, usize) {
        let parts = if self.input.is(&self.reference) { 1 } else { 2 };
        match (self.nodes(angles), &self.cells) {
            (Some(nodes), _) => (Reduction::Quadrature, parts * nodes.count()),
            (None, Some(_)) => (Reduction::Levels, parts * self.levels.count()),
            (None, None) => (Reduction::None, self.levels.count()),
        }
    }

    fn working_bytes(&self) -> Option<f64> {
        Some(level_bytes(self.input.is(&self.reference)) * self.levels.count() as f64)
    }

    fn site_costs(&self) -> &[f64] {
        &self.site_costs
    }

    fn site_masses(&self, angles: &Angles) -> Vec<f64> {
        let ([f, u], weights) = (self.levels.output(angles), self.levels.weights());
        let mass = |site: usize| {
            let from_input = u.get(site).map_or(0.0, |u| {
                let cross = Complex64::new(weights[2][site], weights[3][site]);
                weights[6][site] * u.norm_sqr() + 2.0 * (f[site].conj() * cross * u).re
            });
            (weights[0][site] * f[site].norm_sqr() + from_input).max(0.0)
        };
        (0..f.len()).map(mass).collect()
    }
}
