//! The one projector layer whose repetitions carry a state onto its lowest level.
//!
//! Let that level have the weight `w₀`, and the others lie `e` above it with the weights `w`. The layer's
//! eigenphases obey a secular equation with cotangents for poles. Two of them nearly cross where
//! `cot(β/2) = Σ w cot(γe/2)`. With `S = Σ w / sin²(γe/2)`, they are then `4 √(w₀/S)` apart to leading order,
//! and the lowest level is likeliest after `π` over that many layers.

use std::f64::consts::PI;

use crate::model::{Angles, MAX_REPEAT, ModelError};
use crate::numerics::EPS;
use crate::numerics::summation::sum;

/// `β` must be within this share of the gap from the resonance, which costs about its square in probability.
const DETUNING: f64 = 0.125;

/// The layer and its repetitions, for values with their weights. A value may stand more than once.
pub fn resonance(levels: &[(f64, f64)]) -> Result<(Angles, u64), ModelError> {
    let (lowest, highest) =
        levels.iter().fold((f64::MAX, f64::MIN), |(a, b), own| (own.0.min(a), own.0.max(b)));
    if lowest >= highest {
        return Err(ModelError::out_of_range(
            "the number of levels that the input touches",
            1,
            "at least 2 for a resonance",
        ));
    }
    // No excited level then turns by more than half a circle.
    let (gamma, total) = (PI / (highest - lowest), sum(levels.iter().map(|own| own.1)));
    let excited = || {
        levels
            .iter()
            .filter(|own| own.0 > lowest)
            .map(|own| (own.1 / total, 0.5 * gamma * (own.0 - lowest)))
    };
    let target = sum(levels.iter().filter(|own| own.0 == lowest).map(|own| own.1)) / total;
    let beta = 2.0 * f64::atan2(1.0, sum(excited().map(|(weight, half)| weight / half.tan())));
    let gap =
        4.0 * (target / sum(excited().map(|(weight, half)| weight / half.sin().powi(2)))).sqrt();
    // All terms of the cotangent are positive, so it errs by a few roundings, and so does β.
    let least = (4.0 * EPS * beta / DETUNING).max(PI / MAX_REPEAT as f64);
    if gap < least {
        let allowed =
            format!("at least {least:.1e}, or no double lies close enough to the resonance");
        return Err(ModelError::out_of_range(
            "the gap between the eigenphases",
            format!("{gap:.1e}"),
            allowed,
        ));
    }
    // The input itself is already half a layer on its way.
    Ok((Angles::new(&[gamma], &[beta])?, (PI / gap - 0.5).round().max(1.0) as u64))
}
