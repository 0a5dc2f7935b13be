//! `exp(−iβM)` for a whole-number matrix, as a polynomial in Newton's form.
//!
//! The vectors `Π (M − λⱼ) ψ` are exact. With the eigenvalues of `M` as the nodes `λⱼ`, the polynomial
//! is the exponential itself; with every node at zero, it is the Taylor series.

use dashu_base::BitTest;
use dashu_int::IBig;

use crate::fixed::Fixed;
use crate::numerics::Dyadic;
use crate::parallel;

pub struct Matrix {
    /// For each row, the columns that hold a 1, with repeats.
    pub rows: Vec<Vec<u32>>,
    /// At least the norm of the symmetric operator that the matrix stands for.
    pub norm: usize,
    /// Ascending, if they are whole.
    pub eigenvalues: Option<Vec<i64>>,
}

/// The number of terms after which the series of `exp(ix)`, `|x| ≤ reach`, is within half a unit.
///
/// The rest is at most `|x|^K / K!`, and `K! ≥ (K / 3)^K`. The two spare bits cover the logarithm.
pub fn series_terms(reach: f64, bits: usize) -> f64 {
    let mut terms = (4.0 * reach).ceil().max(1.0);
    while terms * (terms / (3.0 * reach)).log2() < (bits + 3) as f64 {
        terms = (1.05 * terms).ceil();
    }
    terms
}

impl Matrix {
    /// Each node with its coefficient, and the coefficients' bits. Their errors, times the norms of
    /// their vectors, and the rest of a series add up to less than one unit of `bits`.
    fn terms(&self, beta: &Dyadic, bits: usize) -> (Vec<(i64, Fixed)>, usize) {
        let Some(nodes) = &self.eigenvalues else { return self.series(beta, bits) };
        // Nodes are at least 1 apart, so each order of differences at most doubles the error and adds
        // √2: order j errs by 4 · 2^j. Its vector grows by at most 2 ‖M‖ an order.
        let fine = bits + 4 + nodes.len() * (4 * self.norm + 2).bit_len();
        let mut table: Vec<Fixed> =
            nodes.iter().map(|&node| Fixed::turn(&(beta * &Dyadic::new(node, 0)), fine)).collect();
        for order in 1..nodes.len() {
            for k in (order..nodes.len()).rev() {
                table[k] =
                    table[k].minus(&table[k - 1]).map(|part| part / (nodes[k] - nodes[k - order]));
            }
        }
        (nodes.iter().copied().zip(table).collect(), fine)
    }

    fn series(&self, beta: &Dyadic, bits: usize) -> (Vec<(i64, Fixed)>, usize) {
        let count = series_terms(beta.to_f64().abs() * self.norm as f64, bits) as usize;
        // Each coefficient is an exact power over a factorial, rounded twice.
        let fine = bits + 4 + count * (2 * self.norm + 1).bit_len();
        let (mut power, mut factorial) = (Dyadic::from(1.0), IBig::ONE);
        let term = |order: usize| {
            let size = power.in_units(-(fine as isize)) / &factorial;
            (power, factorial) = (&power * beta, &factorial * (order + 1));
            let signed = if matches!(order % 4, 1 | 2) { -size } else { size };
            let (re, im) =
                if order.is_multiple_of(2) { (signed, IBig::ZERO) } else { (IBig::ZERO, signed) };
            (0, Fixed { re, im })
        };
        ((0..count).map(term).collect(), fine)
    }

    /// `(M − node) vector`.
    fn shifted_product(&self, node: i64, vector: &[Fixed]) -> Vec<Fixed> {
        let mut sums = vec![Fixed::default(); vector.len()];
        parallel::for_each(&mut sums, 64, |row, sum| {
            *sum = vector[row].map(|part| part * -node);
            self.rows[row].iter().for_each(|&column| *sum += &vector[column as usize]);
        });
        sums
    }

    /// Errs by a unit times the vector's norm, and by `√2` units in each amplitude.
    pub fn exponential(&self, beta: &Dyadic, mut vector: Vec<Fixed>, bits: usize) -> Vec<Fixed> {
        let ((terms, fine), mut sums) =
            (self.terms(beta, bits), vec![Fixed::default(); vector.len()]);
        for (node, coefficient) in &terms {
            parallel::for_each(&mut sums, 64, |row, sum| {
                *sum += &vector[row].times(coefficient, 0)
            });
            vector = self.shifted_product(*node, &vector);
        }
        // A zero here proves that the vector lies in the eigenspaces of the nodes.
        assert!(
            self.eigenvalues.is_none() || vector.iter().all(|entry| *entry == Fixed::default())
        );
        sums.iter().map(|sum| sum.map(|part| part >> fine)).collect()
    }
}
