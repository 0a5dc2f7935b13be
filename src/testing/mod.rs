//! The library's generators and comparisons, for your own property tests. Enable the feature `testing`.
//!
//! [`Random`] values come as a proptest strategy from [`any`], and in quickcheck as [`Drawn`]. Both
//! shrink toward small dimensions, few terms and ordinary scales.
//!
//! ```
#![doc = include_str!("../../examples/naive_distance.rs")]
//! ```

mod comparisons;
mod random;

pub use comparisons::{Ray, assert_contains};
pub use random::{Drawn, Nearby, Random, any, sample, strategy};
