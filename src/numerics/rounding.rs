//! The one model of rounding: binary64 to nearest, and the operations that round upward.
//!
//! Each `*_up` returns a double that is at least the exact result, for all finite operands: the
//! rounded result if that can be shown to suffice, and otherwise the next double.

/// The spacing of doubles at one: twice the unit roundoff.
pub(crate) const EPS: f64 = f64::EPSILON;

/// The smallest positive double, `2⁻¹⁰⁷⁴`: more than an operation can lose to underflow.
pub(crate) const TINY: f64 = f64::from_bits(1);

/// From `2⁻⁹⁶⁸` on, the rounding error of a product is itself a double.
const CLEAR_OF_UNDERFLOW: f64 = f64::from_bits(55 << 52);

pub(crate) fn add_up(a: f64, b: f64) -> f64 {
    let sum = a + b;
    // Subtracting the larger operand from the sum is exact (Dekker).
    if sum - a < b || sum - b < a { sum.next_up() } else { sum }
}

pub(crate) fn mul_up(a: f64, b: f64) -> f64 {
    let product = a * b;
    let suffices = product.abs() >= CLEAR_OF_UNDERFLOW && a.mul_add(b, -product) <= 0.0;
    if a == 0.0 || b == 0.0 || suffices { product } else { product.next_up() }
}

/// Requires `b > 0`.
pub(crate) fn div_up(a: f64, b: f64) -> f64 {
    let quotient = a / b;
    if -mul_up(-quotient, b) >= a { quotient } else { quotient.next_up() }
}

/// Two doubles around the root of `a ≥ 0`.
pub(crate) fn sqrt_bounds(a: f64) -> (f64, f64) {
    let root = a.sqrt();
    let lower = if mul_up(root, root) <= a { root } else { root.next_down() };
    let upper = if -mul_up(-root, root) >= a { root } else { root.next_up() };
    (lower, upper)
}

/// `a + b` as a rounded sum and its exact error (Knuth).
pub(crate) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_part = sum - a;
    (sum, (a - (sum - b_part)) + (b - b_part))
}

/// `a b` as a rounded product and its error, which is exact unless it underflows.
pub(crate) fn two_product(a: f64, b: f64) -> (f64, f64) {
    let product = a * b;
    (product, a.mul_add(b, -product))
}
