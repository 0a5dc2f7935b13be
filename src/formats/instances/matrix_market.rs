//! Real square matrices in the Matrix Market exchange format.

use super::InstanceError;
use super::delimited::{first_rows, without_comments, words};
use super::matrix::Matrix;
use crate::model::MAX_VARIABLES;

/// The number of the banner's line, and its words in lower case.
fn banner(text: &str) -> Option<(usize, Vec<String>)> {
    (1..).zip(text.lines()).find_map(|(line, text)| {
        let mut words = words(text);
        let is_banner = words.next()?.trim_start_matches('%').eq_ignore_ascii_case("MatrixMarket");
        (is_banner && text.contains('%'))
            .then(|| (line, words.take(5).map(str::to_lowercase).collect()))
    })
}

pub(super) fn is_announced(text: &str) -> bool {
    banner(text).is_some()
}

/// The matrix, with the mirror images that a symmetric file leaves out. `what` names its size.
pub(super) fn read(text: &str, what: &'static str) -> Result<Matrix, InstanceError> {
    let (line, banner) =
        banner(text).ok_or_else(|| InstanceError::whole("found no line `%%MatrixMarket`"))?;
    let [
        "matrix",
        layout @ ("coordinate" | "array"),
        field @ ("real" | "double" | "integer" | "pattern"),
        symmetry @ ("general" | "symmetric"),
    ] = banner.iter().map(String::as_str).collect::<Vec<_>>()[..]
    else {
        let cause = "only a real, integer or pattern matrix that is general or symmetric is read";
        return Err(InstanceError::at(line, cause));
    };
    let rows = first_rows(&without_comments(text, &["%"]), MAX_VARIABLES * MAX_VARIABLES + 2)?;
    let Some((header, body)) = rows.split_first() else {
        return Err(InstanceError::at(line, "no size follows the banner"));
    };
    let size = header.size(0, what)?;
    if header.whole(1, "number of columns")? != size {
        return Err(header.error("the matrix must be square"));
    }
    let (is_sparse, is_symmetric) = (layout == "coordinate", symmetry == "symmetric");
    // An array goes down each column, from the diagonal if it is symmetric.
    let places: Vec<(usize, usize)> = (0..size)
        .flat_map(|b| (if is_symmetric { b } else { 0 }..size).map(move |a| (a, b)))
        .collect();
    header.check_width(if is_sparse { 3 } else { 2 })?;
    let promised = if is_sparse { header.whole(2, "number of entries")? } else { places.len() };
    header.check_count("entries", promised, body.len())?;

    let mut entries = vec![vec![None; size]; size];
    for (index, row) in body.iter().enumerate() {
        let place = |column| match row.whole(column, "index")? {
            number @ 1.. if number <= size => Ok(number - 1),
            number => Err(row.error(format!("the index {number} is not from 1 to {size}"))),
        };
        let ((a, b), column) =
            if is_sparse { ((place(0)?, place(1)?), 2) } else { (places[index], 0) };
        let has_value = field != "pattern" || !is_sparse;
        row.check_width(column + usize::from(has_value))?;
        let value = if has_value { row.real(column, "entry")? } else { 1.0 };
        if entries[a][b].replace(value).is_some() {
            return Err(row.error(format!("the entry {} {} is given twice", a + 1, b + 1)));
        }
        if is_symmetric {
            entries[b][a] = Some(value);
        }
    }
    let filled = |row: Vec<Option<f64>>| row.into_iter().map(Option::unwrap_or_default).collect();
    Ok(Matrix { entries: entries.into_iter().map(filled).collect(), labels: Vec::new() })
}
