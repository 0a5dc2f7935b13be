//! A real symmetric generator with whole eigenvalues, as a sparse matrix.

use num_complex::Complex64;

use super::chebyshev;
use crate::parallel;
use crate::sim::kernels::wrap_exactly;

/// The rows that are worth a thread of their own.
const GRAIN: usize = 512;

pub struct Sparse {
    /// Where each row's entries start, and the last one's end.
    starts: Vec<usize>,
    columns: Vec<u32>,
    entries: Vec<f64>,
    /// The middle of the spectrum, which is taken off the diagonal, and half its range.
    middle: f64,
    radius: f64,
}

impl Sparse {
    pub fn new(rows: impl Iterator<Item = Vec<(u32, f64)>>, [lowest, highest]: [f64; 2]) -> Self {
        let (middle, radius) = (0.5 * (highest + lowest), 0.5 * (highest - lowest).max(1.0));
        let mut matrix =
            Self { starts: vec![0], columns: Vec::new(), entries: Vec::new(), middle, radius };
        for (row, own) in rows.zip(0..) {
            for (column, entry) in row.into_iter().chain([(own, -middle)]) {
                matrix.columns.push(column);
                matrix.entries.push(entry);
            }
            matrix.starts.push(matrix.columns.len());
        }
        matrix
    }

    /// One entry of the product with a vector.
    fn product(&self, row: usize, vector: &[Complex64]) -> Complex64 {
        let row = self.starts[row]..self.starts[row + 1];
        let pairs = self.columns[row.clone()].iter().zip(&self.entries[row]);
        // Two sums, so that one addition need not wait for the last.
        let (a, b) = pairs.fold((Complex64::ZERO, Complex64::ZERO), |(a, b), (&column, entry)| {
            (b, a + entry * vector[column as usize])
        });
        a + b
    }

    pub fn evolve(&self, beta: f64, state: &mut [Complex64]) {
        let add = |sums: &mut [Complex64], factor: f64, vector: &[Complex64]| {
            parallel::for_each(sums, GRAIN, |row, sum| *sum += factor * self.product(row, vector));
        };
        let beta = wrap_exactly(beta);
        chebyshev::evolve(&add, self.radius, beta, state);
        let turn = Complex64::cis(-beta * self.middle);
        state.iter_mut().for_each(|amplitude| *amplitude *= turn);
    }

    /// `Im⟨λ|G|ψ⟩`. The shift adds nothing, since `⟨λ|ψ⟩` is real.
    pub fn overlap(&self, lambda: &[Complex64], psi: &[Complex64]) -> f64 {
        lambda.iter().enumerate().map(|(row, y)| (y.conj() * self.product(row, psi)).im).sum()
    }
}
