//! A real symmetric generator with whole eigenvalues, as a sparse matrix.

use num_complex::Complex64;

use super::chebyshev;
use crate::sim::kernels::wrap_exactly;

pub struct Sparse {
    /// Where each row's entries end.
    ends: Vec<usize>,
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
            Self { ends: Vec::new(), columns: Vec::new(), entries: Vec::new(), middle, radius };
        for (row, own) in rows.zip(0..) {
            for (column, entry) in row.into_iter().chain([(own, -middle)]) {
                matrix.columns.push(column);
                matrix.entries.push(entry);
            }
            matrix.ends.push(matrix.columns.len());
        }
        matrix
    }

    fn products<'a>(&'a self, vector: &'a [Complex64]) -> impl Iterator<Item = Complex64> + 'a {
        self.ends.iter().scan(0, move |start, &end| {
            let row = std::mem::replace(start, end)..end;
            let pairs = self.columns[row.clone()].iter().zip(&self.entries[row]);
            // Two sums, so that one addition need not wait for the last.
            let (a, b) = pairs
                .fold((Complex64::ZERO, Complex64::ZERO), |(a, b), (&column, entry)| {
                    (b, a + entry * vector[column as usize])
                });
            Some(a + b)
        })
    }

    pub fn evolve(&self, beta: f64, state: &mut [Complex64]) {
        let add = |sum: &mut [Complex64], factor: f64, vector: &[Complex64]| {
            sum.iter_mut()
                .zip(self.products(vector))
                .for_each(|(sum, product)| *sum += factor * product);
        };
        let beta = wrap_exactly(beta);
        chebyshev::evolve(&add, self.radius, beta, state);
        let turn = Complex64::cis(-beta * self.middle);
        state.iter_mut().for_each(|amplitude| *amplitude *= turn);
    }

    /// `Im⟨λ|G|ψ⟩`. The shift adds nothing, since `⟨λ|ψ⟩` is real.
    pub fn overlap(&self, lambda: &[Complex64], psi: &[Complex64]) -> f64 {
        lambda.iter().zip(self.products(psi)).map(|(y, product)| (y.conj() * product).im).sum()
    }
}
