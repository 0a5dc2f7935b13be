//! Problem families. Each builds costs and protocols of [`crate::model`].
//!
//! Random instances are drawn from NumPy's stream, so a seed means here what it means to
//! `numpy.random.default_rng`, and the paper's seeds give the paper's instances.

pub mod bcst;
pub mod ec3;
mod graph;
pub mod maxcut;
pub(crate) mod numpy;
mod qubo;
pub mod sbm;
pub mod table;

pub use graph::Graph;
pub(crate) use graph::pairs;
pub use qubo::Qubo;
