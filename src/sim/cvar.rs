//! The conditional value at risk: the mean of a cost over its lowest fraction.

use super::engines::Evolution;
use crate::model::Angles;

pub struct Cvar {
    fraction: f64,
    /// The sites from the lowest cost up.
    ranking: Vec<usize>,
}

impl Cvar {
    pub fn new(fraction: f64, costs: &[f64]) -> Self {
        let mut ranking: Vec<usize> = (0..costs.len()).collect();
        ranking.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        Self { fraction, ranking }
    }

    /// The loss is summed as a mean with positive weights, so no fraction makes it cancel.
    ///
    /// With `t` the cost at the quantile it equals `t + E[min(C − t, 0)] / α`. That is stationary in
    /// `t`, so its gradient is the gradient at fixed `t`.
    pub fn loss(
        &self,
        evolution: &dyn Evolution,
        angles: &Angles,
        gradient: Option<&mut [f64]>,
    ) -> f64 {
        let (costs, masses) = (evolution.site_costs(), evolution.site_masses(angles));
        let (mut missing, mut mean, mut quantile) = (1.0, 0.0, 0.0);
        for &site in self.ranking.iter().filter(|&&site| masses[site] > 0.0) {
            let share = (masses[site] / self.fraction).min(missing);
            (missing, mean, quantile) = (missing - share, mean + share * costs[site], costs[site]);
            if missing == 0.0 {
                break;
            }
        }
        if let Some(gradient) = gradient {
            let shortfall: Vec<f64> = costs.iter().map(|cost| (cost - quantile).min(0.0)).collect();
            evolution.expectation(angles, Some(&shortfall), Some(gradient));
            gradient.iter_mut().for_each(|derivative| *derivative /= self.fraction);
        }
        mean + missing * quantile
    }
}
