//! The weight of each joint level of some costs in a [`Base`](super::base::Base).
//!
//! A *level* of a cost is the set of states on which it has one value, and a *joint level* fixes the values
//! of several. A projector stage needs no more than their weights. A *census* finds those with nothing
//! stored for each state: in a product it [*counts*](crate::count), and otherwise it *streams* through all
//! states. A cost with too many levels is replaced by the nodes of a *grid*.

mod census;
mod code;
mod deal;
mod grid;
mod network;
mod stream;
mod waves;
mod weights;

pub use census::{Census, MOST_STREAMED, level_counts};
pub use code::{LevelCode, LevelTile, LevelTiles};
pub use grid::{Curve, Grid};
pub use network::Network;
pub use stream::first_states;
pub use weights::LevelWeights;
