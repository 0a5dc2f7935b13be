//! Which columns of a list of edges hold the vertices and the weight.

use crate::formats::instances::delimited::{Row, is_numeric};
use crate::formats::instances::{InstanceError, quoted};

const FIRST_END: &[&str] = &["source", "from", "src", "u", "i", "a", "node1", "node_1", "vertex1"];
const SECOND_END: &[&str] = &["target", "to", "dst", "v", "j", "b", "node2", "node_2", "vertex2"];
const WEIGHT: &[&str] = &["weight", "weights", "w", "value", "cost"];

/// What a header says.
pub(super) struct Columns {
    pub ends: [usize; 2],
    pub weight: Option<usize>,
    pub width: usize,
    /// Which columns are passed over.
    pub note: Option<String>,
}

/// The columns, if the row is a header that tells them: by known names, or by leaving just two
/// beside the row labels, the weight and any notes.
pub(super) fn named_by(
    header: &Row,
    below: &[Row],
    is_named: bool,
) -> Result<Option<Columns>, InstanceError> {
    let (cells, width) = (&header.cells, header.cells.len());
    let is_text = cells.iter().all(|cell| !is_numeric(cell));
    let index = header.index_column().filter(|_| width > 2);
    let mut weight = header.column(WEIGHT)?;
    // Beside numbered vertices, a column without any number holds notes.
    let may_count = |column: usize| {
        let is_number = |row: &Row| row.cells.get(column).is_some_and(|cell| is_numeric(cell));
        is_named || below.iter().take(100).any(is_number)
    };
    let is_other = |&column: &usize| ![index, weight].contains(&Some(column)) && may_count(column);
    let others: Vec<usize> = (0..width).filter(is_other).collect();
    let fits_rows =
        below.first().is_some_and(|row| row.cells.len() == width && (is_named || !row.is_title()));
    let stem =
        |column: usize| cells[column].char_indices().last().map(|(end, _)| &cells[column][..end]);
    let are_alike = |a: usize, b: usize| stem(a) == stem(b);
    let ends = match (header.column(FIRST_END)?, header.column(SECOND_END)?, &others[..]) {
        (Some(a), Some(b), _) => [a, b],
        // pandas numbers the columns that have no names.
        _ if cells[..] == ["", "0", "1"] || cells[..] == ["", "0", "1", "2"] => {
            weight = (width == 4).then_some(3);
            [1, 2]
        }
        _ if !is_text || !fits_rows => return Ok(None),
        // Between spaces, a title such as `Cost of edges` would pass for a header.
        (.., &[a, b])
            if width > 2 && (!header.is_spaced || a == 0 && b == 1 || are_alike(a, b)) =>
        {
            [a, b]
        }
        _ if index.is_some() || weight.is_some() => {
            return Err(header.error(
                "the header does not tell which columns hold the vertices; head them `source` and \
                 `target`, and any weights `weight`",
            ));
        }
        _ => return Ok(None),
    };
    // A column of numbers under an unknown name may hold the weights.
    if weight.is_none() && others.iter().any(|c| !ends.contains(c) && !cells[*c].is_empty()) {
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
