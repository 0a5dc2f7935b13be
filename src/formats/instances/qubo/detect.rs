//! Tells the format of a QUBO file, or asks for it.

use std::collections::BTreeSet;

use super::{MAX_ROWS, QuboFormat, SIZE, sparse};
use crate::formats::instances::delimited::{Row, problem_line};
use crate::formats::instances::{InstanceError, matrix, matrix_market, quoted};

/// The format that the file states.
pub(super) fn announced(text: &str) -> Result<Option<QuboFormat>, InstanceError> {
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

/// The format of a file that does not state it.
pub(super) fn from_rows(all: &[Row]) -> Result<QuboFormat, InstanceError> {
    let (titles, rows) = all.split_at(all.iter().take_while(|row| row.is_title()).count());
    let matrix = matrix::read(all).ok();
    let ask = |doubt: &str, formats: &str| {
        let or_matrix = if matrix.is_some() { ", or `matrix` if they are a matrix" } else { "" };
        Err(rows[0].error(format!("the rows {doubt}. Choose the format {formats}{or_matrix}")))
    };
    // Rows past the limit were not read, so a count can only be checked below it.
    let follow = |header: &Row, rest: &[Row]| match header.whole_numbers().as_deref() {
        Some(&[_, count]) if !rest.is_empty() => {
            places(&rest[..count.clamp(1, rest.len())]).is_some()
                && (count <= rest.len() || matrix.is_none() || all.len() == MAX_ROWS)
        }
        _ => false,
    };
    match rows {
        [count, header, rest @ ..] if count.cells.len() == 1 && follow(header, rest) => {
            match (count.whole_numbers().as_deref(), &matrix) {
                (Some([(1..)]), None) => Ok(QuboFormat::Orlib),
                (Some([1]), _) if sparse::fits(header, rest) => ask("are ambiguous", "`orlib`"),
                _ => Ok(QuboFormat::Matrix),
            }
        }
        [header, rest @ ..]
            if follow(header, rest) && (matrix.is_none() || sparse::fits(header, rest)) =>
        {
            header.size(0, SIZE)?;
            ask(
                "are a sparse matrix that does not say whether to minimize or maximize",
                "`qoblib` to minimize or `mqlib` to maximize",
            )
        }
        _ => match (places(rows), &matrix) {
            (Some(places), Some(matrix))
                if !(titles.last().is_some_and(names_triples)
                    || matrix.labels.is_empty() && look_sparse(&places, &matrix.entries)) =>
            {
                Ok(QuboFormat::Matrix)
            }
            // Fewer rows are as likely a matrix that has lost one, and its reader says what is wrong.
            (Some(places), _) if rows.len() > 2 || look_sparse(&places, &[]) => {
                if titles.last().is_some_and(|header| header.index_column().is_some()) {
                    return Ok(QuboFormat::Matrix);
                }
                ask(
                    "look like entries `i j weight`, and do not say whether of bits or of spins",
                    "`coo-binary` or `coo-spin`",
                )
            }
            _ => Ok(QuboFormat::Matrix),
        },
    }
}

/// The two indices of each row, if there are rows and all are `i j weight`.
fn places(rows: &[Row]) -> Option<Vec<[usize; 2]>> {
    let place = |row: &Row| {
        (row.cells.len() == 3).then_some([row.whole(0, "index").ok()?, row.whole(1, "index").ok()?])
    };
    rows.iter().map(place).collect::<Option<Vec<_>>>().filter(|places| !places.is_empty())
}

fn names_triples(header: &Row) -> bool {
    let names: Vec<String> = header.cells.iter().take(2).map(|name| name.to_lowercase()).collect();
    [["i", "j"], ["row", "col"], ["row", "column"], ["u", "v"], ["source", "target"]]
        .iter()
        .any(|pair| names == pair)
}

/// Whether a few rows that also make `matrix` are plausible as entries: no place comes twice, and
/// they either skip no variable or are one triangle in order.
fn look_sparse(places: &[[usize; 2]], matrix: &[Vec<f64>]) -> bool {
    let variables: BTreeSet<usize> = places.iter().flatten().copied().collect();
    let is_gapless =
        (0..=1).any(|first| variables.iter().copied().eq((first..).take(variables.len())));
    let is_triangle = places.iter().all(|[a, b]| a <= b) || places.iter().all(|[a, b]| a >= b);
    let is_symmetric = (0..matrix.len()).all(|a| (0..a).all(|b| matrix[a][b] == matrix[b][a]));
    let is_ordered = places.is_sorted() && places.iter().any(|[a, b]| a == b);
    places.iter().collect::<BTreeSet<_>>().len() == places.len()
        && if is_triangle { is_gapless || is_ordered } else { is_gapless && !is_symmetric }
}
