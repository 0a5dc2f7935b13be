//! Ball arithmetic on doubles, and comparisons that respect the radii.
//!
//! `proofs/theories/rounding/Model.v` follows this file and `rounding.rs` operation for operation,
//! and is proved right. A change here needs one there, or `proofs/check` fails.

use std::ops::{Add, Div, Mul, Sub};

use super::rounding::{EPS, TINY, add_up, div_up, mul_up, sqrt_bounds};

/// A computed value and a bound on its distance from the true one: a ball, as in Arb.
///
/// The result of an operation contains the exact result for all numbers inside its operands. Radii
/// are rounded up and cover underflow; after an overflow the radius is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    value: f64,
    /// Invariant: not negative and not NaN. Infinite when nothing is known.
    error: f64,
}

impl Estimate {
    /// `value ± |error|`. If either is not finite, the estimate says nothing.
    pub fn new(value: f64, error: f64) -> Self {
        let known = value.is_finite() && error.is_finite();
        Self { value, error: if known { error.abs() } else { f64::INFINITY } }
    }

    /// A value without error.
    pub fn exact(value: f64) -> Self {
        Self::new(value, 0.0)
    }

    /// A value whose error is at most `multiple · ε · |value|`.
    pub fn rounded(value: f64, multiple: f64) -> Self {
        Self::new(value, mul_up(mul_up(multiple.abs(), EPS), value.abs()))
    }

    /// The computed value.
    pub fn value(self) -> f64 {
        self.value
    }

    /// The bound on the absolute error.
    pub fn error(self) -> f64 {
        self.error
    }

    /// The same value with `|error|` more doubt.
    #[must_use]
    pub fn widened(self, error: f64) -> Self {
        Self::new(self.value, add_up(self.error, error.abs()))
    }

    /// Whether one true value could lie behind both estimates. `false` is certain, unless a value is
    /// NaN, which agrees with nothing.
    pub fn agrees_with(self, other: Self) -> bool {
        let apart = self.lower() > other.upper() || other.lower() > self.upper();
        !(self.value.is_nan() || other.value.is_nan() || apart)
    }

    /// The square root of a quantity that is not negative. If the whole ball is negative, the root is
    /// undefined and the radius infinite.
    #[must_use]
    pub fn sqrt(self) -> Self {
        let square = if self.value > 0.0 { self.value } else { 0.0 };
        // |√x − √y| is at most √|x − y|, and at most |x − y| / √x.
        let (floor, anywhere) = (sqrt_bounds(square).0, sqrt_bounds(self.error).1);
        let spread = if floor > 0.0 { anywhere.min(div_up(self.error, floor)) } else { anywhere };
        let spread = if self.upper() < 0.0 { f64::INFINITY } else { spread };
        Self::rounded(square.sqrt(), 1.0).widened(spread)
    }

    /// A double that is at most every number in the ball.
    pub(crate) fn lower(self) -> f64 {
        -add_up(-self.value, self.error)
    }

    /// A double that is at least every number in the ball.
    pub(crate) fn upper(self) -> f64 {
        add_up(self.value, self.error)
    }

    /// The nearest double to some number, which is exact if that number `is_zero`.
    fn nearest(value: f64, is_zero: bool) -> Self {
        Self::new(value, if is_zero { 0.0 } else { mul_up(0.5 * EPS, value.abs()).max(TINY) })
    }
}

impl Add for Estimate {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let sum = self.value + other.value;
        Self::nearest(sum, sum == 0.0).widened(add_up(self.error, other.error))
    }
}

impl Sub for Estimate {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + Self { value: -other.value, ..other }
    }
}

impl Mul for Estimate {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let reach = add_up(other.value.abs(), other.error);
        let spread = add_up(mul_up(self.value.abs(), other.error), mul_up(self.error, reach));
        let is_zero = self.value == 0.0 || other.value == 0.0;
        Self::nearest(self.value * other.value, is_zero).widened(spread)
    }
}

impl Div for Estimate {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let (quotient, size) = (self.value / other.value, other.value.abs());
        let clearance = -add_up(-size, other.error);
        let spread = if clearance > 0.0 {
            let drag = mul_up(div_up(self.value.abs(), size), other.error);
            div_up(add_up(self.error, drag), clearance)
        } else {
            f64::INFINITY
        };
        Self::nearest(quotient, self.value == 0.0).widened(spread)
    }
}

/// What a comparison shows, once the errors of both sides are allowed for.
///
/// Ordered from best to worst, so that the maximum judges several comparisons. There is no fourth
/// answer, so a `match` needs no wildcard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Decision {
    /// True wherever the two sides lie within their errors.
    Holds,
    /// The errors allow either answer.
    TooClose,
    /// False wherever the two sides lie within their errors.
    Violated,
}

/// The statement `left ≤ right` between two computed quantities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Inequality {
    left: Estimate,
    right: Estimate,
}

impl Inequality {
    /// The statement `left ≤ right`.
    pub fn new(left: Estimate, right: Estimate) -> Self {
        Self { left, right }
    }

    /// The side that should be smaller.
    pub fn left(self) -> Estimate {
        self.left
    }

    /// The side that should be larger.
    pub fn right(self) -> Estimate {
        self.right
    }

    /// Judges the statement. A side that is not finite gives [`Decision::TooClose`].
    pub fn decide(self) -> Decision {
        if self.left.upper() <= self.right.lower() {
            Decision::Holds
        } else if self.left.lower() > self.right.upper() {
            Decision::Violated
        } else {
            Decision::TooClose
        }
    }

    /// `left / right`, if the right side is positive beyond doubt.
    pub fn tightness(self) -> Option<f64> {
        (self.right.value > self.right.error).then(|| self.left.value / self.right.value)
    }
}
