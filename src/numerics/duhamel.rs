//! Both sides of Duhamel's bound on how far two evolutions drift apart.
//!
//! Subtracting two unitaries leaves only rounding when their generators are `1e-14` apart. With
//! `R = V Λ V†` and `R′ = W M W†`, their difference is `V [(V† (R − R′) W) ∘ F] W†`, where `F` holds
//! the divided differences of `x ↦ exp(−iβx)`. That form keeps its relative accuracy.

use num_complex::Complex64;

use super::error::{require_equal, require_moderate};
use super::hermitian::Spectrum;
use super::rounding::TINY;
use super::{Estimate, Hermitian, Inequality, Matrix, NumericsError};
use super::{operator_norm, product_error, summation};

/// `‖exp(−iβR) − exp(−iβR′)‖ ≤ |β| ‖R − R′‖`.
///
/// Both sides carry an error of order `n² ε (1 + |β| ‖R‖)` times the right side, however close the
/// operators are.
///
/// # Errors
/// If the dimensions differ, or the angle is not finite or exceeds `1e100`.
pub fn duhamel_factor(
    mixer: &Hermitian,
    perturbed: &Hermitian,
    beta: f64,
) -> Result<Inequality, NumericsError> {
    let no_cost = Hermitian::diagonal(&vec![0.0; mixer.dimension()])?;
    duhamel_layers(mixer, perturbed, &no_cost, &[0.0], &[beta])
}

/// `‖U(R) − U(R′)‖ ≤ (Σ |β|) ‖R − R′‖`, where `U(R)` is the product of the layers
/// `exp(−iβR) exp(−iγC)` and layer 0 acts first.
///
/// The relative error is that of [`duhamel_factor`], summed over all factors.
///
/// # Errors
/// If the dimensions or the numbers of angles differ, or an angle is not finite or exceeds `1e100`.
pub fn duhamel_layers(
    mixer: &Hermitian,
    perturbed: &Hermitian,
    cost: &Hermitian,
    gamma: &[f64],
    beta: &[f64],
) -> Result<Inequality, NumericsError> {
    let n = mixer.dimension();
    require_equal("the dimensions of the mixers", n, perturbed.dimension())?;
    require_equal("the dimensions of mixer and cost", n, cost.dimension())?;
    require_equal("the numbers of gammas and betas", gamma.len(), beta.len())?;
    require_moderate("gamma", gamma.iter().copied())?;
    require_moderate("beta", beta.iter().copied())?;

    let change = mixer.minus(perturbed);
    let (mixer, perturbed, cost) = (mixer.spectrum(), perturbed.spectrum(), cost.spectrum());
    let coupling = mixer.vectors.ad_mul(change.matrix()) * &perturbed.vectors;
    let (mut circuit, mut difference) = (Matrix::identity(n, n), Matrix::zeros(n, n));
    let mut relative_error = 0.0;
    for (&gamma, &beta) in gamma.iter().zip(beta) {
        let phase = cost.evolution(gamma);
        circuit = &phase * circuit;
        // E U − E′ U′ = (E − E′) U + E′ (U − U′).
        difference = factor_difference(&mixer, &perturbed, &coupling, beta) * &circuit
            + perturbed.evolution(beta) * (phase * difference);
        circuit = mixer.evolution(beta) * circuit;
        relative_error += cost.evolution_error(gamma)
            + mixer.evolution_error(beta)
            + perturbed.evolution_error(beta)
            + product_error(n);
    }

    let budget = Estimate::rounded(summation::sum(beta.iter().map(|beta| beta.abs())), 1.0);
    let bound = budget * change.norm();
    let exact = Estimate::exact;
    let mut error = exact(relative_error) * bound + budget * exact(change.rounding());
    if bound.upper() > 0.0 {
        // A layer makes six products of matrices, each of whose n³ terms can underflow.
        let products = exact(24.0 * (n.pow(3) * beta.len()) as f64);
        error = error + (exact(1.0) + budget) * products * exact(TINY);
    }
    Ok(Inequality::new(operator_norm(&difference).widened(error.upper()), bound))
}

/// `exp(−iβR) − exp(−iβR′)`, given `coupling = V† (R − R′) W`.
fn factor_difference(left: &Spectrum, right: &Spectrum, coupling: &Matrix, beta: f64) -> Matrix {
    let weighted = coupling.map_with_location(|row, column, entry| {
        let (x, y) = (left.values[row], right.values[column]);
        let half = 0.5 * beta * (x - y);
        let sinc = if half == 0.0 { 1.0 } else { half.sin() / half };
        entry * Complex64::new(0.0, -beta * sinc) * Complex64::cis(-0.5 * beta * (x + y))
    });
    &left.vectors * weighted * right.vectors.adjoint()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::EPS;

    /// A norm cannot show the sign of the difference.
    #[test]
    fn divided_differences_give_the_difference_of_the_factors() {
        let [left, right] = [2.0, -1.0].map(|x| Hermitian::diagonal(&[x]).unwrap().spectrum());
        let found = factor_difference(&left, &right, &Matrix::from_element(1, 1, 3.0.into()), 0.5);
        // Both sides are of size one, and take fewer than 16 roundings together.
        assert!((found[0] - (Complex64::cis(-1.0) - Complex64::cis(0.5))).norm() <= 16.0 * EPS);
    }
}
