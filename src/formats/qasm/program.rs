//! The whole program: each gate is defined once, before its first use.

use std::collections::BTreeSet;

use super::gate::Gate;
use super::{Exporter, blocks, can_hop, name, trotter};
use crate::model::{Block, Cost, Mixer, Protocol, Space, Stage};

/// The program of a protocol that the exporter has checked.
pub fn write(protocol: &Protocol, exporter: &Exporter, trotter_error: f64) -> String {
    let (space, qubits) = (protocol.space(), protocol.space().variables());
    let mut definitions = Definitions {
        space,
        exporter,
        names: BTreeSet::new(),
        costs: Vec::new(),
        text: Vec::new(),
    };
    definitions.preparation();
    protocol
        .stages()
        .iter()
        .enumerate()
        .for_each(|(earlier, stage)| definitions.stage(stage, earlier));

    let mut head = format!(
        "OPENQASM 3.0;\ninclude \"stdgates.inc\";\n\n\
         // Written by lpqaoa {}. Variable i is q[i], and the global phase is kept.\n",
        crate::VERSION
    );
    if trotter_error > 0.0 {
        head +=
            &format!("// Trotterized: the state is within {trotter_error:e} of the protocol's.\n");
    }
    let register: Vec<String> = (0..qubits).map(|qubit| format!("q[{qubit}]")).collect();
    let mut body = format!("qubit[{qubits}] q;\n");
    for stage in 0..=protocol.stages().len() {
        body += &format!("{} {};\n", stage_name(stage), register.join(", "));
    }
    if exporter.measures {
        body += &format!("bit[{qubits}] c;\nc = measure q;\n");
    }
    [vec![head], definitions.text, vec![body]].concat().join("\n")
}

/// A bound on the memory for the stages and the phases, whose text grows with the protocol. It counts
/// four copies, of which two are a growing string's.
pub fn bytes(protocol: &Protocol) -> f64 {
    let call = 48 + 6 * protocol.space().variables();
    let (mut total, mut costs) = (0.0, Vec::<&Cost>::new());
    for stage in protocol.stages() {
        total += (stage.depth() * (stage.phases().len() + 1)) as f64 * call as f64;
        for cost in stage.phases() {
            if !costs.iter().any(|known| known.is(cost)) {
                let degrees =
                    cost.polynomial().iter().map(|term| term.monomial.support().count_ones());
                total += degrees.map(|degree| f64::from(128 + 36 * degree)).sum::<f64>();
                costs.push(cost);
            }
        }
    }
    4.0 * total
}

fn stage_name(stage: usize) -> String {
    if stage == 0 { "prepare".into() } else { format!("stage_{stage}") }
}

struct Definitions<'a> {
    space: &'a Space,
    exporter: &'a Exporter,
    names: BTreeSet<String>,
    /// The costs that have a gate, in the order of their numbers.
    costs: Vec<Cost>,
    text: Vec<String>,
}

impl Definitions<'_> {
    /// Returns `name`, after adding what `build` makes unless the name is defined already.
    fn define<const COUNT: usize>(
        &mut self,
        name: String,
        build: impl FnOnce(&mut Self, &str) -> [Gate; COUNT],
    ) -> String {
        if self.names.insert(name.clone()) {
            let gates = build(self, &name);
            self.text.extend(gates.iter().map(Gate::to_string));
        }
        name
    }

    fn gate(&self, comment: &str, signature: &str) -> Gate {
        Gate::new(comment, signature, self.space.variables())
    }

    fn preparation(&mut self) {
        let mut gate = self.gate("The uniform state of the space.", &stage_name(0));
        for (first, block) in self.space.placed_blocks() {
            let (size, qubits) = (block.size(), first..first + block.size());
            match block.ones() {
                None => gate.apply_to_each("h", qubits),
                Some(0) => gate.apply_to_each("id", qubits),
                Some(ones) => {
                    let name = self.define(format!("uniform_{size}_{ones}"), |_, name| {
                        [blocks::uniform_state(name, size, ones)]
                    });
                    gate.apply(&name, qubits);
                }
            }
        }
        self.text.push(gate.to_string());
    }

    fn phase(&mut self, cost: &Cost) -> String {
        let place = self.costs.iter().position(|known| known.is(cost)).unwrap_or_else(|| {
            self.costs.push(cost.clone());
            self.costs.len() - 1
        });
        self.define(format!("phase_{}", place + 1), |this, gate_name| {
            let comment =
                format!("exp(-i gamma C) for the cost \"{}\".", name(cost).escape_default());
            let mut gate = this.gate(&comment, &format!("{gate_name}(gamma)"));
            for term in cost.terms().into_iter().flatten().filter(|term| term.weight() != 0.0) {
                term_phase(&mut gate, term.weight(), &term.x(), &term.z());
            }
            [gate]
        })
    }

    fn block_mixer(&mut self, block: Block, ones: usize) -> String {
        let size = block.size();
        let Some(steps) = self.exporter.steps_for(block) else {
            let name = format!("xy_{size}_{ones}");
            return self.define(name, |_, name| blocks::exact_mixer(name, size, ones));
        };
        self.define("hop".into(), |_, _| [trotter::hop()]);
        self.define(format!("trotter_{size}"), |_, name| trotter::mixer(name, size, steps))
    }

    fn fixed_mixer(&mut self) -> String {
        self.define("mixer".into(), |this, name| {
            let mut gate =
                this.gate("exp(-i beta M) for the fixed mixer M.", &format!("{name}(beta)"));
            for (first, block) in this.space.placed_blocks() {
                let qubits = first..first + block.size();
                match block.ones() {
                    None => gate.apply_to_each("rx(2.0 * beta)", qubits),
                    Some(ones) if can_hop(block) => {
                        gate.apply(&format!("{}(beta)", this.block_mixer(block, ones)), qubits);
                    }
                    Some(_) => {}
                }
            }
            [gate]
        })
    }

    /// With `|φ⟩ = U|0⟩`, `exp(−iβ(I − |φ⟩⟨φ|)) = e^{−iβ} U exp(iβ|0⟩⟨0|) U†`.
    fn projector(&mut self, reference: usize) -> String {
        self.define(format!("projector_{reference}"), |this, name| {
            let comment = format!(
                "exp(-i beta (I - |phi><phi|)) for the output phi of {}: uncompute, phase, prepare again.",
                stage_name(reference)
            );
            let mut gate = this.gate(&comment, &format!("{name}(beta)"));
            let all: Vec<usize> = (0..this.space.variables()).collect();
            for stage in (0..=reference).rev() {
                gate.apply(&format!("inv @ {}", stage_name(stage)), 0..all.len());
            }
            gate.negating(&all, |gate| gate.phase("beta", &all));
            gate.phase("-beta", &[]);
            (0..=reference).for_each(|stage| gate.apply(&stage_name(stage), 0..all.len()));
            [gate]
        })
    }

    fn stage(&mut self, stage: &Stage, earlier: usize) {
        let phases: Vec<String> = stage.phases().iter().map(|cost| self.phase(cost)).collect();
        let mixer = match stage.mixer() {
            Mixer::X | Mixer::Xy => self.fixed_mixer(),
            Mixer::Projector => self.projector(stage.reference().unwrap_or(earlier)),
        };
        let comment = format!("Stage {}, frozen at depth {}.", earlier + 1, stage.depth());
        let (mut gate, all) =
            (self.gate(&comment, &stage_name(earlier + 1)), 0..self.space.variables());
        let is_trotterized = stage.mixer() == Mixer::Xy && self.names.contains("hop");
        for (gammas, beta) in stage.starts()[0].layers() {
            for (phase, gamma) in phases.iter().zip(gammas) {
                gate.apply(&format!("{phase}({gamma:?})"), all.clone());
            }
            let beta = beta * stage.mixer_scale();
            let beta = if is_trotterized { trotter::shortest_angle(beta) } else { beta };
            gate.apply(&format!("{mixer}({beta:?})"), all.clone());
        }
        self.text.push(gate.to_string());
    }
}

/// `exp(−iγ w ∏x ∏z)`. The parity `t` of the `z` qubits is gathered on the last, and `∏z = 1 − 2t`.
fn term_phase(gate: &mut Gate, weight: f64, x: &[usize], z: &[usize]) {
    let angle = |factor: f64| format!("{:?} * gamma", factor * weight);
    let Some((&parity, others)) = z.split_last() else {
        return gate.phase(&angle(-1.0), x);
    };
    let gather =
        |gate: &mut Gate| others.iter().for_each(|&qubit| gate.apply("cx", [qubit, parity]));
    gather(gate);
    if x.is_empty() {
        gate.apply(&format!("rz({})", angle(2.0)), [parity]);
    } else {
        gate.phase(&angle(-1.0), x);
        gate.phase(&angle(2.0), &[x, &[parity]].concat());
    }
    gather(gate);
}
