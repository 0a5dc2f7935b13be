//! Why a simulation was refused.

use crate::memory::Shortage;
use crate::model::{ModelError, Space};

/// Why a simulation was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the fields")]
pub enum SimError {
    #[error(transparent)]
    Model(#[from] ModelError),
    #[error(
        "{what} is too large: it needs {} of memory, but {} is available ({limit})",
        bytes(*needed), bytes(*available)
    )]
    Memory { what: String, needed: f64, available: f64, limit: &'static str },
    #[error("the states belong to different spaces")]
    SpaceMismatch,
    #[error("the amplitudes have norm {norm}; a state needs finite amplitudes of norm 1")]
    NotNormalized { norm: f64 },
    #[error("target: `best` asks for {best} states, but {feasible} satisfy `subject_to`")]
    TooFewTargets { best: usize, feasible: usize },
    #[error(
        "{what} would take too long: the space has {states} states, too many to visit, and {obstacle}"
    )]
    TooLong { what: String, states: String, obstacle: String },
}

impl SimError {
    pub(super) fn too_long(what: &str, space: &Space, obstacle: String) -> Self {
        Self::TooLong {
            what: what.into(),
            states: format!("{:.2e}", space.dimension() as f64),
            obstacle,
        }
    }
}

impl From<Shortage> for SimError {
    fn from(Shortage { what, needed, available, limit }: Shortage) -> Self {
        Self::Memory { what, needed, available, limit }
    }
}

fn bytes(count: f64) -> String {
    match count / f64::from(1 << 20) {
        mebibytes if mebibytes < 1024.0 => format!("{mebibytes:.0} MiB"),
        mebibytes if mebibytes < 1e10 => format!("{:.1} GiB", mebibytes / 1024.0),
        mebibytes => format!("{:.1e} GiB", mebibytes / 1024.0),
    }
}
