//! One case of a claim: its source of randomness, and what it found.

use std::fmt::Display;
use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use sha2::{Digest, Sha256};

use super::ladder::Point;
use super::statistics::Tally;
use crate::numerics::rational::to_f64;
use crate::numerics::{Decision, Enclosure, Estimate, Inequality, RBig};

/// A stream of its own for each purpose, seed and index, so that no result depends on threads.
pub(crate) fn seeded(purpose: &str, seed: u64, index: u64) -> Pcg64 {
    let hash = Sha256::new().chain_update(seed.to_le_bytes()).chain_update(index.to_le_bytes());
    Pcg64::from_seed(hash.chain_update(purpose).finalize().into())
}

/// What the comparisons of one case showed.
#[derive(Clone, Debug)]
pub(super) struct Findings {
    /// The worst of them.
    pub decision: Decision,
    /// The first that was that bad, in words.
    pub reason: String,
    pub comparisons: usize,
    pub tightness: Option<f64>,
    /// The ratio of the two sides of every inequality, side conditions included.
    pub ratios: Vec<(String, f64)>,
    pub tolerance: Option<f64>,
    pub rechecked: bool,
    pub tallies: Vec<(&'static str, Tally)>,
    pub points: Vec<Point>,
}

/// One case of a claim. A check draws the case from it, and records comparisons in it.
///
/// Every draw has a name, under which it is printed if the case turns out to be a counterexample.
#[derive(Clone, Debug)]
pub struct Trial {
    pub(super) case: u64,
    pub(crate) rng: Pcg64,
    /// Gives the discrete choices, unless they are being replayed.
    fresh_choices: Option<Pcg64>,
    pub(super) choices: Vec<u8>,
    used_choices: usize,
    falsified: bool,
    /// The named draws. Kept only when a counterexample is written out.
    pub(super) notes: Option<Vec<String>>,
    pub(super) findings: Findings,
    /// Says where in the case the next comparisons belong, such as a stage.
    pub(crate) place: String,
}

impl Trial {
    pub(crate) fn new(id: &str, seed: u64, case: u64, falsified: bool) -> Self {
        let mut rng = seeded(id, seed, case);
        let findings = Findings {
            decision: Decision::Holds,
            reason: String::new(),
            comparisons: 0,
            tightness: None,
            ratios: Vec::new(),
            tolerance: None,
            rechecked: false,
            tallies: Vec::new(),
            points: Vec::new(),
        };
        let fresh_choices = Some(Pcg64::from_rng(&mut rng));
        Self {
            case,
            rng,
            fresh_choices,
            choices: Vec::new(),
            used_choices: 0,
            falsified,
            notes: None,
            place: String::new(),
            findings,
        }
    }

    pub(crate) fn replaying(self, choices: &[u8]) -> Self {
        Self { fresh_choices: None, choices: choices.to_vec(), notes: Some(Vec::new()), ..self }
    }

    /// A case that compared nothing has shown nothing.
    pub(super) fn finish(&mut self) {
        if self.findings.comparisons == 0 {
            self.record(Decision::TooClose, || "the check made no comparison".into());
        }
    }

    /// An integer from `range`, of which at most 256 evenly spread values occur. Shrinking moves it
    /// toward the start, which is also the result for an empty range.
    pub fn integer(&mut self, name: &str, range: RangeInclusive<usize>) -> usize {
        let value = self.choose(range);
        self.note(name, value);
        value
    }

    /// As [`Trial::integer`], without a note.
    pub(crate) fn choose(&mut self, range: RangeInclusive<usize>) -> usize {
        self.choices.extend(self.fresh_choices.as_mut().map(RngExt::random::<u8>));
        let byte = self.choices.get(self.used_choices).copied().unwrap_or(0);
        self.used_choices += 1;
        let values = range.end().saturating_sub(*range.start()) as u128 + 1;
        range.start() + (u128::from(byte) * values / 256) as usize
    }

    /// Whether this is the one case in `n` that takes a more elaborate path.
    pub(crate) fn one_in(&mut self, n: usize) -> bool {
        self.choose(1..=n) == n
    }

    /// Adds a line to the description of the case.
    pub fn note(&mut self, name: &str, value: impl Display) {
        if let Some(notes) = &mut self.notes {
            notes.push(format!("{name} = {value}"));
        }
    }

    /// What the claim states, or what its falsified twin states in its place.
    pub fn stated<T>(&self, claim: T, twin: T) -> T {
        if self.falsified { twin } else { claim }
    }

    /// Records `left ≤ right`. Where rounding could decide it, the case is inconclusive.
    pub fn at_most(&mut self, what: &str, left: Estimate, right: Estimate) {
        self.press(Inequality::new(left, right).tightness());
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
        self.press(enclosed_ratio(left, right));
        self.enclosed_bounded(what, left, right);
    }

    /// As [`Trial::enclosed_at_most`], without counting toward the tightness.
    pub(crate) fn enclosed_bounded(&mut self, what: &str, left: &Enclosure, right: &Enclosure) {
        self.findings.ratios.extend(enclosed_ratio(left, right).map(|ratio| (what.into(), ratio)));
        self.record(left.at_most(right), || format!("{what}: {left} against {right}"));
    }

    /// Records that two computations of one quantity agree within their errors.
    pub fn equal(&mut self, what: &str, left: Estimate, right: Estimate) {
        let allowed = (left.error() + right.error()) / right.value().abs().max(1.0);
        self.findings.tolerance = larger(self.findings.tolerance, Some(allowed));
        let decision = match left.agrees_with(right) {
            _ if !allowed.is_finite() => Decision::TooClose,
            true => Decision::Holds,
            false => Decision::Violated,
        };
        self.record(decision, || format!("{what}: {left} against {right}"));
    }

    /// Records that two exact values are the same.
    pub fn identical<T: PartialEq + Display>(&mut self, what: &str, left: T, right: T) {
        let decision = if left == right { Decision::Holds } else { Decision::Violated };
        self.record(decision, || format!("{what}: {left} against {right}"));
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

    fn press(&mut self, tightness: Option<f64>) {
        self.findings.tightness = larger(self.findings.tightness, tightness);
    }

    pub(crate) fn record(&mut self, decision: Decision, reason: impl FnOnce() -> String) {
        self.findings.comparisons += 1;
        if decision > self.findings.decision {
            (self.findings.decision, self.findings.reason) =
                (decision, self.place.clone() + &reason());
        }
    }
}

fn enclosed_ratio(left: &Enclosure, right: &Enclosure) -> Option<f64> {
    (*right.lower() > RBig::ZERO).then(|| to_f64(&(left.midpoint() / right.midpoint())))
}

pub(super) fn larger(a: Option<f64>, b: Option<f64>) -> Option<f64> {
    a.into_iter().chain(b).reduce(f64::max)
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
    fn samples_that_leave_their_range_decide_nothing() {
        let decide = |range| {
            let mut trial = Trial::new("", 0, 0, false);
            trial.centered("", range, [-2.0, 3.0, -1.0]);
            trial.findings.decision
        };
        assert_eq!([4.5, 5.0].map(decide), [Decision::TooClose, Decision::Holds]);
    }
}
