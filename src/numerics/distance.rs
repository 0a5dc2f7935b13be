//! Distances between rays, with full relative accuracy.
//!
//! The textbook forms `√(1 − c²)` and `√(2 − 2c)`, with `c = |⟨u|v⟩|`, return noise for rays closer
//! than `1e-8`. Here the sine of the angle is the length of the part of `v` orthogonal to `u`.

use num_complex::Complex64;

use super::summation::{add_products, inner_product, norm};
use super::{EPS, Estimate, NumericsError, UnitVector};

/// `‖ |u⟩⟨u| − |v⟩⟨v| ‖` in the operator norm: the sine of the angle between the rays.
///
/// The error is at most `32 ε · value + 512 ε²` in any dimension up to `2²⁶`, so rays `1e-14` apart
/// still get fourteen digits.
///
/// # Errors
/// If the dimensions differ.
pub fn projector_distance(u: &UnitVector, v: &UnitVector) -> Result<Estimate, NumericsError> {
    Ok(with_error(sine(u, v, u.overlap(v)?)))
}

/// `min over t of ‖u − e^{it} v‖`, which lies between 0 and `√2`.
///
/// The error bound is that of [`projector_distance`].
///
/// # Errors
/// If the dimensions differ.
pub fn phase_distance(u: &UnitVector, v: &UnitVector) -> Result<Estimate, NumericsError> {
    let overlap = u.overlap(v)?;
    // 2 sin(θ/2) = sin θ / cos(θ/2).
    Ok(with_error(sine(u, v, overlap) * (2.0 / (1.0 + overlap.norm())).sqrt()))
}

/// Gram–Schmidt, twice. The first pass cancels, so it runs in doubled precision; the second removes
/// the `12 ε` of `u` that the error of `overlap` left behind.
fn sine(u: &UnitVector, v: &UnitVector, overlap: Complex64) -> f64 {
    let (u, v) = (u.amplitudes(), v.amplitudes());
    let subtract = |(u, v): (&Complex64, &Complex64)| Complex64 {
        re: add_products(v.re, [-overlap.re, overlap.im], [u.re, u.im]),
        im: add_products(v.im, [-overlap.re, -overlap.im], [u.im, u.re]),
    };
    let mut rest: Vec<Complex64> = u.iter().zip(v).map(subtract).collect();
    let leftover = inner_product(u, &rest);
    rest.iter_mut().zip(u).for_each(|(rest, u)| *rest -= leftover * u);
    norm(&rest).min(1.0)
}

/// Relative: 14 ε from the passes, 2 ε from the norm, 4 ε from `‖v‖` and 8 ε from the cosine.
/// Absolute: the same factor on the leftover.
fn with_error(distance: f64) -> Estimate {
    Estimate::rounded(distance, 32.0).widened(512.0 * EPS * EPS)
}
