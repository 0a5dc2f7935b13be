//! What the claims assume of the simulator, and the random circuits that they run in it.

use std::f64::consts::PI;

use rand::{Rng, RngExt};

use crate::model::{Angles, Cost, Mixer, Space, Stage};
use crate::numerics::EPS;
use crate::sim::{SimError, Simulator};

/// A bound on the rounding of any value of the cost: each term is added once into a sum that is at
/// most the sum of their sizes.
pub(super) fn cost_error(cost: &Cost) -> f64 {
    let largest_entry =
        cost.table().into_iter().flatten().fold(0.0, |largest, x| x.abs().max(largest));
    let size = cost.polynomial().iter().map(|term| term.magnitude).sum::<f64>() + largest_entry;
    (cost.polynomial().len() + 4) as f64 * EPS * size
}

/// A worst-case, first-order bound on the error that a stage adds to a state in double precision.
///
/// A layer makes one sum over all states, a few operations for each variable, and errs in its
/// angles by `γ` times the error of the cost and by `8 ε |β| ‖M‖`.
pub(super) fn rounding_error(space: &Space, stage: &Stage, angles: &Angles) -> f64 {
    let variables = space.variables() as f64;
    let mixer_norm = if stage.mixer() == Mixer::Projector { 1.0 } else { variables * variables };
    let cost_errors: Vec<f64> = stage.phases().iter().map(cost_error).collect();
    let layer = |(gamma, beta): (&[f64], f64)| {
        let phases: f64 =
            gamma.iter().zip(&cost_errors).map(|(gamma, error)| gamma.abs() * error).sum();
        let mixer = 8.0 * (beta * stage.mixer_scale()).abs() * mixer_norm;
        phases + EPS * (space.dimension() as f64 + 64.0 * variables + mixer)
    };
    angles.layers().map(layer).sum()
}

/// The error of a stage's output: that of its input, its own rounding, and that of its reference. A
/// reflection about a reference that is off by `x` is itself off by at most `2x`.
pub(super) fn drift_after(input: f64, rounding: f64, reflections: usize, reference: f64) -> f64 {
    input + rounding + 2.0 * reflections as f64 * reference
}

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Term;

    #[test]
    fn the_error_model_matches_a_worked_example() {
        let cost =
            Cost::new([Term::new(2.0, &[0], &[]).unwrap(), Term::new(-5.0, &[1], &[]).unwrap()])
                .unwrap();
        let table = Cost::from_values(vec![1.0, -3.0]).unwrap();
        assert_eq!([&cost, &table].map(|cost| cost_error(cost) / EPS), [42.0, 12.0]);
        let error = |mixer| {
            let stage =
                Stage::new(mixer, [&cost], &cost, 1).unwrap().with_mixer_scale(0.5).unwrap();
            rounding_error(
                &Space::qubits(3).unwrap(),
                &stage,
                &Angles::new(&[-10.0], &[-6.0]).unwrap(),
            ) / EPS
        };
        assert_eq!(
            [Mixer::Projector, Mixer::X].map(error),
            [420.0 + 200.0 + 24.0, 420.0 + 200.0 + 216.0]
        );
        assert_eq!(drift_after(100.0, 7.0, 3, 5.0), 137.0);
    }
}
