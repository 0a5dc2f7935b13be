//! One stage of a protocol as a function of its angles, for an optimizer of your own.

use super::{RunOptions, TrainError, run};
use crate::model::{Angles, ModelError, Protocol};
use crate::sim::{Evaluation, SimError, Simulator, State};

/// A stage's loss as a function of flat parameters: the rows of `γ`, then `β`.
#[derive(Debug)]
pub struct Objective {
    /// The protocol with the stages before this one frozen.
    protocol: Protocol,
    earlier: usize,
    simulator: Simulator,
}

impl Objective {
    /// Runs the stages before `stage`, which is counted from 1, and freezes them.
    pub fn new(
        protocol: &Protocol,
        stage: usize,
        options: &RunOptions,
    ) -> Result<Self, TrainError> {
        let earlier = ModelError::check_range("the stage", stage, 1, protocol.stages().len())? - 1;
        let after = &protocol.stages()[earlier..];
        let prefix = run(&protocol.prefix(earlier), &options.clone().keeping_states())?;
        let reference = prefix.state_after(after[0].source(earlier));
        let reference = reference.expect("the run kept its states");
        let simulator =
            Simulator::with_reference(&after[0], prefix.state(), reference, options.settings)?;
        let protocol =
            protocol.clone().with_stages([prefix.protocol().stages(), after].concat())?;
        Ok(Self { protocol, earlier, simulator })
    }

    /// The number of parameters.
    pub fn size(&self) -> usize {
        let stage = self.simulator.stage();
        stage.depth() * (stage.phases().len() + 1)
    }

    /// The loss and its gradient.
    pub fn evaluate(&self, parameters: &[f64]) -> Result<Evaluation, SimError> {
        self.simulator.evaluate(&self.angles(parameters)?)
    }

    /// The loss alone.
    pub fn loss(&self, parameters: &[f64]) -> Result<f64, SimError> {
        self.simulator.loss(&self.angles(parameters)?)
    }

    /// The stage's output.
    pub fn state(&self, parameters: &[f64]) -> Result<State, SimError> {
        self.simulator.state(&self.angles(parameters)?)
    }

    /// The whole protocol, with this stage and those before it frozen.
    pub fn frozen_at(&self, parameters: &[f64]) -> Result<Protocol, ModelError> {
        let mut stages = self.protocol.stages().to_vec();
        stages[self.earlier] =
            self.simulator.stage().clone().frozen_at(self.angles(parameters)?)?;
        self.protocol.clone().with_stages(stages)
    }

    fn angles(&self, parameters: &[f64]) -> Result<Angles, ModelError> {
        let stage = self.simulator.stage();
        Angles::from_parameters(stage.depth(), stage.phases().len(), parameters)
    }
}
