//! Each kind of loss: its value, its gradient, and the bounds on their errors.
//!
//! An engine gives the mean of any observable on its sites, with the gradient. Any other loss is a function
//! of the sites' probabilities, and its gradient is that of the mean of its *tangent*: the observable of its
//! derivatives by those probabilities.

use super::Precision;
use super::engines::Evolution;
use crate::model::{Angles, Loss, LossKind};
use crate::numerics::summation::sum;
use crate::numerics::{EPS, Estimate};

/// The loss of one independent part, from the cost and the probability of each site. It fills in the tangent.
type Statistic = Box<dyn Fn(&[f64], &[f64], &mut [f64]) -> f64 + Send + Sync>;

/// A mean of `exp(−η C)` below this may have lost terms to underflow.
const LEAST_MEAN: f64 = 1e-100;

/// Evaluates a loss on a prepared stage.
pub struct Evaluator {
    /// One for each part, unless the loss is a mean.
    statistics: Vec<Statistic>,
    /// If the loss is `offset − ln` of one mean, which takes a single pass: the offset, and the observable
    /// unless the engine has adopted it.
    logarithm: Option<(f64, Option<Vec<f64>>)>,
    cvar_fraction: Option<f64>,
}

impl Evaluator {
    pub fn new(loss: &Loss, evolution: &mut dyn Evolution) -> Self {
        let statistic = |costs: &[f64]| match loss.kind() {
            LossKind::Expectation | LossKind::Infeasibility => None,
            LossKind::Cvar(alpha) => Some(cvar(alpha, costs)),
            LossKind::Gibbs(eta) => Some(gibbs(eta)),
        };
        let parts = evolution.parts().into_iter();
        let statistics =
            Vec::from_iter(parts.filter_map(|sites| statistic(&evolution.site_costs()[sites])));
        let mut logarithm = None;
        if let (LossKind::Gibbs(eta), 1, Precision::F64) =
            (loss.kind(), statistics.len(), evolution.precision())
        {
            let lowest = evolution.site_costs().iter().copied().fold(f64::MAX, f64::min);
            let factors = Vec::from_iter(
                evolution.site_costs().iter().map(|cost| (eta * (lowest - cost)).exp()),
            );
            logarithm =
                Some((eta * lowest, Some(factors).filter(|factors| !evolution.adopt(factors))));
        }
        Self { statistics, logarithm, cvar_fraction: loss.cvar_fraction() }
    }

    pub fn loss(
        &self,
        evolution: &dyn Evolution,
        angles: &Angles,
        mut gradient: Option<&mut [f64]>,
    ) -> f64 {
        if self.statistics.is_empty() {
            return evolution.expectation(angles, None, gradient);
        }
        if let Some(alpha) = self.cvar_fraction
            && let Some(mean) = evolution.tail_mean(angles, alpha, gradient.as_deref_mut())
        {
            return mean;
        }
        if let Some((offset, observable)) = &self.logarithm {
            let mean =
                evolution.expectation(angles, observable.as_deref(), gradient.as_deref_mut());
            if mean > LEAST_MEAN {
                gradient.into_iter().flatten().for_each(|slope| *slope /= -mean);
                return offset - mean.ln();
            }
        }
        let (costs, masses) = (evolution.site_costs(), evolution.site_masses(angles));
        let (mut tangent, mut loss) = (vec![0.0; costs.len()], 0.0);
        for (statistic, sites) in self.statistics.iter().zip(evolution.parts()) {
            loss += statistic(&costs[sites.clone()], &masses[sites.clone()], &mut tangent[sites]);
        }
        if gradient.is_some() {
            evolution.expectation(angles, Some(&tangent), gradient);
        }
        loss
    }
}

/// The mean over the lowest fraction `α`. It is summed with positive weights, so no fraction makes it cancel.
///
/// With `t` the cost at the quantile it equals `t + E[min(C − t, 0)] / α`. That is stationary in `t`, so its
/// gradient is the gradient at fixed `t`.
fn cvar(alpha: f64, costs: &[f64]) -> Statistic {
    let mut ranking = Vec::from_iter(0..costs.len());
    ranking.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
    Box::new(move |costs, masses, tangent| {
        let (mut missing, mut mean, mut quantile) = (1.0, 0.0, 0.0);
        for &site in ranking.iter().filter(|&&site| masses[site] > 0.0) {
            let share = (masses[site] / alpha).min(missing);
            (missing, mean, quantile) = (missing - share, mean + share * costs[site], costs[site]);
            if missing == 0.0 {
                break;
            }
        }
        for (slope, cost) in tangent.iter_mut().zip(costs) {
            *slope = ((cost - quantile).min(0.0) / alpha).max(-1e200);
        }
        mean + missing * quantile
    })
}

/// `−ln Z` for `Z = E[exp(−η C)]`, with costs counted from the lowest that has weight, so that `Z` can neither
/// overflow nor vanish.
fn gibbs(eta: f64) -> Statistic {
    Box::new(move |costs, masses, tangent| {
        let touched = costs.iter().zip(masses).filter(|(_, mass)| **mass > 0.0);
        let lowest = touched.fold(f64::MAX, |lowest, (&cost, _)| cost.min(lowest));
        for (factor, cost) in tangent.iter_mut().zip(costs) {
            *factor = (eta * (lowest - cost)).min(0.0).exp();
        }
        let mean = sum(tangent.iter().zip(masses).map(|(factor, mass)| factor * mass));
        tangent.iter_mut().for_each(|factor| *factor = (-*factor / mean).max(-1e200));
        eta * lowest - mean.ln()
    })
}

/// Here costs are counted from the lowest of all, where the exact state may have weight. A state's error `e`
/// moves the mean of `w ≤ 1` by at most `2 e √E[w²] + e²`.
fn gibbs_errors(
    eta: f64,
    loss: &Loss,
    evolution: &dyn Evolution,
    rounding: &Rounding,
) -> LossErrors {
    let (state, [relative, of_input, absolute]) = (rounding.state, rounding.sums);
    let [masses, input] = (rounding.masses)();
    // Each exponent is off by its cost's error and a few roundings.
    let exponent = eta * loss.cost().summation_error() + 8.0 * EPS * loss.size();
    let mut errors = LossErrors { value: exponent, tangent_size: 0.0, tangent: 0.0 };
    for sites in evolution.parts() {
        let costs = &evolution.site_costs()[sites.clone()];
        let lowest = costs.iter().copied().fold(f64::MAX, f64::min);
        let factor = |cost: f64| (eta * (lowest - cost)).min(0.0).exp();
        let [mean, square, before] =
            [(&masses, 1), (&masses, 2), (&input, 1)].map(|(masses, power)| {
                sum(costs
                    .iter()
                    .zip(&masses[sites.clone()])
                    .map(|(&c, mass)| mass * factor(c).powi(power)))
            });
        let sharper = (rounding.mean)(&factor).map(|own| own.error() + (own.value() - mean).abs());
        let of_state =
            (state * (2.0 * square.sqrt() + state)).min(sharper.unwrap_or(f64::INFINITY));
        let share =
            ((of_state + of_input * before + absolute) / mean + relative + 8.0 * EPS).min(1.0);
        let size = mean.recip().min(1e100);
        errors.value -= (-share).ln_1p() - 4.0 * EPS * size.ln().abs();
        errors.tangent_size += size;
        errors.tangent += size * (share / (1.0 - share) + (2.0 * exponent).exp_m1()).min(1e100);
    }
    // The loss is a mean of `η C`, of a kind, and so lies between its extremes.
    LossErrors {
        value: errors.value.min(2.0 * loss.size() + exponent + 2.0 * rounding.mass),
        ..errors
    }
}

/// What rounding does to a loss.
pub struct LossErrors {
    /// A bound on the error of its value.
    pub value: f64,
    /// Bounds on the size of its tangent, and on the error of each of the tangent's values.
    pub tangent_size: f64,
    pub tangent: f64,
}

pub type OfCost<'a> = &'a (dyn Fn(f64) -> f64 + Sync);

/// What is known of the rounding of a stage's output.
pub struct Rounding<'a> {
    /// The error of the state, in norm.
    pub state: f64,
    /// The error of the mean of an observable of norm 1.
    pub mass: f64,
    /// The error of a mean apart from the state's: in proportion to that mean, to the mean in the stage's
    /// input, and to the observable's norm.
    pub sums: [f64; 3],
    /// The sites' probabilities in the output and in the input.
    pub masses: &'a dyn Fn() -> [Vec<f64>; 2],
    /// The mean of a function of the loss's cost with values from 0 to 1, if the output is in a form that
    /// gives it with an error in proportion.
    pub mean: &'a dyn Fn(OfCost) -> Option<Estimate>,
}

pub fn errors(loss: &Loss, evolution: &dyn Evolution, rounding: &Rounding) -> LossErrors {
    let (size, costs, mass) = (loss.size(), loss.cost().summation_error(), rounding.mass);
    match loss.kind() {
        LossKind::Expectation => {
            LossErrors { value: size * mass + costs, tangent_size: size, tangent: costs }
        }
        LossKind::Infeasibility => LossErrors { value: mass, tangent_size: 1.0, tangent: 0.0 },
        // The tail's mean stays between the lowest and the highest cost, and is summed in order.
        LossKind::Cvar(alpha) => LossErrors {
            value: size
                * ((2.0 * mass / alpha).min(2.0) + EPS * evolution.site_costs().len() as f64)
                + costs,
            tangent_size: 2.0 * size / alpha,
            tangent: 2.0 * costs / alpha,
        },
        LossKind::Gibbs(eta) => gibbs_errors(eta, loss, evolution, rounding),
    }
}
