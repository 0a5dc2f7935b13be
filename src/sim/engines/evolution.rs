//! What each way of simulating a stage provides.

use crate::model::Angles;
use crate::sim::Reduction;
use crate::sim::state::Reader;

/// A stage, prepared for evaluation at any angles of its shape. The mixer's scale is already in `β`.
///
/// It works on *sites*: states, or cells of states. For a CVaR loss, the cost is constant on each.
pub trait Evolution: Send + Sync {
    /// The expectation of `min(loss, ceiling)`, and on request its gradient in the order of
    /// [`Angles::parameters`]. The ceiling is infinite except for a CVaR loss.
    fn expectation(&self, angles: &Angles, ceiling: f64, gradient: Option<&mut [f64]>) -> f64;

    fn output(&self, angles: &Angles) -> Reader;

    /// The reduction used at these angles, and how many numbers it evolves.
    fn reduction(&self, angles: &Angles) -> (Reduction, usize);

    /// For a CVaR loss, the cost on each site.
    fn site_costs(&self) -> &[f64];

    /// For a CVaR loss, the probability of each site.
    fn site_masses(&self, angles: &Angles) -> Vec<f64>;
}
