//! One layer of each mixer, and how far it may be from the exact one. A mixer is one file here.

mod exact_xy;
mod hops;
mod projector;
mod x;
mod xy;

pub use xy::XyCircuit;

use super::gate::{Gate, GateId};
use super::library::Library;
use super::{ExportError, Exporter};
use crate::model::{Mixer, Protocol, Stage};

/// A stage in its protocol.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub exporter: &'a Exporter,
    pub protocol: &'a Protocol,
    /// How many stages come before it.
    pub earlier: usize,
}

impl<'a> Place<'a> {
    pub fn stage(self) -> &'a Stage {
        &self.protocol.stages()[self.earlier]
    }

    /// The stage whose output a projector is built from; 0 is the initial state.
    fn reference(self) -> usize {
        self.stage().reference().unwrap_or(self.earlier)
    }

    /// Refuses a mixer that has no circuit.
    pub fn check(self) -> Result<(), ExportError> {
        match self.stage().mixer() {
            Mixer::X | Mixer::Projector => Ok(()),
            Mixer::Xy => xy::check(self.protocol.space(), self.exporter.xy),
        }
    }

    /// Appends `exp(−iβM)`. `circuits` holds the preparation and the earlier stages.
    pub fn layer(self, gate: &mut Gate, library: &mut Library, circuits: &[GateId], beta: f64) {
        let space = self.protocol.space();
        match self.stage().mixer() {
            Mixer::X => x::layer(gate, 0..space.variables(), beta),
            Mixer::Xy => xy::layer(gate, library, space, self.exporter.xy, beta),
            Mixer::Projector => {
                let qubits: Vec<usize> = (0..space.variables()).collect();
                projector::layer(gate, library, &circuits[..=self.reference()], &qubits, beta);
            }
        }
    }

    /// A bound on the norm of that layer less the exact one. `errors` bounds the same for the initial
    /// state and the output of each earlier stage.
    pub fn layer_error(self, errors: &[f64], beta: f64) -> f64 {
        match self.stage().mixer() {
            Mixer::X => 0.0,
            Mixer::Xy => xy::error(self.protocol.space(), self.exporter.xy, beta),
            Mixer::Projector => projector::error(errors[self.reference()], beta),
        }
    }
}
