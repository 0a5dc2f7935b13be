//! Why a protocol was not certified.

use crate::model::ModelError;

/// The most seconds of one core.
pub const LONGEST: f64 = 600.0;

/// Why a protocol was not certified.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the fields")]
pub enum CertifyError {
    #[error(transparent)]
    Model(#[from] ModelError),
    #[error("stage {stage} has no fixed angles; train it first")]
    Untrained { stage: usize },
    #[error("too large to certify: {what} would take about {amount}, and the limit is {limit}")]
    TooLarge { what: String, amount: String, limit: String },
    #[error("target: `best` asks for {best} states, but {feasible} satisfy `subject_to`")]
    TooFewTargets { best: usize, feasible: usize },
}

pub fn check_time(seconds: f64, what: impl FnOnce() -> String) -> Result<(), CertifyError> {
    if seconds <= LONGEST {
        return Ok(());
    }
    let amount = match seconds {
        ..7200.0 => format!("{:.0} minutes", seconds / 60.0),
        ..1e9 => format!("{:.0} hours", seconds / 3600.0),
        _ => format!("{:.0e} hours", seconds / 3600.0),
    };
    let limit = format!("{:.0} minutes", LONGEST / 60.0);
    Err(CertifyError::TooLarge { what: what(), amount: amount + " of one core", limit })
}

pub fn too_large(what: String, bytes: f64, limit: String) -> CertifyError {
    CertifyError::TooLarge { what, amount: format!("{:.1} GiB", bytes / f64::from(1 << 30)), limit }
}
