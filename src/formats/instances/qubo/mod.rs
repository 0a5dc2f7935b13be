//! QUBO and Ising models: which format a text is in, and the rules of each.

mod detect;
mod sparse;

use std::num::NonZeroUsize;

use super::delimited::first_rows;
use super::matrix::{self, Matrix};
use super::{InstanceError, Reading, foreign, matrix_market};
use crate::model::MAX_VARIABLES;
use crate::problems::Qubo;

/// How the rows of a QUBO file are to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum QuboFormat {
    /// The square matrix Q; minimized
    Matrix,
    /// The matrix Q under a Matrix Market banner; minimized
    MatrixMarket,
    /// dimod's COO on bits: rows `i j weight`, each counted once; minimized
    CooBinary,
    /// dimod's COO on spins: fields `i i h` and couplings `i j J`, each counted once; minimized
    CooSpin,
    /// `p qubo ...`, then rows `i j weight` from 0, each counted once; minimized
    Qbsolv,
    /// As in QOBLIB and Biq Mac: `N M`, then rows from 1 that count twice off the diagonal; minimized
    Qoblib,
    /// The rows of `qoblib`, but maximized
    Mqlib,
    /// OR-Library: the number of problems, then each as in `mqlib`
    Orlib,
}

/// Every entry of the largest matrix, and room for titles and headers.
const MAX_ROWS: usize = MAX_VARIABLES * MAX_VARIABLES + 100;
/// What a refusal calls the size of a model.
const SIZE: &str = "the number of variables";

/// Reads a model in the given format, or else in the only one that is plausible for the text. A model
/// that its format maximizes is negated. `instance` picks one problem of an OR-Library file.
///
/// In a matrix `Q`, variable `i` is row `i`, and one whole triangle may be left blank. It may have a
/// header, and beside that a column of labels, as pandas writes them.
///
/// # Errors
/// If a cell is missing, malformed or ambiguous, the file does not tell its format, a header
/// disagrees with the rows, or there are more than 128 variables.
pub fn interpret_qubo(
    text: &str,
    format: Option<QuboFormat>,
    instance: Option<NonZeroUsize>,
) -> Result<Reading<Qubo>, InstanceError> {
    let announced = detect::announced(text)?;
    if announced.is_some() && format.is_some() && announced != format {
        return Err(InstanceError::whole("the file names another format; leave out `--format`"));
    }
    foreign::refuse(text)?;
    let format = match format.or(announced) {
        Some(format) => format,
        None => detect::from_rows(&first_rows(text, MAX_ROWS)?)?,
    };
    if instance.is_some() && format != QuboFormat::Orlib {
        return Err(InstanceError::whole("only an OR-Library file has instances to choose from"));
    }
    match format {
        QuboFormat::Matrix => dense(matrix::read(&first_rows(text, MAX_ROWS)?)?),
        QuboFormat::MatrixMarket => dense(matrix_market::read(text, SIZE)?),
        QuboFormat::CooBinary => sparse::coo(text, false),
        QuboFormat::CooSpin => sparse::coo(text, true),
        QuboFormat::Qbsolv => sparse::qbsolv(text),
        QuboFormat::Qoblib => sparse::qoblib(text),
        QuboFormat::Mqlib => sparse::mqlib(text),
        QuboFormat::Orlib => sparse::orlib(text, instance),
    }
}

fn dense(Matrix { entries, labels }: Matrix) -> Result<Reading<Qubo>, InstanceError> {
    let account = format!("x'Qx for a {0} by {0} matrix Q; both triangles count", entries.len());
    Ok(Reading { instance: Qubo::new(entries)?, account, names: labels })
}
