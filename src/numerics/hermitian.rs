//! Dense Hermitian operators, their spectra and the evolutions that they generate.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::error::{require_equal, require_moderate};
use super::{EPS, Estimate, NumericsError, UnitVector};

pub(crate) type Matrix = DMatrix<Complex64>;

/// A dense Hermitian matrix.
#[derive(Clone, Debug, PartialEq)]
pub struct Hermitian {
    /// Invariant: square, not empty, finite, and exactly equal to its adjoint.
    matrix: Matrix,
}

impl Hermitian {
    /// Accepts a matrix that is Hermitian to rounding, and averages it with its adjoint.
    ///
    /// # Errors
    /// If the matrix is empty or not square, an entry is not finite or exceeds `1e100`, or an entry
    /// differs from its mirror image by more than `16 n ε` times the largest.
    pub fn new(matrix: DMatrix<Complex64>) -> Result<Self, NumericsError> {
        let n = matrix.nrows();
        require_equal("the numbers of rows and columns", n, matrix.ncols())?;
        if n == 0 {
            return Err(NumericsError::Empty { what: "the matrix" });
        }
        require_moderate("the matrix", matrix.iter().map(Complex64::l1_norm))?;
        let tolerance = 16.0 * n as f64 * EPS * largest_entry(&matrix);
        for (row, column) in (0..n).flat_map(|row| (row..n).map(move |column| (row, column))) {
            let excess = (matrix[(row, column)] - matrix[(column, row)].conj()).norm();
            if excess > tolerance {
                return Err(NumericsError::NotHermitian { row, column, excess });
            }
        }
        Ok(Self::part_of(&matrix))
    }

    /// `(A + A†) / 2`, for a square, finite, non-empty `A`.
    pub(crate) fn part_of(matrix: &Matrix) -> Self {
        Self { matrix: (matrix + matrix.adjoint()).scale(0.5) }
    }

    /// The diagonal operator with these entries.
    ///
    /// # Errors
    /// If there are none, or one is not finite or exceeds `1e100`.
    pub fn diagonal(entries: &[f64]) -> Result<Self, NumericsError> {
        require_moderate("the diagonal", entries.iter().copied())?;
        let entries = DVector::from_iterator(entries.len(), entries.iter().map(Complex64::from));
        Self::new(Matrix::from_diagonal(&entries))
    }

    /// `|v⟩⟨v|`, within `10 ε` in norm.
    pub fn projector(v: &UnitVector) -> Self {
        let v = v.amplitudes();
        Self::part_of(&Matrix::from_fn(v.len(), v.len(), |row, column| v[row] * v[column].conj()))
    }

    /// `I − |v⟩⟨v|`, the generator of a projector mixer, within `11 ε` in norm.
    pub fn complement(v: &UnitVector) -> Self {
        let n = v.dimension();
        Self { matrix: Matrix::identity(n, n) - Self::projector(v).matrix }
    }

    /// The number of rows.
    pub fn dimension(&self) -> usize {
        self.matrix.nrows()
    }

    /// The entries.
    pub fn matrix(&self) -> &DMatrix<Complex64> {
        &self.matrix
    }

    /// The eigenvalues in ascending order. Their error is bounded by the solver's residual, which is
    /// measured on every call.
    pub fn eigenvalues(&self) -> Vec<Estimate> {
        let spectrum = self.spectrum();
        spectrum.values.iter().map(|&value| Estimate::new(value, spectrum.backward_error)).collect()
    }

    /// The operator norm, with the error of [`Hermitian::eigenvalues`].
    pub fn norm(&self) -> Estimate {
        let spectrum = self.spectrum();
        Estimate::new(spectrum.radius(), spectrum.backward_error)
    }

    /// `exp(−i t H)`, with an error of order `n² ε (1 + |t| ‖H‖)` in norm.
    ///
    /// # Errors
    /// If `time` is not finite or exceeds `1e100`.
    pub fn evolution(&self, time: f64) -> Result<DMatrix<Complex64>, NumericsError> {
        require_moderate("the time", [time])?;
        Ok(self.spectrum().evolution(time))
    }

    pub(crate) fn spectrum(&self) -> Spectrum {
        let n = self.dimension();
        let scale = binary_scale(&self.matrix);
        let matrix = self.matrix.unscale(scale);
        let eigen = matrix.clone().symmetric_eigen();
        let mut order: Vec<usize> = (0..n).collect();
        order.sort_by(|&a, &b| eigen.eigenvalues[a].total_cmp(&eigen.eigenvalues[b]));
        let vectors = eigen.eigenvectors.select_columns(&order);
        let values: Vec<f64> = order.iter().map(|&index| eigen.eigenvalues[index]).collect();

        let stretched = Matrix::from_fn(n, n, |row, k| vectors[(row, k)] * values[k]);
        let residual = (&matrix * &vectors - stretched).norm();
        let skew = (vectors.ad_mul(&vectors) - Matrix::identity(n, n)).norm() + product_error(n);
        let radius = values[0].abs().max(values[n - 1].abs());
        Spectrum {
            values: values.iter().map(|value| value * scale).collect(),
            vectors,
            backward_error: (residual + radius * (skew + product_error(n))) * scale,
            skew,
        }
    }
}

/// An eigendecomposition, and how far from exact it was measured to be.
///
/// Some unitary `Q` within `skew` of `vectors` has `‖Q diag(values) Q† − H‖ ≤ backward_error`.
pub(crate) struct Spectrum {
    /// Ascending.
    pub values: Vec<f64>,
    pub vectors: Matrix,
    pub backward_error: f64,
    pub skew: f64,
}

impl Spectrum {
    pub fn radius(&self) -> f64 {
        self.values.iter().fold(0.0, |radius, value| value.abs().max(radius))
    }

    /// `exp(−i t H)`.
    pub fn evolution(&self, time: f64) -> Matrix {
        let mut turned = self.vectors.clone();
        for (mut column, value) in turned.column_iter_mut().zip(&self.values) {
            column *= Complex64::cis(-time * value);
        }
        turned * self.vectors.adjoint()
    }

    /// The error of [`Spectrum::evolution`] in norm, and of one product with the result.
    pub fn evolution_error(&self, time: f64) -> f64 {
        time.abs() * (self.backward_error + EPS * self.radius())
            + 2.0 * self.skew
            + 3.0 * product_error(self.values.len())
    }
}

/// Bounds `‖fl(A B) − A B‖ / (‖A‖ ‖B‖)` for `n × n` complex matrices: each entry is a sum of `n`
/// products, and the Frobenius norm is at most `√n` times the operator norm.
pub(crate) fn product_error(n: usize) -> f64 {
    (n * (n + 2)) as f64 * EPS
}

/// The largest singular value of a square, finite, non-empty matrix.
pub(crate) fn operator_norm(matrix: &Matrix) -> Estimate {
    let scale = binary_scale(matrix);
    let scaled = matrix.unscale(scale);
    let square = Hermitian::part_of(&scaled.ad_mul(&scaled)).norm();
    square.widened(square.value() * product_error(matrix.nrows())).sqrt() * Estimate::exact(scale)
}

fn largest_entry(matrix: &Matrix) -> f64 {
    matrix.iter().map(Complex64::l1_norm).fold(0.0, f64::max)
}

/// A power of two near the largest entry: dividing by it is exact, and keeps squares in range.
fn binary_scale(matrix: &Matrix) -> f64 {
    largest_entry(matrix).max(f64::MIN_POSITIVE).log2().floor().exp2()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_of_an_evolution_matches_a_worked_example() {
        let spectrum = Spectrum {
            values: vec![-5.0, 0.0, 1.0],
            vectors: Matrix::identity(3, 3),
            backward_error: 7.0 * EPS,
            skew: 4.0 * EPS,
        };
        // The angles err by 10 (7 + 5), the basis by 4 on each side, and three products by 3 · 5 each.
        assert_eq!(spectrum.evolution_error(-10.0) / EPS, 120.0 + 8.0 + 45.0);
    }

    #[test]
    fn a_norm_keeps_its_digits_where_its_square_would_leave_the_range() {
        for scale in [-900, 0, 900].map(|exponent| 2f64.powi(exponent)) {
            let rank_one = [3.0, 4.0, 0.0, 0.0].map(|entry| Complex64::from(entry * scale));
            let norm = operator_norm(&Matrix::from_row_slice(2, 2, &rank_one));
            assert!(norm.agrees_with(Estimate::exact(5.0 * scale)), "{norm}");
            // As in LAPACK's tests: at most 30 n² ε.
            assert!(norm.error() <= 120.0 * EPS * norm.value(), "{norm}");
        }
    }
}
