//! The ways of evolving a stage, each behind [`Evolver`].

mod census;
mod eigenbasis;
mod gates;
mod gridded;
mod independent;
mod levels;
mod product;
mod projector;
mod quotient;
mod reference;
mod task;

pub use task::Task;

use super::state::{Form, Outline, Reader};
use super::{Precision, Reduction, SimError, State};
use crate::model::Angles;

/// Every engine. The planner knows nothing else of them.
pub const EVOLVERS: [&dyn Evolver; 7] = [
    &independent::IndependentEvolver,
    &census::CensusEvolver,
    &quotient::QuotientEvolver,
    &product::ProductEvolver,
    &projector::ProjectorEvolver,
    &gates::GateEvolver,
    &reference::ReferenceEvolver,
];

/// The engines, with those apart that have two ways of working.
pub const ENGINE_NAMES: [&str; 9] = [
    "independent",
    "census",
    "gridded-census",
    "quotient",
    "sparse-quotient",
    "product",
    "projector",
    "gates",
    "reference",
];

/// One way of evolving stages.
pub trait Evolver: Sync {
    /// What the task would take, or `None` if this engine does not apply. Allocates nothing large.
    fn needs(&self, task: &Task) -> Option<Needs>;

    /// Prepares a task that it applies to. An engine that [`Needs::may_decline`] gives `None` if it
    /// would be no faster than one on `rival` sites.
    fn prepare(&self, task: &Task, input: &State, reference: &State, rival: usize) -> Prepared;

    /// Whether its output can be measured only by visiting every state.
    fn lists_states(&self) -> bool {
        true
    }

    /// What is known of its output.
    fn outline(&self, task: &Task) -> Outline {
        task.symmetry.clone().into()
    }

    /// What keeps it from a task that is otherwise its kind, for the message of a refusal.
    fn obstacle(&self, _: &Task) -> Option<String> {
        None
    }
}

pub type Prepared = Result<Option<Box<dyn Evolution>>, SimError>;

/// A stage's output.
pub enum Output {
    Amplitudes(Reader),
    Form(Form),
}

/// Bounds on what an engine takes for a task.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    /// Roughly the nanoseconds of the set-up and a layer. Only its order among the engines matters.
    pub time: f64,
    /// Whether it must first search for a reduction, which may fail.
    pub may_decline: bool,
    pub sites: f64,
    /// Bytes that the prepared stage holds.
    pub prepared: f64,
    /// Bytes for each evaluation under way.
    pub working: f64,
    /// Bytes that the output state holds.
    pub output: f64,
}

/// A stage, prepared for evaluation at any angles of its shape. The mixer's scale is already in `β`.
///
/// It works on *sites*: states, or cells of states. For a CVaR loss, the cost is constant on each.
pub trait Evolution: Send + Sync {
    /// Which of [`ENGINE_NAMES`] it is.
    fn name(&self) -> &'static str;

    /// Does whatever set-up depends on the angles. It must succeed before anything else is asked of them.
    fn ready(&self, _: &Angles) -> Result<(), SimError> {
        Ok(())
    }

    /// The expectation of the loss, and on request its gradient in the order of
    /// [`Angles::parameters`]. A CVaR loss gives the `observable` on the sites in its place.
    fn expectation(
        &self,
        angles: &Angles,
        observable: Option<&[f64]>,
        gradient: Option<&mut [f64]>,
    ) -> f64;

    fn output(&self, angles: &Angles) -> Output;

    /// The reduction used at these angles, and how many numbers it evolves.
    fn reduction(&self, angles: &Angles) -> (Reduction, usize);

    /// For a CVaR loss, the cost on each site.
    fn site_costs(&self) -> &[f64];

    /// For a CVaR loss, the probability of each site.
    fn site_masses(&self, angles: &Angles) -> Vec<f64>;

    /// The numbers that hold its amplitudes.
    fn precision(&self) -> Precision {
        Precision::F64
    }

    /// The longest chain of additions behind one of its sums, if they are not over all states.
    fn longest_sum(&self, _: &Angles) -> Option<f64> {
        None
    }

    /// The bytes of an evaluation, if preparing showed them to be fewer than [`Needs::working`].
    fn working_bytes(&self) -> Option<f64> {
        None
    }
}
