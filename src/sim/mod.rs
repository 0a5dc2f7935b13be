//! One stage's loss, gradient and output state.
//!
//! A [`Simulator`] works in the smallest space that it can find for the stage, and says which it took
//! as a [`Reduction`]. [`Engine::Dense`] is the reference that every reduction and kernel is tested
//! against.
//!
//! ```
//! use lpqaoa::model::{Angles, Cost, Mixer, Space, Stage, Term};
//! use lpqaoa::sim::{Settings, Simulator, State};
//!
//! let (z, angles) = (Cost::new([Term::new(1.0, &[], &[0])?])?, Angles::new(&[0.3], &[0.2])?);
//! let (stage, input) = (Stage::new(Mixer::X, [&z], &z, 1)?, State::uniform(&Space::qubits(1)?)?);
//! let simulator = Simulator::new(&stage, &input, Settings::default())?;
//! let exact = 0.6f64.sin() * 0.4f64.sin();
//! assert!((simulator.loss(&angles)? - exact).abs() <= simulator.loss_error(&angles)?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod accuracy;
mod axes;
mod census;
mod cost;
mod cvar;
mod engines;
mod error;
mod goal;
mod kernels;
mod plan;
mod reduce;
mod settings;
mod simulator;
mod state;
#[cfg(test)]
mod tests;

pub use census::level_counts;
pub use cost::diagonal::cost_values;
pub(crate) use cost::diagonal::violations;
pub(crate) use engines::ENGINE_NAMES;
pub use error::SimError;
pub(crate) use goal::{Goal, Optimum};
pub use kernels::Simd;
pub(crate) use plan::{check_protocol_memory, concurrent_evaluations, last_uses};
pub use settings::{Engine, Precision, Reduction, Settings};
pub use simulator::{Evaluation, Simulator};
pub(crate) use state::{Ranking, factor_amplitudes};
pub use state::{State, TargetSet};

/// Refuses `what` if it needs more bytes than are available.
pub(crate) fn check_memory(needed: f64, what: impl FnOnce() -> String) -> Result<(), SimError> {
    Ok(crate::memory::check(needed, what)?)
}
