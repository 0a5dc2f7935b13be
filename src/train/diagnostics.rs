//! The paper's measures of trainability at one point.

use crate::model::{Angles, Cost, Stage, Target};
use crate::sim::{Settings, SimError, Simulator, State, cost_values, target_positions};

/// The population standard deviation.
pub(super) fn deviation(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The gradient of one observable of a stage's output, at any angles.
#[derive(Debug)]
pub struct GradientProbe {
    simulator: Simulator,
    /// The observable's standard deviation over the basis states of the space.
    deviation: f64,
}

impl GradientProbe {
    /// Probes the expected value of `cost`.
    pub fn of_cost(
        stage: &Stage,
        input: &State,
        cost: &Cost,
        settings: Settings,
    ) -> Result<Self, SimError> {
        let deviation = deviation(&cost_values(input.space(), cost)?);
        Ok(Self {
            simulator: Simulator::new(&stage.clone().with_loss(cost), input, settings)?,
            deviation,
        })
    }

    /// Probes the probability of the target.
    pub fn of_target(
        stage: &Stage,
        input: &State,
        target: &Target,
        settings: Settings,
    ) -> Result<Self, SimError> {
        let mut indicator = cost_values(input.space(), &Cost::new([])?)?;
        target_positions(input.space(), target)?
            .into_iter()
            .for_each(|position| indicator[position] = 1.0);
        Self::of_cost(stage, input, &Cost::from_values(indicator)?, settings)
    }

    /// The gradient divided by the observable's standard deviation over the space.
    pub fn normalized_gradient(&self, angles: &Angles) -> Result<Vec<f64>, SimError> {
        let gradient = self.simulator.evaluate(angles)?.gradient;
        Ok(gradient.into_iter().map(|slope| slope / self.deviation).collect())
    }

    /// The root mean square of a gradient's entries.
    pub fn rms(gradient: &[f64]) -> f64 {
        (dot(gradient, gradient) / gradient.len() as f64).sqrt()
    }

    /// The cosine between descent on the loss and ascent on the target; NaN if either gradient is zero.
    pub fn alignment(loss_gradient: &[f64], target_gradient: &[f64]) -> f64 {
        let norm = |gradient| dot(gradient, gradient).sqrt();
        -dot(loss_gradient, target_gradient) / (norm(loss_gradient) * norm(target_gradient))
    }
}
