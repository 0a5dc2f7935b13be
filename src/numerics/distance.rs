//! Distances between rays, with full relative accuracy.
//!
//! The textbook forms `√(1 − c²)` and `√(2 − 2c)`, with `c = |⟨u|v⟩|`, return noise for rays closer
//! than `1e-8`. Here the inner products are summed exactly from the amplitudes as they were passed
//! in, so `1 − c²` is exact, and only the roots and the result are rounded.

use super::error::require_equal;
use super::summation::{exact_dot, exact_square};
use super::{Enclosure, Estimate, NumericsError, RBig, UnitVector};

/// The precision of the roots.
const BITS: usize = 80;

/// `‖ |u⟩⟨u| − |v⟩⟨v| ‖` in the operator norm: the sine of the angle between the rays.
///
/// In any dimension and however close the rays are, the error is at most `ε · value + 2⁻¹⁰⁷⁴`, plus
/// the [`UnitVector::error`] of both.
///
/// # Errors
/// If the dimensions differ.
pub fn projector_distance(u: &UnitVector, v: &UnitVector) -> Result<Estimate, NumericsError> {
    Ok(root(&Enclosure::exact(sine_squared(u, v)?), u, v))
}

/// `min over t of ‖u − e^{it} v‖`, which lies between 0 and `√2`.
///
/// The error bound is that of [`projector_distance`].
///
/// # Errors
/// If the dimensions differ.
pub fn phase_distance(u: &UnitVector, v: &UnitVector) -> Result<Estimate, NumericsError> {
    let square = sine_squared(u, v)?;
    let cosine = Enclosure::exact(RBig::ONE - &square).sqrt(BITS);
    // 2 − 2c = 2 (1 − c²) / (1 + c).
    let square = Enclosure::exact(RBig::from(2) * square).over(&(&Enclosure::exact(1) + &cosine));
    Ok(root(&square, u, v))
}

/// `1 − |⟨u|v⟩|² / (‖u‖² ‖v‖²)`.
fn sine_squared(u: &UnitVector, v: &UnitVector) -> Result<RBig, NumericsError> {
    require_equal("the dimensions", u.dimension(), v.dimension())?;
    let pairs = || u.ray().iter().zip(v.ray());
    let re = exact_dot(pairs().flat_map(|(u, v)| [(u.re, v.re), (u.im, v.im)]));
    let im = exact_dot(pairs().flat_map(|(u, v)| [(u.re, v.im), (-u.im, v.re)]));
    let lengths = &exact_square(u.ray()) * &exact_square(v.ray());
    let rest = &(&lengths - &(&re * &re)) - &(&im * &im);
    Ok(rest.to_rational() / lengths.to_rational())
}

/// Both distances are metrics and at most the phase distance, so the vectors' errors add.
fn root(square: &Enclosure, u: &UnitVector, v: &UnitVector) -> Estimate {
    Estimate::from(&square.sqrt(BITS)).widened(u.error()).widened(v.error())
}
