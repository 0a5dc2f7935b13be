//! A real symmetric generator with whole eigenvalues, as a sparse matrix.

use num_complex::Complex64;

use super::chebyshev;
use crate::parallel;
use crate::sim::kernels::{Simd, SparseMatrix, wrap_exactly};

/// The rows that are worth a thread of their own.
pub const GRAIN: usize = 512;

pub struct Sparse {
    matrix: SparseMatrix,
    /// The middle of the spectrum, which is taken off the diagonal, and half its range.
    middle: f64,
    radius: f64,
}

impl Sparse {
    pub fn new(simd: Simd, mut rows: Vec<Vec<(u32, f64)>>, [lowest, highest]: [f64; 2]) -> Self {
        let (middle, radius) = (0.5 * (highest + lowest), 0.5 * (highest - lowest).max(1.0));
        rows.iter_mut().zip(0..).for_each(|(row, own)| row.push((own, -middle)));
        Self { matrix: SparseMatrix::new(simd, &rows), middle, radius }
    }

    fn add_product(&self, sums: &mut [Complex64], factor: f64, vector: &[Complex64]) {
        parallel::for_chunks(sums, GRAIN, |first, sums| {
            self.matrix.add_product(first, sums, factor, vector)
        });
    }

    pub fn evolve(&self, beta: f64, state: &mut [Complex64]) {
        let add = |sums: &mut [_], factor, vector: &[_]| self.add_product(sums, factor, vector);
        let beta = wrap_exactly(beta);
        chebyshev::evolve(&add, self.radius, beta, state);
        let turn = Complex64::cis(-beta * self.middle);
        state.iter_mut().for_each(|amplitude| *amplitude *= turn);
    }

    /// `Im⟨λ|G|ψ⟩`. The shift adds nothing, since `⟨λ|ψ⟩` is real.
    pub fn overlap(&self, lambda: &[Complex64], psi: &[Complex64]) -> f64 {
        let mut product = vec![Complex64::ZERO; psi.len()];
        self.add_product(&mut product, 1.0, psi);
        lambda.iter().zip(product).map(|(y, x)| (y.conj() * x).im).sum()
    }
}
