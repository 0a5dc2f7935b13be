//! The nested circuit as OpenQASM 3.

mod blocks;
mod gate;
mod program;
mod trotter;

use crate::model::{Block, Cost, Mixer, Protocol, binomial};
use crate::sim::{SimError, check_memory};

/// Blocks of up to this many qubits are never Trotterized.
const ALWAYS_EXACT_SIZE: usize = 6;
/// The most states of a block whose exact XY mixer is written: those of ten qubits with five ones.
const MAX_EXACT_STATES: u128 = 252;
const MAX_TROTTER_STEPS: usize = 10_000;

/// Why a protocol has no circuit.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the fields")]
pub enum ExportError {
    #[error(
        "stage {stage}: the phase `{cost}` holds a table of values, which has no circuit; give the \
         cost as `terms`"
    )]
    #[non_exhaustive]
    Table { stage: usize, cost: String },
    #[error("stage {stage} has no fixed angles; run the protocol, and export the trained one")]
    #[non_exhaustive]
    Untrained { stage: usize },
    #[error(
        "a block of {size} qubits with {ones} ones has {states} states, and the exact XY mixer is \
         written for at most {MAX_EXACT_STATES}; ask for Trotter steps"
    )]
    #[non_exhaustive]
    LargeBlock { size: usize, ones: usize, states: u128 },
    #[error("the number of Trotter steps is {steps}; it must be from 1 to {MAX_TROTTER_STEPS}")]
    #[non_exhaustive]
    Steps { steps: usize },
    #[error(transparent)]
    Memory(#[from] SimError),
}

/// Writes protocols as OpenQASM 3, with variable `i` on qubit `i`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Exporter {
    trotter_steps: Option<usize>,
    measures: bool,
}

/// An exported circuit.
#[derive(Clone, Debug, PartialEq)]
pub struct Circuit {
    qasm: String,
    trotter_error: f64,
}

impl Circuit {
    /// The OpenQASM 3 program.
    pub fn qasm(&self) -> &str {
        &self.qasm
    }

    /// A bound on the distance from the circuit's state to the protocol's, apart from rounding. It
    /// is 0 if nothing was Trotterized, and says nothing once it reaches 2.
    pub fn trotter_error(&self) -> f64 {
        self.trotter_error
    }
}

impl Exporter {
    /// Writes the XY mixer of each block of more than six qubits as this many second-order steps.
    pub fn with_trotter_steps(self, steps: usize) -> Result<Self, ExportError> {
        match steps {
            1..=MAX_TROTTER_STEPS => Ok(Self { trotter_steps: Some(steps), ..self }),
            _ => Err(ExportError::Steps { steps }),
        }
    }

    /// Ends the program by measuring every qubit.
    #[must_use]
    pub fn with_measurement(self) -> Self {
        Self { measures: true, ..self }
    }

    /// Whether the protocol will have a circuit once it is trained.
    pub fn check(&self, protocol: &Protocol) -> Result<(), ExportError> {
        for (stage, number) in protocol.stages().iter().zip(1..) {
            if let Some(cost) = stage.phases().iter().find(|cost| cost.table().is_some()) {
                return Err(ExportError::Table { stage: number, cost: name(cost).into() });
            }
        }
        let has_xy = protocol.stages().iter().any(|stage| stage.mixer() == Mixer::Xy);
        for &block in protocol.space().blocks() {
            let (size, ones) = (block.size(), block.ones().unwrap_or(0));
            let states = binomial(size, ones);
            if has_xy && states > MAX_EXACT_STATES && self.steps_for(block).is_none() {
                return Err(ExportError::LargeBlock { size, ones, states });
            }
        }
        Ok(())
    }

    /// The circuit of a protocol whose angles are all fixed, such as
    /// [`Run::protocol`](crate::train::Run::protocol). Nothing is simulated, so any size will do.
    pub fn export(&self, protocol: &Protocol) -> Result<Circuit, ExportError> {
        self.check(protocol)?;
        if let Some(place) = protocol.stages().iter().position(|stage| stage.optimizer().is_some())
        {
            return Err(ExportError::Untrained { stage: place + 1 });
        }
        check_memory(program::bytes(protocol), || "the circuit's text".into())?;
        let trotter_error = trotter::state_error(protocol, self);
        Ok(Circuit { qasm: program::write(protocol, self, trotter_error), trotter_error })
    }

    /// The Trotter steps of a block's mixer, or `None` where it is exact.
    fn steps_for(&self, block: Block) -> Option<usize> {
        self.trotter_steps.filter(|_| block.size() > ALWAYS_EXACT_SIZE && can_hop(block))
    }
}

/// Whether the block is constrained and has more than one state.
fn can_hop(block: Block) -> bool {
    block.ones().is_some_and(|ones| 0 < ones && ones < block.size())
}

fn name(cost: &Cost) -> &str {
    cost.name().unwrap_or("unnamed")
}
