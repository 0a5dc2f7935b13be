//! Why a check could not be carried out.

use crate::certify::CertifyError;
use crate::model::ModelError;
use crate::numerics::NumericsError;
use crate::problems::ec3::Ec3Error;
use crate::sim::SimError;
use crate::train::TrainError;

/// A check could not be carried out. This says nothing about whether its claim holds.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the fields")]
pub enum ClaimError {
    #[error("there is no claim `{id}`; the claims are {known}")]
    Unknown { id: String, known: String },
    #[error("`{id}` has no falsified twin")]
    NoTwin { id: String },
    #[error("`{id}` has no random cases: it is only measured")]
    NoCases { id: String },
    #[error("`{id}` cannot be checked on a protocol; `stability` and `sharp-stability` can")]
    NotAboutProtocols { id: String },
    #[error("`{id}`, case {case}: {cause}")]
    InCase { id: String, case: u64, cause: Box<ClaimError> },
    #[error("{what} did not converge: its residual is still {residual:e}")]
    NotConverged { what: String, residual: f64 },
    #[error("the library contradicts itself, so the claim was not judged: {what}")]
    Inconsistent { what: String },
    #[error("{what} could not be computed finely enough")]
    Unresolved { what: String },
    #[error("the saved case cannot be used: {cause}")]
    SavedCase { cause: String },
    #[error("there is no stage {stage}: the protocol has {stages}, counted from 1")]
    NoSuchStage { stage: usize, stages: usize },
    #[error("the gap of stage {stage} cannot be found: {cause}")]
    NoStageGap { stage: usize, cause: String },
    #[error("the run was cancelled")]
    Cancelled,
    /// The message of an error in a user's own check.
    #[error("{0}")]
    Other(String),
    #[error(transparent)]
    Numerics(#[from] NumericsError),
    #[error(transparent)]
    Certify(#[from] CertifyError),
    #[error(transparent)]
    Ec3(#[from] Ec3Error),
    #[error(transparent)]
    Model(#[from] ModelError),
    #[error(transparent)]
    Simulation(#[from] SimError),
    #[error(transparent)]
    Training(#[from] TrainError),
}
