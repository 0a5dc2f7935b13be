//! Doubles that carry a bound on their rounding error, and comparisons that respect it.

use std::fmt;
use std::ops::{Add, Div, Mul, Sub};

use super::EPS;

/// A computed value and a bound on its distance from the true one.
///
/// Arithmetic propagates the bounds and adds its own rounding. The bounds are themselves rounded
/// to nearest, so this is error analysis, not proof; for proof see [`Enclosure`](super::Enclosure).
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

    /// A value whose relative error is at most `multiple · ε`.
    pub fn rounded(value: f64, multiple: f64) -> Self {
        Self::new(value, multiple * EPS * value)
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
        Self::new(self.value, self.error + error.abs())
    }

    /// Whether one true value could lie behind both estimates.
    pub fn agrees_with(self, other: Self) -> bool {
        (self.value - other.value).abs() <= self.error + other.error
    }

    /// The square root of a quantity that is known not to be negative.
    #[must_use]
    pub fn sqrt(self) -> Self {
        let root = self.value.max(0.0).sqrt();
        // |√x − √y| is at most √|x − y|, and at most |x − y| / √x.
        Self::rounded(root, 1.0).widened(self.error.sqrt().min(self.error / root))
    }
}

impl Add for Estimate {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::rounded(self.value + other.value, 0.5).widened(self.error + other.error)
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
        let spread =
            self.value.abs() * other.error + self.error * (other.value.abs() + other.error);
        Self::rounded(self.value * other.value, 0.5).widened(spread)
    }
}

impl Div for Estimate {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let quotient = self.value / other.value;
        let clearance = (other.value.abs() - other.error).max(0.0);
        Self::rounded(quotient, 0.5)
            .widened((self.error + quotient.abs() * other.error) / clearance)
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:e} ± {:.1e}", self.value, self.error)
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
        let (slack, doubt) =
            (self.right.value - self.left.value, self.left.error + self.right.error);
        if doubt.is_finite() && slack >= doubt {
            Decision::Holds
        } else if -slack > doubt {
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
