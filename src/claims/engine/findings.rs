//! The comparisons that a case records, and what they showed.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use super::Trial;
use super::ladder::Point;
use super::statistics::Tally;
use crate::claims::ClaimError;
use crate::numerics::{Decision, Enclosure, Estimate, Inequality, RBig};

/// A search ends at the extreme of a sharp bound, where a check's own rounding decides. So a find must
/// exceed its bound by this share: millions of roundings.
const CLEAR_EXCESS: f64 = 1e-9;

/// What the comparisons of one case showed.
#[derive(Clone, Debug, Default)]
pub(super) struct Findings {
    /// The worst decision so far, with the first comparison that was that bad, in words.
    worst: Option<(Decision, String)>,
    /// How many comparisons could have failed.
    pub decisive: u64,
    pub tightness: Option<Estimate>,
    /// What a search climbs: for each inequality, the least that `(left − right) / |right|` can be. It
    /// gains nothing from a wide error. A right side that may be zero counts as 1 in the divisor.
    pub pressures: BTreeMap<String, f64>,
    /// Whether an inequality was violated with a side that has no error bound.
    pub is_plain: bool,
    /// The ratio of the two sides of every inequality, side conditions included.
    pub ratios: Vec<(String, f64)>,
    pub tolerance: Option<f64>,
    pub rechecked: bool,
    pub reached: BTreeSet<String>,
    pub tallies: Vec<(&'static str, Tally)>,
    pub points: Vec<Point>,
}

impl Findings {
    /// A case that compared nothing has shown nothing.
    pub fn decision(&self) -> Decision {
        self.worst.as_ref().map_or(Decision::TooClose, |worst| worst.0)
    }

    /// The inequality with the most pressure.
    pub fn hardest(&self) -> Option<(&str, f64)> {
        let pressures = self.pressures.iter().map(|(what, &pressure)| (what.as_str(), pressure));
        pressures.max_by(|a, b| a.1.total_cmp(&b.1))
    }

    pub fn is_clear_violation(&self) -> bool {
        self.decision() == Decision::Violated
            && self.hardest().is_none_or(|(_, pressure)| pressure.abs() > CLEAR_EXCESS)
    }

    pub fn reason(&self) -> String {
        self.worst.as_ref().map_or("the check made no comparison", |worst| &worst.1).into()
    }
}

impl Trial {
    /// Records `left ≤ right`. Where rounding could decide it, the case is inconclusive.
    pub fn at_most(&mut self, what: &str, left: Estimate, right: Estimate) {
        self.press(Inequality::new(left, right).tightness().map(|_| left / right));
        let scale =
            if right.value().abs() > right.error() { right.abs() } else { Estimate::exact(1.0) };
        // Two sides that vanish would be a plateau on which every climb ends.
        if left.value() != 0.0 || right.value() != 0.0 {
            self.push(what, (left - right) / scale);
        }
        // A whole number beside an estimate is a constant, and not the result of a computation.
        let is_computed = |side: Estimate| side.error() == 0.0 && side.value().fract() != 0.0;
        let is_plain =
            left.error() + right.error() == 0.0 || is_computed(left) || is_computed(right);
        self.findings.is_plain |= is_plain && left.value() > right.value();
        self.bounded(what, left, right);
    }

    /// As [`Trial::at_most`], for a side condition that must not count toward the tightness.
    pub(crate) fn bounded(&mut self, what: &str, left: Estimate, right: Estimate) {
        let inequality = Inequality::new(left, right);
        self.findings.ratios.extend(inequality.tightness().map(|ratio| (what.into(), ratio)));
        self.record(inequality.decide(), || format!("{what}: {left} against {right}"));
    }

    /// Records `left ≤ right` between rigorous enclosures.
    pub fn enclosed_at_most(&mut self, what: &str, left: &Enclosure, right: &Enclosure) {
        let ratio = enclosed_ratio(left, right);
        self.press(ratio);
        ratio.into_iter().for_each(|ratio| self.push(what, ratio - 1.0));
        self.enclosed_bounded(what, left, right);
    }

    /// As [`Trial::enclosed_at_most`], without counting toward the tightness.
    pub(crate) fn enclosed_bounded(&mut self, what: &str, left: &Enclosure, right: &Enclosure) {
        let ratio = enclosed_ratio(left, right);
        self.findings.ratios.extend(ratio.map(|ratio| (what.into(), ratio.value())));
        self.record(left.at_most(right), || format!("{what}: {left} against {right}"));
    }

    /// Records that two computations of one quantity agree within their errors. If those errors add up
    /// to the quantity's size and to 1, nearly anything would agree, and the case is inconclusive.
    pub fn equal(&mut self, what: &str, left: Estimate, right: Estimate) {
        let allowed = self.allow(left, right);
        let decision = match left.agrees_with(right) {
            _ if !allowed.is_finite() => Decision::TooClose,
            false => Decision::Violated,
            true if allowed >= 1.0 => Decision::TooClose,
            true => Decision::Holds,
        };
        self.record(decision, || format!("{what}: {left} against {right}"));
    }

    /// Records that two exact values are the same.
    pub fn identical<T: PartialEq + Display>(&mut self, what: &str, left: T, right: T) {
        let decision = if left == right { Decision::Holds } else { Decision::Violated };
        self.record(decision, || format!("{what}: {left} against {right}"));
    }

    /// Holds one of the library's own tools to another. A mismatch says nothing of the claim, and so is
    /// an error.
    pub(crate) fn confirm(
        &mut self,
        what: &str,
        left: Estimate,
        right: Estimate,
    ) -> Result<(), ClaimError> {
        self.allow(left, right);
        let what = || format!("{what}: {left} against {right}");
        left.agrees_with(right)
            .then_some(())
            .ok_or_else(|| ClaimError::Inconsistent { what: what() })
    }

    /// Makes comparisons that are true by construction or by the sizes involved, so that passing them
    /// earns no verdict.
    pub(crate) fn vacuously(&mut self, is_vacuous: bool, compare: impl FnOnce(&mut Self)) {
        let earlier = self.findings.decisive;
        compare(self);
        if is_vacuous {
            self.findings.decisive = earlier;
        }
    }

    /// Marks that the case has tested one of the parts that its claim must reach.
    pub(crate) fn reach(&mut self, part: String) {
        self.findings.reached.insert(part);
    }

    /// Records independent samples, from an interval of length `range`, whose mean should be zero.
    /// They are tested now, and again together with those of all other cases.
    pub(crate) fn centered(
        &mut self,
        what: &'static str,
        range: f64,
        samples: impl IntoIterator<Item = f64>,
    ) {
        let samples: Vec<f64> = samples.into_iter().collect();
        let lowest = samples.iter().copied().fold(f64::INFINITY, f64::min);
        if samples.iter().any(|sample| sample - lowest > range) {
            // The false-alarm rate rests on the range.
            return self
                .record(Decision::TooClose, || format!("{what}: the samples leave their range"));
        }
        let tally = Tally::new(range, samples);
        self.record(tally.decide(), || format!("{what}: {tally}"));
        self.findings.tallies.push((what, tally));
    }

    /// Adds a positive value to a trend of a [`Ladder`](super::Ladder).
    pub(crate) fn plot(&mut self, series: &'static str, x: usize, y: f64) {
        self.findings.points.push(Point { series, x: x as f64, y });
    }

    /// Marks that the first precision could not decide, and a higher one was used.
    pub(crate) fn rechecked(&mut self) {
        self.findings.rechecked = true;
    }

    /// The disagreement that two errors let pass, over the larger of one and the value.
    fn allow(&mut self, left: Estimate, right: Estimate) -> f64 {
        let allowed = (left.error() + right.error()) / right.value().abs().max(1.0);
        self.findings.tolerance = larger(self.findings.tolerance, Some(allowed), |&x| x);
        allowed
    }

    fn press(&mut self, tightness: Option<Estimate>) {
        self.findings.tightness = larger(self.findings.tightness, tightness, |x| x.value());
    }

    fn push(&mut self, what: &str, excess: Estimate) {
        if excess.lower().is_finite() {
            let pressure = self.findings.pressures.entry(what.into()).or_insert(f64::MIN);
            *pressure = pressure.max(excess.lower());
        }
    }

    pub(crate) fn record(&mut self, decision: Decision, reason: impl FnOnce() -> String) {
        self.findings.decisive += u64::from(decision != Decision::TooClose);
        if self.findings.worst.as_ref().is_none_or(|worst| decision > worst.0) {
            let reason = (decision != Decision::Holds).then(|| self.place.clone() + &reason());
            self.findings.worst = Some((decision, reason.unwrap_or_default()));
        }
    }
}

/// As [`Trial::confirm`], for a fact that is exact.
pub(crate) fn confirm_that(what: &str, is_true: bool) -> Result<(), ClaimError> {
    is_true.then_some(()).ok_or_else(|| ClaimError::Inconsistent { what: what.into() })
}

fn enclosed_ratio(left: &Enclosure, right: &Enclosure) -> Option<Estimate> {
    (*right.lower() > RBig::ZERO).then(|| Estimate::from(&left.over(right)))
}

pub(super) fn larger<T>(a: Option<T>, b: Option<T>, size: impl Fn(&T) -> f64) -> Option<T> {
    a.into_iter()
        .chain(b)
        .reduce(|a, b| if size(&b) > size(&a) || size(&a).is_nan() { b } else { a })
}

#[cfg(test)]
impl Trial {
    /// The points of one series.
    pub(crate) fn plotted(&self, series: &str) -> Vec<(f64, f64)> {
        let own = self.findings.points.iter().filter(|point| point.series == series);
        own.map(|point| (point.x, point.y)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tool_that_fails_is_an_error_and_one_that_works_earns_nothing() {
        let mut trial = Trial::new("", 0, 0, false);
        let [one, two] = [1.0, 2.0].map(Estimate::exact);
        assert!(matches!(trial.confirm("", one, two), Err(ClaimError::Inconsistent { .. })));
        assert!(trial.confirm("", one, one).is_ok());
        assert_eq!((trial.findings.decision(), trial.findings.decisive), (Decision::TooClose, 0));
    }

    #[test]
    fn samples_that_leave_their_range_decide_nothing() {
        let decide = |range| {
            let mut trial = Trial::new("", 0, 0, false);
            trial.centered("", range, [-2.0, 3.0, -1.0]);
            trial.findings.decision()
        };
        assert_eq!([4.5, 5.0].map(decide), [Decision::TooClose, Decision::Holds]);
    }
}
