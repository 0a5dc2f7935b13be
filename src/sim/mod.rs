//! One stage's loss, gradient and output state.
//!
//! A [`Simulator`] works in the smallest space that it can find for the stage, and says which it took
//! as a [`Reduction`]. [`Engine::Dense`] is the plain twin that every reduction and kernel is tested
//! against.

mod diagonal;
mod eigenbasis;
mod error;
mod evolution;
mod factors;
mod horner;
mod kernels;
mod lattice;
mod memory;
mod partition;
mod plain;
mod plan;
mod product;
mod projector;
mod quadrature;
mod quotient;
mod sampling;
mod settings;
mod simulator;
mod state;
mod symmetry;
mod target;

pub use diagonal::cost_values;
pub use error::SimError;
pub use kernels::Simd;
pub(crate) use memory::check as check_memory;
pub(crate) use plan::{check_protocol_memory, concurrent_evaluations, last_uses};
pub use settings::{Engine, Precision, Reduction, Settings};
pub use simulator::{Evaluation, Simulator};
pub use state::State;
pub use target::TargetSet;
