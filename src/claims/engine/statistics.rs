//! Tests of sampled means, and fits of measured trends.

use std::fmt;

use serde::Serialize;

use crate::numerics::Decision;

/// The chance that one test of a true statement fails.
pub(super) const FALSE_ALARM: f64 = 1e-12;

/// Independent, bounded samples whose mean should be zero.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    count: f64,
    sum: f64,
    squares: f64,
    range: f64,
}

impl Tally {
    pub fn new(range: f64, samples: impl IntoIterator<Item = f64>) -> Self {
        let single = |x: f64| Self { count: 1.0, sum: x, squares: x * x, range };
        samples.into_iter().map(single).fold(Self::default(), Self::merge)
    }

    pub fn merge(self, other: Self) -> Self {
        Self {
            count: self.count + other.count,
            sum: self.sum + other.sum,
            squares: self.squares + other.squares,
            range: self.range.max(other.range),
        }
    }

    pub fn decide(self) -> Decision {
        match (self.sum / self.count).abs().partial_cmp(&self.radius()) {
            None => Decision::TooClose,
            Some(std::cmp::Ordering::Greater) => Decision::Violated,
            Some(_) => Decision::Holds,
        }
    }

    /// The empirical Bernstein bound of Maurer and Pontil, on both sides. It assumes neither normal
    /// nor identically distributed samples.
    fn radius(self) -> f64 {
        let variance = (self.squares - self.sum * self.sum / self.count) / (self.count - 1.0);
        let logarithm = (4.0 / FALSE_ALARM).ln();
        (2.0 * variance.abs() * logarithm / self.count).sqrt()
            + 7.0 * self.range * logarithm / (3.0 * (self.count - 1.0))
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mean, radius) = (self.sum / self.count, self.radius());
        write!(
            formatter,
            "{mean:+.4} over {} samples, where chance allows ±{radius:.4}",
            self.count
        )
    }
}

/// A quantity against a size, in several series.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Measurement {
    /// What was measured.
    pub quantity: String,
    /// What it was measured against: the number of variables `N`, or a distance.
    pub variable: String,
    /// One for each series.
    pub fits: Vec<Fit>,
}

/// The least-squares line `log₂ y = intercept + slope · N` through one value for each instance. A power
/// law has `log₂ N` for `N`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// The series, such as a mixer.
    pub name: String,
    /// Pairs of `N` and the value, in ascending order of `N`.
    pub points: Vec<(f64, f64)>,
    /// The line's value at `N = 0`, or for a power law at `N = 1`.
    pub intercept: f64,
    /// Bits gained for each variable, or the exponent of a power law.
    pub slope: f64,
    /// A 95% interval for the slope, from Student's `t` and the scatter between instances.
    pub interval: [f64; 2],
    /// Whether the line is drawn against `log₂ N`.
    pub power_law: bool,
}

impl Fit {
    /// Requires positive values at two or more sizes, and at least ten points.
    pub(crate) fn new(
        name: impl Into<String>,
        mut points: Vec<(f64, f64)>,
        power_law: bool,
    ) -> Self {
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let count = points.len() as f64;
        let total = |term: &dyn Fn(f64, f64) -> f64| {
            points.iter().map(|&(x, y)| term(abscissa(x, power_law), y.log2())).sum::<f64>()
        };
        let (mean_x, mean_y) = (total(&|x, _| x) / count, total(&|_, y| y) / count);
        let spread = total(&|x, _| (x - mean_x).powi(2));
        let slope = total(&|x, y| (x - mean_x) * y) / spread;
        let intercept = mean_y - slope * mean_x;
        let freedom = count - 2.0;
        let scatter = total(&|x, y| (y - intercept - slope * x).powi(2)) / freedom;
        // The 97.5% point of Student's t, by its series in 1 / freedom: within 0.3% from 8 on.
        let quantile = 1.96 + 2.3723 / freedom + 2.8225 / freedom.powi(2);
        let margin = quantile * (scatter / spread).sqrt();
        Self {
            name: name.into(),
            intercept,
            slope,
            interval: [slope - margin, slope + margin],
            points,
            power_law,
        }
    }

    /// The fitted value at this size.
    pub fn at(&self, size: f64) -> f64 {
        (self.intercept + self.slope * abscissa(size, self.power_law)).exp2()
    }
}

fn abscissa(size: f64, power_law: bool) -> f64 {
    if power_law { size.log2() } else { size }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mean_is_refused_just_past_the_bernstein_radius() {
        let shifted = |by: f64| Tally::new(2.0, (0..10_000).map(|k| f64::from(k % 2 * 2 - 1) + by));
        // √(2 · 29.017 / 9999) + 14 · 29.017 / 29997.
        assert!((shifted(0.5).radius() - 0.089_727).abs() < 1e-6);
        assert_eq!(
            shifted(0.5).to_string(),
            "+0.5000 over 10000 samples, where chance allows ±0.0897"
        );
        assert_eq!(shifted(0.089).decide(), Decision::Holds);
        assert_eq!(shifted(-0.090).decide(), Decision::Violated);
        assert_eq!(shifted(0.089).merge(shifted(0.089)).decide(), Decision::Violated);
        assert_eq!(shifted(f64::NAN).decide(), Decision::TooClose);
    }

    #[test]
    fn a_fit_matches_a_worked_example() {
        // log₂ y = 3 − x/2 ± 1 at x = 1..=5: scatter 10/8, spread 20, and t = 2.306.
        let pair =
            |x: i32| [-1.0, 1.0].map(|noise| (x.into(), (3.0 - f64::from(x) / 2.0 + noise).exp2()));
        let fit = Fit::new("", (1..=5).flat_map(pair).collect(), false);
        assert!((fit.slope + 0.5).abs() + (fit.intercept - 3.0).abs() < 1e-12);
        for (end, sign) in fit.interval.into_iter().zip([-1.0, 1.0]) {
            assert!((sign * (end + 0.5) / (2.306 / 4.0) - 1.0).abs() < 0.003);
        }
        let cubic =
            Fit::new("", (1..=10).rev().map(|x| (x.into(), (x * x * x).into())).collect(), true);
        assert!((cubic.slope - 3.0).abs() + (cubic.at(20.0) / 8000.0 - 1.0).abs() < 1e-12);
        assert_eq!(cubic.points[0], (1.0, 1.0));
    }
}
