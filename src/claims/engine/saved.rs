//! A case in a form that can be stored, and checked again later.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Trial;
use super::tape::{Given, Table};
use crate::claims::ClaimError;

const FORMAT: u32 = 1;

/// The draws of one case, for [`Verifier::only_saved`](super::Verifier::only_saved). It prints as JSON,
/// and parses from that.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedCase {
    format: u32,
    claim: String,
    /// These two give the draws that are neither choices nor reals, such as the edges of a graph.
    seed: u64,
    case: u64,
    pub(super) choices: Vec<u8>,
    /// Invariant: finite.
    pub(super) reals: Table,
}

impl Eq for SavedCase {}

impl SavedCase {
    pub(super) fn of(claim: &str, trial: &Trial) -> Self {
        Self {
            format: FORMAT,
            claim: claim.into(),
            seed: trial.seed,
            case: trial.case,
            choices: trial.made_choices().map(|(byte, _)| byte).collect(),
            reals: trial.tape.values(),
        }
    }

    /// The id of the claim that it is a case of.
    pub fn claim(&self) -> &str {
        &self.claim
    }

    /// A trial that draws this case, and notes its draws.
    pub(super) fn trial(&self, falsified: bool) -> Trial {
        let trial = Trial::new(&self.claim, self.seed, self.case, falsified);
        let mut trial = trial.replaying(&self.choices);
        trial.tape.given = Given::Values(Arc::new(self.reals.clone()));
        trial
    }
}

impl fmt::Display for SavedCase {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}

impl FromStr for SavedCase {
    type Err = ClaimError;

    fn from_str(text: &str) -> Result<Self, ClaimError> {
        let refuse = |cause| ClaimError::SavedCase { cause };
        let saved: Self = serde_json::from_str(text).map_err(|error| refuse(error.to_string()))?;
        match saved.format {
            FORMAT => Ok(saved),
            other => Err(refuse(format!("its format is {other}, and this release reads {FORMAT}"))),
        }
    }
}
