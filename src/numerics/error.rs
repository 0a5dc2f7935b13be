//! Why the core refuses an input.

/// An input that the numerical core refuses.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the fields")]
pub enum NumericsError {
    #[error("{what} is empty")]
    Empty { what: &'static str },
    #[error("{what} is {value}, but must be {range}")]
    OutOfRange { what: &'static str, value: String, range: &'static str },
    #[error("entry {index} of {what} is {value}, but must be finite and at most 1e100 in size")]
    BadEntry { what: &'static str, index: usize, value: String },
    #[error("the zero vector has no direction")]
    ZeroVector,
    #[error("{what} differ: {left} and {right}")]
    Mismatch { what: &'static str, left: usize, right: usize },
    #[error("the matrix is not Hermitian: entry ({row}, {column}) is off by {excess:e}")]
    NotHermitian { row: usize, column: usize, excess: f64 },
    #[error("there is no solution: the lowest energy is {lowest}, and the gap theorem needs 0")]
    NoSolution { lowest: String },
    #[error("there is no excited level: every state is a solution, so there is no gap")]
    NoExcitedLevel,
}

impl NumericsError {
    pub(crate) fn out_of_range(
        what: &'static str,
        value: impl ToString,
        range: &'static str,
    ) -> Self {
        Self::OutOfRange { what, value: value.to_string(), range }
    }
}

pub(super) fn require_equal(
    what: &'static str,
    left: usize,
    right: usize,
) -> Result<(), NumericsError> {
    if left == right { Ok(()) } else { Err(NumericsError::Mismatch { what, left, right }) }
}

/// The limit leaves room for products of two entries.
pub(super) fn require_moderate(
    what: &'static str,
    values: impl IntoIterator<Item = f64>,
) -> Result<(), NumericsError> {
    match values.into_iter().enumerate().find(|(_, value)| value.is_nan() || value.abs() > 1e100) {
        Some((index, value)) => {
            Err(NumericsError::BadEntry { what, index, value: format!("{value:e}") })
        }
        None => Ok(()),
    }
}
