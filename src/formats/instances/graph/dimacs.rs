//! Graphs as in the DIMACS challenges on cliques and colouring.

use std::collections::BTreeMap;

use super::edges::{Edge, assemble};
use super::{Found, MAX_ROWS, SIZE};
use crate::formats::instances::delimited::{first_rows, problem_line, without_comments};
use crate::formats::instances::{InstanceError, quoted};

const KINDS: &[&str] = &["edge", "edges", "col"];

pub(super) fn is_announced(text: &str) -> bool {
    problem_line(text, KINDS).is_some()
}

pub(super) fn read(text: &str) -> Result<Found, InstanceError> {
    let missing = || InstanceError::whole("found no line `p edge VERTICES EDGES`");
    let line = problem_line(text, KINDS).ok_or_else(missing)?;
    let rows = first_rows(&without_comments(text, &["c", "%"]), 2 * MAX_ROWS)?;
    let start = rows.iter().position(|row| row.line == line).ok_or_else(missing)?;
    if let Some(row) = rows[..start].iter().find(|row| !row.is_title()) {
        return Err(row.error("this row comes before the `p` line"));
    }
    let header = &rows[start];
    header.check_width(4)?;
    let (vertices, promised) = (header.size(2, SIZE)?, header.whole(3, "number of edges")?);
    let mut edges = Vec::new();
    for row in &rows[start + 1..] {
        if !row.cells[0].eq_ignore_ascii_case("e") {
            let kind = quoted(&row.cells[0]);
            return Err(
                row.error(format!("only edges, `e A B`, are read, and this line is {kind}"))
            );
        }
        row.check_width(4)?;
        edges.push(Edge {
            line: row.line,
            ends: [row.whole(1, "vertex")?, row.whole(2, "vertex")?],
            weight: (row.cells.len() > 3).then(|| row.real(3, "weight")).transpose()?,
        });
    }
    let (lines, mut notes) = (edges.len(), vec!["in DIMACS format, counted from 1".into()]);
    // Many of the colouring benchmarks list every edge in both directions.
    let weights: BTreeMap<_, _> = edges.iter().map(|edge| (edge.ends, edge.weight)).collect();
    let has_reverse =
        |&Edge { ends: [a, b], weight, .. }: &Edge| a != b && weights.get(&[b, a]) == Some(&weight);
    if lines > 0 && weights.len() == lines && edges.iter().all(has_reverse) {
        edges.retain(|edge| edge.ends[0] < edge.ends[1]);
        notes.push("each edge is listed in both directions and counted once".into());
    }
    if promised != edges.len() {
        header.check_count("edges", promised, lines)?;
    }
    let graph = assemble(&edges, 1, vertices, &[])?;
    Ok(Found { graph, notes, names: Vec::new() })
}
