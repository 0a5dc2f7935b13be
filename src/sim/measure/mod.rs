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

/// Cuts ascending items into levels. Each takes the items within `tie` of its least.
fn tied_runs<T>(mut rest: &[T], value: fn(&T) -> f64, tie: f64) -> impl Iterator<Item = &[T]> {
    std::iter::from_fn(move || {
        let least = value(rest.first()?);
        rest.split_off(..rest.iter().take_while(|item| value(item) - least <= tie).count().max(1))
    })
}
