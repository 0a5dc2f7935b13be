//! Sums whose error does not grow with their length.

use num_complex::Complex64;

/// `a + b` as a rounded sum and its exact error (Knuth).
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_part = sum - a;
    (sum, (a - (sum - b_part)) + (b - b_part))
}

/// A compensated sum, with error at most `ε/2 |Σ x| + (n ε)² Σ |x|`.
pub(crate) fn sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let (high, low) = terms.into_iter().fold((0.0, 0.0), |(high, low), term| {
        let (high, error) = two_sum(high, term);
        (high, low + error)
    });
    high + low
}

/// `c + a₀ b₀ + a₁ b₁` as if in twice the precision, rounded once.
pub(super) fn add_products(c: f64, a: [f64; 2], b: [f64; 2]) -> f64 {
    let (first, second) = (a[0] * b[0], a[1] * b[1]);
    sum([c, first, second, a[0].mul_add(b[0], -first), a[1].mul_add(b[1], -second)])
}

/// `⟨u|v⟩`, with error at most `3 ε ‖u‖ ‖v‖`.
pub(crate) fn inner_product(u: &[Complex64], v: &[Complex64]) -> Complex64 {
    let terms = || u.iter().zip(v).map(|(u, v)| u.conj() * v);
    Complex64::new(sum(terms().map(|term| term.re)), sum(terms().map(|term| term.im)))
}

/// The Euclidean norm, with relative error at most `2 ε` unless squares leave the normal range.
pub(crate) fn norm(v: &[Complex64]) -> f64 {
    sum(v.iter().map(Complex64::norm_sqr)).sqrt()
}
