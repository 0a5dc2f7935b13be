//! Running claims.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};

use rayon::prelude::*;

use super::claim::Body;
use super::collect::tighter;
use super::search::{Bench, Search, Starts};
use super::statistics::Tally;
use super::{Claim, ClaimReport, Counterexample, Report, SavedCase, Status, Trial};
use crate::claims::ClaimError;
use crate::claims::stability::{Trajectory, paper_trajectories};
use crate::model::Protocol;
use crate::numerics::Decision;

/// Cases run in batches of this many, which bounds the memory and paces the progress.
const BATCH: u64 = 256;
/// The same for the instances of a ladder, which are large.
const LADDER_BATCH: u64 = 16;

/// Runs claims: on random cases, and then in a search from the tightest of those.
///
/// The result depends on the settings alone, not on the number of threads.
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
    effort: Option<u64>,
    saved: Option<SavedCase>,
    falsified: bool,
    experiments: bool,
    is_replay: bool,
    is_full: bool,
    is_serial: bool,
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
            effort: None,
            saved: None,
            falsified: false,
            experiments: true,
            is_replay: false,
            is_full: false,
            is_serial: false,
        }
    }

    /// Sets the seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the number of random cases for each claim. Those on given instances or over sizes have their
    /// own number.
    pub fn cases(self, cases: u64) -> Self {
        Self { cases: 0..cases, is_replay: false, saved: None, ..self }
    }

    /// Sets the most cases that the search checks on each claim, in place of the
    /// [claim's own](Claim::with_effort). Zero turns the search off.
    pub fn effort(self, effort: u64) -> Self {
        Self { effort: Some(effort), ..self }
    }

    /// Checks this case as it is, and nothing else. It needs no seed.
    pub fn only_saved(self, case: SavedCase) -> Self {
        Self { saved: Some(case), is_replay: true, ..self }
    }

    /// Runs one random case and nothing else, to replay a [`Counterexample`].
    pub fn only_case(self, case: u64) -> Self {
        Self { cases: case..case.saturating_add(1), is_replay: true, saved: None, ..self }
    }

    /// Whether each claim's wrong twin runs in its place. The paper's experiments are then left out.
    pub fn falsified(self, falsified: bool) -> Self {
        Self { falsified, ..self }
    }

    /// Whether the stability claims also train the paper's experiments, which takes seconds.
    pub fn experiments(self, experiments: bool) -> Self {
        Self { experiments, ..self }
    }

    /// Whether the claims that follow a quantity over sizes go on to their largest, which takes minutes.
    pub fn full(self, is_full: bool) -> Self {
        Self { is_full, ..self }
    }

    /// Whether the cases run one by one on the calling thread, for a check that calls an interpreter or
    /// other code that is tied to its thread. The report is the same.
    pub fn serial(self, is_serial: bool) -> Self {
        Self { is_serial, ..self }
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
        let takes_experiments = self.experiments && !(self.falsified || self.is_replay);
        let amplification = |claim: &Claim| match claim.body {
            Body::Cases(_, amplification) => amplification.filter(|_| takes_experiments),
            _ => None,
        };
        let cases = |(done, claim): (usize, &Claim)| {
            let progress = |share| {
                let flow = progress(claim, (done as f64 + share) / claims.len() as f64);
                flow.continue_value().ok_or(ClaimError::Cancelled)
            };
            progress(0.0)?;
            let mut report = ClaimReport::empty(claim);
            match &self.saved {
                Some(saved) => self.run_saved(claim, saved, &mut report)?,
                None => self.run_cases(claim, &mut report, &progress)?,
            }
            Ok(report)
        };
        // The paper's experiments keep only one thread busy, so they are trained beside the cases.
        let mut trained = Ok(Vec::new());
        let reports: Result<Vec<ClaimReport>, ClaimError> = rayon::in_place_scope(|scope| {
            if claims.iter().any(|claim| amplification(claim).is_some()) {
                scope.spawn(|_| trained = paper_trajectories());
            }
            claims.iter().enumerate().map(cases).collect()
        });
        let (mut reports, trained) = (reports?, trained?);
        for (claim, report) in claims.iter().zip(&mut reports) {
            amplification(claim).map(|own| report.add_protocols(&trained, own)).transpose()?;
        }
        Ok(self.report(reports.into_iter().map(ClaimReport::concluded).collect()))
    }

    /// Trains `protocol` with this seed, and checks forms of the stability theorem on it alone. The
    /// wrong twin here has each condition number 1% larger, and is inconclusive where no stage shows that.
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
        let trajectory = Trajectory::trained(name, protocol, self.seed)?;
        let trajectory = [if self.falsified { trajectory.falsified() } else { trajectory }];
        let mut reports = Vec::new();
        for (claim, amplification) in claims.iter().zip(amplifications) {
            let mut report = ClaimReport { cases: 1, ..ClaimReport::empty(claim) };
            report.add_protocols(&trajectory, amplification)?;
            if self.falsified && report.counterexample.is_none() {
                let reason = "The twin differs only in the condition number, and no stage measures that to 1%";
                report.add_overall(Decision::TooClose, reason.into());
            }
            reports.push(report.concluded());
        }
        Ok(self.report(reports))
    }

    fn report(&self, claims: Vec<ClaimReport>) -> Report {
        let Self { seed, falsified, .. } = *self;
        Report { format: 1, version: crate::VERSION, seed, falsified, claims }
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
        if self.is_replay {
            claim.require_cases()?;
        }
        let ladder = match claim.body {
            Body::Ladder(ladder, _) if !self.is_replay => Some(ladder),
            _ => None,
        };
        let given = claim.given_cases.filter(|_| !self.is_replay);
        let cases = given.map_or(self.cases.clone(), |count| 0..count);
        let (cases, size) = ladder.map_or((cases, BATCH), |ladder| {
            (0..ladder.cases(self.is_full).len() as u64, LADDER_BATCH)
        });
        let size = if self.is_serial { 1 } else { size };
        let (mut pools, mut points) = (BTreeMap::<&str, Tally>::new(), Vec::new());
        let is_searched = claim.effort > 0 && !self.is_replay && claim.status() != Status::Measured;
        let effort = if is_searched { self.effort.unwrap_or(claim.effort) } else { 0 };
        let (mut starts, mut tightest, count) = (Starts::default(), None, cases.end - cases.start);
        for first in cases.clone().step_by(size as usize) {
            let batch = first..first.saturating_add(size).min(cases.end);
            let trials = batch.clone().map(|case| self.trial(claim, case)).collect();
            for (case, trial) in batch.zip(self.check(claim, trials)) {
                let in_case = |cause| ClaimError::InCase {
                    id: claim.id().into(),
                    case,
                    cause: Box::new(cause),
                };
                let trial = trial.map_err(in_case)?;
                let findings = &trial.findings;
                report.add_margins(findings);
                if claim.status() != Status::Measured {
                    report.add(findings.decision(), || {
                        Counterexample::shrunk(claim, &trial, Some(case))
                    });
                }
                report.cases += 1;
                report.rechecked += u64::from(findings.rechecked);
                points.extend(&findings.points);
                for &(what, tally) in &findings.tallies {
                    pools.entry(what).and_modify(|pool| *pool = pool.merge(tally)).or_insert(tally);
                }
                if effort > 0 {
                    starts.add(case, findings);
                    tightest = tighter(tightest, trial);
                }
            }
            let ahead = if starts.is_empty() { 0 } else { effort };
            progress(report.cases as f64 / (count as f64 + ahead as f64))?;
        }
        if !starts.is_empty() {
            let share =
                |done: u64| (count + done.min(effort)) as f64 / (count as f64 + effort as f64);
            let bench = Bench {
                id: claim.id(),
                seed: self.seed,
                falsified: self.falsified,
                check: &|trials| self.check(claim, trials),
                progress: &|done| progress(share(done)),
            };
            report.add_search(claim, (Search::run(bench, starts, effort)?, effort), tightest)?;
            progress(1.0)?;
        }
        if claim.status() == Status::Measured {
            report.cases = points.len() as u64;
        }
        report.measurement = ladder.map(|ladder| ladder.measurement(points));
        for (what, pool) in pools {
            let reason = format!("{what}: {pool}");
            report.pooled_tests.push(reason.clone());
            report.add_overall(pool.decide(), reason);
        }
        if !self.is_replay {
            report.require(&claim.parts);
        }
        Ok(())
    }

    fn run_saved(
        &self,
        claim: &Claim,
        saved: &SavedCase,
        report: &mut ClaimReport,
    ) -> Result<(), ClaimError> {
        claim.require_cases()?;
        if saved.claim() != claim.id() {
            let cause = format!("it is a case of `{}`, not of `{}`", saved.claim(), claim.id());
            return Err(ClaimError::SavedCase { cause });
        }
        let trial = claim.run(saved.trial(self.falsified))?;
        report.cases = 1;
        report.add_margins(&trial.findings);
        report.add(trial.findings.decision(), || Counterexample::of(claim, &trial, None));
        Ok(())
    }

    fn check(&self, claim: &Claim, mut trials: Vec<Trial>) -> Vec<Result<Trial, ClaimError>> {
        let run = |trial| claim.run(trial);
        if self.is_serial {
            return trials.into_iter().map(run).collect();
        }
        // A ladder's last cases are its largest. Started first, they let the threads finish together.
        trials.reverse();
        let mut checked: Vec<_> = trials.into_par_iter().with_max_len(1).map(run).collect();
        checked.reverse();
        checked
    }
}

#[cfg(test)]
impl ClaimReport {
    /// Runs a part of a check as a claim of its own.
    pub(crate) fn of(
        cases: u64,
        check: impl Fn(&mut Trial) -> Result<(), ClaimError> + Send + Sync + 'static,
    ) -> Self {
        let mut claim = Claim::new("test", "", check).with_effort(0);
        claim.has_extremes = true;
        Verifier::new().cases(cases).run(&[claim]).unwrap().claims.remove(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claims::engine::{Entry, Ladder, Verdict};
    use crate::numerics::Estimate;

    fn ladder(status: Status) -> [Claim; 1] {
        let entry = Entry { id: "", statement: "", place: "", method: "", twin: None, status };
        let ladder = Ladder {
            sizes: &[(1, 9), (2, 9)],
            larger: &[(4, 1)],
            quantity: "",
            variable: "N",
            is_power_law: false,
        };
        [entry.on_ladder(ladder, |trial, size| {
            let noise = trial.uniform(1.0..=2.0);
            trial.plot("doubling", size, (size as f64).exp2());
            trial.plot("noise", size, noise);
            trial.at_most("N ≤ 3", Estimate::exact(size as f64), Estimate::exact(3.0));
            Ok(())
        })]
    }

    #[test]
    fn a_measurement_gets_the_seed_and_counts_its_points() {
        // Setting the cases ends a replay, which a measurement would refuse.
        let run =
            |seed| Verifier::new().seed(seed).only_case(0).cases(1).run(&ladder(Status::Measured));
        let [first, second] = [7, 8].map(|seed| run(seed).unwrap().claims.remove(0));
        assert_eq!((first.verdict, first.cases), (Verdict::Measured, 36));
        let [first, second] = [first, second].map(|report| report.measurement.unwrap().fits);
        assert!(first[0] == second[0] && first[0].slope == 1.0 && first[1] != second[1]);
    }

    #[test]
    fn a_violation_at_a_larger_size_replays_without_a_full_run() {
        let run =
            |verifier: Verifier| verifier.run(&ladder(Status::Tested)).unwrap().claims.remove(0);
        assert_eq!(run(Verifier::new()).verdict, Verdict::Holds);
        let full = run(Verifier::new().full(true));
        assert_eq!((full.verdict, full.cases), (Verdict::Violated, 19));
        assert_eq!(run(Verifier::new().full(true).serial(true)), full);
        assert_eq!(run(Verifier::new().only_case(18)).counterexample, full.counterexample);
        assert_eq!(full.counterexample.unwrap().instance, ["N = 4"]);
    }
}
