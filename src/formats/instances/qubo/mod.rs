//! QUBO and Ising models: which format a text is in, and the rules of each.

mod sparse;

use std::num::NonZeroUsize;

use super::delimited::{first_rows, problem_line};
use super::matrix::{self, Matrix};
use super::{InstanceError, Reading, foreign, matrix_market, quoted};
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
    let announced = announced(text)?;
    if announced.is_some() && format.is_some() && announced != format {
        return Err(InstanceError::whole("the file names another format; leave out `--format`"));
    }
    foreign::refuse(text)?;
    let format = format.or(announced).map_or_else(|| from_rows(text), Ok)?;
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

/// The format that the file states.
fn announced(text: &str) -> Result<Option<QuboFormat>, InstanceError> {
    Ok(match sparse::declared(text, "vartype") {
        Some((_, kind)) if kind.eq_ignore_ascii_case("binary") => Some(QuboFormat::CooBinary),
        Some((_, kind)) if kind.eq_ignore_ascii_case("spin") => Some(QuboFormat::CooSpin),
        Some((line, kind)) => {
            let cause = format!("the vartype {} is neither BINARY nor SPIN", quoted(kind));
            return Err(InstanceError::at(line, cause));
        }
        None if problem_line(text, &["qubo"]).is_some() => Some(QuboFormat::Qbsolv),
        None if matrix_market::is_announced(text) => Some(QuboFormat::MatrixMarket),
        None => sparse::declared(text, sparse::OFFSET).map(|_| QuboFormat::Qoblib),
    })
}

/// The format of a file that states none. The widths of its first rows tell which sparse format it
/// could be in. If that one reads it, only the user can say what it means.
fn from_rows(text: &str) -> Result<QuboFormat, InstanceError> {
    let all = first_rows(text, MAX_ROWS)?;
    let (titles, rows) = all.split_at(all.iter().take_while(|row| row.is_title()).count());
    let has_labels =
        titles.last().is_some_and(|row| row.cells.len() == 3 && row.index_column().is_some());
    let is_matrix = matrix::read(&all).is_ok();
    let widths: Vec<usize> = rows.iter().map(|row| row.cells.len()).collect();
    let (sparse, choices) = match widths[..] {
        _ if has_labels || widths.iter().any(|&width| width > 3) => return Ok(QuboFormat::Matrix),
        [1, 2, 3, ..] if !is_matrix && rows.len() > 3 => return Ok(QuboFormat::Orlib),
        [1, 2, 3, ..] => (sparse::orlib(text, None), "`orlib`"),
        [2, 3, ..] => (sparse::mqlib(text), "`qoblib` to minimize or `mqlib` to maximize"),
        [3, ..] => (sparse::coo(text, false), "`coo-binary` or `coo-spin`"),
        _ => return Ok(QuboFormat::Matrix),
    };
    match sparse {
        Ok(_) => Err(rows[0].error(format!(
            "the rows are ambiguous: they read as entries `i j weight`, but do not say by which \
             rules. Give `--format` {choices}{}",
            if is_matrix { ", or `matrix` if they are a matrix" } else { "" }
        ))),
        // So few rows may be a faulty matrix, whose reader then says what is wrong.
        Err(_) if is_matrix || rows.len() <= 3 => Ok(QuboFormat::Matrix),
        Err(InstanceError::Line { line, cause }) => Err(InstanceError::at(
            line,
            format!("the rows are no square matrix, and as entries `i j weight`, {cause}"),
        )),
        Err(fault) => Err(fault),
    }
}

fn dense(Matrix { entries, labels }: Matrix) -> Result<Reading<Qubo>, InstanceError> {
    let account = format!("x'Qx for a {0} by {0} matrix Q; both triangles count", entries.len());
    Ok(Reading { instance: Qubo::new(entries)?, account, names: labels })
}
