//! Running claims.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};

use rayon::prelude::*;

use super::claim::Body;
use super::statistics::Tally;
use super::trial::Findings;
use super::{Claim, ClaimReport, Counterexample, Report, Trial};
use crate::claims::ClaimError;
use crate::claims::stability::{Trajectory, paper_trajectories};
use crate::model::Protocol;

/// Cases run in batches of this many, which bounds the memory and paces the progress.
const BATCH: u64 = 256;
/// The most cases tried while shrinking one counterexample.
const SHRINK_ATTEMPTS: usize = 200;

/// Runs claims. The result depends on the settings alone, not on the number of threads.
///
/// ```
/// use lpqaoa::claims::{Verifier, find};
///
/// let duhamel = [find("duhamel")?];
/// assert!(Verifier::new().cases(20).run(&duhamel)?.holds());
/// assert!(!Verifier::new().cases(20).falsified(true).run(&duhamel)?.holds());
/// # Ok::<(), lpqaoa::claims::ClaimError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Verifier {
    seed: u64,
    cases: Range<u64>,
    falsified: bool,
    experiments: bool,
    is_replay: bool,
}

impl Default for Verifier {
    fn default() -> Self {
        Self::new()
    }
}

impl Verifier {
    /// The number of random cases for each claim, unless [`Verifier::cases`] sets another.
    pub const DEFAULT_CASES: u64 = 200;

    /// Seed 0, the default number of cases, and the paper's experiments.
    pub fn new() -> Self {
        Self {
            seed: 0,
            cases: 0..Self::DEFAULT_CASES,
            falsified: false,
            experiments: true,
            is_replay: false,
        }
    }

    /// Sets the seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the number of random cases for each claim. Measurements have a fixed size.
    pub fn cases(self, cases: u64) -> Self {
        Self { cases: 0..cases, is_replay: false, ..self }
    }

    /// Runs one random case and nothing else, to replay a [`Counterexample`].
    pub fn only_case(self, case: u64) -> Self {
        Self { cases: case..case.saturating_add(1), is_replay: true, ..self }
    }

    /// Whether each claim's wrong twin runs in its place, on random cases only.
    pub fn falsified(self, falsified: bool) -> Self {
        Self { falsified, ..self }
    }

    /// Whether the stability claims also train the paper's experiments, which takes seconds.
    pub fn experiments(self, experiments: bool) -> Self {
        Self { experiments, ..self }
    }

    /// Runs the claims in turn.
    ///
    /// # Errors
    /// If a twin is asked of a claim that has none, or a check cannot be carried out.
    pub fn run(&self, claims: &[Claim]) -> Result<Report, ClaimError> {
        self.run_with_progress(claims, &|_, _| ControlFlow::Continue(()))
    }

    /// As [`Verifier::run`], calling `progress` with the current claim and the share that is done.
    /// `Break` cancels the run.
    ///
    /// # Errors
    /// As for [`Verifier::run`].
    pub fn run_with_progress(
        &self,
        claims: &[Claim],
        progress: &dyn Fn(&Claim, f64) -> ControlFlow<()>,
    ) -> Result<Report, ClaimError> {
        if let Some(claim) = claims.iter().find(|claim| self.falsified && claim.twin().is_none()) {
            return Err(ClaimError::NoTwin { id: claim.id().into() });
        }
        let mut trained = None;
        let mut reports = Vec::new();
        for (done, claim) in claims.iter().enumerate() {
            let progress = |share| {
                let flow = progress(claim, (done as f64 + share) / claims.len() as f64);
                flow.continue_value().ok_or(ClaimError::Cancelled)
            };
            progress(0.0)?;
            let mut report = ClaimReport::empty(claim);
            match claim.body {
                Body::Cases(_, amplification) => {
                    self.run_cases(claim, &mut report, &progress)?;
                    if let Some(amplification) = amplification
                        .filter(|_| self.experiments && !self.falsified && !self.is_replay)
                    {
                        let trajectories = trained.take().map_or_else(paper_trajectories, Ok)?;
                        report.add_protocols(&trajectories, amplification)?;
                        trained = Some(trajectories);
                    }
                }
                Body::Measurement(_) if self.is_replay => {
                    return Err(ClaimError::NoCases { id: claim.id().into() });
                }
                Body::Measurement(measure) => {
                    let measurement = measure(self.seed)?;
                    report.cases = measurement.fits.iter().map(|fit| fit.points.len() as u64).sum();
                    report.measurement = Some(measurement);
                }
            }
            reports.push(report.concluded());
        }
        Ok(self.report(reports, self.falsified))
    }

    /// Trains `protocol` with this seed, and checks forms of the stability theorem on it alone.
    ///
    /// # Errors
    /// If a claim is not such a form, or the protocol cannot be simulated.
    pub fn run_on_protocol(
        &self,
        claims: &[Claim],
        name: &str,
        protocol: &Protocol,
    ) -> Result<Report, ClaimError> {
        let amplification = |claim: &Claim| match claim.body {
            Body::Cases(_, Some(amplification)) => Ok(amplification),
            _ => Err(ClaimError::NotAboutProtocols { id: claim.id().into() }),
        };
        let amplifications: Vec<_> = claims.iter().map(amplification).collect::<Result<_, _>>()?;
        let trajectory = [Trajectory::trained(name, protocol, self.seed)?];
        let mut reports = Vec::new();
        for (claim, amplification) in claims.iter().zip(amplifications) {
            let mut report = ClaimReport { cases: 1, ..ClaimReport::empty(claim) };
            report.add_protocols(&trajectory, amplification)?;
            reports.push(report.concluded());
        }
        Ok(self.report(reports, false))
    }

    fn report(&self, claims: Vec<ClaimReport>, falsified: bool) -> Report {
        Report { format: 1, version: crate::VERSION, seed: self.seed, falsified, claims }
    }

    fn trial(&self, claim: &Claim, case: u64) -> Trial {
        Trial::new(claim.id(), self.seed, case, self.falsified)
    }

    fn run_cases(
        &self,
        claim: &Claim,
        report: &mut ClaimReport,
        progress: &dyn Fn(f64) -> Result<(), ClaimError>,
    ) -> Result<(), ClaimError> {
        let mut pools = BTreeMap::<&str, Tally>::new();
        for first in self.cases.clone().step_by(BATCH as usize) {
            let batch = first..first.saturating_add(BATCH).min(self.cases.end);
            let trials: Vec<_> = batch
                .clone()
                .into_par_iter()
                .map(|case| claim.run(self.trial(claim, case)))
                .collect();
            for (case, trial) in batch.zip(trials) {
                let in_case = |cause| ClaimError::InCase {
                    id: claim.id().into(),
                    case,
                    cause: Box::new(cause),
                };
                let Trial { findings, choices, .. } = trial.map_err(in_case)?;
                report.add_margins(&findings);
                report.add(findings.decision, || self.shrink(claim, case, choices, &findings));
                report.cases += 1;
                report.rechecked += u64::from(findings.rechecked);
                for (what, tally) in findings.tallies {
                    pools.entry(what).and_modify(|pool| *pool = pool.merge(tally)).or_insert(tally);
                }
            }
            progress(report.cases as f64 / (self.cases.end - self.cases.start) as f64)?;
        }
        for (what, pool) in pools {
            let reason = format!("{what}: {pool}");
            report.pooled_tests.push(reason.clone());
            report.add(pool.decide(), || Counterexample {
                case: None,
                reason,
                instance: Vec::new(),
            });
        }
        Ok(())
    }

    /// Lowers each discrete choice in turn, for as long as the case keeps failing.
    fn shrink(
        &self,
        claim: &Claim,
        case: u64,
        mut choices: Vec<u8>,
        found: &Findings,
    ) -> Counterexample {
        let mut attempts = 0..SHRINK_ATTEMPTS;
        let mut smallest =
            Counterexample { case: Some(case), reason: found.reason.clone(), instance: Vec::new() };
        let mut still_fails = |choices: &[u8]| {
            let trial = attempts
                .next()
                .and_then(|_| claim.run(self.trial(claim, case).replaying(choices)).ok());
            let failed = trial.filter(|trial| trial.findings.decision == found.decision);
            failed
                .map(|trial| {
                    (smallest.reason, smallest.instance) =
                        (trial.findings.reason, trial.notes.unwrap_or_default())
                })
                .is_some()
        };
        still_fails(&choices);
        for place in 0..choices.len() {
            let original = choices[place];
            let lower = [0, 1, 2, 4, 6].map(|eighths| (usize::from(original) * eighths / 8) as u8);
            let works = lower.into_iter().filter(|&byte| byte < original).any(|byte| {
                choices[place] = byte;
                still_fails(&choices)
            });
            if !works {
                choices[place] = original;
            }
        }
        smallest
    }
}

#[cfg(test)]
impl ClaimReport {
    /// Runs a part of a check as a claim of its own.
    pub(crate) fn of(
        cases: u64,
        check: impl Fn(&mut Trial) -> Result<(), ClaimError> + Send + Sync + 'static,
    ) -> Self {
        Verifier::new().cases(cases).run(&[Claim::new("test", "", check)]).unwrap().claims.remove(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claims::engine::{Entry, Fit, Measurement, Status, Verdict};

    #[test]
    fn a_measurement_gets_the_seed_and_counts_its_points() {
        let entry = Entry {
            id: "",
            statement: "",
            place: "",
            method: "",
            twin: None,
            status: Status::Measured,
        };
        let claim = entry.measured_by(|seed| {
            let fit = Fit::new("", (0..10).map(|n| (n.into(), 1.0)).collect());
            Ok(Measurement { quantity: seed.to_string(), fits: vec![fit; 2] })
        });
        // Setting the cases ends a replay, which a measurement would refuse.
        let report = Verifier::new().seed(7).only_case(0).cases(1).run(&[claim]).unwrap();
        assert_eq!((report.verdict(), report.claims[0].cases), (Verdict::Measured, 20));
        assert_eq!(report.claims[0].measurement.as_ref().unwrap().quantity, "7");
    }
}
