//! Measuring a state in the computational basis.
//!
//! Every form of state answers one question, a [`Weighing`]: the weight on the joint levels of some
//! observables. The probabilities of constraints and targets, and the distribution of a cost, are
//! arithmetic on that answer.

mod distribution;
mod levels;
mod likeliest;
mod sampling;
mod single;
mod tally;
mod weighing;

pub use weighing::{Table, Weighing};

use super::SimError;

/// A measurement that is planned, so that its time is known before it is taken.
pub struct Measurement<'a, T> {
    /// Roughly, on one core.
    pub seconds: f64,
    pub take: Box<dyn FnOnce() -> Result<T, SimError> + 'a>,
}
