//! Making a case that failed smaller and rounder, for as long as it fails.

use std::ops::Range;

use super::{Claim, Counterexample, SavedCase, Trial};
use crate::numerics::Decision;

/// The most cases tried on the integers of one counterexample, and again on its reals.
const ATTEMPTS: usize = 200;

impl Counterexample {
    /// Requires a trial that has kept its notes.
    pub(super) fn of(claim: &Claim, trial: &Trial, case: Option<u64>) -> Self {
        Self {
            case,
            reason: trial.findings.reason(),
            instance: trial.notes.clone().unwrap_or_default(),
            saved: Some(SavedCase::of(claim.id(), trial)),
        }
    }

    pub(super) fn shrunk(claim: &Claim, failed: &Trial, case: Option<u64>) -> Self {
        let saved = SavedCase::of(claim.id(), failed);
        let mut shrinker =
            Shrinker { claim, failed, saved, smallest: failed.clone(), attempts: 0..ATTEMPTS };
        shrinker.accepts(|_| {});
        shrinker.lower_choices();
        // Round numbers make sides equal, which would explain nothing about a close call.
        if failed.findings.decision() == Decision::Violated {
            shrinker.attempts = 0..ATTEMPTS;
            shrinker.round_reals();
        }
        Self::of(claim, &shrinker.smallest, case)
    }
}

struct Shrinker<'a> {
    claim: &'a Claim,
    failed: &'a Trial,
    /// What draws the smallest case so far.
    saved: SavedCase,
    smallest: Trial,
    attempts: Range<usize>,
}

impl Shrinker<'_> {
    /// Keeps a change if the case fails as before. A clear violation must keep a tenth of its excess, so
    /// that it cannot turn into one of rounding.
    fn accepts(&mut self, change: impl FnOnce(&mut SavedCase)) -> bool {
        let (mut saved, original) = (self.saved.clone(), &self.failed.findings);
        change(&mut saved);
        let least = original.hardest().map_or(0.0, |own| 0.1 * own.1.min(0.01));
        let still_fails = |trial: &Trial| {
            let own = &trial.findings;
            let keeps_excess = least <= 0.0 || own.hardest().is_some_and(|own| own.1 >= least);
            own.decision() == original.decision() && keeps_excess
        };
        let attempt = |_| self.claim.run(saved.trial(self.failed.falsified)).ok();
        let Some(trial) = self.attempts.next().and_then(attempt).filter(still_fails) else {
            return false;
        };
        (self.saved, self.smallest) = (saved, trial);
        true
    }

    fn lower_choices(&mut self) {
        for place in 0..self.saved.choices.len() {
            let original = self.saved.choices[place];
            let lower = [0, 1, 2, 4, 6].map(|eighths| (usize::from(original) * eighths / 8) as u8);
            let mut lower = lower.into_iter().filter(|&byte| byte < original);
            lower.any(|byte| self.accepts(|saved| saved.choices[place] = byte));
        }
    }

    /// Each draw as a whole, and then each of its numbers.
    fn round_reals(&mut self) {
        self.saved = SavedCase::of(self.claim.id(), &self.smallest);
        let draws = self.saved.reals.clone();
        let wholes = draws.iter().map(|(name, values)| (name, 0..values.len()));
        let lists = draws.iter().filter(|(_, values)| values.len() > 1);
        let singles =
            lists.flat_map(|(name, values)| (0..values.len()).map(move |at| (name, at..at + 1)));
        for (name, places) in wholes.chain(singles) {
            for digits in [0, 1, 2, 3, 6] {
                let mut values = self.saved.reals[name].clone();
                values[places.clone()].iter_mut().for_each(|own| *own = rounded(*own, digits));
                if values == self.saved.reals[name]
                    || self.accepts(|saved| drop(saved.reals.insert(name.clone(), values)))
                {
                    break;
                }
            }
        }
    }
}

/// To so many significant digits; with none, to a whole number.
fn rounded(value: f64, digits: usize) -> f64 {
    let Some(decimals) = digits.checked_sub(1) else { return value.round() + 0.0 };
    format!("{value:.decimals$e}").parse().ok().filter(|own: &f64| own.is_finite()).unwrap_or(value)
}
