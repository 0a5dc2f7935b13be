//! What a run of claims found.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use super::{Measurement, SavedCase, Status};
use crate::claims::ProtocolStability;

/// The outcome for one claim, ordered from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// A trend was measured, and nothing asserted.
    Measured,
    /// Every case held beyond rounding, in comparisons that could have failed.
    Holds,
    /// No case failed, but one was too close to call, no comparison could have failed, or a part that
    /// the claim must reach was not reached.
    Inconclusive,
    /// A case failed beyond rounding.
    Violated,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{self:?}").to_lowercase())
    }
}

/// What `lpqaoa verify` prints.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this layout.
    pub format: u32,
    /// The version of the library. Together with the seed, it fixes every case.
    pub version: &'static str,
    /// The seed.
    pub seed: u64,
    /// Whether the wrong twins ran in place of the claims.
    pub falsified: bool,
    /// One for each claim.
    pub claims: Vec<ClaimReport>,
}

impl Report {
    /// The worst verdict; inconclusive if no claim ran.
    pub fn verdict(&self) -> Verdict {
        self.claims.iter().map(|claim| claim.verdict).max().unwrap_or(Verdict::Inconclusive)
    }

    /// Whether no claim was violated or left inconclusive.
    pub fn holds(&self) -> bool {
        self.verdict() <= Verdict::Holds
    }
}

/// What was found for one claim.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ClaimReport {
    /// The claim.
    pub id: &'static str,
    /// The strongest evidence for the statement, apart from this run.
    pub status: Status,
    /// The outcome of this run.
    pub verdict: Verdict,
    /// The number of random cases; else of protocols checked, or of points measured.
    pub cases: u64,
    /// How many cases, protocols and pooled tests failed. A find of the search counts where nothing else did.
    pub violations: u64,
    /// How many stayed too close to call.
    pub inconclusive: u64,
    /// How many comparisons could have failed. Those that are true by construction are left out.
    pub comparisons: u64,
    /// For a claim that must reach certain parts, how many cases reached each.
    pub reached: BTreeMap<String, u64>,
    /// How many cases needed a higher precision.
    pub rechecked: u64,
    /// The largest left side over right side, the search included; `None` for an identity.
    pub tightness: Option<f64>,
    /// The bound on its rounding error.
    pub tightness_error: Option<f64>,
    /// The largest ratio of each inequality by name, with the side conditions that `tightness` leaves out.
    pub inequalities: BTreeMap<String, f64>,
    /// The widest disagreement that the error bounds of an identity would have let pass, over the
    /// larger of one and its value; `None` if no identity was checked in floating point.
    pub tolerance: Option<f64>,
    /// The first violation, or else the first case that was too close to call.
    pub counterexample: Option<Counterexample>,
    /// What the search did; `None` if there was none.
    pub search: Option<SearchReport>,
    /// The statistical tests over the samples of all cases, in words.
    pub pooled_tests: Vec<String>,
    /// The trained protocols that the claim was checked on.
    pub protocols: Vec<ProtocolStability>,
    /// For a claim that follows a quantity over sizes, the data and fits.
    pub measurement: Option<Measurement>,
}

/// The search that follows a claim's random cases.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SearchReport {
    /// The most cases that it could check, apart from those that shrink a find.
    pub effort: u64,
    /// How many it checked.
    pub evaluations: u64,
    /// On how many of those the check returned an error. They were passed over.
    pub errors: u64,
    /// The tightness of the random cases.
    pub tightness_before: Option<f64>,
    /// The tightness of those and of the search: the best constant found.
    pub tightness_after: Option<f64>,
    /// The case that attains it.
    pub tightest: Option<Tightest>,
}

/// The case with the largest left side over right side.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Tightest {
    /// The instance, as lines of `name = value`.
    pub instance: Vec<String>,
    /// Its draws.
    pub saved: SavedCase,
}

/// A case that did not hold, shrunk as far as it keeps failing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// The number that [`Verifier::only_case`](super::Verifier::only_case) takes to replay it;
    /// `None` if the search found it, or if it concerns a protocol or all cases together.
    pub case: Option<u64>,
    /// The comparison that failed, with both sides.
    pub reason: String,
    /// The instance, as lines of `name = value`.
    pub instance: Vec<String>,
    /// Its draws, if it is one case.
    pub saved: Option<SavedCase>,
}

impl fmt::Display for Counterexample {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.reason)?;
        self.instance.iter().try_for_each(|line| write!(formatter, "\n    {line}"))
    }
}
