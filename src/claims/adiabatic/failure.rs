//! The adiabatic and the discretization bound together: how often a circuit on a linear ramp fails.

use super::discretization::{self, ramp};
use super::leakage::{adiabatic_constant, ground_state};
use super::path::Path;
use crate::claims::dense::circuit;
use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::numerics::{Complex64, Estimate, Hermitian, product_error};

pub fn claim() -> Claim {
    Entry {
        id: "failure-bound",
        statement: "The circuit misses the ground state with a probability of at most `(A / T + ε)²`, where \
                    `A / T` and `ε` are the two bounds above",
        place: "Section S4.1",
        method: "The circuit from dense matrices, on the mixer's ground state. The mixer is the cost with a \
                 slight perturbation, since the bound exceeds one otherwise.",
        twin: Some("the bound is 15% smaller"),
        status: Status::Tested,
    }
    .checked_by(check)
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let dimension = trial.integer("dimension", 2..=4);
    let energies = Vec::from_iter((0..dimension).map(|level| level as f64));
    trial.note_list("C, diagonal", &energies);
    let cost = Hermitian::diagonal(&energies)?;
    let mut mixer = cost.matrix().clone();
    let (time, layers) = if trial.one_in(2) {
        // The boundary terms of A add up when T g is near π, and many layers make ε small beside them.
        let coupling = Complex64::from(trial.magnitude("M₀₁", 1e-4..=0.01));
        (mixer[(0, 1)], mixer[(1, 0)]) = (coupling, coupling);
        (trial.real("T", 2.8..=3.5), trial.integer("layers", 128..=383))
    } else {
        let size = trial.magnitude("the size of M − C", 1e-4..=0.02);
        mixer += trial.hermitian("its direction", dimension)?.matrix().scale(size);
        (trial.real("T", 0.5..=6.0), trial.integer("layers", 1..=16))
    };
    let path = Path { mixer: Hermitian::new(mixer)?, cost };

    let (gamma, beta) = ramp(time, layers);
    let (unitary, error) = circuit(&path.mixer, &path.cost, &gamma, &beta);
    let (start, start_error) = ground_state(&path);
    let error = error + start_error + time * path.forming_error() + product_error(dimension);
    let leakage = Estimate::new((unitary * start).rows(1, dimension - 1).norm(), error);

    let bound =
        adiabatic_constant(&path) / time + discretization::bound(&path, time, layers as f64);
    let bound = trial.stated(1.0, 0.85) * bound * bound;
    trial.vacuously(bound.value() >= 1.0, |trial| {
        trial.at_most("the failure probability", leakage * leakage, bound);
    });
    Ok(())
}
