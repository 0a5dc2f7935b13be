//! Problem instances in plain text. The parsers take text that [`read_text`](super::read_text) has
//! decoded.
//!
//! A reader drops a row or a column only for a reason that the file gives. Where two readings are
//! plausible, it refuses the text and names the formats to choose from.
//!
//! ```
//! use lpqaoa::formats::instances::interpret_ec3;
//!
//! // The file counts variables from 1, and the library from 0.
//! let reading = interpret_ec3("p ec3 5 2\n1 2 3\n3 4 5\n")?;
//! assert_eq!(reading.instance.clauses(), [[0, 1, 2], [2, 3, 4]]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod delimited;
mod ec3;
mod foreign;
mod gap;
mod graph;
mod levels;
mod matrix;
mod matrix_market;
mod number;
mod program;
mod qubo;

pub use ec3::interpret_ec3;
pub use gap::GapInstance;
pub use graph::{GraphFormat, interpret_graph};
pub use program::{ProgramFormat, interpret_program};
pub use qubo::{QuboFormat, interpret_qubo};

use super::files::SAVE_AS_UTF8;
use crate::model::ModelError;
use crate::numerics::NumericsError;
use crate::problems::ec3::Ec3Error;
use crate::sim::SimError;

/// An instance, and how its text was understood.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading<T> {
    /// What was read.
    pub instance: T,
    /// For a person: the size, the format, the rules applied, and whatever was passed over.
    pub account: String,
    /// What the file calls each variable, or nothing if it numbers them consecutively.
    pub names: Vec<String>,
}

/// Why a text is not a valid instance.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the fields")]
pub enum InstanceError {
    #[error("line {line}: {cause}")]
    Line { line: usize, cause: String },
    #[error("{cause}")]
    Whole { cause: String },
    #[error(transparent)]
    Ec3(#[from] Ec3Error),
    #[error(transparent)]
    Levels(#[from] NumericsError),
    #[error(transparent)]
    Model(#[from] ModelError),
    #[error(transparent)]
    Memory(#[from] SimError),
}

impl InstanceError {
    fn at(line: usize, cause: impl ToString) -> Self {
        let mut cause = cause.to_string();
        if cause.contains(char::REPLACEMENT_CHARACTER) {
            cause.extend(["; ", SAVE_AS_UTF8]);
        }
        Self::Line { line, cause }
    }

    fn whole(cause: impl ToString) -> Self {
        Self::Whole { cause: cause.to_string() }
    }
}

/// Refuses a name that lost bytes in decoding, as it could pass for another.
fn check_name(name: &str, line: usize) -> Result<(), InstanceError> {
    if name.contains(char::REPLACEMENT_CHARACTER) {
        return Err(InstanceError::at(line, format!("the name {} holds \u{FFFD}", quoted(name))));
    }
    Ok(())
}

/// Quotes a piece of the input for a message: short, and with control characters made visible.
fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(40).collect();
    format!("`{}{}`", shown.escape_debug(), if shown.len() < text.len() { "..." } else { "" })
}
