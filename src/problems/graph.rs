//! Weighted graphs, one vertex a variable.

use super::numpy::Numpy;
use crate::model::{MAX_VARIABLES, ModelError};

/// An undirected graph with weighted edges and no loops. Vertices are numbered from 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Graph {
    vertices: usize,
    /// Invariant: two distinct vertices of the graph, and a finite weight.
    edges: Vec<(usize, usize, f64)>,
}

pub(super) fn check_probability(what: &'static str, probability: f64) -> Result<(), ModelError> {
    match (0.0..=1.0).contains(&probability) {
        true => Ok(()),
        false => Err(ModelError::out_of_range(what, probability, "from 0 to 1")),
    }
}

/// The pairs `a < b` below `count`, in lexicographic order.
pub(crate) fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..count).flat_map(move |a| (a + 1..count).map(move |b| (a, b)))
}

impl Graph {
    /// The graph with these edges, each two vertices and a weight.
    pub fn new(
        vertices: usize,
        edges: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self, ModelError> {
        ModelError::check_range("the number of vertices", vertices, 1, MAX_VARIABLES)?;
        let check = |(a, b, weight): (usize, usize, f64)| {
            ModelError::check_range("a vertex", a.max(b), 0, vertices - 1)?;
            if a == b {
                return Err(ModelError::out_of_range(
                    "an edge",
                    format!("{a}-{b}"),
                    "between two different vertices",
                ));
            }
            Ok((a, b, ModelError::check_finite("the weight of an edge", weight)?))
        };
        Ok(Self { vertices, edges: edges.into_iter().map(check).collect::<Result<_, _>>()? })
    }

    /// The cycle on three or more vertices, with unit weights.
    pub fn ring(vertices: usize) -> Result<Self, ModelError> {
        ModelError::check_range("the number of vertices of a ring", vertices, 3, MAX_VARIABLES)?;
        Self::new(vertices, (0..vertices).map(|a| (a, (a + 1) % vertices, 1.0)))
    }

    /// An Erdős–Rényi graph with unit weights.
    pub fn random(vertices: usize, edge_probability: f64, seed: u64) -> Result<Self, ModelError> {
        check_probability("the edge probability", edge_probability)?;
        Self::drawn(vertices, seed, |_, _| edge_probability)
    }

    /// One uniform draw for each pair, in lexicographic order.
    pub(super) fn drawn(
        vertices: usize,
        seed: u64,
        probability: impl Fn(usize, usize) -> f64,
    ) -> Result<Self, ModelError> {
        let mut random = Numpy::new(seed);
        let edges = pairs(vertices).filter(|&(a, b)| random.uniform(0.0, 1.0) < probability(a, b));
        Self::new(vertices, edges.map(|(a, b)| (a, b, 1.0)))
    }

    /// The number of vertices.
    pub fn vertices(&self) -> usize {
        self.vertices
    }

    /// The edges, each two vertices and a weight.
    pub fn edges(&self) -> &[(usize, usize, f64)] {
        &self.edges
    }
}
