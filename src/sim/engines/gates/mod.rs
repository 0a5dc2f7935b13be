//! A fixed mixer whose generators need not commute, applied one by one to every amplitude.

mod chebyshev;
mod exchange;
mod rank_one;
mod sparse;

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::{Evolution, Needs, Offer, Task};
use crate::model::{Angles, Constraint, Generator, Mixing, Space};
use crate::parallel;
use crate::sim::axes::axes;
use crate::sim::base::{dense_reader, factor_amplitudes};
use crate::sim::cost::diagonal::Diagonal;
use crate::sim::kernels::{Reader, Simd, unit_circle};
use crate::sim::state::Form;
use crate::sim::{Reduction, State};
use exchange::Exchange;
use rank_one::RankOne;
pub use sparse::Sparse;

/// The amplitudes that are phased at a time.
const SEGMENT: usize = 2048;

/// A bound on the bytes of a pair's stretches, which split at each digit of the variables above it.
fn stretch_bytes(space: &Space, &[a, b]: &[usize; 2]) -> f64 {
    let factor = space.factor_of(a);
    12.0 * match factor.constraint {
        Constraint::Free => (space.stride(a.max(b)) / space.stride(a.min(b))) as f64,
        _ => (factor.dimension() as f64)
            .min(2f64.powi((factor.first + factor.size - a.min(b)) as i32)),
    }
}

/// A block's complete mixer is for the kernels.
pub fn offer(task: &Task) -> Result<Offer, Option<String>> {
    let generators = match &task.mixing {
        Mixing::Fixed(generators) if !task.is_complete() && !task.wants_reference() => {
            generators.clone()
        }
        _ => return Err(None),
    };
    let (states, mut stretches, mut vectors, mut passes) = (task.states(), 0.0, 2.0, 4.0);
    for generator in &generators {
        passes += if let Generator::Swaps(_) = generator { 1.0 } else { 4.0 };
        if let Generator::Swaps(pairs) = generator {
            stretches += pairs.iter().map(|pair| stretch_bytes(&task.space, pair)).sum::<f64>();
            if pairs.len() > 1 {
                (vectors, passes) = (6.0, passes + 20.0 * pairs.len() as f64);
            }
        }
    }
    let needs = Needs {
        set_up_seconds: 2e-8 * states,
        layer_seconds: 3e-9 * passes * states,
        sites: states,
        prepared: 8.0 * (task.stage.phases().len() + 1) as f64 * states + stretches,
        working: 16.0 * vectors * states,
        output: 16.0 * states,
    };
    Ok(Offer::listing(task, needs, move |task, input, _| {
        Box::new(prepare(task, input, &generators))
    }))
}

fn prepare(task: &Task, input: &State, generators: &[Generator]) -> Gates {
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
            let vector =
                factor_amplitudes(factor, task.reference.chances.as_deref().unwrap_or_default());
            Gate::RankOne(RankOne {
                stride: space.stride(factor.first),
                vector,
                shift: 1.0,
                weight: -1.0,
            })
        }
    };
    let (axes, input) = (axes(space), input.clone());
    Gates {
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
        loss: Diagonal::of(&axes, &task.stage.loss().observable()).to_vec(),
        gates: generators.iter().map(gate).collect(),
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
        // From inside the pool, steps follow one another without any thread going to sleep.
        if self.loss.len() > sparse::GRAIN && rayon::current_thread_index().is_none() {
            return rayon::scope(|_| self.expectation(angles, observable, gradient));
        }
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

    fn output(&self, angles: &Angles) -> Form {
        (self.expand)(self.evolve(angles)).into()
    }

    fn reduction(&self, _: &Angles) -> (Reduction, usize) {
        (self.reduction, self.loss.len())
    }

    fn needs(&self, planned: Needs) -> Needs {
        let cells = self.loss.len() as f64;
        match self.reduction {
            Reduction::None => planned,
            _ => Needs { working: 96.0 * cells, layer_seconds: 5e-6 * cells, ..planned },
        }
    }

    fn site_costs(&self) -> &[f64] {
        &self.loss
    }

    fn site_masses(&self, angles: &Angles) -> Vec<f64> {
        self.evolve(angles).iter().map(Complex64::norm_sqr).collect()
    }
}
