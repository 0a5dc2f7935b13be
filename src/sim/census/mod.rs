//! The weight of each joint level of some costs in a state, found with nothing stored for each state.
//!
//! A projector stage needs no more than that. In a product state the weights are the coefficients of
//! a generating polynomial, which variable elimination *counts* in a time that is exponential only in
//! the width of its order. In any other state they are *streamed*, tile by tile.

mod elimination;
mod exact;
mod keys;
mod network;
mod order;
mod semiring;
mod stream;
mod trace;

pub use exact::{LevelTarget, MOST_STREAMED, counted_target, level_counts};
pub use keys::{Keys, LevelTile};
pub use network::{Group, Network};
pub use order::members;
pub use stream::{first_states, streamed};

/// The levels that have weight, in ascending order.
#[derive(Default)]
pub struct Census {
    /// Packed as by [`Keys`].
    pub levels: Vec<u64>,
    pub masses: Vec<f64>,
    /// The sum of mass times loss on each level, or empty if no loss was given.
    pub moments: Vec<f64>,
}
