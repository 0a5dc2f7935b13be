//! Whether the first rows of a list of numbered edges count the vertices and edges.

use super::GraphFormat;
use super::edges::{Edge, ends, origin, span, stand_alone};
use crate::formats::instances::InstanceError;
use crate::formats::instances::delimited::Row;

/// The format of rows of two or three numbers, of which the first may be a header.
///
/// It is a header if it counts the rest and is no plausible edge. It is an edge if it does not count
/// the rest. Anything between is a question.
pub(super) fn detect(rows: &[Edge]) -> Result<GraphFormat, InstanceError> {
    let (first, rest) = (rows[0], &rows[1..]);
    let [vertices, count] = first.ends;
    let as_edges = [GraphFormat::EdgesFrom0, GraphFormat::EdgesFrom1][origin(rows)];
    let is_from0 = origin(rest) == 0 && span(rest) == vertices;
    let as_header = if is_from0 { GraphFormat::GsetFrom0 } else { GraphFormat::Gset };
    let Some(second) = rest.first() else { return Ok(as_edges) };
    let counts_rest = count == rest.len() && span(rest) <= vertices;
    let has_flag = first.weight.is_none_or(is_flag);
    let ask = |doubt: &str| {
        let (header, edges) = (["gset-from0", "gset"][origin(rest)], origin(rows));
        Err(InstanceError::at(
            first.line,
            format!(
                "this row is ambiguous: it may be an edge, or a header that counts the vertices \
                 and edges{doubt}. Give `--format` `{header}` or `edges-from{edges}`"
            ),
        ))
    };
    let highest = ends(rest).max().unwrap_or(0);
    let is_stranger = |size: usize, other: usize| size == span(rest) && other > highest;
    if first.weight.is_none() && second.weight.is_some() {
        Ok(as_header)
    } else if counts_rest && lists_neighbours(rest) {
        ask(", or the header of a METIS file, which is not read")
    } else if counts_rest && has_flag && span(rest) == vertices && !stand_alone(rows) {
        Ok(as_header)
    } else if counts_rest {
        ask("")
    } else if has_flag && (is_stranger(vertices, count) || is_stranger(count, vertices)) {
        ask(&format!(", though {} edges follow", rest.len()))
    } else {
        Ok(as_edges)
    }
}

/// A header's third number says whether the edges have weights.
pub(super) fn is_flag(number: f64) -> bool {
    number == 0.0 || number == 1.0
}

/// In METIS, row `i` lists the neighbours of vertex `i`, so a ring looks like a list of edges.
fn lists_neighbours(rows: &[Edge]) -> bool {
    let lists = |a: usize, b: usize| {
        a != b
            && a.checked_sub(1).and_then(|row| rows.get(row)).is_some_and(|r| r.ends.contains(&b))
    };
    // On three vertices both readings give the triangle.
    rows.len() > 3 && (1..).zip(rows).all(|(a, row)| row.ends.iter().all(|&b| lists(b, a)))
}

/// The number of vertices, from the one or two lines of a single number that stand above `edges`.
pub(super) fn vertices_from_lines(
    lines: &[Row],
    edges: &[Edge],
    is_format_chosen: bool,
) -> Result<usize, InstanceError> {
    let number = lines[0].whole(0, "count")?;
    if let Some(second) = lines.get(1) {
        second.check_count("edges", second.whole(0, "count")?, edges.len())?;
    }
    if is_format_chosen || lines.len() == 2 || number == span(edges) {
        return lines[0].size(0, super::SIZE);
    }
    Err(lines[0].error(format!(
        "{number} is ambiguous, as {} edges on {} vertices follow. Give `--format` `counted` if it \
         counts the vertices, or `edges-from{}` if it counts the edges",
        edges.len(),
        span(edges),
        origin(edges)
    )))
}
