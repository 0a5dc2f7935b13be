//! Graphs: which format a text is in, and the reader of each.

mod adjacency;
mod attributes;
mod counts;
mod dimacs;
mod edge_list;
mod edges;
mod header;

use super::delimited::{first_rows, without_comments};
use super::{InstanceError, Reading, foreign, matrix, matrix_market};
use crate::model::MAX_VARIABLES;
use crate::problems::Graph;

/// How the rows of a graph file are to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum GraphFormat {
    /// A row with the numbers of vertices and edges, then edges between vertices counted from 1
    Gset,
    /// Edges between vertices counted from 0
    EdgesFrom0,
    /// Edges between vertices counted from 1
    EdgesFrom1,
    /// A row with the numbers of vertices and edges, then edges between vertices counted from 0
    GsetFrom0,
    /// A line with the number of vertices, then edges
    Counted,
    /// Edges between named vertices, which are numbered as they first appear
    Named,
    /// A symmetric or triangular matrix of weights
    Adjacency,
    /// `p edge VERTICES EDGES`, then `e A B` for each edge
    Dimacs,
    /// An adjacency matrix under a Matrix Market banner
    MatrixMarket,
}

/// Every pair of vertices, and room for titles and headers.
const MAX_ROWS: usize = MAX_VARIABLES * (MAX_VARIABLES - 1) / 2 + 100;
/// What a refusal calls the size of a graph.
const SIZE: &str = "the number of vertices";

/// What one of the readers made of a text.
struct Found {
    graph: Graph,
    /// How the text was read, in phrases.
    notes: Vec<String>,
    names: Vec<String>,
}

/// Reads a graph in the given format, or else in the only one that is plausible for the text.
///
/// # Errors
/// If a row is malformed, an edge is a loop or is listed twice, the format is ambiguous, or there
/// are more than 128 vertices.
pub fn interpret_graph(
    text: &str,
    format: Option<GraphFormat>,
) -> Result<Reading<Graph>, InstanceError> {
    let Found { graph, notes, names } = read(text, format)?;
    let is_weighted = graph.edges().iter().any(|edge| edge.2 != 1.0);
    let account = format!(
        "a graph of {} vertices and {} {}edges, {}",
        graph.vertices(),
        graph.edges().len(),
        if is_weighted { "weighted " } else { "" },
        notes.join("; ")
    );
    Ok(Reading { instance: graph, account, names })
}

fn read(text: &str, format: Option<GraphFormat>) -> Result<Found, InstanceError> {
    // A file that names its format is not read in another by mistake.
    let announced = if matrix_market::is_announced(text) {
        Some(GraphFormat::MatrixMarket)
    } else {
        dimacs::is_announced(text).then_some(GraphFormat::Dimacs)
    };
    if announced.is_some() && format.is_some() && announced != format {
        return Err(InstanceError::whole("the file names another format; leave out `--format`"));
    }
    match format.or(announced) {
        Some(GraphFormat::Dimacs) => return dimacs::read(text),
        Some(GraphFormat::MatrixMarket) => {
            return adjacency::graph(matrix_market::read(text, SIZE)?);
        }
        _ => foreign::refuse(text)?,
    }
    let plain = attributes::flatten(&without_comments(text, &["%"]), format.is_some())?;
    let rows = first_rows(&plain.text, MAX_ROWS)?;
    let as_matrix = matrix::read(&rows).and_then(adjacency::graph);
    // As edges, three rows of a valid matrix would hold a loop or a repeat.
    let is_matrix = |found: &Found| found.graph.vertices() > 2 || !found.names.is_empty();
    if format.map_or(as_matrix.as_ref().is_ok_and(is_matrix), |f| f == GraphFormat::Adjacency) {
        return as_matrix;
    }
    let is_wide = rows.last().is_some_and(|row| row.cells.len() > 4)
        && !rows.iter().any(|row| header::named_ends(row).is_some());
    match (edge_list::read(text, &rows, format, plain.first_edge), as_matrix) {
        (Err(_), Err(fault)) if is_wide && format.is_none() => Err(fault),
        (found, _) => found.map(|mut found| {
            found.notes.extend(plain.note);
            found
        }),
    }
}
