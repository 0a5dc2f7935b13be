//! A fixed mixer whose generators need not commute, applied one by one to every amplitude.

mod chebyshev;
mod exchange;
mod rank_one;
mod sparse;

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::{Evolution, Evolver, Needs, Output, Prepared, Task};
use crate::model::{Angles, Constraint, Generator, Mixing, Space};
use crate::parallel;
use crate::sim::axes::axes;
use crate::sim::cost::diagonal::Diagonal;
use crate::sim::kernels::{Simd, unit_circle};
use crate::sim::state::{Reader, dense_reader, factor_amplitudes};
use crate::sim::{Reduction, State};
use exchange::Exchange;
use rank_one::RankOne;
pub use sparse::Sparse;

/// The amplitudes that are phased at a time.
const SEGMENT: usize = 2048;

pub struct GateEvolver;

/// The generators, if this engine has all their kinds. A block's complete mixer is for the kernels.
fn generators(task: &Task) -> Option<&[Generator]> {
    match &task.mixing {
        Mixing::Fixed(generators) if !task.is_complete() && !task.wants_reference() => {
            Some(generators)
        }
        _ => None,
    }
}

/// A bound on the bytes of a pair's stretches, which split at each digit of the variables above it.
fn stretch_bytes(space: &Space, &[a, b]: &[usize; 2]) -> f64 {
    let factor = space.factor_of(a);
    12.0 * match factor.constraint {
        Constraint::Free => (space.stride(a.max(b)) / space.stride(a.min(b))) as f64,
        _ => (factor.dimension() as f64)
            .min(2f64.powi((factor.first + factor.size - a.min(b)) as i32)),
    }
}

impl Evolver for GateEvolver {
    fn needs(&self, task: &Task) -> Option<Needs> {
        let (states, mut stretches, mut vectors) = (task.states(), 0.0, 2.0);
        for generator in generators(task)? {
            if let Generator::Swaps(pairs) = generator {
                stretches += pairs.iter().map(|pair| stretch_bytes(&task.space, pair)).sum::<f64>();
                vectors = if pairs.len() > 1 { 6.0 } else { vectors };
            }
        }
        Some(Needs {
            time: 20.0 * states,
            may_decline: false,
            sites: states,
            prepared: 8.0 * (task.stage.phases().len() + 1) as f64 * states + stretches,
            working: 16.0 * vectors * states,
            output: 16.0 * states,
        })
    }

    fn prepare(&self, task: &Task, input: &State, _: &State, _: usize) -> Prepared {
        let (space, mut words) = (&task.space, BTreeMap::new());
        let mut exchange = |pair: &[usize; 2]| {
            let block = space.factor_of(pair[0]);
            Exchange::new(space, *pair, words.entry(block.first).or_insert_with(|| block.words()))
        };
        let gate = |generator: &Generator| match generator {
            Generator::Swaps(pairs) => Gate::Exchanges(pairs.iter().map(&mut exchange).collect()),
            // A free variable or listed words: every two states are coupled.
            Generator::Complete(factor) => {
                let (stride, count) = (space.stride(factor.first), factor.dimension() as f64);
                let vector = vec![count.sqrt().recip(); count as usize];
                Gate::RankOne(RankOne { stride, vector, shift: -1.0, weight: count })
            }
            Generator::Projector(factor) => {
                let vector = factor_amplitudes(
                    factor,
                    task.reference.chances.as_deref().unwrap_or_default(),
                );
                Gate::RankOne(RankOne {
                    stride: space.stride(factor.first),
                    vector,
                    shift: 1.0,
                    weight: -1.0,
                })
            }
        };
        let axes = axes(space);
        let (input, generators) = (input.clone(), generators(task).unwrap_or_default());
        Ok(Some(Box::new(Gates {
            simd: task.settings.simd,
            input: Box::new(move || input.to_vec()),
            expand: Box::new(dense_reader),
            reduction: Reduction::None,
            phases: task
                .stage
                .phases()
                .iter()
                .map(|cost| Diagonal::of_cost(&axes, cost).to_vec())
                .collect(),
            loss: Diagonal::of_loss(&axes, task.stage.loss()).to_vec(),
            gates: generators.iter().map(gate).collect(),
        })))
    }
}

pub enum Gate {
    Sparse(Sparse),
    Exchanges(Vec<Exchange>),
    RankOne(RankOne),
}

impl Gate {
    fn evolve(&self, beta: f64, state: &mut [Complex64]) {
        match self {
            Self::Exchanges(exchanges) => match &exchanges[..] {
                [only] => only.rotate(beta, state),
                several => {
                    let add = |sum: &mut [_], factor, source: &[_]| {
                        several.iter().for_each(|pair| pair.add_to(sum, factor, source))
                    };
                    chebyshev::evolve(&add, several.len() as f64, beta, state);
                }
            },
            Self::Sparse(matrix) => matrix.evolve(beta, state),
            Self::RankOne(generator) => generator.evolve(beta, state),
        }
    }

    /// `Im⟨λ|G|ψ⟩`.
    fn overlap(&self, lambda: &[Complex64], psi: &[Complex64]) -> f64 {
        match self {
            Self::Exchanges(exchanges) => {
                exchanges.iter().map(|pair| pair.overlap(lambda, psi)).sum()
            }
            Self::Sparse(matrix) => matrix.overlap(lambda, psi),
            Self::RankOne(generator) => generator.overlap(lambda, psi),
        }
    }
}

/// Layers of phases and gates on one vector of sites.
pub struct Gates {
    pub simd: Simd,
    pub input: Box<dyn Fn() -> Vec<Complex64> + Send + Sync>,
    /// From the sites to the states.
    pub expand: Box<dyn Fn(Vec<Complex64>) -> Reader + Send + Sync>,
    pub reduction: Reduction,
    pub phases: Vec<Vec<f64>>,
    pub loss: Vec<f64>,
    pub gates: Vec<Gate>,
}

/// `⟨left|diag(values)|right⟩`, in an order that does not depend on the threads.
fn element(left: &[Complex64], values: &[f64], right: &[Complex64]) -> Complex64 {
    let sums = parallel::map_chunks(left.len(), SEGMENT, |segment| {
        segment.map(|i| left[i].conj() * right[i] * values[i]).sum::<Complex64>()
    });
    sums.iter().sum()
}

impl Gates {
    /// Multiplies by `exp(−i sign Σ γ C)`.
    fn phase(&self, gamma: &[f64], sign: f64, state: &mut [Complex64]) {
        parallel::for_chunks(state, SEGMENT, |first, segment| {
            let (mut angles, mut turns) = ([0.0; SEGMENT], [Complex64::ZERO; SEGMENT]);
            let angles = &mut angles[..segment.len()];
            for (gamma, values) in gamma.iter().zip(&self.phases) {
                let pairs = angles.iter_mut().zip(&values[first..]);
                pairs.for_each(|(angle, value)| *angle -= sign * gamma * value);
            }
            unit_circle(self.simd, angles, &mut turns[..angles.len()]);
            segment.iter_mut().zip(&turns).for_each(|(amplitude, turn)| *amplitude *= turn);
        });
    }

    fn evolve(&self, angles: &Angles) -> Vec<Complex64> {
        let mut state = (self.input)();
        for (gamma, beta) in angles.layers() {
            self.phase(gamma, 1.0, &mut state);
            self.gates.iter().for_each(|gate| gate.evolve(beta, &mut state));
        }
        state
    }
}

impl Evolution for Gates {
    fn name(&self) -> &'static str {
        if self.reduction == Reduction::None { "gates" } else { "sparse-quotient" }
    }

    fn expectation(
        &self,
        angles: &Angles,
        observable: Option<&[f64]>,
        gradient: Option<&mut [f64]>,
    ) -> f64 {
        let (mut psi, observable) = (self.evolve(angles), observable.unwrap_or(&self.loss));
        let loss = element(&psi, observable, &psi).re;
        let Some(gradient) = gradient else { return loss };
        let mut lambda: Vec<Complex64> =
            psi.iter().zip(observable).map(|(x, value)| x * value).collect();
        let (by_gamma, by_beta) = gradient.split_at_mut(angles.gamma().len());
        for (layer, (gamma, beta)) in angles.layers().enumerate().rev() {
            by_beta[layer] = 0.0;
            for gate in self.gates.iter().rev() {
                by_beta[layer] += 2.0 * gate.overlap(&lambda, &psi);
                rayon::join(|| gate.evolve(-beta, &mut psi), || gate.evolve(-beta, &mut lambda));
            }
            for (derivative, values) in by_gamma[layer * gamma.len()..].iter_mut().zip(&self.phases)
            {
                *derivative = 2.0 * element(&lambda, values, &psi).im;
            }
            for state in [&mut psi, &mut lambda].into_iter().filter(|_| layer > 0) {
                self.phase(gamma, -1.0, state);
            }
        }
        loss
    }

    fn output(&self, angles: &Angles) -> Output {
        Output::Amplitudes((self.expand)(self.evolve(angles)))
    }

    fn reduction(&self, _: &Angles) -> (Reduction, usize) {
        (self.reduction, self.loss.len())
    }

    fn working_bytes(&self) -> Option<f64> {
        Some(96.0 * self.loss.len() as f64).filter(|_| self.reduction != Reduction::None)
    }

    fn site_costs(&self) -> &[f64] {
        &self.loss
    }

    fn site_masses(&self, angles: &Angles) -> Vec<f64> {
        self.evolve(angles).iter().map(Complex64::norm_sqr).collect()
    }
}
