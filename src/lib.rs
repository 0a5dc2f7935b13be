//! Learned-projector QAOA.

pub mod claims;
pub mod compare;
pub mod experiments;
pub mod formats;
pub mod model;
pub mod numerics;
pub mod objective;
pub mod problems;
pub mod sim;
pub mod train;

/// The version of this library, as recorded in every result.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
