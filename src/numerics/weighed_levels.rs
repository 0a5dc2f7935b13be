//! Levels whose energies and weights carry errors, and how far those can move the minimum gap.
//!
//! Let `−m < 0 < p` be the two lowest secular roots. With sums over the excited levels,
//!
//! ```text
//! s / (1 − s) = w₀ / m + Σ w / (e + m),        w₀ / m = p Σ w / ((e − p)(e + m)),
//! ```
//!
//! and the gap is `s (p + m)`. Every `m > 0` belongs to one `s`, so two tables can be compared at equal `m`,
//! however narrow their crossings are. Both summands fall with `e`, so by Abel's summation only `w₀` and the
//! running totals of the excited weights matter. If those change by at most a factor `u`, then `s` grows by
//! at most `u` and `p` by at most `u²`. If the energies change by at most a factor `λ`, compare at `λ m`:
//! then `s`, `p` and `m` grow by at most `λ`. So the minimum gap changes by at most a factor `u³ λ²`.

use super::rational::{Rounding, exactly, round};
use super::{Enclosure, Estimate, LevelTable, NumericsError, RBig};

/// The levels of a cost that a state touches, in ascending order.
#[derive(Clone, Debug)]
pub(crate) struct WeighedLevels {
    /// The least and the greatest computed value on each level.
    pub spans: Vec<[f64; 2]>,
    /// A bound on the error of each computed value.
    pub value_error: f64,
    /// The weight of the lowest level, and then the running totals of the others. They need not add up to 1.
    pub weights: Vec<Estimate>,
}

impl WeighedLevels {
    /// The table of the computed numbers, with its lowest energy at 0, and an interval around 1. The true
    /// levels have the table's minimum gap times a number in that interval. So it is with the paper's
    /// formula and with `δ`, whose sums also fall with `e`.
    pub fn table(&self) -> Result<(LevelTable, Enclosure), NumericsError> {
        if self.spans.len() < 2 {
            return Err(NumericsError::NoExcitedLevel);
        }
        let doubt = exactly(self.value_error);
        let values = |&[low, high]: &[f64; 2]| {
            Enclosure::between(exactly(low) - &doubt, exactly(high) + &doubt)
        };
        let (lowest, mut below, mut stretch) = (values(&self.spans[0]), RBig::ZERO, RBig::ONE);
        let mut levels = vec![(RBig::ZERO, exactly(self.weights[0].value()))];
        for (span, total) in self.spans.iter().zip(&self.weights).skip(1) {
            let (energy, total) = (&values(span) - &lowest, exactly(total.value()));
            if *energy.lower() <= RBig::ZERO {
                return Err(NumericsError::out_of_range(
                    "the first excited energy",
                    energy,
                    "clear of the rounding of the cost",
                ));
            }
            // The upper end is a smaller multiple of the middle than the middle is of the lower end.
            stretch = stretch.max(energy.midpoint() / energy.lower());
            levels.push((energy.midpoint(), &total - below));
            below = total;
        }
        let error = self.relative_weight_error()?;
        // Each weight is divided by the sum of all, which has the same relative error.
        let growth = (RBig::ONE + &error) / (RBig::ONE - error);
        let factor = round(&(growth.pow(3) * stretch.sqr()), 128, Rounding::Up);
        Ok((LevelTable::from_weights(levels)?, Enclosure::between(RBig::ONE / &factor, factor)))
    }

    fn relative_weight_error(&self) -> Result<RBig, NumericsError> {
        let mut largest = RBig::ZERO;
        for (level, weight) in self.weights.iter().enumerate() {
            if weight.error() >= weight.value() {
                let what = match level {
                    0 => "the weight of the lowest level",
                    _ => "the weight of the first excited levels",
                };
                return Err(NumericsError::out_of_range(what, weight, "larger than its error"));
            }
            largest = largest.max(exactly(weight.error()) / exactly(weight.value()));
        }
        Ok(largest)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::numerics::{CertifiedGap, Decision};

    #[test]
    fn the_enclosure_holds_at_the_corners_of_the_errors_however_narrow_the_crossing() {
        let (rng, mut used) = (&mut rand_pcg::Pcg64::seed_from_u64(0), 0f64);
        for case in 0..60 {
            let (weight_error, value_error) = [(0.01, 0.0), (0.0, 0.01), (0.01, 0.01)][case % 3];
            let weights = [0.1f64.powi(rng.random_range(0..20)), 0.01, 0.3, 1.0];
            let energies = [0.0, 1.0, rng.random_range(1.1..3.0), rng.random_range(4.0..40.0)];
            let weighed = WeighedLevels {
                spans: energies.map(|energy| [energy; 2]).into(),
                value_error,
                weights: weights.map(|own| Estimate::new(own, weight_error * own)).into(),
            };
            // Just inside a corner, so that rounding cannot leave the box.
            let mut side = || if rng.random() { 0.999 } else { -0.999 };
            let totals = weights.map(|own| own * (1.0 + side() * weight_error));
            let values = energies.map(|own| exactly(own + side() * value_error));
            let weight = |k: usize| exactly(totals[k] - if k > 1 { totals[k - 1] } else { 0.0 });
            let moved =
                LevelTable::from_weights((0..4).map(|k| (&values[k] - &values[0], weight(k))));

            let (table, factor) = weighed.table().unwrap();
            let [gap, moved] = [table, moved.unwrap()].map(|own| CertifiedGap::new(&own, 20));
            let ratio = moved.gap().over(gap.gap());
            assert!(factor.contains(ratio.lower()) && factor.contains(ratio.upper()), "{case}");
            assert_eq!(factor.at_most(&Enclosure::exact(exactly(1.11))), Decision::Holds);
            used = used.max(ratio.to_f64().ln().abs() / Estimate::from(&factor).upper().ln());
        }
        assert!(used > 0.2, "a factor that is far too wide would pass for nothing: {used}");
    }

    #[test]
    fn what_cannot_be_told_from_zero_is_refused() {
        let refusal = |value_error, weights: [(f64, f64); 2]| {
            let weights = weights.map(|(value, error)| Estimate::new(value, error)).into();
            let spans = vec![[0.0; 2], [1.0; 2]];
            WeighedLevels { spans, value_error, weights }.table().unwrap_err().to_string()
        };
        assert!(refusal(0.0, [(1e-30, 1e-28), (1.0, 0.0)]).contains("the lowest level"));
        assert!(refusal(0.0, [(1.0, 0.0), (1e-30, 1e-28)]).contains("first excited levels"));
        assert!(refusal(0.5, [(0.5, 0.0); 2]).contains("first excited energy"));
    }
}
