//! Square matrices, with or without labels.

use super::delimited::{Row, is_numeric};
use super::{InstanceError, check_name, quoted};
use crate::model::MAX_VARIABLES;

/// A square matrix of finite numbers.
pub(super) struct Matrix {
    pub entries: Vec<Vec<f64>>,
    /// The label of each row, or none at all.
    pub labels: Vec<String>,
}

/// Reads rows of numbers, of which one whole triangle may be left blank.
///
/// Above them may stand titles, the number of rows, and a header. Beside a header there may be a
/// column of labels, as pandas writes it. Columns are then matched to rows by their labels, and
/// columns of text are passed over.
pub(super) fn read(rows: &[Row]) -> Result<Matrix, InstanceError> {
    let (mut header, mut body) = (None::<&Row>, Vec::new());
    for row in rows {
        // Under a header, a label and a note do not make a row a title.
        let fits_header = header.is_some_and(|header| {
            header.cells.len() > 1 && row.cells.iter().any(|cell| is_numeric(cell))
        });
        if body.is_empty() && row.is_title() && !fits_header {
            header = Some(row);
        } else if body.len() > MAX_VARIABLES || row.cells.len() > 2 * MAX_VARIABLES {
            return Err(row.error(format!("more than {MAX_VARIABLES} rows or columns")));
        } else {
            body.push(row);
        }
    }
    // A lower triangle also starts with one cell, but its last row has one for every row.
    if let [count, .., last] = body[..]
        && count.whole_numbers() == Some(vec![body.len() - 1])
        && last.cells.len() < body.len()
    {
        body.remove(0);
    } else if body.first().is_some_and(|first| is_numbering(first, body.len() - 1)) {
        header = Some(body.remove(0));
    }
    if body.is_empty() {
        return Err(InstanceError::whole("found no row of numbers"));
    }
    let (labels, columns) = columns(header, &body)?;
    let is_blank = |a: usize, b: usize| body[a].cells.get(columns[b]).is_none_or(String::is_empty);
    let pairs = || (0..body.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let (no_lower, no_upper) =
        (pairs().all(|(a, b)| is_blank(a, b)), pairs().all(|(a, b)| is_blank(b, a)));
    let read_row = |(a, row): (usize, &&Row)| {
        let entry = |b: usize| match b < a && no_lower || b > a && no_upper && !no_lower {
            true => Ok(0.0),
            false => row.real(columns[b], &format!("entry of column {}", columns[b] + 1)),
        };
        (0..body.len()).map(entry).collect()
    };
    let entries = body.iter().enumerate().map(read_row).collect::<Result<_, _>>()?;
    let labels = body.iter().filter_map(|row| row.cells.get(labels?).cloned()).collect();
    Ok(Matrix { entries, labels })
}

/// Whether the row only numbers `count` columns from 0 or from 1, perhaps after a corner cell.
fn is_numbering(row: &Row, count: usize) -> bool {
    let corner = usize::from(row.cells[0].is_empty());
    let mut numbers: Vec<Option<usize>> =
        row.cells[corner..].iter().map(|cell| cell.parse().ok()).collect();
    numbers.sort_unstable();
    count > 0 && (0..=1).any(|first| numbers.iter().copied().eq((first..first + count).map(Some)))
}

/// The column of labels, if there is one, and the column of each variable.
fn columns(
    header: Option<&Row>,
    body: &[&Row],
) -> Result<(Option<usize>, Vec<usize>), InstanceError> {
    let size = body.len();
    let Some(wide) = body.iter().find(|row| row.cells.len() > size) else {
        let names = header.map_or(&[][..], |header| &header.cells);
        let number =
            |name: &String| name.trim_start_matches(|c: char| !c.is_ascii_digit()).parse().ok();
        let numbers: Option<Vec<usize>> = names.iter().map(number).collect();
        return match (header, numbers) {
            (Some(header), Some(numbers)) if numbers.len() == size && !numbers.is_sorted() => Err(header.error(
                "the columns are out of order, and the rows have no labels to show whether they are \
                 too; sort the columns, or add a first column of labels",
            )),
            (Some(header), _) if names.len() == size && header.index_column().is_some() => {
                Err(header.error(format!(
                    "the matrix must be square, but beside its column of labels it has {size} rows \
                     and {} columns",
                    size - 1
                )))
            }
            _ => Ok((None, (0..size).collect())),
        };
    };
    let Some(header) = header.filter(|header| header.cells.len() + 1 >= wide.cells.len()) else {
        return Err(wide.error(format!(
            "the matrix must be square, but this is one of {size} rows and has {} cells; labels need \
             a header, and a number that holds the delimiter needs quotes",
            wide.cells.len()
        )));
    };
    header.cells.iter().try_for_each(|name| check_name(name, header.line))?;
    let (labels, columns) = match_labels(header, body)?;
    for row in body {
        let is_stray = |&(column, cell): &(usize, &String)| {
            column != labels && is_numeric(cell) && !columns.contains(&column)
        };
        if let Some((column, _)) = row.cells.iter().enumerate().find(is_stray) {
            return Err(row.error(format!(
                "the matrix must be square, but column {} has no row",
                column + 1
            )));
        }
    }
    Ok((Some(labels), columns))
}

/// The column of labels, and the column that is headed by each row's label.
fn match_labels(header: &Row, body: &[&Row]) -> Result<(usize, Vec<usize>), InstanceError> {
    // A header may leave out the corner above the labels, which is blank otherwise or has a name.
    let shift = usize::from(header.cells.len() == body.len());
    let headed = |label: &str| {
        header.cells.iter().position(|name| !name.is_empty() && name.eq_ignore_ascii_case(label))
    };
    let is_last = || {
        headed(&body[0].cells[0]).is_none()
            && body[0].cells.last().is_some_and(|last| headed(last).is_some())
    };
    let (labels, shift) = match header.cells.iter().position(String::is_empty) {
        Some(corner) => (corner, 0),
        None if is_last() => (body[0].cells.len() - 1, 0),
        None => (0, shift),
    };
    let mut columns = Vec::new();
    for row in body {
        let label = row.cells.get(labels).map_or("", String::as_str);
        let column = headed(label).map(|place| place + shift);
        let Some(column) = column.filter(|own| *own != labels && !columns.contains(own)) else {
            return Err(row.error(format!("the label {} has no column of its own", quoted(label))));
        };
        columns.push(column);
    }
    Ok((labels, columns))
}
