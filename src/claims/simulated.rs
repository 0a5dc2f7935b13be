//! The random circuits that claims run in the simulator.

use std::f64::consts::PI;

use rand::{Rng, RngExt};

use crate::model::Angles;
use crate::sim::{SimError, Simulator};

/// The losses of circuits whose angles are uniform over a turn, for a stage with one phase.
pub(super) fn random_losses(
    simulator: &Simulator,
    circuits: usize,
    rng: &mut impl Rng,
) -> Result<Vec<f64>, SimError> {
    let depth = simulator.stage().depth();
    let loss = |_| {
        let angles: Vec<f64> = (0..2 * depth).map(|_| rng.random_range(-PI..PI)).collect();
        simulator.loss(&Angles::from_parameters(depth, 1, &angles)?)
    };
    (0..circuits).map(loss).collect()
}

pub(super) fn sample_variance(samples: &[f64]) -> f64 {
    let mean = samples.iter().sum::<f64>() / samples.len() as f64;
    samples.iter().map(|sample| (sample - mean).powi(2)).sum::<f64>() / (samples.len() - 1) as f64
}
