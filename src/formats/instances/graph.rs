//! Graphs as Gset files and as plain lists of edges.

use std::collections::BTreeMap;

use super::InstanceError;
use super::delimited::{Row, rows};
use crate::model::MAX_VARIABLES;
use crate::problems::Graph;

/// How the rows of a graph file are to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum GraphFormat {
    /// A row with the numbers of vertices and edges, then edges between vertices counted from 1
    Gset,
    /// Edges between vertices counted from 0
    EdgesFrom0,
    /// Edges between vertices counted from 1
    EdgesFrom1,
}

/// Every pair of vertices, and a Gset header.
const MAX_ROWS: usize = MAX_VARIABLES * (MAX_VARIABLES - 1) / 2 + 1;
const FIRST_END: &[&str] = &["source", "from", "src", "u", "i", "a", "node1", "node_1", "vertex1"];
const SECOND_END: &[&str] = &["target", "to", "dst", "v", "j", "b", "node2", "node_2", "vertex2"];
const WEIGHT: &[&str] = &["weight", "weights", "w", "value", "cost"];

struct Edge {
    line: usize,
    ends: [usize; 2],
    weight: Option<f64>,
}

/// Reads rows of two vertices and an optional weight, and returns the format that they were read in.
///
/// Unless `format` is given, a first row of two numbers above rows of three is a Gset header, and
/// a list of edges counts from 0 if it has a vertex 0. A header such as `source,target,weight` may
/// name the columns in any order.
///
/// # Errors
/// If a row is malformed, an edge is a loop or is listed twice, the format is ambiguous, or there
/// are more than 128 vertices.
pub fn parse_graph(
    text: &str,
    format: Option<GraphFormat>,
) -> Result<(Graph, GraphFormat), InstanceError> {
    let edges = edges(&without_attributes(text))?;
    let Some((first, rest)) = edges.split_first() else {
        return Err(InstanceError::whole(
            "found no row of two vertices, such as `0 1` or `0,1,2.5`",
        ));
    };
    let format = format.map_or_else(|| detect(first, rest), Ok)?;
    let (origin, edges) = match format {
        GraphFormat::Gset => (1, rest),
        GraphFormat::EdgesFrom0 => (0, &edges[..]),
        GraphFormat::EdgesFrom1 => (1, &edges[..]),
    };
    let highest = edges.iter().flat_map(|edge| edge.ends).max().unwrap_or(0);
    let vertices = match format {
        GraphFormat::Gset if first.weight.is_some() || first.ends[1] != rest.len() => {
            let cause = format!(
                "expected a Gset header `VERTICES {}`, as that many edges follow",
                rest.len()
            );
            return Err(InstanceError::at(first.line, cause));
        }
        GraphFormat::Gset => first.ends[0],
        _ => highest + 1 - origin,
    };
    let mut lines = BTreeMap::new();
    let mut check = |edge: &Edge| {
        let [a, b] = edge.ends;
        let cause = if a.min(b) < origin || a.max(b) - origin >= vertices {
            format!("the edge {a}-{b} leaves the {vertices} vertices, which count from {origin}")
        } else if a == b {
            format!("the edge {a}-{b} is a loop")
        } else if let Some(line) = lines.insert((a.min(b), a.max(b)), edge.line) {
            format!(
                "the edge {a}-{b} is also on line {line}; list each edge once, in one direction"
            )
        } else if edge.weight.is_some() != edges[0].weight.is_some() {
            format!("only one of this edge and that on line {} has a weight", edges[0].line)
        } else {
            return Ok((a - origin, b - origin, edge.weight.unwrap_or(1.0)));
        };
        Err(InstanceError::at(edge.line, cause))
    };
    let edges = edges.iter().map(&mut check).collect::<Result<Vec<_>, _>>()?;
    Ok((Graph::new(vertices, edges)?, format))
}

fn detect(first: &Edge, rest: &[Edge]) -> Result<GraphFormat, InstanceError> {
    let ends = || rest.iter().flat_map(|edge| edge.ends);
    let fits_gset =
        first.ends[1] == rest.len() && ends().all(|end| (1..=first.ends[0]).contains(&end));
    match first.weight {
        None if rest.first().is_some_and(|edge| edge.weight.is_some()) => Ok(GraphFormat::Gset),
        None if fits_gset && !rest.is_empty() => Err(InstanceError::at(
            first.line,
            "this row is ambiguous: it may be an edge, or a Gset header that counts the vertices and \
             edges. Choose the format `gset` or `edges-from1`",
        )),
        _ if ends().chain(first.ends).any(|end| end == 0) => Ok(GraphFormat::EdgesFrom0),
        _ => Ok(GraphFormat::EdgesFrom1),
    }
}

/// Drops comments after a row, and turns NetworkX's `{}` and `{'weight': 2}` into plain cells.
fn without_attributes(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for line in text.lines() {
        let line = line.split_once(" # ").map_or(line, |(row, _)| row);
        match line.trim_end().strip_suffix('}').and_then(|open| open.split_once('{')) {
            Some((ends, inside)) => {
                plain.extend([ends, inside.strip_prefix("'weight': ").unwrap_or(inside)])
            }
            None => plain += line,
        }
        plain.push('\n');
    }
    plain
}

fn edges(text: &str) -> Result<Vec<Edge>, InstanceError> {
    let (mut edges, mut header) = (Vec::new(), None::<([usize; 2], Option<usize>, usize)>);
    for row in rows(text) {
        let row = row?;
        if edges.is_empty() && header.is_none() {
            if let (Some(a), Some(b)) = (row.column(FIRST_END)?, row.column(SECOND_END)?) {
                header = Some(([a, b], weight_column(&row)?, row.cells.len()));
                continue;
            }
            if row.is_title() {
                continue;
            }
        }
        let (ends, weight, width) =
            header.unwrap_or(([0, 1], (row.cells.len() > 2).then_some(2), 3));
        if row.cells.len() > width {
            return Err(row.error(format!(
                "{} cells, where at most {width} belong; a number that holds the delimiter needs quotes",
                row.cells.len()
            )));
        }
        if edges.len() == MAX_ROWS {
            return Err(
                row.error(format!("more edges than {MAX_VARIABLES} vertices, the limit, can have"))
            );
        }
        let vertex = |column| {
            let number = u32::try_from(row.count(column, "vertex")?);
            number
                .map(|number| number as usize)
                .map_err(|_| row.error("a vertex is beyond every limit"))
        };
        let weight = weight.map(|column| row.real(column, "weight")).transpose();
        edges.push(Edge {
            line: row.line,
            ends: [vertex(ends[0])?, vertex(ends[1])?],
            weight: weight?,
        });
    }
    Ok(edges)
}

/// A third column under an unknown name may hold weights, so it cannot be passed over.
fn weight_column(header: &Row) -> Result<Option<usize>, InstanceError> {
    match header.column(WEIGHT)? {
        None if header.cells.iter().filter(|cell| !cell.is_empty()).count() > 2 => Err(header
            .error(
                "no column is headed `weight`; head one so, or remove all but the two vertices",
            )),
        found => Ok(found),
    }
}
