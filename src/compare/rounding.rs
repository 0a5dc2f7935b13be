//! How far rounding can move another program's correct result: a first-order estimate from its likely
//! gates, not a proof.

use crate::model::{Constraint, Cost, Generator, Mixing, Protocol};
use crate::sim::Precision;

fn gates(generator: &Generator) -> f64 {
    match generator {
        Generator::Complete(factor) | Generator::Projector(factor) => match &factor.constraint {
            Constraint::Words(words) => (factor.size * factor.size * words.len()) as f64,
            _ => (factor.size * factor.size) as f64,
        },
        Generator::Swaps(pairs) => 2.0 * pairs.len() as f64,
    }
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
    let usual = space.factors().iter().map(|factor| gates(&Generator::Complete(factor.clone())));
    let mut roundings = vec![usual.sum::<f64>()];
    for (earlier, stage) in protocol.stages().iter().enumerate() {
        let sizes: Vec<f64> = stage.phases().iter().map(Cost::size).collect();
        let terms: usize = stage.phases().iter().map(|cost| cost.work() + 1).sum();
        let mixing = stage.mixing(space);
        let layer = |(gammas, beta): (&[f64], f64)| {
            let turns: f64 =
                gammas.iter().zip(&sizes).map(|(gamma, size)| gamma.abs() * size).sum();
            let beta = (beta * stage.mixer_scale()).abs();
            let mixer = match &mixing {
                Mixing::Fixed(generators) => {
                    generators.iter().map(gates).sum::<f64>() * (1.0 + beta)
                }
                Mixing::Projector => {
                    let reference = roundings[stage.source(earlier)];
                    2.0 * reference + qubits * qubits + beta
                }
            };
            terms as f64 + turns + mixer + states.sqrt()
        };
        let total = roundings[earlier]
            + stage.repeat() as f64 * stage.starts()[0].layers().map(layer).sum::<f64>();
        roundings.push(total);
    }
    8.0 * precision.epsilon() * roundings[protocol.stages().len()]
}
