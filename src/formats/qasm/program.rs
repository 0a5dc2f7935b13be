//! The nested circuit of a protocol, in no language yet.

use super::gate::Gate;
use super::initial;
use super::library::Library;
use super::mixers::Place;
use super::phases::CostPhase;
use crate::model::{Cost, Protocol};
use crate::sim::SimError;

/// A last stage that expands to more steps than this is not made a gate. Some readers expand a gate
/// where it is defined and again where it is used.
const MOST_STEPS_IN_A_GATE: u64 = 1_000_000;

/// Defines the preparation and the stages, which must have fixed angles, and returns the whole.
pub fn build(
    library: &mut Library,
    protocol: &Protocol,
    stages: &[Place],
) -> Result<Gate, SimError> {
    let qubits = protocol.space().variables();
    let (mut circuits, mut whole) =
        (vec![initial::preparation(library, protocol)], Gate::default());
    whole.call(circuits[0], 0..qubits);
    let mut costs: Vec<&Cost> = Vec::new();
    for place in stages {
        let (stage, number) = (place.stage(), place.earlier + 1);
        let (mut layers, mut phases) = (Gate::default(), Vec::new());
        for cost in stage.phases() {
            let index = costs.iter().position(|known| known.is(cost)).unwrap_or_else(|| {
                costs.push(cost);
                costs.len() - 1
            });
            phases.push(CostPhase::new(library, cost, index + 1, qubits, place.exporter.version)?);
        }
        for (gammas, beta) in stage.starts()[0].layers() {
            for (phase, &gamma) in phases.iter().zip(gammas) {
                phase.apply(&mut layers, library, gamma)?;
            }
            place.layer(&mut layers, library, &circuits, beta * stage.mixer_scale());
            library.check_memory(&layers)?;
        }
        if stage.repeat() > 1 {
            layers = repeated(library, layers, (number, qubits), stage.repeat());
        }
        if number == stages.len() && library.totals(&layers).steps > MOST_STEPS_IN_A_GATE {
            whole.append(layers);
            break;
        }
        let comment = format!("Stage {number}, frozen at depth {}.", stage.depth());
        circuits.push(
            library.define(&format!("stage_{number}"), qubits, &comment, |gate, _| *gate = layers),
        );
        whole.call(circuits[number], 0..qubits);
    }
    Ok(whole)
}

/// A gate for each power of two of the repetitions, defined as the one before it twice.
fn repeated(
    library: &mut Library,
    layers: Gate,
    (stage, qubits): (usize, usize),
    repeat: u64,
) -> Gate {
    let (mut whole, mut body) = (Gate::default(), layers);
    for power in 0..=repeat.ilog2() {
        let (times, own) = (1u64 << power, std::mem::take(&mut body));
        let comment = format!("The layers of stage {stage}, {times} times over.");
        let gate =
            library.define(&format!("stage_{stage}_times_{times}"), qubits, &comment, |gate, _| {
                *gate = own
            });
        (0..2).for_each(|_| body.call(gate, 0..qubits));
        if repeat & times != 0 {
            whole.call(gate, 0..qubits);
        }
    }
    whole
}

/// A bound on the distance from the circuit's state to the protocol's. The errors of layers add up.
pub fn state_error(stages: &[Place]) -> f64 {
    let mut errors = vec![0.0];
    for place in stages {
        let betas = place.stage().starts()[0].beta().iter();
        let layers =
            betas.map(|beta| place.layer_error(&errors, beta * place.stage().mixer_scale()));
        errors.push(
            (errors[place.earlier] + place.stage().repeat() as f64 * layers.sum::<f64>()).min(2.0),
        );
    }
    errors[stages.len()]
}
