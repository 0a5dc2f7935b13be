//! The phase of a cost.

use std::collections::HashMap;

use super::gate::{Gate, GateId};
use super::library::Library;
use super::text::Version;
use crate::model::{Cost, Term};
use crate::sim::SimError;

/// In version 3, whose parsers are slow, a cost of more terms is listed once and not in every layer.
const MOST_LISTED_TERMS: usize = 64;

/// `exp(−iγC)` for any `γ`.
pub enum CostPhase {
    Listed(Vec<Term>),
    /// A gate whose arguments are `γ` times the `rates`, and the rate of the global phase.
    Defined {
        gate: GateId,
        qubits: usize,
        rates: Vec<f64>,
        global_rate: f64,
    },
}

impl CostPhase {
    /// `number` tells this cost from the protocol's others.
    pub fn new(
        library: &mut Library,
        cost: &Cost,
        number: usize,
        qubits: usize,
        version: Version,
    ) -> Result<Self, SimError> {
        let mut terms: Vec<Term> = cost.terms().into_iter().flatten().collect();
        terms.retain(|term| term.weight() != 0.0);
        if version == Version::Two || terms.len() <= MOST_LISTED_TERMS {
            return Ok(Self::Listed(terms));
        }
        let (mut body, mut rates, mut global_rate) = (Gate::default(), Vec::new(), 0.0);
        let mut parameters = HashMap::new();
        for term in &terms {
            product(&mut body, term, |gate, rate, ones| {
                if ones.is_empty() {
                    return global_rate += rate;
                }
                let parameter = parameters.entry(rate.to_bits()).or_insert_with(|| {
                    rates.push(rate);
                    rates.len() - 1
                });
                gate.phase_by_parameter(*parameter, ones);
            });
            library.check_memory(&body)?;
        }
        let name: String = cost.name().unwrap_or("unnamed").escape_default().collect();
        let comment = format!("The phases of the cost \"{name}\", with one angle for each weight.");
        let gate =
            library.define(&format!("phase_{number}"), qubits, &comment, |gate, _| *gate = body);
        Ok(Self::Defined { gate, qubits, rates, global_rate })
    }

    pub fn apply(
        &self,
        layers: &mut Gate,
        library: &mut Library,
        gamma: f64,
    ) -> Result<(), SimError> {
        match self {
            _ if gamma == 0.0 => {}
            Self::Listed(terms) => {
                for term in terms {
                    product(layers, term, |gate, rate, ones| gate.phase(gamma * rate, ones));
                    library.check_memory(layers)?;
                }
            }
            Self::Defined { gate, qubits, rates, global_rate } => {
                layers.call_with(
                    *gate,
                    (0..*qubits).collect(),
                    rates.iter().map(|rate| gamma * rate),
                );
                layers.phase(gamma * global_rate, &[]);
            }
        }
        Ok(())
    }
}

/// `exp(−iγ w ∏x ∏z)`, where `turn` gives the states with certain ones the phase `γ` times a rate. The
/// parity `t` of the `z` qubits is gathered on the last, and `∏z = 1 − 2t`.
fn product(gate: &mut Gate, term: &Term, mut turn: impl FnMut(&mut Gate, f64, &[usize])) {
    let (x, z) = (term.x(), term.z());
    turn(gate, -term.weight(), &x);
    let Some((&parity, others)) = z.split_last() else { return };
    let gather = |gate: &mut Gate| others.iter().for_each(|&qubit| gate.cx(qubit, parity));
    gather(gate);
    turn(gate, 2.0 * term.weight(), &[&x[..], &[parity]].concat());
    gather(gate);
}
