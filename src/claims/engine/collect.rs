//! Adding up the findings of cases, searches and protocols into a claim's report.

use std::collections::BTreeMap;

use super::findings::{Findings, larger};
use super::search::Search;
use super::{Claim, ClaimReport, Counterexample, SavedCase, SearchReport, Status, Tightest};
use super::{Trial, Verdict};
use crate::claims::ClaimError;
use crate::claims::stability::Trajectory;
use crate::numerics::{Amplification, Decision};

impl ClaimReport {
    pub(super) fn empty(claim: &Claim) -> Self {
        Self {
            id: claim.id(),
            status: claim.status(),
            verdict: Verdict::Inconclusive,
            cases: 0,
            violations: 0,
            inconclusive: 0,
            comparisons: 0,
            reached: BTreeMap::new(),
            rechecked: 0,
            tightness: None,
            tightness_error: None,
            inequalities: BTreeMap::new(),
            tolerance: None,
            counterexample: None,
            search: None,
            pooled_tests: Vec::new(),
            protocols: Vec::new(),
            measurement: None,
        }
    }

    pub(super) fn add_margins(&mut self, findings: &Findings) {
        self.add_ratios(findings);
        self.tolerance = larger(self.tolerance, findings.tolerance, |&x| x);
        self.comparisons += findings.decisive;
        findings
            .reached
            .iter()
            .for_each(|part| *self.reached.entry(part.clone()).or_default() += 1);
    }

    fn add_ratios(&mut self, findings: &Findings) {
        let so_far = self.tightness.zip(self.tightness_error);
        let own = findings.tightness.map(|ratio| (ratio.value(), ratio.error()));
        (self.tightness, self.tightness_error) = larger(so_far, own, |ratio| ratio.0).unzip();
        for (what, ratio) in &findings.ratios {
            let largest = self.inequalities.entry(what.clone()).or_insert(*ratio);
            *largest = largest.max(*ratio);
        }
    }

    pub(super) fn add(&mut self, decision: Decision, describe: impl FnOnce() -> Counterexample) {
        let (count, is_worst_so_far) = match decision {
            Decision::Holds => return,
            Decision::TooClose => (&mut self.inconclusive, self.counterexample.is_none()),
            Decision::Violated => {
                let is_first = self.violations == 0;
                (&mut self.violations, is_first)
            }
        };
        *count += 1;
        if is_worst_so_far {
            self.counterexample = Some(describe());
        }
    }

    /// A finding that belongs to no single case.
    pub(super) fn add_overall(&mut self, decision: Decision, reason: String) {
        self.add(decision, || Counterexample {
            case: None,
            reason,
            instance: Vec::new(),
            saved: None,
        });
    }

    /// `tightest` is the tightest of the random cases.
    pub(super) fn add_search(
        &mut self,
        claim: &Claim,
        (mut search, effort): (Search, u64),
        mut tightest: Option<Trial>,
    ) -> Result<(), ClaimError> {
        let (tightness_before, evaluations, errors) =
            (self.tightness, search.finds.evaluations, search.finds.errors);
        if let Some(worst) = search.finds.violation.clone().filter(|_| self.violations == 0) {
            if let Some(found) = search.confirmed() {
                let found = search.descend(found, effort / 2)?;
                self.add(Decision::Violated, || Counterexample::shrunk(claim, &found, None));
            } else {
                let noted = claim.run(SavedCase::of(self.id, &worst).trial(worst.falsified))?;
                let mut doubt = Counterexample::of(claim, &noted, None);
                doubt.reason += ", but not on every case close by. This may be the check's own \
                                 rounding; compute both sides as estimates to decide it";
                self.add(Decision::TooClose, || doubt);
                search.finds.hardest.retain(|_, own| own.1.findings.decision() == Decision::Holds);
            }
        }
        for (_, trial) in search.finds.hardest.into_values() {
            self.add_ratios(&trial.findings);
            tightest = tighter(tightest, trial);
        }
        let describe = |trial: Trial| {
            let saved = SavedCase::of(self.id, &trial);
            let noted = claim.run(saved.trial(trial.falsified));
            noted.map(|noted| Tightest { instance: noted.notes.unwrap_or_default(), saved })
        };
        self.search = Some(SearchReport {
            effort,
            evaluations,
            errors,
            tightness_before,
            tightness_after: self.tightness,
            tightest: tightest.map(describe).transpose()?,
        });
        Ok(())
    }

    /// Leaves the claim undecided unless a case has reached each of these parts.
    pub(super) fn require(&mut self, parts: &[String]) {
        let mut missed = parts.to_vec();
        missed.retain(|part| *self.reached.entry(part.clone()).or_default() == 0);
        if !missed.is_empty() {
            self.add_overall(Decision::TooClose, format!("No case reached {}", missed.join("; ")));
        }
    }

    pub(super) fn add_protocols(
        &mut self,
        trajectories: &[Trajectory],
        amplification: Amplification,
    ) -> Result<(), ClaimError> {
        for trajectory in trajectories {
            let mut trial = Trial::new(self.id, 0, 0, false);
            self.protocols.push(trajectory.judge(&mut trial, amplification)?);
            self.add_margins(&trial.findings);
            self.add_overall(trial.findings.decision(), trial.findings.reason());
        }
        Ok(())
    }

    pub(super) fn concluded(mut self) -> Self {
        if self.status == Status::Measured {
            return Self { verdict: Verdict::Measured, ..self };
        }
        if self.comparisons == 0 && self.counterexample.is_none() {
            self.add_overall(Decision::TooClose, "No comparison could have failed".into());
        }
        let verdict = if self.violations > 0 {
            Verdict::Violated
        } else if self.inconclusive > 0 {
            Verdict::Inconclusive
        } else {
            Verdict::Holds
        };
        Self { verdict, ..self }
    }
}

/// Of the cases that have a tightness, the one with the larger.
pub(super) fn tighter(so_far: Option<Trial>, next: Trial) -> Option<Trial> {
    let tightness = |trial: &Trial| trial.findings.tightness.map(|ratio| ratio.value());
    larger(so_far, tightness(&next).map(|_| next), |trial| tightness(trial).unwrap_or(f64::NAN))
}
