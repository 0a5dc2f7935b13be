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

#[cfg(test)]
mod tests {
    use super::*;

    /// With commuting operators the angles add up. Either operator may be the one that errs most.
    #[test]
    fn a_circuit_stays_within_its_error_bound() {
        let [large, small] = [3.0, 0.0].map(|x| Hermitian::diagonal(&[x]).unwrap());
        let angles = [1e6f64 / 7.0; 4];
        // The angle 12 · angles[0] is this product plus its exact remainder.
        let (turn, remainder) = (12.0 * angles[0], angles[0].mul_add(12.0, -12.0 * angles[0]));
        let exact = Complex64::cis(-turn) * Complex64::cis(-remainder);
        for (mixer, cost) in [(&large, &small), (&small, &large)] {
            let (found, error) = circuit(mixer, cost, &angles, &angles);
            assert!((found[0] - exact).norm() <= error && error < 30.0 * EPS * turn);
        }
    }
}
