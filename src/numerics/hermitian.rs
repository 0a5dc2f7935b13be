//! Dense Hermitian operators, their spectra and the evolutions that they generate.

use std::cmp::Ordering;

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::error::{require_equal, require_moderate};
use super::rounding::{TINY, add_up, mul_up, two_product, two_sum};
use super::{EPS, Estimate, NumericsError, UnitVector, summation};

pub(crate) type Matrix = DMatrix<Complex64>;

/// A dense Hermitian matrix.
///
/// It stands for the exact operator that its constructor names, and every bound refers to that
/// operator, not to the rounded [`Hermitian::matrix`]. Equality compares those entries alone.
#[derive(Clone, Debug)]
pub struct Hermitian {
    /// Invariant: square, not empty, finite, and exactly equal to its adjoint.
    matrix: Matrix,
    /// What the constructor rounded away, if anything. It is exactly Hermitian too.
    tail: Option<Matrix>,
    /// Bounds the norm of what `matrix + tail` still lacks.
    error: f64,
}

impl PartialEq for Hermitian {
    fn eq(&self, other: &Self) -> bool {
        self.matrix == other.matrix
    }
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
        let adjoint = matrix.adjoint();
        if adjoint == *matrix {
            return Self { matrix: adjoint, tail: None, error: 0.0 };
        }
        let lost = |a: Complex64, b: Complex64| {
            0.5 * Complex64::new(two_sum(a.re, b.re).1, two_sum(a.im, b.im).1)
        };
        // Only the halving can be inexact, by underflow.
        let error = 2.0 * matrix.nrows() as f64 * TINY;
        let tail = Some(matrix.zip_map(&adjoint, lost));
        Self { matrix: (matrix + adjoint).scale(0.5), tail, error }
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

    /// `|v⟩⟨v|`. Its entries are within `10 ε` and the vector's error, in norm.
    pub fn projector(v: &UnitVector) -> Self {
        Self::rank_one(v, 0.0, 1.0)
    }

    /// `I − |v⟩⟨v|`, the generator of a projector mixer. Its entries are within `11 ε` and the
    /// vector's error, in norm.
    pub fn complement(v: &UnitVector) -> Self {
        Self::rank_one(v, 1.0, -1.0)
    }

    /// `shift + sign |v⟩⟨v|`, in doubled precision.
    fn rank_one(vector: &UnitVector, shift: f64, sign: f64) -> Self {
        let (v, tails, n) = (vector.amplitudes(), vector.tails(), vector.dimension());
        let shift = |row, column| if row == column { shift } else { 0.0 };
        let entry =
            |row: usize, column: usize| shift(row, column) + sign * v[row] * v[column].conj();
        let matrix = Matrix::from_fn(n, n, entry);
        let lost = |row: usize, column: usize| {
            let (a, b, kept) = (sign * v[row], v[column].conj(), matrix[(row, column)]);
            let cross = a * tails[column].conj() + sign * tails[row] * b;
            let total = |products: [(f64, f64); 2], rest: [f64; 3]| {
                let products = products.map(|(x, y)| <[f64; 2]>::from(two_product(x, y)));
                summation::sum(products.into_iter().flatten().chain(rest))
            };
            Complex64::new(
                total([(a.re, b.re), (-a.im, b.im)], [shift(row, column), -kept.re, cross.re]),
                total([(a.re, b.im), (a.im, b.re)], [0.0, -kept.im, cross.im]),
            )
        };
        let tail = Matrix::from_fn(n, n, |row, column| match row.cmp(&column) {
            Ordering::Less => lost(row, column),
            Ordering::Equal => lost(row, row).re.into(),
            Ordering::Greater => lost(column, row).conj(),
        });
        // The vector's tails are at most 4 ε of it. Their product and their rounding take 40 ε², and
        // the compensated sums of seven terms 250 ε².
        Self { matrix, tail: Some(tail), error: add_up(512.0 * EPS * EPS, vector.error()) }
    }

    /// The same matrix, standing for an operator that may be `|error|` further away in norm. Every
    /// later bound allows for that.
    #[must_use]
    pub fn widened(self, error: f64) -> Self {
        Self { error: add_up(self.error, error.abs()), ..self }
    }

    /// `self − other` for equal dimensions, with its relative accuracy however close the two are.
    pub(super) fn minus(&self, other: &Self) -> Self {
        let mut matrix = &self.matrix - &other.matrix;
        let mut error = add_up(self.error, other.error);
        for (operator, sign) in [(self, 1.0), (other, -1.0)] {
            if let Some(tail) = &operator.tail {
                matrix += tail.scale(sign);
                error = add_up(error, mul_up(EPS, row_sum_norm(tail)));
            }
        }
        // Each entry takes up to three roundings.
        error = add_up(error, mul_up(2.0 * EPS, row_sum_norm(&matrix)));
        Self { matrix, tail: None, error }
    }

    /// A bound on the distance in norm from [`Hermitian::matrix`] to the exact operator.
    pub(super) fn rounding(&self) -> f64 {
        add_up(self.tail.as_ref().map_or(0.0, row_sum_norm), self.error)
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
        // The solver divides by norms of columns, whose squares must not underflow. What is dropped
        // here shows in the residual.
        let flush = |x: f64| if x.abs() < EPS * EPS { 0.0 } else { x };
        let eigen = matrix.map(|z| Complex64::new(flush(z.re), flush(z.im))).symmetric_eigen();
        let mut order: Vec<usize> = (0..n).collect();
        order.sort_by(|&a, &b| eigen.eigenvalues[a].total_cmp(&eigen.eigenvalues[b]));
        let vectors = eigen.eigenvectors.select_columns(&order);
        let values: Vec<f64> = order.iter().map(|&index| eigen.eigenvalues[index]).collect();

        let stretched = Matrix::from_fn(n, n, |row, k| vectors[(row, k)] * values[k]);
        let residual = (&matrix * &vectors - stretched).norm();
        let skew = (vectors.ad_mul(&vectors) - Matrix::identity(n, n)).norm() + product_error(n);
        let radius = values[0].abs().max(values[n - 1].abs());
        let scaled_error = residual + radius * (skew + product_error(n));
        // Scaling the eigenvalues back can underflow.
        let underflow = if radius > 0.0 { TINY } else { 0.0 };
        Spectrum {
            values: values.iter().map(|value| value * scale).collect(),
            vectors,
            backward_error: add_up(add_up(mul_up(scaled_error, scale), underflow), self.rounding()),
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

/// The largest sum of sizes along a row, rounded up. It bounds the norm of a Hermitian matrix.
fn row_sum_norm(matrix: &Matrix) -> f64 {
    let sums = matrix.column_iter().map(|column| {
        column.iter().fold(0.0, |sum, z| add_up(sum, add_up(z.re.abs(), z.im.abs())))
    });
    sums.fold(0.0, f64::max)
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
    fn an_average_that_is_no_double_is_kept_whole() {
        let swap =
            |entry: f64| Matrix::from_row_slice(2, 2, &[0.0, 1.0, entry, 0.0].map(Complex64::from));
        let difference =
            Hermitian::part_of(&swap(1.0 + EPS)).minus(&Hermitian::part_of(&swap(1.0)));
        assert_eq!(difference.matrix, swap(1.0).scale(0.5 * EPS));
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
