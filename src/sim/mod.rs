//! One stage's loss, gradient and output state.
//!
//! A [`Simulator`] works in the smallest space that it can find for the stage, and says which it took
//! as a [`Reduction`]. [`Engine::Dense`] is the reference that every reduction and kernel is tested
//! against.

mod accuracy;
mod axes;
mod cost;
mod cvar;
mod engines;
mod error;
mod kernels;
mod plan;
mod reduce;
mod settings;
mod simulator;
mod state;

pub use cost::diagonal::cost_values;
pub(crate) use cost::diagonal::violations;
pub use error::SimError;
pub use kernels::Simd;
pub(crate) use plan::{check_protocol_memory, concurrent_evaluations, last_uses};
pub use settings::{Engine, Precision, Reduction, Settings};
pub use simulator::{Evaluation, Simulator};
pub(crate) use state::factor_amplitudes;
pub use state::{State, TargetSet};

/// Refuses `what` if it needs more bytes than are available.
pub(crate) fn check_memory(needed: f64, what: impl FnOnce() -> String) -> Result<(), SimError> {
    Ok(crate::memory::check(needed, what)?)
}
