//! From listed edges to a graph.

use std::collections::BTreeMap;

use crate::formats::instances::InstanceError;
use crate::problems::Graph;

/// An edge with the file's own numbers for its vertices.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub line: usize,
    pub ends: [usize; 2],
    pub weight: Option<f64>,
}

pub(super) fn ends(edges: &[Edge]) -> impl Iterator<Item = usize> + '_ {
    edges.iter().flat_map(|edge| edge.ends)
}

/// The number of the first vertex: 0 if an edge has it, and otherwise 1.
pub(super) fn origin(edges: &[Edge]) -> usize {
    usize::from(ends(edges).all(|end| end != 0))
}

/// How many vertices there are from the first to the highest that an edge has.
pub(super) fn span(edges: &[Edge]) -> usize {
    ends(edges).max().map_or(0, |highest| highest + 1 - origin(edges))
}

/// Whether the edges make a graph on their own, in which no vertex number is skipped.
pub(super) fn stand_alone(edges: &[Edge]) -> bool {
    assemble(edges, origin(edges), span(edges), &[]).is_ok()
        && (origin(edges)..).take(span(edges)).all(|vertex| ends(edges).any(|end| end == vertex))
}

/// The graph on `vertices` vertices, which the edges count from `origin`. Messages use the `names`.
pub(super) fn assemble(
    edges: &[Edge],
    origin: usize,
    vertices: usize,
    names: &[String],
) -> Result<Graph, InstanceError> {
    let mut lines = BTreeMap::new();
    let mut check = |edge: &Edge| {
        let [a, b] = edge.ends;
        let cause = if a.min(b) < origin || a.max(b) - origin >= vertices {
            format!("leaves the {vertices} vertices, which count from {origin}")
        } else if a == b {
            "is a loop".into()
        } else if let Some(line) = lines.insert((a.min(b), a.max(b)), edge.line) {
            format!("is also on line {line}; list each edge once, in one direction")
        } else if edge.weight.is_some() != edges[0].weight.is_some() {
            let cause =
                format!("only one of this edge and that on line {} has a weight", edges[0].line);
            return Err(InstanceError::at(edge.line, cause));
        } else {
            return Ok((a - origin, b - origin, edge.weight.unwrap_or(1.0)));
        };
        let name = |end: usize| {
            names.get(end).map_or_else(|| end.to_string(), |name| name.chars().take(40).collect())
        };
        Err(InstanceError::at(edge.line, format!("the edge {}-{} {cause}", name(a), name(b))))
    };
    let edges = edges.iter().map(&mut check).collect::<Result<Vec<_>, _>>()?;
    Ok(Graph::new(vertices, edges)?)
}
