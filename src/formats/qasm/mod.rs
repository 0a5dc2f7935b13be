//! The nested circuit as OpenQASM.
//!
//! `program` walks the stages, and `initial`, `phases` and `mixers` append steps to a `gate`. The
//! `library` holds the gates that are used more than once, and makes their inverses and counts. Only
//! `text` knows the two versions of the language.

mod controls;
mod gate;
mod initial;
mod library;
mod many_ones;
mod mixers;
mod phases;
mod program;
mod text;

use crate::model::Protocol;
use crate::sim::{SimError, check_memory};
use library::Library;
use mixers::{Place, XyCircuit};
use text::{Program, Version};

/// The most states of a block whose exact XY mixer is written: those of ten qubits with five ones.
const MAX_EXACT_STATES: u128 = 252;
/// In version 2 a circuit of up to about this many gates has no definitions, which PennyLane misreads.
const MOST_FLAT_GATES: u64 = 1_000_000;
const MAX_TROTTER_STEPS: usize = 10_000;

/// Why a protocol has no circuit.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the fields")]
pub enum ExportError {
    #[error(
        "stage {stage}: the phase `{cost}` holds a table of values or an excess, which has no circuit; give the \
         cost as `terms`"
    )]
    Table { stage: usize, cost: String },
    #[error("stage {stage} has no fixed angles; run the protocol, and export the trained one")]
    Untrained { stage: usize },
    #[error(
        "a block of {size} qubits with {ones} ones has {states} states, and the exact XY mixer is \
         written for at most {MAX_EXACT_STATES}; ask for one gate a pair or for Trotter steps"
    )]
    LargeBlock { size: usize, ones: usize, states: u128 },
    #[error("the number of Trotter steps is {steps}; it must be from 1 to {MAX_TROTTER_STEPS}")]
    Steps { steps: usize },
    #[error("the version of OpenQASM is {version}; it must be 2 or 3")]
    Version { version: u8 },
    #[error(transparent)]
    Memory(#[from] SimError),
    #[error("{place}: no circuit is written for {what}")]
    NoCircuit { place: String, what: String },
}

/// Writes protocols as OpenQASM, by default version 3, with variable `i` on qubit `i`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Exporter {
    version: Version,
    xy: XyCircuit,
    keeps_definitions: bool,
    measures: bool,
}

/// An exported circuit.
#[derive(Clone, Debug, PartialEq)]
pub struct Circuit {
    qasm: String,
    trotter_error: f64,
    cx_gates: Option<u64>,
}

impl Circuit {
    /// The OpenQASM program.
    pub fn qasm(&self) -> &str {
        &self.qasm
    }

    /// A bound on the distance from the circuit's state to the protocol's, apart from rounding. It
    /// is 0 if nothing was Trotterized, and says nothing once it reaches 2.
    pub fn trotter_error(&self) -> f64 {
        self.trotter_error
    }

    /// The two-qubit gates of one shot, as CX gates between any two qubits, or `None` beyond `2⁶⁴`.
    /// A phase on two qubits counts as two, and one on more as it is written out in OpenQASM 2.
    pub fn cx_gates(&self) -> Option<u64> {
        self.cx_gates
    }
}

impl Exporter {
    /// Writes the XY mixer of each block of more than six qubits as this many second-order steps.
    pub fn with_trotter_steps(self, steps: usize) -> Result<Self, ExportError> {
        match steps {
            1..=MAX_TROTTER_STEPS => Ok(Self { xy: XyCircuit::Trotter(steps), ..self }),
            _ => Err(ExportError::Steps { steps }),
        }
    }

    /// Writes the XY mixer of every block as one gate a pair, in lexicographic order, in place of any
    /// Trotter steps. That is far cheaper, and near the exact mixer only at small angles.
    #[must_use]
    pub fn with_ordered_xy(self) -> Self {
        Self { xy: XyCircuit::Ordered, ..self }
    }

    /// Writes OpenQASM 2 or 3. Version 2 has only the standard gates and loses the global phase.
    pub fn with_qasm_version(self, version: u8) -> Result<Self, ExportError> {
        match version {
            2 => Ok(Self { version: Version::Two, ..self }),
            3 => Ok(Self { version: Version::Three, ..self }),
            _ => Err(ExportError::Version { version }),
        }
    }

    /// Defines each stage as a gate in version 2 too, where otherwise only a huge circuit has that.
    #[must_use]
    pub fn with_definitions(self) -> Self {
        Self { keeps_definitions: true, ..self }
    }

    /// Ends the program by measuring every qubit.
    #[must_use]
    pub fn with_measurement(self) -> Self {
        Self { measures: true, ..self }
    }

    /// Whether the protocol will have a circuit once it is trained.
    pub fn check(&self, protocol: &Protocol) -> Result<(), ExportError> {
        initial::check(protocol)?;
        self.places(protocol).into_iter().try_for_each(|place| {
            match place.stage().phases().iter().find(|cost| cost.terms().is_none()) {
                Some(cost) => Err(ExportError::Table {
                    stage: place.earlier + 1,
                    cost: cost.name().unwrap_or("unnamed").into(),
                }),
                None => place.check(),
            }
        })
    }

    /// The circuit of a protocol whose angles are all fixed, such as
    /// [`Run::protocol`](crate::train::Run::protocol). Nothing is simulated, so any size will do.
    pub fn export(&self, protocol: &Protocol) -> Result<Circuit, ExportError> {
        self.check(protocol)?;
        let stages = self.places(protocol);
        if let Some(place) = stages.iter().find(|place| place.stage().optimizer().is_some()) {
            return Err(ExportError::Untrained { stage: place.earlier + 1 });
        }
        let mut library = Library::default();
        let mut whole = program::build(&mut library, protocol, &stages)?;
        let totals = library.totals(&whole);
        // A wide phase has about as many other gates as CX gates.
        let gates = totals.steps.saturating_add(totals.cx_gates.saturating_mul(2));
        if self.version == Version::Two && !self.keeps_definitions && gates <= MOST_FLAT_GATES {
            check_memory(512.0 * gates as f64, || "the circuit's text".into())?;
            whole = library.flattened(&whole);
        }
        let trotter_error = program::state_error(&stages);
        let phase = if self.version == Version::Two { "is not kept" } else { "is kept" };
        let mut remarks = vec![format!(
            "Written by lpqaoa {}. Variable i is q[i], and the global phase {phase}.",
            crate::VERSION
        )];
        if trotter_error > 0.0 {
            remarks.push(format!(
                "Trotterized: the state is within {trotter_error:e} of the protocol's."
            ));
        }
        let (version, qubits, measures) =
            (self.version, protocol.space().variables(), self.measures);
        Ok(Circuit {
            qasm: Program { version, library: &library, whole: &whole, qubits, measures, remarks }
                .text(),
            trotter_error,
            cx_gates: Some(totals.cx_gates).filter(|&count| count < u64::MAX),
        })
    }

    fn places<'a>(&'a self, protocol: &'a Protocol) -> Vec<Place<'a>> {
        (0..protocol.stages().len())
            .map(|earlier| Place { exporter: self, protocol, earlier })
            .collect()
    }
}
