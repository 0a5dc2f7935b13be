//! A projector stage on the joint levels of its phases, however their weights were found.

use std::sync::Arc;

use num_complex::Complex64;

use super::tail::{Levels, Tail, tail_bytes};
use crate::fixed::matrix::{LARGEST_MATRIX, product_seconds};
use crate::model::Angles;
use crate::sim::Reduction;
use crate::sim::engines::{Evolution, Needs, Task};
use crate::sim::kernels::{Simd, Sites};
use crate::sim::reduce::quadrature::{Quadrature, most_nodes};
use crate::sim::state::Form;

/// The working bytes of a site, and the seconds of a layer on it.
fn site_needs(is_own_reference: bool) -> (f64, f64) {
    if is_own_reference { (56.0, 6e-9) } else { (104.0, 12e-9) }
}

/// The bits of the entries of a layer's matrix. Rounding them 2⁵⁰ times over leaves more than a double holds.
pub const POWER_BITS: usize = 124;

/// What it takes besides to square the matrix of some layers on so many levels, and to go back over the squares.
pub fn power_needs(repeat: u64, levels: f64, needs: Needs) -> Needs {
    let (levels, squares) = (levels.min(LARGEST_MATRIX as f64), f64::from(repeat.ilog2() + 1));
    let layer_seconds = squares * product_seconds(levels, POWER_BITS);
    Needs { layer_seconds, working: levels * levels * (32.0 * squares + 700.0), ..needs }
}

/// Whether its loss is a CVaR that can be taken on quadrature nodes.
fn has_tail(task: &Task) -> bool {
    task.may_reduce()
        && task.stage.phases().len() == 1
        && task.stage.loss().cvar_fraction().is_some()
}

/// What a stage on so many levels takes, apart from finding their weights and holding its output.
pub fn level_needs(task: &Task, sites: f64) -> Needs {
    let ((bytes, seconds), phases) = (site_needs(task.is_own_reference), task.stage.phases().len());
    let columns = 8.0 * (phases + if task.is_own_reference { 3 } else { 8 }) as f64;
    let nodes = task.may_reduce().then(|| sites.min(most_nodes(phases) as f64));
    let copies = if task.stage.loss().is_mean() { 1.0 } else { 2.0 };
    let needs = Needs {
        // The bound on the levels is often far too high. Preparing shows how many there are.
        layer_seconds: seconds * sites.min(1e5).min(200.0 * 10f64.powi(phases as i32 - 1)),
        sites,
        prepared: copies * columns * sites
            + (columns + bytes) * nodes.unwrap_or(0.0)
            + if has_tail(task) { tail_bytes(sites) } else { 0.0 },
        working: bytes * sites,
        ..Needs::default()
    };
    if task.stage.repeat() > 1 { power_needs(task.stage.repeat(), sites, needs) } else { needs }
}

/// The terms of the weights of [`Sites`], on entries with these amplitudes or multipliers of the reference
/// and perhaps of another input. An entry has the mass 1 unless `masses` says otherwise, and `moments` is
/// its mass times the loss's observable.
pub fn weight_terms(
    reference: &[Complex64],
    input: Option<&[Complex64]>,
    masses: Option<&[f64]>,
    moments: &[f64],
) -> Vec<Vec<f64>> {
    let times = |column: &[f64], by: &[f64]| column.iter().zip(by).map(|(a, b)| a * b).collect();
    let weighted = |column: Vec<f64>| masses.map(|masses| times(&column, masses)).unwrap_or(column);
    let squares = |values: &[Complex64]| Vec::from_iter(values.iter().map(Complex64::norm_sqr));
    let (square, mut columns) = (squares(reference), Vec::new());
    let observed = times(&square, moments);
    columns.extend([weighted(square), observed]);
    if let Some(input) = input {
        let cross = reference.iter().zip(input).map(|(chi, phi)| chi.conj() * phi);
        let (re, im): (Vec<f64>, Vec<f64>) = cross.map(|z| (z.re, z.im)).unzip();
        let observed = [&re, &im, &squares(input)].map(|column| times(column, moments));
        columns.extend([weighted(re), weighted(im)].into_iter().chain(observed));
    }
    columns
}

/// The output, from the multipliers of the reference and of the input on each site.
pub type Assembly = Box<dyn Fn([Vec<Complex64>; 2], &Angles) -> Form + Send + Sync>;

pub struct LevelStage {
    simd: Simd,
    is_own_reference: bool,
    pub(super) levels: Sites,
    /// The levels with an adopted observable in their weights.
    adopted: Option<Sites>,
    quadrature: Option<Quadrature>,
    tail: Option<Tail>,
    may_reduce: bool,
    pub(super) site_costs: Vec<f64>,
    pub(super) reduction: Reduction,
    pub(super) longest_sum: Option<f64>,
    pub(super) assemble: Assembly,
}

impl LevelStage {
    /// `values` has a column for each phase, and one more for a loss that is no mean. `weights` are those
    /// of [`Sites`]; for such a loss they are kept for an observable of 1, and scaled at each evaluation.
    pub fn new(
        task: &Task,
        [mut values, weights]: [Vec<Vec<f64>>; 2],
        reduction: Reduction,
        longest_sum: Option<f64>,
        assemble: Assembly,
    ) -> Self {
        let (simd, is_own_reference) = (task.settings.simd, task.is_own_reference);
        let site_costs = values.split_off(task.stage.phases().len()).pop().unwrap_or_default();
        let levels = Sites::new(simd, values, weights);
        let quadrature = (task.may_reduce() && task.stage.loss().is_mean() || has_tail(task))
            .then(|| Quadrature::new(&levels, simd))
            .flatten();
        Self {
            tail: has_tail(task).then(|| Tail::new(simd, &levels, &site_costs)),
            simd,
            is_own_reference,
            levels,
            adopted: None,
            quadrature,
            may_reduce: task.may_reduce(),
            site_costs,
            reduction,
            longest_sum,
            assemble,
        }
    }

    fn observed(&self) -> &Sites {
        self.adopted.as_ref().unwrap_or(&self.levels)
    }

    fn nodes(&self, angles: &Angles) -> Option<Arc<Sites>> {
        self.quadrature.as_ref()?.nodes(self.observed(), angles)
    }

    /// The levels, whose weights are for an observable of 1, with this one instead.
    fn observing(&self, observable: &[f64]) -> Sites {
        let times = |column: &[f64]| column.iter().zip(observable).map(|(a, b)| a * b).collect();
        self.levels.with_observed(self.levels.observed_weights().into_iter().map(times))
    }
}

impl Evolution for LevelStage {
    fn name(&self) -> &'static str {
        if matches!(self.reduction, Reduction::Counted | Reduction::Streamed) {
            "census"
        } else {
            "projector"
        }
    }

    fn expectation(
        &self,
        angles: &Angles,
        observable: Option<&[f64]>,
        gradient: Option<&mut [f64]>,
    ) -> f64 {
        match observable {
            Some(observable) => self.observing(observable).expectation(angles, gradient),
            None => self
                .nodes(angles)
                .as_deref()
                .unwrap_or(self.observed())
                .expectation(angles, gradient),
        }
    }

    fn tail_mean(&self, angles: &Angles, alpha: f64, gradient: Option<&mut [f64]>) -> Option<f64> {
        let (tail, point) = (self.tail.as_ref()?, self.quadrature.as_ref()?.points(&self.levels));
        let levels = Levels { sites: &self.levels, costs: &self.site_costs, point: &point };
        tail.mean((levels, &*self.nodes(angles)?), angles, alpha, gradient)
    }

    fn adopt(&mut self, observable: &[f64]) -> bool {
        let adopted = self.observing(observable);
        self.quadrature = self.may_reduce.then(|| Quadrature::new(&adopted, self.simd)).flatten();
        self.adopted = Some(adopted);
        true
    }

    fn output(&self, angles: &Angles) -> Form {
        (self.assemble)(self.levels.output(angles), angles)
    }

    fn reduction(&self, angles: &Angles) -> (Reduction, usize) {
        let parts = if self.is_own_reference { 1 } else { 2 };
        match (self.reduction, self.nodes(angles)) {
            (Reduction::None | Reduction::Levels, Some(nodes)) => {
                (Reduction::Quadrature, parts * nodes.count())
            }
            (Reduction::None, None) => (Reduction::None, self.levels.count()),
            (reduction, nodes) => {
                (reduction, parts * nodes.as_deref().unwrap_or(&self.levels).count())
            }
        }
    }

    fn longest_sum(&self, _: &Angles) -> Option<f64> {
        self.longest_sum
    }

    fn needs(&self, planned: Needs) -> Needs {
        let ((bytes, seconds), sites) =
            (site_needs(self.is_own_reference), self.levels.count() as f64);
        let nodes =
            self.quadrature.as_ref().map_or(f64::INFINITY, |own| 100.0 * own.groups() as f64);
        let layer_seconds = seconds
            * nodes.min(if self.adopted.is_some() || self.site_costs.is_empty() {
                sites
            } else {
                3.0 * sites
            });
        Needs { working: bytes * sites, layer_seconds, ..planned }
    }

    fn levels(&self) -> Vec<(f64, f64)> {
        self.levels.values()[0]
            .iter()
            .copied()
            .zip(self.levels.weights()[0].iter().copied())
            .collect()
    }

    fn site_costs(&self) -> &[f64] {
        &self.site_costs
    }

    fn site_masses(&self, angles: &Angles) -> Vec<f64> {
        let (gains, weights) = (self.levels.gains(angles), self.levels.observed_weights());
        let mass = |site: usize| {
            gains
                .iter()
                .zip(&weights)
                .map(|(gain, weight)| gain[site] * weight[site])
                .sum::<f64>()
                .max(0.0)
        };
        (0..self.levels.count()).map(mass).collect()
    }
}
