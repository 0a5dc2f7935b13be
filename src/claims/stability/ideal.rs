//! The ideal state of a stage: a state's part on the lowest level of the loss that it touches.

use crate::claims::ClaimError;
use crate::model::{Loss, Space};
use crate::numerics::summation::{norm, sum};
use crate::numerics::{Complex64, Estimate, UnitVector, phase_distance};
use crate::sim::{SimError, State, cost_values, violations};

/// Kept sparse, since a level is usually a small part of a large space.
pub(super) struct Ideal {
    /// Ascending.
    positions: Vec<usize>,
    /// One amplitude for each position, and a last zero that stands for all other states.
    vector: UnitVector,
    /// The norm of the part that was kept, by whose inverse the projection magnifies an error.
    kept: f64,
}

impl Ideal {
    /// An amplitude within the state's error cannot be told from zero, and touches no level.
    pub fn project(state: &State, loss: &Loss) -> Result<Self, ClaimError> {
        Self::above_noise(state, loss, state.error())
    }

    fn above_noise(state: &State, loss: &Loss, noise: f64) -> Result<Self, ClaimError> {
        let cost = if loss.is_infeasibility() {
            loss.cost().clone()
        } else {
            loss.cost().without_constant()
        };
        let mut costs = cost_values(state.space(), &cost)?;
        let tie = 4.0 * cost.summation_error();
        if loss.is_infeasibility() {
            costs = violations(state.space(), &cost)?.into_iter().map(|v| v * f64::MAX).collect();
        }
        // Some amplitude is always above this, however large the noise.
        let threshold = (noise * noise).min(0.25 / state.dimension() as f64);
        let touched =
            state.chunks().flatten().zip(&costs).filter(|(a, _)| a.norm_sqr() > threshold);
        let lowest = touched.fold(f64::INFINITY, |lowest, (_, &cost)| lowest.min(cost));
        let positions: Vec<usize> =
            (0..costs.len()).filter(|&k| (costs[k] - lowest).abs() <= tie).collect();
        let mut amplitudes = gather(state, &positions);
        amplitudes[positions.len()] = Complex64::ZERO;
        Ok(Self { positions, kept: norm(&amplitudes), vector: UnitVector::new(amplitudes)? })
    }

    /// How far it can move if the state that was projected moves by `distance`.
    pub fn drift(&self, distance: f64) -> f64 {
        2.0 * distance / self.kept
    }

    /// The phase distance to the exact state behind `state`.
    pub fn distance(&self, state: &State) -> Result<Estimate, ClaimError> {
        let distance =
            phase_distance(&self.vector, &UnitVector::new(gather(state, &self.positions))?)?;
        // Gathering and rescaling move the ray by 3 ε.
        Ok(distance.widened(3.0 * f64::EPSILON).widened(state.ray_error()))
    }

    pub fn to_state(&self, space: &Space) -> Result<State, SimError> {
        let mut amplitudes = vec![Complex64::ZERO; State::uniform(space)?.dimension()];
        self.positions.iter().zip(self.vector.amplitudes()).for_each(|(&k, &a)| amplitudes[k] = a);
        State::from_amplitudes(space, amplitudes)
    }
}

/// The amplitudes at ascending `positions`, and then the norm of all others.
fn gather(state: &State, positions: &[usize]) -> Vec<Complex64> {
    let mut inside = Vec::with_capacity(positions.len() + 1);
    let outside = sum(state.chunks().flatten().enumerate().map(|(position, amplitude)| {
        if positions.get(inside.len()) == Some(&position) {
            inside.push(amplitude);
            return 0.0;
        }
        amplitude.norm_sqr()
    }));
    inside.push(outside.sqrt().into());
    inside
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Cost;

    #[test]
    fn a_level_is_touched_only_above_the_noise() {
        let loss = Loss::from(&Cost::from_values(vec![0.0, 1.0, 2.0, 3.0]).unwrap());
        let amplitudes = [1e-9, 0.28, 0.0, 0.96].map(Complex64::from).to_vec();
        let state = State::from_amplitudes(&Space::qubits(2).unwrap(), amplitudes).unwrap();
        let level = |noise| Ideal::above_noise(&state, &loss, noise).unwrap().positions;
        // No noise hides an amplitude above half the uniform one, which is 0.25 here.
        assert_eq!([0.0, 0.9e-9, 1.1e-9, 10.0].map(level), [[0], [0], [1], [1]]);
    }
}
