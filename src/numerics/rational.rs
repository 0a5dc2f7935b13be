//! Directed rounding and printing of exact rationals.

use dashu_base::{Abs, BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

#[derive(Clone, Copy)]
pub(crate) enum Rounding {
    Down,
    Nearest,
    Up,
}

impl Rounding {
    fn to_integer(self, x: &RBig) -> IBig {
        match self {
            Self::Down => x.floor(),
            Self::Nearest => x.round(),
            Self::Up => x.ceil(),
        }
    }
}

/// `base ^ exponent`.
pub(crate) fn power(base: u8, exponent: isize) -> RBig {
    let size = UBig::from(base).pow(exponent.unsigned_abs());
    if exponent < 0 { RBig::from_parts(IBig::ONE, size) } else { size.into() }
}

/// An integer within one of `log₂ |x|`, for nonzero `x`.
pub(crate) fn binary_exponent(x: &RBig) -> isize {
    x.numerator().unsigned_abs().bit_len() as isize - x.denominator().bit_len() as isize
}

/// A dyadic rational within a relative `2^(1 − bits)` of `x`.
pub(crate) fn round(x: &RBig, bits: usize, rounding: Rounding) -> RBig {
    let unit = power(2, binary_exponent(x) - bits as isize);
    rounding.to_integer(&(x / &unit)) * unit
}

/// The exact value of a double that is known to be finite.
pub(crate) fn exactly(x: f64) -> RBig {
    RBig::try_from(x).expect("the caller passes a finite number")
}

/// The nearest double.
pub(crate) fn to_f64(x: &RBig) -> f64 {
    x.to_f64().value()
}

/// The least double that is not below `x ≥ 0`.
pub(crate) fn to_f64_up(x: &RBig) -> f64 {
    let nearest = to_f64(x);
    if RBig::try_from(nearest).is_ok_and(|found| found < *x) { nearest.next_up() } else { nearest }
}

/// `x` rounded to `digits` significant digits, at least one, without trailing zeros. Sizes from
/// `1e-4` to below `1e6` are written out; others get an exponent.
pub(crate) fn to_decimal(x: &RBig, digits: usize, rounding: Rounding) -> String {
    if x.is_zero() {
        return "0".into();
    }
    let mut exponent = (binary_exponent(x) as f64 * std::f64::consts::LOG10_2) as isize + 2;
    while power(10, exponent) > x.clone().abs() {
        exponent -= 1;
    }
    let last_place = exponent + 1 - digits.max(1) as isize;
    let figures = rounding.to_integer(&(x / power(10, last_place))).unsigned_abs().to_string();
    // Rounding can carry into one more digit.
    let exponent = last_place + figures.len() as isize - 1;
    let figures = figures.trim_end_matches('0');
    let with_point = |whole: usize| match figures.split_at_checked(whole) {
        Some((whole, fraction)) if !fraction.is_empty() => format!("{whole}.{fraction}"),
        _ => format!("{figures:0<whole$}"),
    };
    let size = match exponent {
        -4..0 => format!("0.{}{figures}", "0".repeat(exponent.unsigned_abs() - 1)),
        0..6 => with_point(exponent.unsigned_abs() + 1),
        _ => format!("{}e{exponent}", with_point(1)),
    };
    if *x < RBig::ZERO { format!("-{size}") } else { size }
}
