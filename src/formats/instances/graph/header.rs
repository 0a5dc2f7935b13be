//! Where a list of edges begins, and which of its columns hold the vertices and the weight.

use crate::formats::instances::delimited::{Row, is_numeric};
use crate::formats::instances::{InstanceError, quoted};

const FIRST_END: &[&str] = &["source", "from", "src", "node1", "node_1", "vertex1", "u", "i", "a"];
const SECOND_END: &[&str] = &["target", "to", "dst", "node2", "node_2", "vertex2", "v", "j", "b"];
const WEIGHT: &[&str] = &["weight", "weights", "w", "value", "cost"];

/// The rows below the titles and the header.
pub(super) struct Body<'a> {
    pub rows: &'a [Row],
    pub columns: Option<Columns>,
    /// The last title or header.
    pub above: Option<&'a Row>,
}

/// What a header says.
pub(super) struct Columns {
    pub ends: [usize; 2],
    pub weight: Option<usize>,
    pub width: usize,
    /// Which columns are passed over.
    pub note: Option<String>,
}

/// The columns of the vertices, if the row names them in words. A letter could be a vertex itself.
pub(super) fn named_ends(row: &Row) -> Option<[usize; 2]> {
    let ends = [row.column(FIRST_END).ok()??, row.column(SECOND_END).ok()??];
    let is_text = !row.cells.iter().any(|cell| is_numeric(cell));
    (is_text && ends.iter().all(|&end| row.cells[end].len() > 1)).then_some(ends)
}

/// Passes over the titles and the header. `first_edge` is a line that is known to hold an edge.
pub(super) fn body(
    rows: &[Row],
    is_named: bool,
    first_edge: Option<usize>,
) -> Result<Body<'_>, InstanceError> {
    for (place, row) in rows.iter().enumerate() {
        let below = &rows[place + 1..];
        let is_above_header = below.first().and_then(named_ends).is_some();
        let has_shape_of_edge = match &row.cells[..] {
            [a, _] => !a.is_empty() && named_ends(row).is_none(),
            [a, _, weight] => !a.is_empty() && is_numeric(weight),
            _ => false,
        };
        let is_edge =
            first_edge == Some(row.line) || is_named && has_shape_of_edge && !is_above_header;
        if !is_edge
            && !is_above_header
            && let Some(columns) = columns(row, below, is_named)?
        {
            return Ok(Body { rows: below, columns: Some(columns), above: Some(row) });
        }
        // A faulty edge must not pass for a title.
        let names_vertex = || {
            let mut later = below.iter().flat_map(|row| &row.cells).filter(|cell| !cell.is_empty());
            row.cells.len() > 1 && later.any(|cell| row.cells[..2].contains(cell))
        };
        if is_edge || !row.is_title() || is_named && names_vertex() {
            return Ok(Body { rows: &rows[place..], columns: None, above: rows[..place].last() });
        }
    }
    Ok(Body { rows: &[], columns: None, above: None })
}

/// The columns, if the row is a header that tells them: by known names, or by leaving just two
/// beside the row labels, the weight and any notes.
fn columns(header: &Row, below: &[Row], is_named: bool) -> Result<Option<Columns>, InstanceError> {
    let (cells, width) = (&header.cells, header.cells.len());
    let index = header.index_column().filter(|_| width > 2);
    let mut weight = header.column(WEIGHT)?;
    let has_numbers = |column: usize| below.iter().take(100).any(|row| row.is_number(column));
    // Beside numbered vertices, a column without any number holds notes.
    let is_other = |&column: &usize| {
        ![index, weight].contains(&Some(column)) && (is_named || has_numbers(column))
    };
    let others: Vec<usize> = (0..width).filter(is_other).collect();
    let fits_rows =
        below.first().is_some_and(|row| row.cells.len() == width && (is_named || !row.is_title()));
    let ends = match (header.column(FIRST_END)?, header.column(SECOND_END)?, &others[..]) {
        (Some(a), Some(b), _) => [a, b],
        // pandas numbers the columns that have no names.
        _ if cells[..] == ["", "0", "1"] || cells[..] == ["", "0", "1", "2"] => {
            weight = (width == 4).then_some(3);
            [1, 2]
        }
        _ if !fits_rows || cells.iter().any(|cell| is_numeric(cell)) => return Ok(None),
        // Between spaces, a title such as `Cost of edges` would pass for a header.
        (.., &[a, b]) if width > 2 && (!header.is_spaced || [a, b] == [0, 1]) => [a, b],
        _ if index.is_some() || weight.is_some() => {
            return Err(header.error(
                "the header does not tell which columns hold the vertices; head them `source` and \
                 `target`, and any weights `weight`",
            ));
        }
        _ => return Ok(None),
    };
    // A column of numbers under an unknown name may hold the weights.
    if weight.is_none()
        && others.iter().any(|&c| !ends.contains(&c) && !cells[c].is_empty() && has_numbers(c))
    {
        return Err(header.error(
            "no column is headed `weight`; head one so, or remove all but the two vertices",
        ));
    }
    let unused = (0..width).filter(|column| !ends.contains(column) && Some(*column) != weight);
    let name = |column: usize| match Some(column) == index {
        true => "the row labels".into(),
        false => quoted(&cells[column]),
    };
    let unused: Vec<String> = unused.take(10).map(name).collect();
    let note = (!unused.is_empty()).then(|| format!("columns not used: {}", unused.join(", ")));
    Ok(Some(Columns { ends, weight, width, note }))
}
