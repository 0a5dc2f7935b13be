//! Distances between rays, with full relative accuracy.
//!
//! The textbook forms `√(1 − c²)` and `√(2 − 2c)`, with `c = |⟨u|v⟩|`, return noise for rays closer
//! than `1e-8`. Here the inner products are summed exactly from the amplitudes as they were passed
//! in, so `1 − c²` is a ratio of integers, and only the roots and the result are rounded.
//!
//! `proofs/theories/rounding/Model.v` follows this file; a change here needs one there.

use dashu_base::{BitTest, SquareRoot, UnsignedAbs};

use super::error::require_equal;
use super::rounding::{EPS, TINY};
use super::summation::{exact_dot, exact_square};
use super::{Dyadic, Estimate, NumericsError, UBig, UnitVector};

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
    let (top, bottom) = cosine_squared(u, v)?;
    Ok(with_errors(root(&(&bottom - top), &bottom), u, v))
}

/// `min over t of ‖u − e^{it} v‖`, which lies between 0 and `√2`.
///
/// The error bound is that of [`projector_distance`].
///
/// # Errors
/// If the dimensions differ.
pub fn phase_distance(u: &UnitVector, v: &UnitVector) -> Result<Estimate, NumericsError> {
    let (top, bottom) = cosine_squared(u, v)?;
    // 2 − 2c = 2 (1 − c²) / (1 + c), with the divisor rounded up to BITS places.
    let one_plus_cosine = (UBig::ONE << BITS) + floor_root(&top, &bottom, BITS) + UBig::ONE;
    Ok(with_errors(root(&((&bottom - top) << (BITS + 1)), &(bottom * one_plus_cosine)), u, v))
}

/// `|⟨u|v⟩|²` and `‖u‖² ‖v‖²`, in a common unit.
fn cosine_squared(u: &UnitVector, v: &UnitVector) -> Result<(UBig, UBig), NumericsError> {
    require_equal("the dimensions", u.dimension(), v.dimension())?;
    let pairs = || u.ray().iter().zip(v.ray());
    let re = exact_dot(pairs().flat_map(|(u, v)| [(u.re, v.re), (u.im, v.im)]));
    let im = exact_dot(pairs().flat_map(|(u, v)| [(u.re, v.im), (-u.im, v.re)]));
    let mut overlap = &re * &re;
    overlap += &(&im * &im);
    let lengths = &exact_square(u.ray()) * &exact_square(v.ray());
    let unit = overlap.lowest_bit().into_iter().chain(lengths.lowest_bit()).min().unwrap_or(0);
    Ok((overlap.in_units(unit).unsigned_abs(), lengths.in_units(unit).unsigned_abs()))
}

/// `⌊2^places √(top / bottom)⌋`.
fn floor_root(top: &UBig, bottom: &UBig, places: usize) -> UBig {
    ((top << (2 * places)) / bottom).sqrt()
}

/// `√(top / bottom)`. The radius is at least the spacing of doubles there: half of it for the last
/// rounding, and half for a relative `2^−BITS` in the ratio and in the root.
fn root(top: &UBig, bottom: &UBig) -> Estimate {
    if top.is_zero() {
        return Estimate::exact(0.0);
    }
    let places = BITS + 1 + bottom.bit_len().saturating_sub(top.bit_len()) / 2;
    let value = Dyadic::new(floor_root(top, bottom, places), -(places as isize)).to_f64();
    Estimate::new(value, (EPS * value).max(TINY))
}

/// Both distances are metrics and at most the phase distance, so the vectors' errors add.
fn with_errors(distance: Estimate, u: &UnitVector, v: &UnitVector) -> Estimate {
    distance.widened(u.error()).widened(v.error())
}
