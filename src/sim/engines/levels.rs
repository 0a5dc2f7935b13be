//! A projector stage on the joint levels of its phases, however their weights were found.
//!
//! Such a stage only rescales each level set of its input and of its reference, so one number a level
//! and state describes it exactly.

use std::sync::Arc;

use num_complex::Complex64;

use super::{Evolution, Output, Task};
use crate::model::Angles;
use crate::sim::Reduction;
use crate::sim::kernels::{Simd, Sites};
use crate::sim::reduce::quadrature::Quadrature;

/// The working memory of each level.
pub fn level_bytes(is_own_reference: bool) -> f64 {
    if is_own_reference { 56.0 } else { 104.0 }
}

/// The output, from the factors of the reference and of the input on each level.
pub type Assembly = Box<dyn Fn([Vec<Complex64>; 2]) -> Output + Send + Sync>;

pub struct LevelStage {
    simd: Simd,
    is_own_reference: bool,
    levels: Sites,
    quadrature: Option<Quadrature>,
    site_costs: Vec<f64>,
    reduction: Reduction,
    longest_sum: Option<f64>,
    assemble: Assembly,
}

impl LevelStage {
    /// `values` has a column for each phase, and one more for a CVaR loss. `weights` are those of
    /// [`Sites`]; for a CVaR loss they are kept for a loss of 1, and scaled at each evaluation.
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
        let quadrature = (task.may_reduce() && !task.is_cvar())
            .then(|| Quadrature::new(&levels, simd))
            .flatten();
        Self {
            simd,
            is_own_reference,
            levels,
            quadrature,
            site_costs,
            reduction,
            longest_sum,
            assemble,
        }
    }

    fn nodes(&self, angles: &Angles) -> Option<Arc<Sites>> {
        self.quadrature.as_ref()?.nodes(&self.levels, angles)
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

    fn output(&self, angles: &Angles) -> Output {
        (self.assemble)(self.levels.output(angles))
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

    fn working_bytes(&self) -> Option<f64> {
        Some(level_bytes(self.is_own_reference) * self.levels.count() as f64)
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
