//! Protocols as plain, validated data: a space, costs, stages and a target.
//!
//! Variables are numbered from 0, `x_i` is 0 or 1, and `z_i = 1 − 2 x_i`. A layer is
//! `exp(−iβM) exp(−iγC)`, and layer 0 acts first.
//!
//! ```
//! use lpqaoa::model::{Block, Cost, Mixer, Protocol, Space, Stage, Term};
//!
//! let (space, cost) = (Space::new([Block::with_ones(4, 2)?])?, Cost::new([Term::new(1.0, &[0, 1], &[])?])?);
//! let protocol = Protocol::new(space, [Stage::new(Mixer::Xy, [&cost], &cost, 3)?])?;
//! assert_eq!(protocol.space().dimension(), 6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod angles;
mod cost;
mod error;
mod initial;
mod labels;
mod loss;
mod mixer;
mod optimizer;
mod parts;
mod protocol;
mod resources;
mod space;
mod stage;
mod target;

pub use angles::Angles;
pub(crate) use cost::{Basis, Definition, Extra, Monomial, Weighted};
pub use cost::{Cost, Term};
pub use error::ModelError;
pub use initial::Initial;
pub(crate) use initial::Preparation;
pub use labels::Labels;
pub use loss::Loss;
pub(crate) use loss::{LOSS_FORMS, LossKind, Observable};
pub(crate) use mixer::{Generator, Mixing, PairGraph};
pub use mixer::{Mixer, Pairs};
pub use optimizer::{Method, Optimizer};
pub use protocol::Protocol;
pub use resources::{continuous_repetitions, repetitions_to_solution};
pub use space::{Block, Space};
pub(crate) use space::{Constraint, Factor, binomial, low_bits, members};
pub use stage::Stage;
pub use target::Target;

/// The most variables in a space.
pub const MAX_VARIABLES: usize = 128;
/// The most layers in a stage.
pub const MAX_DEPTH: usize = 100_000;
/// The most times that a stage repeats its layers.
pub const MAX_REPEAT: u64 = 1_000_000_000_000_000;
/// The most phases in a layer.
pub const MAX_PHASES: usize = 256;
/// The most stages in a protocol, and the longest chain of costs that are sums of sums.
pub const MAX_NESTING: usize = 100;
/// The largest size of an angle, a scale, or a cost's summed weights. No product of three overflows.
pub const MAX_MAGNITUDE: f64 = 1e100;
