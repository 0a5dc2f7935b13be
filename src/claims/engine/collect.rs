//! Adding up the findings of cases and protocols into a claim's report.

use std::collections::BTreeMap;

use super::trial::{Findings, larger};
use super::{Claim, ClaimReport, Counterexample, Status, Trial, Verdict};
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
            rechecked: 0,
            tightness: None,
            inequalities: BTreeMap::new(),
            tolerance: None,
            counterexample: None,
            pooled_tests: Vec::new(),
            protocols: Vec::new(),
            measurement: None,
        }
    }

    pub(super) fn add_margins(&mut self, findings: &Findings) {
        self.tightness = larger(self.tightness, findings.tightness);
        self.tolerance = larger(self.tolerance, findings.tolerance);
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

    pub(super) fn add_protocols(
        &mut self,
        trajectories: &[Trajectory],
        amplification: Amplification,
    ) -> Result<(), ClaimError> {
        for trajectory in trajectories {
            let mut trial = Trial::new(self.id, 0, 0, false);
            self.protocols.push(trajectory.judge(&mut trial, amplification)?);
            trial.finish();
            self.add_margins(&trial.findings);
            let Findings { decision, reason, .. } = trial.findings;
            self.add(decision, || Counterexample { case: None, reason, instance: Vec::new() });
        }
        Ok(())
    }

    pub(super) fn concluded(self) -> Self {
        let verdict = if self.status == Status::Measured {
            Verdict::Measured
        } else if self.violations > 0 {
            Verdict::Violated
        } else if self.inconclusive > 0 || self.cases == 0 {
            Verdict::Inconclusive
        } else {
            Verdict::Holds
        };
        Self { verdict, ..self }
    }
}
