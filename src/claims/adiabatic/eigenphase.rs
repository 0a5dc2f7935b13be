//! A small step of the circuit has the gap of the Hamiltonian in its eigenphases.

use super::path::Path;
use crate::claims::dense::circuit;
use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::numerics::{Complex64, EPS, Estimate, Hermitian, operator_norm};

pub fn claim() -> Claim {
    Entry {
        id: "eigenphase-gap",
        statement: "A step `W` is within `b = s (1 − s) κ Δt² / 2` of `exp(−iΔt H(s))`, and its \
                    eigenphase gap is within `4 asin(b/2)` of `Δt g(s)`",
        place: "Section S4.1, with explicit constants for its O(κ Δt²)",
        method: "The step and its eigenphases from dense matrices, against the spectrum of `H(s)`.",
        twin: Some("`b` is 3% smaller"),
        status: Status::Tested,
    }
    .checked_by(check)
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let path = Path::draw(trial)?;
    let s = trial.real("s", 0.05..=0.95);
    // The two factors turn by at most one radian in all, so the eigenphases stay within ±1.
    let step = trial.magnitude("Δt, times a bound on ‖H‖", 0.1..=1.0) / reach(&path, s);
    let (unitary, error) = circuit(&path.mixer, &path.cost, &[step * s], &[step * (1.0 - s)]);
    let exact = path.at(s).spectrum();
    let error = error + exact.evolution_error(step) + 2.0 * step * path.forming_error();

    let constant = trial.stated(0.5, 0.485) * s * (1.0 - s) * step * step;
    let bound = path.commutator() * Estimate::rounded(constant, 3.0);
    trial.at_most(
        "‖W − exp(−iΔt H)‖",
        operator_norm(&(&unitary - exact.evolution(step))).widened(error),
        bound,
    );

    // The Hermitian part of iW has the sines of the eigenphases; within ±1, asin′ is below two.
    let sines = Hermitian::part_of(&(unitary * Complex64::I)).eigenvalues();
    let phase = |sine: Estimate| Estimate::new(sine.value().asin(), 2.0 * (sine.error() + EPS));
    let expected = Estimate::rounded(step * (exact.values[1] - exact.values[0]), 1.0);
    let shift = (phase(sines[1]) - phase(sines[0]) - expected).widened(4.0 * error);
    trial.at_most("|δ − Δt g|", shift.abs(), arcs(bound));
    Ok(())
}

/// How far the two factors of a step turn in all, for each unit of `Δt`.
fn reach(path: &Path, s: f64) -> f64 {
    (1.0 - s) * path.mixer.norm().value() + s * path.cost.norm().value()
}

/// Two eigenvalues of a unitary each move along a chord of at most `b`. As `b < 1`, `asin′` is below two.
fn arcs(b: Estimate) -> Estimate {
    Estimate::rounded(4.0 * (0.5 * b.value()).asin(), 2.0).widened(4.0 * b.error())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The eigenphases err only at third order, so no generator presses on their bound.
    #[test]
    fn the_bounds_match_a_worked_example() {
        assert_eq!(reach(&Path::between_paulis(0.0, 8.0), 0.25), 2.0);
        assert!(
            Estimate::rounded(5.0, 16.0)
                .agrees_with(Estimate::exact(reach(&Path::between_paulis(4.0, 8.0), 0.25)))
        );
        // A chord of one spans a sixth of the circle, and there the slope of the two arcs is 4 / √3.
        let arcs = arcs(Estimate::new(1.0, 1e-6));
        assert!((arcs.value() - std::f64::consts::TAU / 3.0).abs() <= 8.0 * EPS);
        assert!((4e-6 / 3f64.sqrt()..5e-6).contains(&arcs.error()));
    }
}
