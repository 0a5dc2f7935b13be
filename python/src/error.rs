//! The library's errors as Python exceptions.

use std::fmt::Display;
use std::io;

use lpqaoa::certify::CertifyError;
use lpqaoa::claims::ClaimError;
use lpqaoa::compare::CompareError;
use lpqaoa::design::DesignError;
use lpqaoa::formats::instances::InstanceError;
use lpqaoa::formats::template::TemplateError;
use lpqaoa::formats::{ExportError, FileError, ProtocolError, VectorsError};
use lpqaoa::model::ModelError;
use lpqaoa::numerics::NumericsError;
use lpqaoa::sim::SimError;
use lpqaoa::train::TrainError;
use pyo3::PyErr;
use pyo3::exceptions::{PyMemoryError, PyValueError};

/// A `MemoryError` for a refused size, an `OSError` for a file, and otherwise a `ValueError`.
pub struct Raised(PyErr);

pub type Result<T> = std::result::Result<T, Raised>;

pub fn invalid(cause: impl Display) -> Raised {
    Raised(PyValueError::new_err(cause.to_string()))
}

impl From<PyErr> for Raised {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Raised> for PyErr {
    fn from(raised: Raised) -> Self {
        raised.0
    }
}

impl From<SimError> for Raised {
    fn from(error: SimError) -> Self {
        match error {
            SimError::Memory { .. } | SimError::TooLong { .. } => {
                Self(PyMemoryError::new_err(error.to_string()))
            }
            _ => invalid(error),
        }
    }
}

impl From<CertifyError> for Raised {
    fn from(error: CertifyError) -> Self {
        match error {
            CertifyError::TooLarge { .. } => Self(PyMemoryError::new_err(error.to_string())),
            _ => invalid(error),
        }
    }
}

impl From<FileError> for Raised {
    fn from(error: FileError) -> Self {
        match error {
            FileError::Read { ref cause, .. } | FileError::Write { ref cause, .. } => {
                Self(io::Error::new(cause.kind(), error.to_string()).into())
            }
            FileError::Memory(cause) => cause.into(),
            _ => invalid(error),
        }
    }
}

impl From<TemplateError> for Raised {
    fn from(error: TemplateError) -> Self {
        match &error {
            TemplateError::File { cause: FileError::Read { cause, .. }, .. } => {
                Self(io::Error::new(cause.kind(), error.to_string()).into())
            }
            TemplateError::File { cause: FileError::Memory(_), .. }
            | TemplateError::Instance { cause: InstanceError::Memory(_), .. } => {
                Self(PyMemoryError::new_err(error.to_string()))
            }
            _ => invalid(error),
        }
    }
}

/// The listed variants wrap an error that picks its own exception.
macro_rules! raise_by_cause {
    ($($error:ident [$($variant:ident),*]),* $(,)?) => {$(
        impl From<$error> for Raised {
            fn from(error: $error) -> Self {
                $(if let $error::$variant(cause) = error {
                    return cause.into();
                })*
                invalid(error)
            }
        }
    )*};
}

raise_by_cause! {
    ClaimError [Simulation, Training],
    CompareError [Certify, Run],
    DesignError [Train],
    ExportError [Memory],
    InstanceError [Memory],
    ModelError [],
    NumericsError [],
    ProtocolError [File, Memory],
    TrainError [Sim],
    VectorsError [File, Run],
}
