//! A circuit moves no more than its mixer does, times the sum of the mixer angles.

use crate::claims::dense::circuit;
use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::numerics::{Estimate, Hermitian, Matrix, duhamel_factor, duhamel_layers, operator_norm};

pub fn claim() -> Claim {
    Entry {
        id: "duhamel",
        statement: "`‖U(R) − U(R′)‖ ≤ (Σ |β|) ‖R − R′‖` for any Hermitian `R` and `R′`, for one \
                    factor and for `p` layers",
        place: "Lemma S3.2",
        method: "The difference by divided differences, confirmed by multiplying out both circuits, \
                 for perturbations from 1e-12 to 1 that are generic or nearly commute with the circuit.",
        twin: Some("the bound is 3% smaller"),
        status: Status::Proved,
    }
    .checked_by(check)
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let dimension = trial.integer("dimension", 2..=6);
    let depth = trial.integer("layers", 1..=5);
    let mixer = trial.hermitian("R", dimension)?;
    let mut cost = trial.hermitian("C", dimension)?;
    let mut direction = trial.hermitian("noise", dimension)?.matrix().clone();
    let gamma = trial.reals("gamma", depth, -3.0..=3.0);
    let mut beta = trial.reals("beta", depth, 0.3..=3.0);
    if trial.one_in(2) {
        beta.iter_mut().for_each(|beta| *beta *= trial.uniform(-1.0..=1.0).signum());
        trial.note_list("beta, with signs", &beta);
    } else {
        // The bound is reached when everything commutes and all angles have one sign.
        let blend = |noise: &Matrix| mixer.matrix() + noise.scale(0.2);
        cost = Hermitian::new(blend(cost.matrix()))?;
        direction = blend(&direction);
        trial.note_operator("C, blended with R", &cost);
    }
    let size = trial.magnitude("size", 1e-12..=1.0);
    let perturbed = Hermitian::new(mixer.matrix() + direction.scale(size))?;
    trial.note_operator("R′", &perturbed);

    let factor = Estimate::exact(trial.stated(1.0, 0.97));
    let single = duhamel_factor(&mixer, &perturbed, beta[0])?;
    trial.at_most("one factor", single.left(), factor * single.right());
    let layers = duhamel_layers(&mixer, &perturbed, &cost, &gamma, &beta)?;
    trial.at_most("all layers", layers.left(), factor * layers.right());

    let (first, first_error) = circuit(&mixer, &cost, &gamma, &beta);
    let (second, second_error) = circuit(&perturbed, &cost, &gamma, &beta);
    let subtracted = operator_norm(&(first - second)).widened(first_error + second_error);
    trial.confirm("the difference, computed in two ways", layers.left(), subtracted)
}
