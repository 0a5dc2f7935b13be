//! The defined gates. Each is built once, after those that it calls.

use std::collections::HashMap;

use super::gate::{Angle, Gate, GateId, Step, Turns};
use super::many_ones;
use crate::sim::{SimError, check_memory};

pub struct Definition {
    pub name: String,
    pub comment: String,
    pub qubits: usize,
    pub gate: Gate,
    pub totals: Totals,
    inverse: Option<GateId>,
}

/// What a gate comes to once every call is expanded. The counts saturate.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub steps: u64,
    pub cx_gates: u64,
    pub global_phase: Turns,
}

#[derive(Default)]
pub struct Library {
    definitions: Vec<Definition>,
    by_name: HashMap<String, GateId>,
    numbers: HashMap<(&'static str, Vec<u64>), usize>,
    bytes: usize,
    granted_bytes: usize,
}

impl Library {
    pub fn definition(&self, id: GateId) -> &Definition {
        &self.definitions[id.0]
    }

    /// The definitions that `whole` needs and that do anything, each after those that it calls.
    pub fn used_by(&self, whole: &Gate) -> Vec<&Definition> {
        let (mut is_used, mut used) = (vec![false; self.definitions.len()], Vec::new());
        let mark = |gate: &Gate, is_used: &mut [bool]| {
            for step in gate.steps() {
                if let Step::Call(called, ..) = step {
                    is_used[called.0] = true;
                }
            }
        };
        mark(whole, &mut is_used);
        for (index, known) in self.definitions.iter().enumerate().rev() {
            if is_used[index] && known.totals.steps > 0 {
                mark(&known.gate, &mut is_used);
                used.push(known);
            }
        }
        used.reverse();
        used
    }

    /// The same unitary in steps on one and two qubits, except for calls with arguments. A phase on
    /// more than seven qubits leaves the global phase behind.
    pub fn flattened(&self, gate: &Gate) -> Gate {
        gate.expanded(|step| match step {
            Step::Call(called, _, arguments) if arguments.is_empty() => {
                Some(self.flattened(&self.definition(*called).gate))
            }
            Step::Phase(Angle::Literal(angle), ones) if ones.len() > 2 => {
                Some(many_ones::written_out(ones.len(), *angle))
            }
            _ => None,
        })
    }

    /// The gate of this name on `qubits` qubits, which `build` fills if it is new.
    pub fn define(
        &mut self,
        name: &str,
        qubits: usize,
        comment: &str,
        build: impl FnOnce(&mut Gate, &mut Self),
    ) -> GateId {
        if let Some(&known) = self.by_name.get(name) {
            return known;
        }
        let mut gate = Gate::default();
        build(&mut gate, self);
        let (id, totals) = (GateId(self.definitions.len()), self.totals(&gate));
        self.bytes += gate.bytes() + 2048 + 48 * qubits;
        self.by_name.insert(name.into(), id);
        let (name, comment) = (name.into(), comment.into());
        self.definitions.push(Definition { name, comment, qubits, gate, totals, inverse: None });
        id
    }

    /// A name for the member of a family of gates that has these parameters.
    pub fn name(&mut self, family: &'static str, parameters: &[f64]) -> String {
        let (key, next) =
            (parameters.iter().map(|p| p.to_bits()).collect(), self.numbers.len() + 1);
        format!("{family}_{}", self.numbers.entry((family, key)).or_insert(next))
    }

    /// For a gate with parameters, which must be diagonal, the gate itself.
    pub fn inverse(&mut self, id: GateId) -> GateId {
        let known = &self.definitions[id.0];
        if let Some(inverse) = known.inverse {
            return inverse;
        }
        if known.gate.parameters() > 0 {
            return id;
        }
        let (name, comment) =
            (format!("{}_inverse", known.name), format!("Undoes {}.", known.name));
        let (qubits, forward) = (known.qubits, known.gate.clone());
        let inverse = self.define(&name, qubits, &comment, |gate, library| {
            *gate = forward.inverse(|called| library.inverse(called));
        });
        self.definitions[id.0].inverse = Some(inverse);
        self.definitions[inverse.0].inverse = Some(id);
        inverse
    }

    pub fn totals(&self, gate: &Gate) -> Totals {
        let own = Totals { global_phase: gate.global_phase(), ..Totals::default() };
        gate.steps().iter().fold(own, |sum, step| {
            let single = |cx_gates| Totals { steps: 1, cx_gates, ..Totals::default() };
            let part = match step {
                Step::H(_) | Step::X(_) | Step::Rotation(..) => single(0),
                Step::Cx(..) => single(1),
                Step::Phase(_, ones) => single(many_ones::cx_gates(ones.len())),
                Step::Call(called, ..) => self.definitions[called.0].totals,
            };
            Totals {
                steps: sum.steps.saturating_add(part.steps),
                cx_gates: sum.cx_gates.saturating_add(part.cx_gates),
                global_phase: sum.global_phase + part.global_phase,
            }
        })
    }

    /// Refuses to go on unless the definitions and `growing` fit in memory twice, as their inverses
    /// may still come. The system is asked only when they have grown by a quarter.
    pub fn check_memory(&mut self, growing: &Gate) -> Result<(), SimError> {
        let bytes = self.bytes + growing.bytes();
        if bytes > self.granted_bytes {
            self.granted_bytes = bytes + bytes / 4;
            check_memory(2.0 * self.granted_bytes as f64, || "the circuit's text".into())?;
        }
        Ok(())
    }
}
