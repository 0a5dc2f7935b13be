//! The methods of evolving a stage. Each engine looks at a [`Task`], and makes an [`Offer`] or declines.

mod eigenbasis;
mod gates;
mod independent;
mod product;
mod projector;
pub mod quotient;
mod reference;
mod task;

use std::ops::Range;

pub use task::Task;

use super::state::{Form, Structure};
use super::{Precision, Reduction, SimError, State};
use crate::model::Angles;

/// The engines, fastest first. Those that store nothing for each state stand apart, since only they can
/// be asked about a space that is too large to list.
pub const COMPACT_ENGINES: [Engine; 2] = [independent::offer, projector::offer_counted];
pub const LISTING_ENGINES: [Engine; 4] =
    [product::offer, projector::offer_indexed, gates::offer, reference::offer];

/// The engines, with those apart that have two ways of working.
pub const ENGINE_NAMES: [&str; 10] = [
    "independent",
    "census",
    "gridded-census",
    "quotient",
    "sparse-quotient",
    "product",
    "projector",
    "power",
    "gates",
    "reference",
];

/// It allocates nothing large. If it declines a task of its own kind, it says why.
type Engine = fn(&Task) -> Result<Offer, Option<String>>;

/// What an engine has worked out about a task: all that the plan reads, and all that the run starts from.
pub struct Offer {
    pub needs: Needs,
    pub output: Structure,
    pub prepare: Preparation,
}

/// Takes the task, its input and its reference.
type Preparation = Box<dyn Fn(&Task, &State, &State) -> Prepared + Send + Sync>;

pub type Prepared = Result<Box<dyn Evolution>, SimError>;

impl Offer {
    /// An offer whose output is known by its symmetry alone.
    fn listing(
        task: &Task,
        needs: Needs,
        prepare: impl Fn(&Task, &State, &State) -> Box<dyn Evolution> + Send + Sync + 'static,
    ) -> Self {
        let prepare =
            Box::new(move |task: &_, input: &_, reference: &_| Ok(prepare(task, input, reference)));
        Self {
            needs,
            output: Structure { symmetry: task.symmetry.clone(), ..Structure::default() },
            prepare,
        }
    }
}

/// What an engine takes for a task: rough seconds of one core, and bounds on the rest.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    pub set_up_seconds: f64,
    /// For one layer of a loss and its gradient.
    pub layer_seconds: f64,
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
/// It works on *sites*: states, or cells of states. Unless the loss is a mean, its cost has one value on each.
pub trait Evolution: Send + Sync {
    /// Which of [`ENGINE_NAMES`] it is.
    fn name(&self) -> &'static str;

    /// Does whatever set-up depends on the angles. It must succeed before anything else is asked of them.
    fn ready(&self, _: &Angles) -> Result<(), SimError> {
        Ok(())
    }

    /// How many times too wide the sums of `γ` are for what was planned. Training keeps this below 1.
    fn overreach(&self, _: &Angles) -> f64 {
        0.0
    }

    /// The mean of the loss's observable, or of another one on the sites, and on request its gradient in
    /// the order of [`Angles::parameters`].
    fn expectation(
        &self,
        angles: &Angles,
        observable: Option<&[f64]>,
        gradient: Option<&mut [f64]>,
    ) -> f64;

    /// The mean of the loss's cost over its lowest fraction `alpha`, if there is a quicker way to it than
    /// through [`Self::site_masses`].
    fn tail_mean(&self, _: &Angles, _alpha: f64, _gradient: Option<&mut [f64]>) -> Option<f64> {
        None
    }

    /// Offers an observable on the sites whose mean will be asked for again and again. If the engine takes
    /// it, [`Self::expectation`] without an observable is from now on of this one.
    fn adopt(&mut self, _: &[f64]) -> bool {
        false
    }

    fn output(&self, angles: &Angles) -> Form;

    /// The reduction used at these angles, and how many numbers it evolves.
    fn reduction(&self, angles: &Angles) -> (Reduction, usize);

    /// Unless the loss is a mean, its cost on each site.
    fn site_costs(&self) -> &[f64];

    /// Likewise the probability of each site.
    fn site_masses(&self, angles: &Angles) -> Vec<f64>;

    /// For a projector stage, the value of its first phase and the weight of its reference on each site.
    fn levels(&self) -> Vec<(f64, f64)> {
        Vec::new()
    }

    /// Whether it works from the exact weights of its reference, in more bits than its errors can reach.
    fn is_exact(&self) -> bool {
        false
    }

    /// The sites of each independent part of the state. The loss is the sum of the parts' losses.
    fn parts(&self) -> Vec<Range<usize>> {
        std::iter::once(0..self.site_costs().len()).collect()
    }

    /// The numbers that hold its amplitudes.
    fn precision(&self) -> Precision {
        Precision::F64
    }

    /// The longest chain of additions behind one of its sums, if they are not over all states.
    fn longest_sum(&self, _: &Angles) -> Option<f64> {
        None
    }

    /// The planned needs, with what preparing has shown to be smaller.
    fn needs(&self, planned: Needs) -> Needs {
        planned
    }
}
