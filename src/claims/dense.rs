//! Circuits as plain dense matrices and vectors: the slow, obvious side of several comparisons.

use crate::numerics::summation::inner_product;
use crate::numerics::{Complex64, EPS, Hermitian, Matrix, UnitVector};

/// The error that [`reflect`] adds to a unit vector: 12 ε in the overlap and 4 ε in the reference,
/// both doubled by `|1 − exp(−iβ)|`, and 8 ε in the phases and products.
pub(super) const REFLECTION_ERROR: f64 = 40.0 * EPS;

/// The product of the layers `exp(−iβM) exp(−iγC)`, and a bound on its error in norm.
pub(super) fn circuit(
    mixer: &Hermitian,
    cost: &Hermitian,
    gamma: &[f64],
    beta: &[f64],
) -> (Matrix, f64) {
    let n = mixer.dimension();
    let (mixer, cost) = (mixer.spectrum(), cost.spectrum());
    gamma.iter().zip(beta).fold(
        (Matrix::identity(n, n), 0.0),
        |(circuit, error), (&gamma, &beta)| {
            let layer_error = mixer.evolution_error(beta) + cost.evolution_error(gamma);
            (mixer.evolution(beta) * cost.evolution(gamma) * circuit, error + layer_error)
        },
    )
}

/// Applies the projector mixer in the paper's closed form, `exp(−iβ) ψ + (1 − exp(−iβ)) φ ⟨φ|ψ⟩`.
pub(super) fn reflect(state: &mut [Complex64], beta: f64, reference: &UnitVector) {
    let turn = Complex64::cis(-beta);
    let kick = (1.0 - turn) * inner_product(reference.amplitudes(), state);
    state
        .iter_mut()
        .zip(reference.amplitudes())
        .for_each(|(psi, phi)| *psi = turn * *psi + kick * phi);
}
