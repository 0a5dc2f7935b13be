//! The reference engine: every amplitude in one vector, and each operator applied as it is written.

mod costs;
mod hopping;
mod vectors;

use num_complex::Complex64;

use super::{Evolution, Needs, Offer, Task};
use crate::model::{Angles, Generator, Mixing, Observable};
use crate::sim::base::{dense_reader, factor_amplitudes};
use crate::sim::state::Form;
use crate::sim::{Reduction, State};
use hopping::Hopping;
use vectors::{overlap, sum, update};

/// It is the last to be asked, and takes any task.
pub fn offer(task: &Task) -> Result<Offer, Option<String>> {
    let states = task.states();
    let graph_bytes = |generator: &Generator| match generator {
        Generator::Complete(factor) | Generator::Projector(factor) => {
            factor.dimension() as f64 * (120.0 + 16.0 * generator.norm())
        }
        Generator::Swaps(_) => states * (56.0 + 16.0 * generator.norm()),
    };
    let mixer = match &task.mixing {
        Mixing::Projector => 16.0 * states,
        Mixing::Fixed(generators) => generators.iter().map(graph_bytes).sum(),
    };
    let needs = Needs {
        set_up_seconds: 5e-9
            * states
            * task.stage.costs().map(|cost| cost.work()).sum::<usize>() as f64,
        layer_seconds: 1e-7 * states * task.mixing.norm().max(1.0),
        sites: states,
        prepared: 8.0 * (task.stage.phases().len() + 1) as f64 * states + mixer,
        working: if task.is_complete() { 32.0 } else { 80.0 } * states,
        output: 16.0 * states,
    };
    Ok(Offer::listing(task, needs, |task, input, reference| {
        Box::new(Reference::new(task, input, reference))
    }))
}

struct Reference {
    input: State,
    phases: Vec<Vec<f64>>,
    loss: Vec<f64>,
    mixer: Vec<Operator>,
}

enum Operator {
    Hopping(Hopping),
    /// `I − |φ⟩⟨φ|` on the digit that changes every `stride` states.
    Projector {
        stride: usize,
        phi: Vec<Complex64>,
    },
}

/// `|φ⟩⟨φ|ψ⟩` on one digit, as a function of the position.
fn projected<'a>(
    stride: usize,
    phi: &'a [Complex64],
    state: &[Complex64],
) -> impl Fn(usize) -> Complex64 + Sync + 'a {
    let period = stride * phi.len();
    let along = |fibre: usize| {
        let first = fibre / stride * period + fibre % stride;
        sum(phi.len(), |digit| phi[digit].conj() * state[first + digit * stride])
    };
    let overlaps: Vec<Complex64> = (0..state.len() / phi.len()).map(along).collect();
    move |i| phi[i / stride % phi.len()] * overlaps[i / period * stride + i % stride]
}

impl Operator {
    fn evolve(&self, beta: f64, state: &mut [Complex64]) {
        match self {
            Self::Hopping(graph) => graph.evolve(beta, state),
            Self::Projector { stride, phi } => {
                let (turn, along) = (Complex64::cis(-beta), projected(*stride, phi, state));
                update(state, |i, amplitude| turn * amplitude + (1.0 - turn) * along(i));
            }
        }
    }

    /// `⟨left|G|right⟩`.
    fn element(&self, left: &[Complex64], right: &[Complex64]) -> Complex64 {
        match self {
            Self::Hopping(graph) => graph.element(left, right),
            Self::Projector { stride, phi } => {
                let along = projected(*stride, phi, right);
                sum(left.len(), |i| left[i].conj() * (right[i] - along(i)))
            }
        }
    }
}

impl Reference {
    fn new(task: &Task, input: &State, reference: &State) -> Self {
        let (space, stage) = (&task.space, &task.stage);
        let operator = |generator: &Generator| match generator {
            Generator::Complete(factor) => {
                Operator::Hopping(Hopping::complete(factor, space.stride(factor.first)))
            }
            Generator::Swaps(pairs) => Operator::Hopping(Hopping::swaps(space, pairs)),
            Generator::Projector(factor) => {
                let phi = factor_amplitudes(
                    factor,
                    task.reference.chances.as_deref().unwrap_or_default(),
                );
                let phi = phi.into_iter().map(Complex64::from).collect();
                Operator::Projector { stride: space.stride(factor.first), phi }
            }
        };
        let mixer = match &task.mixing {
            Mixing::Projector => vec![Operator::Projector { stride: 1, phi: reference.to_vec() }],
            Mixing::Fixed(generators) => generators.iter().map(operator).collect(),
        };
        let basis = space.basis();
        let phases: Vec<Vec<f64>> =
            stage.phases().iter().map(|cost| costs::values(&basis, cost)).collect();
        let observable = stage.loss().observable();
        let phase = stage.phases().iter().position(|cost| cost.is(observable.cost()));
        let loss = match (phase, &observable) {
            (Some(phase), Observable::Value(_)) => phases[phase].clone(),
            _ => costs::observed(&basis, &observable),
        };
        Self { input: input.clone(), phases, loss, mixer }
    }

    fn phase(&self, gamma: &[f64], sign: f64, state: &mut [Complex64]) {
        update(state, |i, amplitude| {
            let angle: f64 =
                gamma.iter().zip(&self.phases).map(|(gamma, cost)| gamma * cost[i]).sum();
            amplitude * Complex64::cis(-sign * angle)
        });
    }

    fn evolve(&self, angles: &Angles) -> Vec<Complex64> {
        let mut state = self.input.to_vec();
        for (gamma, beta) in angles.layers() {
            self.phase(gamma, 1.0, &mut state);
            self.mixer.iter().for_each(|operator| operator.evolve(beta, &mut state));
        }
        state
    }
}

impl Evolution for Reference {
    fn name(&self) -> &'static str {
        "reference"
    }

    fn expectation(
        &self,
        angles: &Angles,
        observable: Option<&[f64]>,
        gradient: Option<&mut [f64]>,
    ) -> f64 {
        let mut state = self.evolve(angles);
        let mut adjoint = state.clone();
        update(&mut adjoint, |i, amplitude| observable.unwrap_or(&self.loss)[i] * amplitude);
        let loss = overlap(&state, &adjoint).re;
        let Some(gradient) = gradient else { return loss };
        let (by_gamma, by_beta) = gradient.split_at_mut(angles.gamma().len());
        for (layer, (gamma, beta)) in angles.layers().enumerate().rev() {
            by_beta[layer] = 0.0;
            for operator in self.mixer.iter().rev() {
                by_beta[layer] += 2.0 * operator.element(&adjoint, &state).im;
                operator.evolve(-beta, &mut state);
                operator.evolve(-beta, &mut adjoint);
            }
            for (derivative, cost) in by_gamma[layer * gamma.len()..].iter_mut().zip(&self.phases) {
                *derivative = 2.0 * sum(state.len(), |i| adjoint[i].conj() * cost[i] * state[i]).im;
            }
            self.phase(gamma, -1.0, &mut state);
            self.phase(gamma, -1.0, &mut adjoint);
        }
        loss
    }

    fn output(&self, angles: &Angles) -> Form {
        dense_reader(self.evolve(angles)).into()
    }

    fn reduction(&self, _: &Angles) -> (Reduction, usize) {
        (Reduction::None, self.loss.len())
    }

    fn site_costs(&self) -> &[f64] {
        &self.loss
    }

    fn site_masses(&self, angles: &Angles) -> Vec<f64> {
        self.evolve(angles).iter().map(Complex64::norm_sqr).collect()
    }
}
