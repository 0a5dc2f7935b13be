//! The library's generators and comparisons, for your own property tests. Enable the feature `testing`.
//!
//! [`Random`] values come as a proptest strategy from [`any`], and in quickcheck as [`Drawn`]. Both
//! shrink toward small dimensions, few terms and ordinary scales.
//!
//! ```
//! use lpqaoa::numerics::phase_distance;
//! use lpqaoa::testing::{Nearby, any};
//! use proptest::test_runner::TestRunner;
//!
//! // The textbook formula loses every digit on nearby rays.
//! let outcome = TestRunner::deterministic().run(&any(), |Nearby(u, v)| {
//!     let naive = (2.0 - 2.0 * u.overlap(&v)?.norm()).sqrt();
//!     proptest::prop_assert!(phase_distance(&u, &v)?.widened(1e-12).contains(naive));
//!     Ok(())
//! });
//! assert!(outcome.is_err());
//! ```

mod comparisons;
mod random;

pub use comparisons::{Ray, assert_contains};
pub use random::{Drawn, Nearby, Random, any};
