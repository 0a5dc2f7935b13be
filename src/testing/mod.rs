//! The library's generators and comparisons, for your own property tests. Enable the feature `testing`.
//!
//! [`Random`] values come as a proptest strategy from [`any`], and in quickcheck as [`Drawn`]. Both
//! shrink toward small dimensions, few terms and ordinary scales.
//!
//! ```
//! use lpqaoa::numerics::phase_distance;
//! use lpqaoa::testing::{Nearby, any};
//!
//! let mut runner = proptest::test_runner::TestRunner::deterministic();
//! let symmetric = runner.run(&any(), |Nearby(u, v)| {
//!     proptest::prop_assert!(phase_distance(&u, &v)?.agrees_with(phase_distance(&v, &u)?));
//!     Ok(())
//! });
//! assert!(symmetric.is_ok());
//! ```

mod comparisons;
mod random;

pub use comparisons::{Ray, assert_contains};
pub use random::{Drawn, Nearby, Random, any, sample, strategy};
