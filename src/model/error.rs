//! Why a value is not a valid part of a protocol.

use super::MAX_MAGNITUDE;

/// Why a value is not a valid part of a protocol.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the fields")]
pub enum ModelError {
    #[error("{what} is {value:e}; it must be a finite number of size at most {MAX_MAGNITUDE:e}")]
    NotFinite { what: &'static str, value: f64 },
    #[error("{what} is {value}; it must be {allowed}")]
    OutOfRange { what: &'static str, value: String, allowed: String },
    #[error("cost `{cost}` uses variable {variable}, but the variables are 0 to {}", variables - 1)]
    VariableOutOfRange { cost: String, variable: usize, variables: usize },
    #[error("{what} has {found} values, but needs {expected} ({reason})")]
    Shape { what: &'static str, found: usize, expected: u128, reason: &'static str },
    #[error(
        "mixer \"x\" would leave a block with a fixed number of ones or with listed words; use \"xy\""
    )]
    MixerLeavesSpace,
    #[error("only a projector mixer takes a `reference`")]
    ReferenceWithoutProjector,
    #[error("{place}: {cause}")]
    At { place: String, cause: Box<ModelError> },
    #[error("only mixer \"xy\" takes `pairs` and `ordered`")]
    PairsWithoutXy,
    #[error(
        "mixer \"local-projector\" needs an initial state that is uniform, a `bias` or a `bitstring`"
    )]
    NotAProduct,
    #[error("{what} leaves no state of block {block}")]
    NoInitialState { what: &'static str, block: usize },
}

impl ModelError {
    pub(crate) fn at(self, place: impl Into<String>) -> Self {
        Self::At { place: place.into(), cause: Box::new(self) }
    }

    pub(crate) fn out_of_range(
        what: &'static str,
        value: impl ToString,
        allowed: impl Into<String>,
    ) -> Self {
        Self::OutOfRange { what, value: value.to_string(), allowed: allowed.into() }
    }

    pub(crate) fn check_finite(what: &'static str, value: f64) -> Result<f64, Self> {
        if value.abs() <= MAX_MAGNITUDE { Ok(value) } else { Err(Self::NotFinite { what, value }) }
    }

    pub(crate) fn check_length(
        what: &'static str,
        found: usize,
        expected: u128,
        reason: &'static str,
    ) -> Result<(), Self> {
        if found as u128 == expected {
            Ok(())
        } else {
            Err(Self::Shape { what, found, expected, reason })
        }
    }

    pub(crate) fn check_range(
        what: &'static str,
        value: usize,
        least: usize,
        most: usize,
    ) -> Result<usize, Self> {
        if (least..=most).contains(&value) {
            Ok(value)
        } else {
            Err(Self::out_of_range(what, value, format!("from {least} to {most}")))
        }
    }
}
