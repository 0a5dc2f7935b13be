//! The circuit that takes `|0…0⟩` to the initial state.

use super::controls::{Condition, rotate_where};
use super::gate::{Gate, GateId};
use super::library::Library;
use crate::model::Protocol;

pub fn preparation(library: &mut Library, protocol: &Protocol) -> GateId {
    let space = protocol.space();
    library.define("prepare", space.variables(), "The initial state.", |gate, library| {
        for (first, block) in space.placed_blocks() {
            let qubits = first..first + block.size();
            match block.ones() {
                None => qubits.for_each(|qubit| gate.h(qubit)),
                Some(ones) => gate.call(dicke_state(library, block.size(), ones), qubits),
            }
        }
    })
}

/// The uniform state of `size` qubits with `ones` ones.
///
/// The `m` undecided qubits hold their `l` ones at the top. The topmost keeps its one with
/// probability `l / m`, and otherwise hands it to the first empty place below the others.
fn dicke_state(library: &mut Library, size: usize, ones: usize) -> GateId {
    let comment = format!("The uniform state of {size} qubits with {ones} set.");
    let build = |gate: &mut Gate, library: &mut Library| {
        (size - ones..size).for_each(|qubit| gate.x(qubit));
        for m in (2..=size).rev() {
            for l in ones.saturating_sub(size - m).max(1)..=ones.min(m - 1) {
                let (top, empty) = (m - 1, m - l - 1);
                let angle = 2.0 * ((m - l) as f64).sqrt().atan2((l as f64).sqrt());
                let condition = Condition::default().and_one(top).and_one(m - l);
                gate.cx(empty, top);
                rotate_where(gate, library, condition, angle, empty);
                gate.cx(empty, top);
            }
        }
    };
    library.define(&format!("uniform_{size}_{ones}"), size, &comment, build)
}
