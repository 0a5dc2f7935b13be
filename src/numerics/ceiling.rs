//! How far a projector stage can lift the probability of any set of basis states.
//!
//! Let the set have the probability `sin² a` in the stage's input and `sin² r` in its reference. Phases leave
//! its weight alone, and a mixer turns the state toward it by at most `2 asin(|sin(β/2)| sin r)`.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use super::{EPS, Estimate};

/// The ceiling of a projector stage, from a set's probabilities in its input and in its reference.
#[derive(Clone, Copy, Debug)]
pub struct Ceiling {
    /// Upper bounds on `sin a` and `sin r`.
    sines: [f64; 2],
}

impl Ceiling {
    /// Each probability is taken at the upper end of its error.
    pub fn new(input: Estimate, reference: Estimate) -> Self {
        Self {
            sines: [input, reference]
                .map(|own| (own.upper().max(0.0).sqrt() * (1.0 + EPS)).min(1.0)),
        }
    }

    /// An upper bound on the set's probability after layers with these mixer angles, so many times over.
    pub fn after(self, betas: impl IntoIterator<Item = f64>, times: f64) -> f64 {
        // Each function errs by an ulp, and the sum by one for each term.
        let arc = |sine: f64| (sine * (1.0 + 4.0 * EPS)).min(1.0).asin();
        let turns =
            betas.into_iter().map(|beta| 2.0 * arc((0.5 * beta).sin().abs() * self.sines[1]));
        let turn = turns.fold(0.0, |sum: f64, turn| (sum + turn).next_up());
        let angle = (arc(self.sines[0]) + times * turn) * (1.0 + 4.0 * EPS);
        (angle.min(FRAC_PI_2).sin().powi(2) * (1.0 + 4.0 * EPS)).min(1.0)
    }

    /// No stage with fewer layers reaches a probability of one half. It is infinite if none does.
    pub fn least_depth_for_half(self) -> f64 {
        let [a, r] = self.sines.map(|sine| sine.asin() * (1.0 + 8.0 * EPS));
        if a >= FRAC_PI_4 { 0.0 } else { ((FRAC_PI_4 - a) / (2.0 * r)).ceil() }
    }
}
