//! The weight of each joint level of some costs in a state, found with nothing stored for each state.
//!
//! A projector stage needs no more than that. In a product state the weights are the coefficients of
//! a generating polynomial, which variable elimination *counts* in a time that is exponential only in
//! the width of its order. In any other state they are *streamed*, tile by tile.

mod elimination;
mod exact;
mod grid;
mod histograms;
mod keys;
mod lowest;
mod network;
mod order;
mod semiring;
mod stream;
mod trace;
mod waves;

pub use exact::{LevelTarget, MOST_STREAMED, QUICK_COUNT, counted_target, level_counts};
pub use grid::{Curve, Grid, NODES};
use histograms::Histograms;
pub use keys::{Keys, LevelTile};
pub use lowest::ListedTarget;
pub use network::{Group, Network};
pub use order::members;
pub use semiring::surprise;
pub use stream::{first_states, streamed};

/// The levels that have weight, in ascending order. If the keys have a grid, each level stands once for
/// each of its nodes, whose weights can be negative.
#[derive(Default)]
pub struct Census {
    /// Packed as by [`Keys`].
    pub levels: Vec<u64>,
    /// The uneven cost at each node, or empty without a grid.
    pub values: Vec<f64>,
    pub masses: Vec<f64>,
    /// The sum of mass times loss on each level, or empty if no loss was given.
    pub moments: Vec<f64>,
}

impl Census {
    pub fn value(&self, place: usize) -> f64 {
        self.values.get(place).copied().unwrap_or(0.0)
    }
}
