//! Why a protocol file was refused.

use super::FORMAT;
use crate::formats::FileError;
use crate::model::ModelError;
use crate::sim::SimError;

/// Why a protocol file was refused.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the fields")]
pub enum ProtocolError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Model(#[from] ModelError),
    #[error(transparent)]
    Memory(#[from] SimError),
    #[error("{place}: {cause}")]
    Invalid { place: String, cause: String },
    #[error("format = {found}: this version of lpqaoa reads format {FORMAT}")]
    Version { found: u64 },
}

pub(super) fn invalid<T>(place: &str, cause: impl Into<String>) -> Result<T, ProtocolError> {
    Err(ProtocolError::Invalid { place: place.into(), cause: cause.into() })
}
