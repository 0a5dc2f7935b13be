//! One layer of each mixer, and how far it may be from the exact one. A kind of generator is one
//! file here.

mod exact_xy;
mod hops;
mod projector;
mod swaps;
mod xy;

pub use xy::XyCircuit;

use super::controls::bits;
use super::gate::{Axis, Gate, GateId, shortest_angle};
use super::initial::factor_state;
use super::library::Library;
use super::{ExportError, Exporter};
use crate::model::{Constraint, Generator, Mixing, Protocol, Stage};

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

    fn mixing(self) -> Mixing {
        self.stage().mixing(self.protocol.space())
    }

    /// Refuses a mixer that has no circuit.
    pub fn check(self) -> Result<(), ExportError> {
        let Mixing::Fixed(generators) = self.mixing() else { return Ok(()) };
        generators.iter().try_for_each(|generator| match generator {
            Generator::Complete(factor) => xy::check(factor, self.exporter.xy),
            Generator::Swaps(pairs) => swaps::check(pairs, self.exporter.xy, self.earlier + 1),
            Generator::Projector(_) => Ok(()),
        })
    }

    /// Appends `exp(−iβM)`. `circuits` holds the preparation and the earlier stages.
    pub fn layer(self, gate: &mut Gate, library: &mut Library, circuits: &[GateId], beta: f64) {
        let space = self.protocol.space();
        let Mixing::Fixed(generators) = self.mixing() else {
            let (qubits, source) =
                (Vec::from_iter(0..space.variables()), self.stage().source(self.earlier));
            return projector::layer(gate, library, &circuits[..=source], &qubits, beta);
        };
        let mut blocks = Vec::new();
        for generator in &generators {
            match generator {
                Generator::Complete(factor) => match factor.constraint {
                    Constraint::Free => gate.rotate(Axis::X, 2.0 * beta, factor.first),
                    Constraint::Ones(_) => blocks.push(factor),
                    // On n words the generator is n − 1 − n (I − |u⟩⟨u|), with u uniform.
                    Constraint::Words(ref words) => {
                        let (count, beta) = (words.len() as f64, shortest_angle(beta));
                        let uniform = factor_state(library, factor, &vec![0.5; space.variables()]);
                        projector::layer(
                            gate,
                            library,
                            &[uniform],
                            &bits(factor.mask()),
                            -count * beta,
                        );
                        gate.phase((1.0 - count) * beta, &[]);
                    }
                },
                Generator::Swaps(pairs) => {
                    swaps::layer(gate, library, pairs, self.exporter.xy, beta)
                }
                Generator::Projector(factor) => {
                    let chances = self.protocol.initial().chances(space).unwrap_or_default();
                    let own = factor_state(library, factor, &chances);
                    projector::layer(gate, library, &[own], &bits(factor.mask()), beta);
                }
            }
        }
        xy::layer(gate, library, &blocks, self.exporter.xy, beta);
    }

    /// A bound on the norm of that layer less the exact one. `errors` bounds the same for the initial
    /// state and the output of each earlier stage.
    pub fn layer_error(self, errors: &[f64], beta: f64) -> f64 {
        let Mixing::Fixed(generators) = self.mixing() else {
            return projector::error(errors[self.stage().source(self.earlier)], beta);
        };
        let error = |generator: &Generator| match generator {
            Generator::Complete(factor) => xy::error(factor, self.exporter.xy, beta),
            Generator::Swaps(pairs) => swaps::error(pairs, self.exporter.xy, beta),
            Generator::Projector(_) => 0.0,
        };
        generators.iter().map(error).fold(0.0, |sum, error| sum + error)
    }
}
