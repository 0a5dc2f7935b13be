//! How far rounding can move a correct simulation: a first-order estimate, not a proof.

use crate::model::{Cost, Loss, Mixer, Protocol};
use crate::sim::Precision;

/// A bound on the size of the cost's values.
fn size(cost: &Cost) -> f64 {
    let table = cost.table().into_iter().flatten().fold(0.0, |top, value| value.abs().max(top));
    table + cost.polynomial().iter().map(|term| term.magnitude).sum::<f64>()
}

/// The distance between two correct final states of a protocol with fixed angles.
///
/// With unit roundoff `u`, an elementary operation moves a state by at most `4u`, and a rounded angle
/// `θ` by `4u|θ|`. A term, a qubit or a pair of qubits is one gate, which a library may split into four
/// such operations. Any mixer may be a dense product, whose sums err by `u √D`. A projector layer may
/// run the circuit of its reference twice, around a phase of `N²` gates.
pub fn state_allowance(protocol: &Protocol, precision: Precision) -> f64 {
    let space = protocol.space();
    let (qubits, states) = (space.variables() as f64, space.dimension() as f64);
    let mixer_gates = space.blocks().iter().map(|block| match block.ones() {
        Some(_) => block.size().pow(2),
        None => block.size(),
    });
    let mixer_gates = mixer_gates.sum::<usize>() as f64;
    let mut roundings = vec![mixer_gates];
    for (earlier, stage) in protocol.stages().iter().enumerate() {
        let sizes: Vec<f64> = stage.phases().iter().map(size).collect();
        let terms: usize = stage.phases().iter().map(|cost| cost.polynomial().len() + 1).sum();
        let layer = |(gammas, beta): (&[f64], f64)| {
            let turns: f64 =
                gammas.iter().zip(&sizes).map(|(gamma, size)| gamma.abs() * size).sum();
            let beta = (beta * stage.mixer_scale()).abs();
            let mixer = match stage.mixer() {
                Mixer::X | Mixer::Xy => mixer_gates * (1.0 + beta),
                Mixer::Projector => {
                    let reference = roundings[stage.reference().unwrap_or(earlier)];
                    2.0 * reference + qubits * qubits + beta
                }
            };
            terms as f64 + turns + mixer + states.sqrt()
        };
        let total = roundings[earlier] + stage.starts()[0].layers().map(layer).sum::<f64>();
        roundings.push(total);
    }
    let roundoff = match precision {
        Precision::F64 => f64::EPSILON / 2.0,
        Precision::F32 => f64::from(f32::EPSILON) / 2.0,
    };
    16.0 * roundoff * roundings[protocol.stages().len()]
}

/// The most that the loss changes for each unit of distance between states.
pub fn loss_sensitivity(loss: &Loss) -> f64 {
    let size = if loss.is_infeasibility() { 1.0 } else { size(loss.cost()) };
    2.0 * size / loss.cvar_fraction().unwrap_or(1.0)
}
