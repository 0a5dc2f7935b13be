//! A statement and the code that checks it.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use super::Trial;
use super::ladder::{Ladder, Rung};
use crate::claims::ClaimError;
use crate::numerics::{Amplification, Decision};

/// The effort for a claim of the catalogue. Its generator is made to press on the bound, and a default run
/// of all claims must stay short.
const CATALOGUE_EFFORT: u64 = 300;

type Check = dyn Fn(&mut Trial) -> Result<(), ClaimError> + Send + Sync;

/// The strongest evidence that this project holds for a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// Machine-checked for all inputs in `proofs/`, and tested here too.
    Proved,
    /// Decided on each case in exact arithmetic.
    Certified,
    /// Checked on each case within a bound on rounding, or at a stated false-alarm rate.
    Tested,
    /// Asymptotic or heuristic: no finite case can refute it.
    Measured,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{self:?}").to_lowercase())
    }
}

/// How the catalogue describes a statement of the paper.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Entry {
    pub id: &'static str,
    pub statement: &'static str,
    pub place: &'static str,
    pub method: &'static str,
    pub twin: Option<&'static str>,
    pub status: Status,
}

#[derive(Clone)]
pub(super) enum Body {
    /// Random cases; with an amplification, also a statement about whole protocols.
    Cases(Arc<Check>, Option<Amplification>),
    Ladder(Ladder, Rung),
}

/// A statement, with the code that draws cases of it and checks them.
///
/// [`catalogue`](crate::claims::catalogue) lists those of the paper, and [`Claim::new`] makes your
/// own. A [`Verifier`](super::Verifier) runs either kind.
#[derive(Clone, Serialize)]
pub struct Claim {
    #[serde(flatten)]
    entry: Entry,
    #[serde(skip)]
    pub(super) body: Body,
    /// The parts that its cases must reach between them.
    #[serde(skip)]
    pub(super) parts: Vec<String>,
    /// The number of its cases, if they are given and not drawn.
    #[serde(skip)]
    pub(super) given_cases: Option<u64>,
    #[serde(skip)]
    pub(super) effort: u64,
    #[serde(skip)]
    pub(super) has_extremes: bool,
}

impl Claim {
    /// The most cases that the search checks on a claim of your own, unless another effort is set.
    pub const DEFAULT_EFFORT: u64 = 10_000;

    /// A claim whose `check` draws one case from its [`Trial`] and records comparisons there.
    ///
    /// The check must take all its randomness from the trial, so that a case can be replayed.
    pub fn new(
        id: &'static str,
        statement: &'static str,
        check: impl Fn(&mut Trial) -> Result<(), ClaimError> + Send + Sync + 'static,
    ) -> Self {
        let entry =
            Entry { id, statement, place: "", method: "", twin: None, status: Status::Tested };
        let claim = entry.with(Body::Cases(Arc::new(check), None));
        Self { effort: Self::DEFAULT_EFFORT, has_extremes: false, ..claim }
    }

    /// As [`Claim::new`], with a name and a statement that are made at run time. Reports refer to them,
    /// so their text is kept until the program ends.
    pub fn named(
        id: impl Into<String>,
        statement: impl Into<String>,
        check: impl Fn(&mut Trial) -> Result<(), ClaimError> + Send + Sync + 'static,
    ) -> Self {
        Self::new(id.into().leak(), statement.into().leak(), check)
    }

    /// The same claim with a wrong twin, which its check selects through [`Trial::stated`].
    #[must_use]
    pub fn with_twin(self, what_is_wrong: &'static str) -> Self {
        Self { entry: Entry { twin: Some(what_is_wrong), ..self.entry }, ..self }
    }

    /// The same claim with another effort for its search, which
    /// [`Verifier::effort`](super::Verifier::effort) overrules. With zero it is never searched.
    #[must_use]
    pub fn with_effort(self, effort: u64) -> Self {
        Self { effort, ..self }
    }

    /// The same claim, inconclusive unless some case has [reached](Trial::reach) each of these parts.
    pub(crate) fn reaching(self, parts: Vec<String>) -> Self {
        Self { parts, ..self }
    }

    /// The same claim on a list of this many cases, which its check reads by their number.
    pub(crate) fn on_given_cases(self, count: usize) -> Self {
        Self { given_cases: Some(count as u64), effort: 0, ..self }
    }

    /// The name by which `lpqaoa verify` knows it.
    pub fn id(&self) -> &'static str {
        self.entry.id
    }

    /// What is claimed.
    pub fn statement(&self) -> &'static str {
        self.entry.statement
    }

    /// Where the paper states it.
    pub fn place(&self) -> &'static str {
        self.entry.place
    }

    /// How it is checked.
    pub fn method(&self) -> &'static str {
        self.entry.method
    }

    /// What is wrong in its falsified twin, if it has one.
    pub fn twin(&self) -> Option<&'static str> {
        self.entry.twin
    }

    /// The strongest evidence for it.
    pub fn status(&self) -> Status {
        self.entry.status
    }

    /// Whether [`Verifier::run_on_protocol`](super::Verifier::run_on_protocol) accepts it.
    pub fn is_about_protocols(&self) -> bool {
        matches!(self.body, Body::Cases(_, Some(_)))
    }

    /// Whether it follows a quantity over a fixed list of sizes, so that its report has a
    /// [`Measurement`](super::Measurement).
    pub fn has_trend(&self) -> bool {
        matches!(self.body, Body::Ladder(..))
    }

    /// Checks one case that a property-testing library has chosen.
    ///
    /// Each discrete choice of the case, such as a dimension, takes the next byte of `choices`, or
    /// zero when they run out. Smaller bytes give simpler cases, so shrinking the bytes shrinks the
    /// case. `seed` gives the real numbers.
    ///
    /// # Errors
    /// If the claim is only measured, or the check itself fails.
    pub fn decide(&self, choices: &[u8], seed: u64) -> Result<Decision, ClaimError> {
        self.require_cases()?;
        Ok(self.run(Trial::new(self.id(), seed, 0, false).replaying(choices))?.findings.decision())
    }

    pub(super) fn require_cases(&self) -> Result<(), ClaimError> {
        match self.status() {
            Status::Measured => Err(ClaimError::NoCases { id: self.id().into() }),
            _ => Ok(()),
        }
    }

    pub(super) fn run(&self, mut trial: Trial) -> Result<Trial, ClaimError> {
        trial.has_extremes = self.has_extremes;
        match &self.body {
            Body::Cases(check, _) => check(&mut trial)?,
            Body::Ladder(ladder, rung) => {
                let sizes = ladder.cases(true);
                let size = sizes[(trial.case % sizes.len() as u64) as usize];
                trial.note("N", size);
                rung(&mut trial, size)?;
            }
        }
        Ok(trial)
    }
}

#[cfg(test)]
impl Claim {
    /// The named draws of one random case, as lines of `name = value`.
    pub(crate) fn instance(&self, case: u64) -> Vec<String> {
        let mut trial = Trial::new(self.id(), 0, case, false);
        trial.notes = Some(Vec::new());
        self.run(trial).unwrap().notes.unwrap()
    }
}

impl Entry {
    fn with(self, body: Body) -> Claim {
        Claim {
            entry: self,
            body,
            parts: Vec::new(),
            given_cases: None,
            effort: CATALOGUE_EFFORT,
            has_extremes: true,
        }
    }

    pub fn checked_by(self, check: fn(&mut Trial) -> Result<(), ClaimError>) -> Claim {
        self.with(Body::Cases(Arc::new(check), None))
    }

    /// A form of the stability theorem, which also applies to trained protocols.
    pub fn about_protocols(
        self,
        amplification: Amplification,
        check: fn(&mut Trial, Amplification) -> Result<(), ClaimError>,
    ) -> Claim {
        let check = move |trial: &mut Trial| check(trial, amplification);
        self.with(Body::Cases(Arc::new(check), Some(amplification)))
    }

    pub fn on_ladder(self, ladder: Ladder, rung: Rung) -> Claim {
        self.with(Body::Ladder(ladder, rung)).with_effort(0)
    }
}

impl fmt::Debug for Claim {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Claim").field("id", &self.id()).finish_non_exhaustive()
    }
}
