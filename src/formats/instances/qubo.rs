//! Square matrices, with or without labels.

use super::delimited::{Row, rows};
use super::{InstanceError, quoted};
use crate::model::MAX_VARIABLES;
use crate::problems::Qubo;

/// Reads the matrix `Q` of `xᵀQx`. Variable `i` is row `i`, and one whole triangle may be left blank.
///
/// The matrix may have a header, and beside that a first column of labels, as pandas writes them.
/// Columns are then matched to rows by their labels.
///
/// # Errors
/// If the matrix is not square, a cell is missing, malformed or ambiguous, the labels do not match,
/// or there are more than 128 rows.
pub fn parse_qubo(text: &str) -> Result<Qubo, InstanceError> {
    let (mut header, mut body) = (None, Vec::new());
    for row in rows(text) {
        let row = row?;
        if body.is_empty() && row.is_title() {
            header = Some(row);
        } else if body.len() > MAX_VARIABLES || row.cells.len() > MAX_VARIABLES + 1 {
            return Err(row.error(format!("more than {MAX_VARIABLES} rows or columns")));
        } else {
            body.push(row);
        }
    }
    if body.first().is_some_and(|first| is_numbering(first, body.len() - 1)) {
        header = Some(body.remove(0));
    }
    if body.is_empty() {
        return Err(InstanceError::whole("found no row of numbers"));
    }
    let columns = columns(header.as_ref(), &body)?;
    let width = columns.iter().max().map_or(0, |last| last + 1);
    let is_blank = |a: usize, b: usize| body[a].cells.get(columns[b]).is_none_or(String::is_empty);
    let pairs = || (0..body.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let (no_lower, no_upper) =
        (pairs().all(|(a, b)| is_blank(a, b)), pairs().all(|(a, b)| is_blank(b, a)));
    let read_row = |(a, row): (usize, &Row)| {
        if row.cells.len() > width {
            return Err(row.error(format!(
                "{} cells in a matrix of {} rows, which must be square; a number that holds the \
                 delimiter needs quotes",
                row.cells.len(),
                body.len()
            )));
        }
        let entry = |b: usize| match b < a && no_lower || b > a && no_upper && !no_lower {
            true => Ok(0.0),
            false => row.real(columns[b], &format!("entry of column {}", columns[b] + 1)),
        };
        (0..body.len()).map(entry).collect()
    };
    Ok(Qubo::new(body.iter().enumerate().map(read_row).collect::<Result<_, _>>()?)?)
}

/// Whether the row only numbers `count` columns from 0 or from 1, perhaps after a corner cell.
fn is_numbering(row: &Row, count: usize) -> bool {
    let corner = usize::from(row.cells[0].is_empty());
    let mut numbers: Vec<Option<usize>> =
        row.cells[corner..].iter().map(|cell| cell.parse().ok()).collect();
    numbers.sort_unstable();
    count > 0 && (0..=1).any(|first| numbers.iter().copied().eq((first..first + count).map(Some)))
}

/// The column of each variable.
fn columns(header: Option<&Row>, body: &[Row]) -> Result<Vec<usize>, InstanceError> {
    let size = body.len();
    let widest = body.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let Some(header) = header.filter(|header| (size..=size + 1).contains(&header.cells.len()))
    else {
        return Ok((0..size).collect());
    };
    let names = &header.cells[header.cells.len() - size..];
    if widest <= size {
        let number =
            |name: &String| name.trim_start_matches(|c: char| !c.is_ascii_digit()).parse().ok();
        let numbers: Option<Vec<usize>> = names.iter().map(number).collect();
        return match numbers.is_none_or(|numbers| numbers.is_sorted()) {
            true => Ok((0..size).collect()),
            false => Err(header.error(
                "the columns are out of order, and the rows have no labels to show whether they are \
                 too; sort the columns, or add a first column of labels",
            )),
        };
    }
    let mut columns = Vec::new();
    for row in body {
        let place = names.iter().position(|name| name.eq_ignore_ascii_case(&row.cells[0]));
        let column = place.map(|place| place + 1).filter(|column| !columns.contains(column));
        columns.push(column.ok_or_else(|| {
            let label = quoted(&row.cells[0]);
            row.error(format!("the matrix is not square, or the label {label} has no column of its own on line {}", header.line))
        })?);
    }
    Ok(columns)
}
