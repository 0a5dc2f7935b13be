//! The mean and variance of a loss over a dynamical Lie group.

use super::known_algebras::KNOWN_ALGEBRAS;
use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::numerics::summation::sum;
use crate::numerics::{Estimate, Hermitian, Matrix, product_error};

pub fn claim() -> Claim {
    Entry {
        id: "lie-variance",
        statement: "If `O` or `ρ` lies in the algebra, `Tr(UρU†O)` has the mean `Tr(ρ_z O_z)` and the \
                    variance `Σ Tr(ρ_α²) Tr(O_α²) / dim g_α`, over the simple ideals",
        place: "Theorem S5.1",
        method: "Exact averages over finite subgroups that share two moments with Haar measure, on \
                 six algebras with ideals `su(2)`, `su(3)` and `so(5)`.",
        twin: Some("each dimension is larger by one"),
        status: Status::Tested,
    }
    .checked_by(check)
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let algebra = &KNOWN_ALGEBRAS[trial.choose(0..=KNOWN_ALGEBRAS.len() - 1)];
    trial.note("algebra", algebra.name);
    let n = algebra.center[0].nrows();
    let basis: Vec<&Matrix> =
        algebra.center.iter().chain(algebra.ideals.iter().flatten()).collect();
    let weights = trial.reals("coordinates, the center first", basis.len(), -1.0..=1.0);
    let element = basis
        .iter()
        .zip(weights)
        .fold(Matrix::zeros(n, n), |sum, (b, w)| sum + b.scale(w))
        .normalize();
    let (state, observable) = if trial.one_in(2) {
        // The identity is in every one of the algebras, and makes the element a density matrix.
        let shifted = element + Matrix::identity(n, n);
        trial.note("ρ", "I + that element at norm one, over its trace");
        (
            shifted.unscale(shifted.trace().re),
            trial.hermitian("O, up to scale", n)?.matrix().normalize(),
        )
    } else {
        trial.note("O", "that element at norm one");
        (Hermitian::projector(&trial.state("ψ", n)?).matrix().clone(), element)
    };

    let losses: Vec<f64> =
        algebra.group.iter().map(|u| (u * &state).dotc(&(&observable * u)).re).collect();
    let mean = sum(losses.iter().copied()) / losses.len() as f64;
    let variance = sum(losses.iter().map(|loss| (loss - mean).powi(2))) / losses.len() as f64;
    // Both operators have a Frobenius norm of at most one, which also bounds every loss.
    let loss_error = 2.0 * algebra.group_error + 4.0 * product_error(n);

    let product = |basis: &[Matrix], a: &Matrix, b: &Matrix| {
        let coordinate = |e: &Matrix, x: &Matrix| Estimate::new(e.dotc(x).re, product_error(n));
        basis.iter().fold(Estimate::exact(0.0), |sum, e| sum + coordinate(e, a) * coordinate(e, b))
    };
    let share = |ideal: &Vec<Matrix>| {
        let dimension = Estimate::exact((ideal.len() + trial.stated(0, 1)) as f64);
        product(ideal, &state, &state) * product(ideal, &observable, &observable) / dimension
    };
    let formula = algebra.ideals.iter().map(share).sum();
    trial.equal(
        "the mean",
        Estimate::new(mean, loss_error),
        product(&algebra.center, &state, &observable),
    );
    trial.equal("the variance", Estimate::new(variance, 4.0 * loss_error), formula);
    Ok(())
}
