//! XY gates on pairs, one after another.

use std::f64::consts::FRAC_PI_2;

use crate::formats::qasm::gate::{Axis, Gate};
use crate::formats::qasm::library::Library;

/// `exp(−iθ (XX + YY) / 2)` on each pair in turn, at two CX gates each.
///
/// Quarter turns about X take `YY` to `ZZ`, and a CX then takes `XX` and `ZZ` to one qubit each.
pub fn layer(
    gate: &mut Gate,
    library: &mut Library,
    pairs: impl IntoIterator<Item = [usize; 2]>,
    theta: f64,
) {
    let (name, comment) =
        (library.name("hop", &[theta]), format!("exp(-i t (XX + YY) / 2), t = {theta:?}."));
    let hop = library.define(&name, 2, &comment, |gate, _| {
        (0..2).for_each(|qubit| gate.rotate(Axis::X, FRAC_PI_2, qubit));
        gate.cx(0, 1);
        gate.rotate(Axis::X, theta, 0);
        gate.phase(theta, &[1]);
        gate.phase(-theta / 2.0, &[]);
        gate.cx(0, 1);
        (0..2).for_each(|qubit| gate.rotate(Axis::X, -FRAC_PI_2, qubit));
    });
    pairs.into_iter().for_each(|pair| gate.call(hop, pair));
}
