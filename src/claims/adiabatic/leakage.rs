//! The quantitative adiabatic theorem.

use super::path::Path;
use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::numerics::{Complex64, EPS, Estimate, Hermitian, Matrix, UnitVector};

/// The cells of the grid on which `∫ ds / g³` is bounded.
const CELLS: usize = 32;

pub fn claim() -> Claim {
    Entry {
        id: "adiabatic-leakage",
        statement: "The amplitude that leaves the ground state in time `T` is at most \
                    `(h / g(0)² + h / g(1)² + 7 h² ∫ ds / g³) / T`, where `h = ‖C − M‖`",
        place: "Section S4.1",
        method: "Real time evolution by Taylor series, against the bound with its integral bracketed \
                 by Weyl's inequality: for projector mixers, and for slight rotations that press on it.",
        twin: Some("the bound is 10% smaller"),
        status: Status::Tested,
    }
    .checked_by(check)
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let dimension = trial.integer("dimension", 2..=4);
    let energies: Vec<f64> = (0..dimension).map(|level| level as f64).collect();
    let cost = Hermitian::diagonal(&energies)?;
    trial.note_list("C, diagonal", &energies);
    let (path, time) = if trial.one_in(3) {
        let reference = UnitVector::from_real(&trial.reals("F", dimension, 0.7..=1.0))?;
        let path = Path { mixer: Hermitian::complement(&reference), cost };
        // In any shorter time the bound would exceed one, which no amplitude does.
        let time = adiabatic_constant(&path).value() / trial.real("the bound", 0.3..=0.9);
        (path, time)
    } else {
        // As h → 0 only the two boundary terms are left, and they add up when T g is near π.
        let mut matrix = cost.matrix().clone();
        let coupling = Complex64::from_polar(
            trial.magnitude("M₀₁", 1e-4..=0.1),
            trial.real("its phase", -3.0..=3.0),
        );
        (matrix[(0, 1)], matrix[(1, 0)]) = (coupling, coupling.conj());
        (Path { mixer: Hermitian::new(matrix)?, cost }, trial.real("T", 2.0..=4.5))
    };

    let (start, start_error) = ground_state(&path);
    let (state, error) = path.evolve(time, start);
    let leakage =
        Estimate::new(state.rows(1, dimension - 1).norm(), error + start_error + 4.0 * EPS);

    let factor = Estimate::exact(trial.stated(1.0, 0.9)) / Estimate::exact(time);
    trial.at_most("the leakage", leakage, factor * adiabatic_constant(&path));
    Ok(())
}

/// The mixer's ground state as a column, and its error.
pub(super) fn ground_state(path: &Path) -> (Matrix, f64) {
    let start = path.mixer.spectrum();
    // Davis and Kahan: the ground state is off by at most the residual over the gap, twice over.
    let error = start.skew + 2.0 * start.backward_error / gap(path, 0.0).value();
    (Matrix::from(start.vectors.columns(0, 1)), error)
}

pub(super) fn adiabatic_constant(path: &Path) -> Estimate {
    let h = path.speed();
    // Each eigenvalue moves at a speed of at most h, so g stays within h / CELLS of its middle.
    let cell =
        |k: usize| gap(path, (k as f64 + 0.5) / CELLS as f64).widened(h.value() / CELLS as f64);
    let bracket = |k: usize| {
        let g = cell(k);
        let [high, low] =
            [g.value() - g.error(), g.value() + g.error()].map(|g| g.max(0.0).powi(-3));
        Estimate::rounded(high.midpoint(low), 8.0).widened(0.5 * (high - low))
    };
    let sum = (0..CELLS).map(bracket).sum::<Estimate>();
    let interior = Estimate::exact(7.0 / CELLS as f64) * h * h * sum;
    let [first, last] = [0.0, 1.0].map(|s| gap(path, s));
    h / (first * first) + h / (last * last) + interior
}

fn gap(path: &Path, s: f64) -> Estimate {
    let values = path.at(s).eigenvalues();
    (values[1] - values[0]).widened(2.0 * path.forming_error())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// No generator presses on the integral, so a worked example has to pin it.
    #[test]
    fn the_constant_matches_a_worked_example() {
        // h = 5 and g² = 36 (1 − s)² + 64 s², so that ∫ ds / g³ = (6 + 8) / (6 · 8)².
        let exact = 5.0 / 36.0 + 5.0 / 64.0 + 7.0 * 25.0 * 14.0 / 2304.0;
        let found = adiabatic_constant(&Path::between_paulis(3.0, 4.0));
        assert!(found.agrees_with(Estimate::exact(exact)), "{found}");
        // The bracket spans 3 h / (32 g), about 9% of the integral, and is centered to second order.
        assert!(
            (0.08..0.11).contains(&found.error()) && (found.value() - exact).abs() < 0.01,
            "{found}"
        );
    }
}
