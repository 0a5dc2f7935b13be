//! Problem families. Each builds costs and protocols of [`crate::model`].
//!
//! Random instances are drawn from NumPy's stream, so a seed means here what it means to
//! `numpy.random.default_rng`, and the paper's seeds give the paper's instances.
//!
//! ```
//! use lpqaoa::problems::{Graph, maxcut};
//!
//! let costs = lpqaoa::sim::cost_values(&lpqaoa::model::Space::qubits(3)?, &maxcut::cost(&Graph::ring(3)?)?)?;
//! // Every split of a triangle cuts two edges.
//! assert_eq!(costs, [0.0, -2.0, -2.0, -2.0, -2.0, -2.0, -2.0, 0.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod bcst;
pub mod ec3;
mod graph;
pub(crate) mod ingredients;
pub mod maxcut;
pub(crate) mod numpy;
pub mod program;
mod qubo;
pub mod sbm;
pub mod table;
pub(crate) mod weights;

pub use graph::Graph;
pub(crate) use graph::pairs;
pub use qubo::Qubo;
