//! Equality up to a global phase, and containment.

use crate::numerics::{Estimate, UnitVector, phase_distance};

/// A state up to its global phase, for approx's macros. `epsilon` bounds the [`phase_distance`], beyond
/// what the two vectors' own errors allow.
#[derive(Clone, Copy, Debug)]
pub struct Ray<'a>(pub &'a UnitVector);

impl PartialEq for Ray<'_> {
    fn eq(&self, other: &Self) -> bool {
        approx::AbsDiffEq::abs_diff_eq(self, other, 0.0)
    }
}

impl approx::AbsDiffEq for Ray<'_> {
    type Epsilon = f64;

    /// Enough for a few roundings of each amplitude.
    fn default_epsilon() -> f64 {
        4.0 * f64::EPSILON
    }

    fn abs_diff_eq(&self, other: &Self, epsilon: f64) -> bool {
        phase_distance(self.0, other.0).is_ok_and(|distance| distance.lower() <= epsilon)
    }
}

/// Asserts that a number lies in an [`Estimate`], or in an [`Enclosure`](crate::numerics::Enclosure) once
/// that is rounded outward to a ball of doubles.
#[track_caller]
pub fn assert_contains(ball: impl Into<Estimate>, number: f64) {
    let ball = ball.into();
    assert!(ball.contains(number), "{number:e} lies outside {ball}");
}
