//! Checks another program's output against ours, and looks for the conventions behind a mismatch.
//!
//! ```
//! use lpqaoa::compare::{Convention, Output, Verdict, compare};
//! use lpqaoa::model::{Angles, Cost, Mixer, Protocol, Space, Stage, Term};
//!
//! let z = Cost::new([Term::new(1.0, &[], &[0])?])?;
//! let stage = Stage::new(Mixer::X, [&z], &z, 1)?.with_angles(Angles::new(&[0.3], &[0.2])?)?;
//! let protocol = Protocol::new(Space::qubits(1)?, [stage])?;
//!
//! // ⟨z⟩ is sin 2β sin 2γ. A program that passes β straight to `rx` has sin β in its place.
//! let theirs = Output::loss(0.2_f64.sin() * 0.6_f64.sin())?;
//! let comparison = compare(&protocol, &theirs, &Default::default())?;
//! assert_eq!(comparison.verdict, Verdict::Mismatch);
//! assert_eq!(comparison.explanations[0].conventions, [Convention::BetaHalved]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cases;
mod convention;
mod distance;
mod output;
mod rounding;
mod search;
mod shots;
mod text;
mod variant;

use serde::Serialize;

pub(crate) use cases::{CASES, MORE_CASES};
pub use convention::Convention;
pub use output::{Output, Quantity};
pub(crate) use rounding::state_allowance;
pub use search::compare;
pub use shots::{Fidelity, Shots};

use crate::certify::CertifyError;
use crate::model::ModelError;
use crate::sim::{Precision, SimError};
use crate::train::TrainError;

/// Whether the two programs agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// The distance is within the tolerance.
    Match,
    /// The distance is more than rounding can explain.
    Mismatch,
    /// Rounding could explain the distance, but it is too large to be called agreement. Or there are too
    /// few shots to see a gross error.
    Inconclusive,
}

/// Conventions under which our result would be theirs.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// What the other program would be doing differently.
    pub conventions: Vec<Convention>,
    /// The distance that is left.
    pub distance: f64,
}

/// What `lpqaoa compare` prints.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The version of this layout.
    pub format: u32,
    /// The version of the library.
    pub version: &'static str,
    /// What was compared.
    pub quantity: Quantity,
    /// The precision that the other program is taken to have.
    pub precision: Precision,
    /// Whether the two agree.
    pub verdict: Verdict,
    /// `min over t of ‖theirs − e^{it} ours‖`, the total variation distance, or `|theirs − ours|`. For
    /// counts it is their *surprise*: `−ln` of a bound on the chance that correct shots stray so far.
    pub distance: f64,
    /// The largest distance that counts as a match.
    pub tolerance: f64,
    /// Our loss of the last stage.
    pub loss: f64,
    /// Whether our side was the certified one.
    pub certified: bool,
    /// For counts, what they can show.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shots: Option<Shots>,
    /// Without a match: the smallest sets of conventions that would give one.
    pub explanations: Vec<Explanation>,
    /// How many variants of the protocol were simulated in looking for them.
    pub variants_tried: usize,
    /// How many were left out because the protocol is large.
    pub variants_skipped: usize,
}

/// Why two results cannot be compared.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the fields")]
pub enum CompareError {
    #[error(transparent)]
    Run(#[from] TrainError),
    #[error("stage {stage} has no fixed angles; compare at the angles that the other program used")]
    Untrained { stage: usize },
    #[error("the protocol has no stage")]
    NoStage,
    #[error(
        "the array has {found} entries, but the space has {states} states and the full basis 2^{variables}"
    )]
    Length { found: usize, states: u128, variables: usize },
    #[error("entry {index} is {value}; it must be a finite number of size at most 1e100")]
    Entry { index: usize, value: String },
    #[error("the bitstrings have {found} bits, but the protocol has {variables} variables")]
    Bits { found: usize, variables: usize },
    #[error("the key `{key:.130}` {cause}")]
    Bitstring { key: String, cause: String },
    #[error(transparent)]
    Certify(#[from] CertifyError),
}

impl From<SimError> for CompareError {
    fn from(error: SimError) -> Self {
        Self::Run(error.into())
    }
}

impl From<ModelError> for CompareError {
    fn from(error: ModelError) -> Self {
        Self::Run(error.into())
    }
}
