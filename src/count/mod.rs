//! Variable elimination: sums over a product set, without visiting its points.
//!
//! A point chooses one *digit* for each *factor*. Each given table depends on a few factors, and holds a
//! weight and a whole number, the *level*. A point's weight is the product of its tables' weights, and its
//! level is the sum of their levels. The weight on level `e` is then the coefficient of `Xᵉ` in
//! `Σ Π weight · X^level`, and each factor can be summed out of the few tables that depend on it. The time
//! is exponential only in the *width*: the most factors that a table comes to depend on.

mod order;
mod schedule;
mod semiring;
mod table;
mod trace;

pub use order::entries;
pub use schedule::{GREATEST_GAIN, Schedule, Shape};
pub use semiring::{Least, Semiring, WAVES, Waves, WithMoment};
pub use trace::Trace;

/// Gives the level and the weight of a table, by its number, at these digits of all factors.
pub type Entries<'a, W> = &'a (dyn Fn(usize, &[usize]) -> (i64, W) + Sync);
