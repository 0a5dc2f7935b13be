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
    let (size, names) = (body.len(), header.map_or(&[][..], |header| &header.cells));
    let headed = |label: &str| {
        names.iter().position(|name| !name.is_empty() && name.eq_ignore_ascii_case(label))
    };
    let corner = names.iter().position(String::is_empty);
    let labels = corner.or_else(|| body[0].cells.iter().position(|cell| headed(cell).is_some()));
    let labels =
        labels.filter(|_| corner.is_some() || body.iter().any(|row| row.cells.len() > size));
    // R leaves out the corner above the labels.
    let shift = usize::from(labels == Some(0) && corner.is_none() && names.len() == size);
    let mut columns = Vec::new();
    for (place, row) in body.iter().enumerate() {
        let label = labels.and_then(|labels| row.cells.get(labels)).map_or("", String::as_str);
        check_name(label, row.line)?;
        let column = labels.map_or(Some(place), |_| Some(headed(label)? + shift));
        let Some(column) = column.filter(|own| Some(*own) != labels && !columns.contains(own))
        else {
            return Err(row.error(format!("the label {} has no column of its own", quoted(label))));
        };
        columns.push(column);
    }
    for row in body {
        // Only text under a heading is passed over.
        let is_stray = |&column: &usize| {
            let is_note = column < names.len() + shift && !is_numeric(&row.cells[column]);
            Some(column) != labels && !columns.contains(&column) && !is_note
        };
        if let Some(column) = (0..row.cells.len()).find(is_stray) {
            return Err(row.error(format!(
                "the matrix must be square, but it has {size} rows and column {} has no row; labels \
                 need a header that repeats them, and a number that holds the delimiter needs quotes",
                column + 1
            )));
        }
    }
    let number =
        |name: &String| name.trim_start_matches(|c: char| !c.is_ascii_digit()).parse().ok();
    let numbers: Vec<usize> = names.iter().map_while(number).collect();
    match header {
        Some(header) if labels.is_none() && numbers.len() == size && !numbers.is_sorted() => Err(header.error(
            "the columns are out of order, and the rows have no labels to show whether they are too; \
             sort the columns, or add a first column of labels",
        )),
        Some(header) if labels.is_none() && names.len() == size && header.index_column().is_some() => {
            Err(header.error("the matrix must be square beside its column of labels"))
        }
        _ => Ok((labels, columns)),
    }
}
