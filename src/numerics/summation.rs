//! Sums whose error does not grow with their length.

use num_complex::Complex64;

use super::Dyadic;
use super::rounding::two_sum;

/// A running [`sum`], and what it has lost to rounding.
#[derive(Clone, Copy, Default)]
pub(crate) struct Compensated(f64, f64);

impl Compensated {
    pub fn add(&mut self, term: f64) {
        let (high, error) = two_sum(self.0, term);
        *self = Self(high, self.1 + error);
    }

    /// Moves what was lost back into the sum, so that the `n` of its error starts again.
    pub fn settle(&mut self) {
        (self.0, self.1) = two_sum(self.0, self.1);
    }

    pub fn total(self) -> f64 {
        self.0 + self.1
    }
}

/// A compensated sum, with error at most `ε/2 |Σ x| + (n ε)² Σ |x|` unless it overflows.
pub(crate) fn sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let mut sum = Compensated::default();
    terms.into_iter().for_each(|term| sum.add(term));
    sum.total()
}

/// `Σ a b` over finite doubles, without any rounding.
pub(crate) fn exact_dot(pairs: impl IntoIterator<Item = (f64, f64)>) -> Dyadic {
    // Bin `k` counts units of `2^(8k − 2148)`. A product takes 113 of its bits, so 2¹³ of them fit.
    let (mut pairs, mut total) = (pairs.into_iter().peekable(), Dyadic::ZERO);
    while pairs.peek().is_some() {
        let mut bins = [0i128; 512];
        for (a, b) in pairs.by_ref().take(1 << 13) {
            let ((a, a_exponent), (b, b_exponent)) = (Dyadic::parts(a), Dyadic::parts(b));
            let place = (a_exponent + b_exponent + 2148) as usize;
            bins[place / 8] += (i128::from(a) * i128::from(b)) << (place % 8);
        }
        for (k, &units) in bins.iter().enumerate().filter(|&(_, &units)| units != 0) {
            total += &Dyadic::new(units, 8 * k as isize - 2148);
        }
    }
    total
}

/// `‖v‖²`, without any rounding.
pub(super) fn exact_square(v: &[Complex64]) -> Dyadic {
    exact_dot(v.iter().flat_map(|z| [(z.re, z.re), (z.im, z.im)]))
}

/// `⟨u|v⟩`, with error at most `3 ε ‖u‖ ‖v‖ + 2 n · 2⁻¹⁰⁷⁴` for `n ≤ 2²⁶` entries.
pub(crate) fn inner_product(u: &[Complex64], v: &[Complex64]) -> Complex64 {
    let terms = || u.iter().zip(v).map(|(u, v)| u.conj() * v);
    Complex64::new(sum(terms().map(|term| term.re)), sum(terms().map(|term| term.im)))
}

/// The Euclidean norm, with relative error at most `2 ε` unless squares leave the normal range.
pub(crate) fn norm(v: &[Complex64]) -> f64 {
    sum(v.iter().map(Complex64::norm_sqr)).sqrt()
}
