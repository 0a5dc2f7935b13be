//! Maximum cut.
//!
//! ```
//! use lpqaoa::problems::{Graph, maxcut};
//!
//! let run = lpqaoa::train::run(&maxcut::protocol(&Graph::ring(8)?, 1)?, &Default::default())?;
//! // One layer cuts three quarters of a ring's edges.
//! assert!((run.stages()[0].loss() + 6.0).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use super::Graph;
use crate::model::{Cost, Mixer, ModelError, Protocol, Space, Stage, Target, Term};

/// Minus the weight of the cut, `Σ w (z_a z_b − 1) / 2`, so that the best cut has the lowest cost.
pub fn cost(graph: &Graph) -> Result<Cost, ModelError> {
    let total: f64 = graph.edges().iter().map(|edge| edge.2).sum();
    let edges = graph.edges().iter().map(|&(a, b, weight)| Term::new(weight / 2.0, &[], &[a, b]));
    let terms = [Term::new(-total / 2.0, &[], &[])].into_iter().chain(edges);
    Ok(Cost::new(terms.collect::<Result<Vec<_>, _>>()?)?.named("minus_cut"))
}

/// Standard QAOA of this depth, trained with the default optimizer. The target is the best cuts.
pub fn protocol(graph: &Graph, depth: usize) -> Result<Protocol, ModelError> {
    let cost = cost(graph)?;
    let stage = Stage::new(Mixer::X, [&cost], &cost, depth)?;
    Protocol::new(Space::qubits(graph.vertices())?, [stage])?.with_target(Target::minimize(&cost))
}
