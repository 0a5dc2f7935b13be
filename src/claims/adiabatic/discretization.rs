//! A QAOA circuit on a linear ramp approximates the adiabatic evolution.

use super::path::Path;
use crate::claims::dense::circuit;
use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::numerics::{Estimate, Matrix, operator_norm};

pub fn claim() -> Claim {
    Entry {
        id: "discretization",
        statement: "`p` layers on a linear ramp are within `hT / (2p) + κT² / (8p)` of the adiabatic \
                    evolution, where `κ = ‖[M, C]‖`",
        place: "Section S4.1",
        method: "The circuit against the propagator by Taylor series, for generic operators and for \
                 nearly commuting ones, which press on the first term.",
        twin: Some("the bound is 5% smaller"),
        status: Status::Tested,
    }
    .checked_by(check)
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let path = Path::draw(trial)?;
    let layers = trial.integer("layers", 1..=16);
    let time = trial.magnitude("T", 0.1..=8.0);
    let (p, n) = (layers as f64, path.mixer.dimension());
    let (gamma, beta) = ramp(time, layers);

    let (digital, digital_error) = circuit(&path.mixer, &path.cost, &gamma, &beta);
    let (analog, analog_error) = path.evolve(time, Matrix::identity(n, n));
    let angle_error = time * path.forming_error();
    let distance =
        operator_norm(&(digital - analog)).widened(digital_error + analog_error + angle_error);
    let factor = Estimate::exact(trial.stated(1.0, 0.95));
    trial.at_most("‖U_T − U_p‖", distance, factor * bound(&path, time, p));
    Ok(())
}

/// The angles `γ` and `β` that sample the linear schedule at the start of each step.
pub(super) fn ramp(time: f64, layers: usize) -> (Vec<f64>, Vec<f64>) {
    let p = layers as f64;
    let schedule = (0..layers).map(|layer| layer as f64 / p);
    schedule.map(|s| (time / p * s, time / p * (1.0 - s))).unzip()
}

pub(super) fn bound(path: &Path, time: f64, layers: f64) -> Estimate {
    let sampling = path.speed() * Estimate::rounded(time / (2.0 * layers), 1.0);
    let splitting = path.commutator() * Estimate::rounded(time * time / (8.0 * layers), 1.0);
    sampling + splitting
}

#[cfg(test)]
mod tests {
    use super::*;

    /// No generator presses on the second term, so a worked example has to pin it.
    #[test]
    fn the_bound_matches_a_worked_example() {
        // h = 5 and κ = 24.
        let found = bound(&Path::between_paulis(3.0, 4.0), 6.0, 5.0);
        assert!(found.agrees_with(Estimate::rounded(3.0 + 21.6, 1.0)) && found.error() < 1e-12);
    }
}
