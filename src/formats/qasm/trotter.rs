//! The XY mixer in symmetric Trotter steps, and a bound on what that changes.

use super::Exporter;
use super::gate::Gate;
use crate::model::{Mixer, Protocol};

/// `exp(−iθ (XX + YY) / 2)`.
pub fn hop() -> Gate {
    let mut gate = Gate::new("exp(-i theta (XX + YY) / 2).", "hop(theta)", 2);
    gate.apply("cx", [0, 1]);
    gate.apply("crx(2.0 * theta)", [1, 0]);
    gate.apply("cx", [0, 1]);
    gate
}

/// One step, and the mixer made of `steps` of them.
pub fn mixer(name: &str, size: usize, steps: usize) -> [Gate; 2] {
    let comment = format!("One second-order Trotter step of the XY mixer of {size} qubits.");
    let mut step = Gate::new(&comment, &format!("{name}_step(theta)"), size);
    let pairs = || (0..size).flat_map(|a| (a + 1..size).map(move |b| [a, b]));
    pairs().chain(pairs().rev()).for_each(|pair| step.apply("hop(0.5 * theta)", pair));
    let comment = format!("That mixer, approximately, in {steps} steps.");
    let mut mixer = Gate::new(&comment, &format!("{name}(beta)"), size);
    (0..steps).for_each(|_| mixer.apply(&format!("{name}_step(beta / {steps}.0)"), 0..size));
    [step, mixer]
}

/// The angle in `[−π, π]` that gives the same fixed mixer, whose eigenvalues are integers.
pub fn shortest_angle(beta: f64) -> f64 {
    if beta.abs() <= std::f64::consts::PI { beta } else { beta.sin().atan2(beta.cos()) }
}

/// A step of length `t` errs by at most `t³ Σ (‖[B,[B,h]]‖ / 12 + ‖[h,[h,B]]‖ / 24)`, where `h` runs
/// over the hops and `B` is the sum of those after it. Of the pairs of hops, `n (n−1) (n−2) / 2` share
/// a qubit. Their commutator has norm 1 and lies on three qubits, which `3 (n−2)` hops touch, and a
/// further commutator at most doubles a norm.
fn mixer_error(size: usize, beta: f64, steps: usize) -> f64 {
    let n = size as f64;
    let constant = n * (n - 1.0) * (n - 2.0) / 2.0 * (6.0 * (n - 2.0) / 12.0 + 2.0 / 24.0);
    constant * shortest_angle(beta).abs().powi(3) / (steps as f64).powi(2)
}

/// Errors of fixed mixers add up. A projector built from a state that is off by `e` changes a mixing
/// step by at most `2 |sin(β/2)| e`, which is the stability bound.
pub fn state_error(protocol: &Protocol, exporter: &Exporter) -> f64 {
    let mut errors = vec![0.0];
    for (earlier, stage) in protocol.stages().iter().enumerate() {
        let layer_error = |beta: f64| match stage.mixer() {
            Mixer::Projector => {
                2.0 * (beta / 2.0).sin().abs() * errors[stage.reference().unwrap_or(earlier)]
            }
            Mixer::X | Mixer::Xy => (protocol.space().blocks().iter())
                .filter_map(|&block| {
                    Some(mixer_error(block.size(), beta, exporter.steps_for(block)?))
                })
                .sum(),
        };
        let betas = stage.starts()[0].beta().iter().map(|beta| beta * stage.mixer_scale());
        let error: f64 = errors[earlier] + betas.map(layer_error).sum::<f64>();
        errors.push(error.min(2.0));
    }
    errors[protocol.stages().len()]
}
