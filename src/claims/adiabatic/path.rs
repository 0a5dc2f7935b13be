//! The linear interpolation between a mixer and a cost, and its exact evolution.

use crate::claims::{ClaimError, Trial};
use crate::numerics::{Complex64, EPS, Estimate, Hermitian, Matrix, operator_norm, product_error};

/// Terms of the Taylor series in one step. They are dominated by those of `exp(x + x²/2)` at
/// `x = 1/2`, whose tail from here on is below `ε`.
const TERMS: usize = 22;

/// `H(s) = (1 − s) M + s C`.
pub(super) struct Path {
    pub mixer: Hermitian,
    pub cost: Hermitian,
}

impl Path {
    /// Two generic operators, or two that nearly commute.
    pub fn draw(trial: &mut Trial) -> Result<Self, ClaimError> {
        let dimension = trial.integer("dimension", 2..=4);
        let mixer = trial.hermitian("M", dimension)?;
        let mut cost = trial.hermitian("C", dimension)?;
        if trial.one_in(2) {
            let noise = trial.magnitude("noise", 0.01..=0.3);
            cost = Hermitian::new(cost.matrix().scale(noise) - mixer.matrix())?;
            trial.note_operator("C, replaced by noise · C − M", &cost);
        }
        Ok(Self { mixer, cost })
    }

    /// `H(s)`, within [`Path::forming_error`].
    pub fn at(&self, s: f64) -> Hermitian {
        Hermitian::part_of(&(self.mixer.matrix().scale(1.0 - s) + self.cost.matrix().scale(s)))
    }

    /// Bounds the rounding in any combination of the two operators with weights up to one.
    pub fn forming_error(&self) -> f64 {
        2.0 * EPS * self.size()
    }

    /// `h = ‖C − M‖`.
    pub fn speed(&self) -> Estimate {
        operator_norm(&(self.cost.matrix() - self.mixer.matrix())).widened(self.forming_error())
    }

    /// `κ = ‖[M, C]‖`.
    pub fn commutator(&self) -> Estimate {
        let (m, c) = (self.mixer.matrix(), self.cost.matrix());
        operator_norm(&(m * c - c * m)).widened(product_error(m.nrows()) * self.size().powi(2))
    }

    /// Solves `i ∂ₛU = T H(s) U` from `s = 0` to 1 by Taylor series, starting from `columns`, which
    /// must be orthonormal. Returns the result and a bound on its error in norm.
    pub fn evolve(&self, time: f64, mut columns: Matrix) -> (Matrix, f64) {
        let steps = (2.0 * time * self.size()).ceil().max(2.0);
        let rate = Complex64::new(0.0, -time / steps);
        // Within a step, the generator is `start + x · drift` for `x` from 0 to 1.
        let drift = (self.cost.matrix() - self.mixer.matrix()) * (rate / steps);
        for step in 0..steps as usize {
            let start = self.at(step as f64 / steps).matrix() * rate;
            let (mut previous, mut term) = (columns.scale(0.0), columns.clone());
            for k in 1..TERMS {
                let next = (&start * &term + &drift * previous).unscale(k as f64);
                columns += &next;
                (previous, term) = (term, next);
            }
        }
        // The terms of a step add up to less than two, and each takes two products and one sum.
        let n = self.mixer.dimension();
        (columns, steps * (4.0 * product_error(n) + 2.0 * TERMS as f64 * EPS))
    }

    /// At least `‖M‖ + ‖C‖`.
    fn size(&self) -> f64 {
        self.mixer.matrix().norm() + self.cost.matrix().norm()
    }
}

#[cfg(test)]
impl Path {
    /// From `x X` to `z Z`.
    pub fn between_paulis(x: f64, z: f64) -> Self {
        let mixer = Matrix::from_row_slice(2, 2, &[0.0, x, x, 0.0].map(Complex64::from));
        Self { mixer: Hermitian::part_of(&mixer), cost: Hermitian::diagonal(&[z, -z]).unwrap() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With no mixer, the evolution is `exp(−i T C / 2)`.
    #[test]
    fn a_long_evolution_stays_within_its_error_bound() {
        let path = Path::between_paulis(0.0, 3.0);
        let (evolved, error) = path.evolve(50.0, Matrix::identity(2, 2));
        assert!((evolved - path.cost.evolution(25.0).unwrap()).norm() <= error && error < 1e-11);
    }

    /// The Frobenius norms are `3 √2` and `4 √2`, and a product of two matrices errs by `8 ε`.
    #[test]
    fn the_error_bounds_match_a_worked_example() {
        let (path, size) = (Path::between_paulis(3.0, 4.0), 7.0 * 2f64.sqrt());
        assert!((path.forming_error() / EPS - 2.0 * size).abs() <= 8.0 * EPS * size);
        assert!(path.commutator().error() >= 8.0 * EPS * size * size);
        // A step may turn by half a radian, so T = 5 takes ⌈70 √2⌉ steps of 4 · 8 + 2 · 22 roundings.
        assert_eq!(path.evolve(5.0, Matrix::identity(2, 2)).1 / EPS, 99.0 * 76.0);
    }
}
