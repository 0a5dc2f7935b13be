//! A projector stage on the joint levels of its phases.
//!
//! Such a stage only rescales each level set of its input and of its reference, so one number a level
//! and state describes it exactly.

use std::sync::Arc;

use num_complex::Complex64;

use super::evolution::Evolution;
use crate::model::{Angles, Stage};
use crate::sim::cost::diagonal::Diagonal;
use crate::sim::factors::factors;
use crate::sim::kernels::{Simd, Sites, ValueSource};
use crate::sim::reduce::partition::Partition;
use crate::sim::reduce::quadrature::Quadrature;
use crate::sim::state::Reader;
use crate::sim::{Reduction, State};

/// With more levels than this, each state is a site of its own.
pub fn most_distinct_levels(states: usize) -> usize {
    (states / 4).clamp(1 << 12, 1 << 20)
}

pub struct Projector {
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
        let (factors, is_cvar) = (factors(input.space()), stage.loss().cvar_fraction().is_some());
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

    /// How many exact levels there are.
    pub fn levels(&self) -> usize {
        self.levels.count()
    }

    fn nodes(&self, angles: &Angles) -> Option<Arc<Sites>> {
        self.quadrature.as_ref()?.nodes(&self.levels, angles)
    }
}

impl Evolution for Projector {
    fn expectation(&self, angles: &Angles, ceiling: f64, gradient: Option<&mut [f64]>) -> f64 {
        if self.site_costs.is_empty() {
            return self
                .nodes(angles)
                .as_deref()
                .unwrap_or(&self.levels)
                .expectation(angles, gradient);
        }
        let owned =
            |columns: Vec<&[f64]>| columns.into_iter().map(<[f64]>::to_vec).collect::<Vec<_>>();
        let mut weights = owned(self.levels.weights());
        for (_, column) in
            weights.iter_mut().enumerate().filter(|(index, _)| matches!(index, 1 | 4..))
        {
            column
                .iter_mut()
                .zip(&self.site_costs)
                .for_each(|(weight, cost)| *weight *= cost.min(ceiling));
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
            weights[0][site] * f[site].norm_sqr() + from_input
        };
        (0..f.len()).map(mass).collect()
    }
}
