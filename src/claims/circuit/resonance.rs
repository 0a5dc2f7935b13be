//! One projector layer, repeated at its resonance.
//!
//! Let level `k` turn by `θ_k`, with `θ₀ = 0`, and put `c = cot(θ/2)`. At the resonance an eigenvalue
//! `exp(−iω)` of the layer has `t = tan(ω/2)` with `τ² = t² f(t)`, where `f` is the mean of `1 / (1 − c t)`
//! under the weights `w (1 + c²) / S`. One root lies on each side of 0, before the nearest poles. Put
//! `x = τ max |c|`, so that `x² + τ² = ν²`, and let `ν ≤ 1/4`.
//!
//! **The gap.** `f` lies between `1 / (1 − c̄ t)`, by Jensen's inequality, and its chord in `c`. So the mean
//! size of the two roots is from `1 − 3x²/4` to `1 + x²/8` times `τ`, and each is within `0.54 x τ` of `τ`.
//! The arctangents take off at most `0.44 τ²`.
//!
//! **The peak.** An eigenvector with the weight `q` on the target adds `q |sin(ω/2)| / (√w₀ sin(β/2))` in size
//! to the target's amplitude. For the two roots `q` is within `0.34 x` of 1/2, so each adds `√P / 2` within a
//! relative `1.4 ν`. After `n` layers their phases are `π − (n + 1/2) gap` apart, which loses at most
//! `0.22 ν √P` at the stated `n`. The other eigenphases lie beyond the poles, and add at most `ν / √P` in all.

use std::f64::consts::{FRAC_PI_4, PI};

use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::numerics::{Complex64, EPS, Estimate, Hermitian, Matrix, product_error};

/// Bounds the roundings of a sum over at most six levels, of a few operations each, and of what follows.
const ROUNDINGS: f64 = 32.0;

pub fn claim() -> Claim {
    Entry {
        id: "resonance",
        statement: "At `cot(β/2) = Σ w cot(γe/2)`, a layer's eigenphase gap is from `1 − 3ν²/4` to \
                    `1 + ν²/8` times `4τ`, and `⌊π / (4τ)⌋` layers give the lowest level an amplitude \
                    within `ν (2√P + 1/√P)` of `√P`, if `ν ≤ 1/4`",
        place: "Not in the paper",
        method: "The layer as a dense matrix on up to six levels, with its eigenphases and its power. Sums \
                 are over the excited levels: `S = Σ w / sin²(γe/2)`, `τ = √(w₀ / S)`, \
                 `ν = τ / min |sin(γe/2)|` and `P = 1 / (S sin²(β/2))`.",
        twin: Some("the gap's upper bound has `ν²/10`"),
        status: Status::Tested,
    }
    .checked_by(check)
}

/// The levels that a reference touches, the lowest first.
struct Levels {
    /// `γ e`.
    turns: Vec<f64>,
    weights: Vec<f64>,
}

impl Levels {
    fn draw(trial: &mut Trial) -> Self {
        let excited = trial.pick(&[1, 1, 2, 2, 3, 5]);
        // Small turns press on the bounds, and turns past π make the cotangents cancel.
        let reach = trial.pick(&[0.3, PI]);
        let turns = Vec::from_iter(
            (0..excited)
                .map(|_| trial.uniform(0.3..=1.0) * if trial.one_in(3) { -reach } else { reach }),
        );
        trial.note_list("γe, modulo 2π", &turns);
        let shares = trial.reals("excited weights, not normalized", excited, 0.05..=1.0);
        let mut levels =
            Self { turns: [&[0.0], &turns[..]].concat(), weights: [&[0.0], &shares[..]].concat() };
        let nu = trial.magnitude("ν", 0.005..=0.249);
        levels.weights[0] = (nu * levels.least_sine()).powi(2) * levels.spread();
        let total: f64 = levels.weights.iter().sum();
        levels.weights.iter_mut().for_each(|weight| *weight /= total);
        levels
    }

    /// `Σ w f(γe/2)` over the excited levels.
    fn sum(&self, f: impl Fn(f64) -> f64) -> f64 {
        self.weights.iter().zip(&self.turns).skip(1).map(|(w, turn)| w * f(0.5 * turn)).sum()
    }

    /// `S`.
    fn spread(&self) -> f64 {
        self.sum(|half| half.sin().powi(-2))
    }

    fn least_sine(&self) -> f64 {
        self.turns[1..].iter().map(|turn| (0.5 * turn).sin().abs()).fold(1.0, f64::min)
    }

    fn resonance(&self) -> f64 {
        2.0 * 1f64.atan2(self.sum(|half| half.tan().recip()))
    }

    /// The layer, up to a global phase.
    fn layer(&self, beta: f64) -> Matrix {
        let (n, kick) = (self.turns.len(), Complex64::cis(beta) - 1.0);
        Matrix::from_fn(n, n, |i, j| {
            let mixer = kick * (self.weights[i] * self.weights[j]).sqrt() + f64::from(i == j);
            mixer * Complex64::cis(-self.turns[j])
        })
    }
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let levels = Levels::draw(trial);
    compare(trial, &levels, levels.resonance());
    Ok(())
}

fn compare(trial: &mut Trial, levels: &Levels, beta: f64) {
    let (n, spread, least_sine) = (levels.turns.len(), levels.spread(), levels.least_sine());
    let tau = Estimate::rounded((levels.weights[0] / spread).sqrt(), ROUNDINGS);
    let nu = tau / Estimate::rounded(least_sine, 1.0);
    // The sum of cotangents errs in proportion to the largest, and β by twice as much.
    let beta_error = 2.0 * ROUNDINGS * EPS / least_sine;
    let (layer, error) = (levels.layer(beta), beta_error + ROUNDINGS * EPS);

    let excess = eigenphase_gap(&layer, error, tau.value()) / (4.0 * tau) - 1.0;
    let share = Estimate::rounded(trial.stated(0.125, 0.1), 1.0);
    trial.at_most("gap / 4τ − 1 ≤ ν²/8", excess, share * nu * nu);
    trial.at_most("1 − gap / 4τ ≤ 3ν²/4", -excess, 0.75 * nu * nu);

    let count = (FRAC_PI_4 / tau.value()).floor();
    let power = layer.pow(count as u32);
    let amplitude: Complex64 = (0..n).map(|k| power[(0, k)] * levels.weights[k].sqrt()).sum();
    // Each squaring doubles the error so far; the factor of two covers the higher orders.
    let drift = 2.0 * (count + 1.0) * (error + product_error(n));
    let sine = Estimate::rounded((0.5 * beta).sin(), 1.0).widened(beta_error);
    let peak = 1.0 / (Estimate::rounded(spread.sqrt(), ROUNDINGS) * sine);
    let miss = (Estimate::new(amplitude.norm(), drift) - peak).abs();
    trial.at_most("the amplitude's distance from √P", miss, nu * (2.0 * peak + 1.0 / peak));
}

/// The angle between the two eigenphases near zero. Turned by `2.5 τ` they lie on one side of zero, and are
/// still the nearest to it. Their chords to 1 are then the two least singular values of `W − I`.
fn eigenphase_gap(layer: &Matrix, error: f64, tau: f64) -> Estimate {
    let n = layer.nrows();
    let mut dilation = Matrix::zeros(2 * n, 2 * n);
    let chords = layer * Complex64::cis(2.5 * tau) - Matrix::identity(n, n);
    // The Hermitian part has the singular values with both signs.
    dilation.view_mut((0, n), (n, n)).copy_from(&chords.scale(2.0));
    let chords = Hermitian::part_of(&dilation).eigenvalues();
    // Both chords are below 1.3, where the arc grows less than twice as fast.
    let arc = |chord: Estimate| {
        Estimate::rounded(2.0 * (0.5 * chord.value()).asin(), 2.0)
            .widened(2.0 * (chord.error() + error))
    };
    arc(chords[n + 1]) - arc(chords[n])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claims::ClaimReport;

    /// The twin changes only the gap's bound, so a detuned layer has to show that the peak's can fail.
    #[test]
    fn a_layer_off_its_resonance_misses_the_peak() {
        let share_used = |detuning: f64| {
            let report = ClaimReport::of(1, move |trial| {
                let levels =
                    Levels { turns: vec![0.0, 1.0, 2.5], weights: vec![1e-6, 0.5 - 1e-6, 0.5] };
                compare(trial, &levels, levels.resonance() + detuning);
                Ok(())
            });
            report.inequalities["the amplitude's distance from √P"]
        };
        assert!(share_used(0.0) < 1.0 && share_used(1e-3) > 1.0);
    }
}
