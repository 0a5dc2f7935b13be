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
mod base;
mod cost;
mod engines;
mod error;
mod kernels;
mod levels;
mod loss;
mod measure;
mod plan;
mod reduce;
mod settings;
mod simulator;
mod state;
mod target;
#[cfg(test)]
mod tests;

pub(crate) use base::factor_amplitudes;
pub use cost::diagonal::cost_values;
pub(crate) use cost::diagonal::violations;
pub(crate) use engines::{ENGINE_NAMES, Needs};
pub use error::SimError;
pub use kernels::Simd;
pub use levels::level_counts;
pub(crate) use measure::Measurement;
pub(crate) use plan::{Plan, StagePlan, concurrent_evaluations, last_uses};
pub use settings::{Engine, Precision, Reduction, Settings};
pub use simulator::{Evaluation, Simulator};
pub use state::State;
pub(crate) use target::SEARCH_NAMES;
pub use target::{TargetSet, target_positions};

/// Refuses `what` if it needs more bytes than are available.
pub(crate) fn check_memory(needed: f64, what: impl FnOnce() -> String) -> Result<(), SimError> {
    Ok(crate::memory::check(needed, what)?)
}
