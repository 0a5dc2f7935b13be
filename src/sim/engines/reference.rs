//! The reference engine: every amplitude in one vector, and each operator applied as it is written.

use nalgebra::DMatrix;
use num_complex::Complex64;
use rayon::prelude::*;

use super::eigenbasis::Eigenbasis;
use super::evolution::Evolution;
use crate::model::{Angles, Mixer, Stage};
use crate::sim::cost::diagonal::Diagonal;
use crate::sim::factors::{Factor, factors, strides};
use crate::sim::kernels::wrap_exactly;
use crate::sim::state::{CHUNK, Reader, dense_reader};
use crate::sim::{Reduction, State};

/// Larger factors are exponentiated by a Taylor series, not as a matrix.
const LARGEST_MATRIX: usize = 128;

pub struct Reference {
    input: State,
    phases: Vec<Vec<f64>>,
    loss: Vec<f64>,
    mixer: ReferenceMixer,
}

enum ReferenceMixer {
    Hopping(Vec<Hopping>),
    Projector(Vec<Complex64>),
}

/// One factor's share of a fixed mixer: the adjacency matrix of a graph.
struct Hopping {
    stride: usize,
    neighbours: Vec<Vec<u32>>,
    eigenbasis: Option<Eigenbasis>,
}

/// `Σ term(i)` over `0..length`, in an order that does not depend on the threads.
fn sum(length: usize, term: impl Fn(usize) -> Complex64 + Sync) -> Complex64 {
    let block = |start: usize| (start..length.min(start + 64)).map(&term).sum::<Complex64>();
    let chunk = |chunk: usize| {
        (chunk * CHUNK..length.min((chunk + 1) * CHUNK)).step_by(64).map(block).sum()
    };
    let chunks: Vec<Complex64> = (0..length.div_ceil(CHUNK)).into_par_iter().map(chunk).collect();
    chunks.into_iter().sum()
}

fn update(state: &mut [Complex64], change: impl Fn(usize, Complex64) -> Complex64 + Sync) {
    let amplitudes = state.par_iter_mut().enumerate().with_min_len(CHUNK);
    amplitudes.for_each(|(i, amplitude)| *amplitude = change(i, *amplitude));
}

fn overlap(left: &[Complex64], right: &[Complex64]) -> Complex64 {
    sum(left.len(), |i| left[i].conj() * right[i])
}

impl Hopping {
    fn new(factor: &Factor, stride: usize) -> Self {
        let (neighbours, size) = (factor.neighbours(), factor.dimension());
        let entry = |a: usize, b: usize| f64::from(neighbours[a].contains(&(b as u32)));
        let eigenbasis =
            (size <= LARGEST_MATRIX).then(|| Eigenbasis::new(&DMatrix::from_fn(size, size, entry)));
        Self { stride, neighbours, eigenbasis }
    }

    /// `exp(−iβA) x`, in steps of norm at most 1, whose 20th Taylor term is below 1e-18.
    fn taylor(&self, beta: f64, x: &mut [Complex64]) {
        let steps = (beta.abs() * self.neighbours[0].len() as f64).ceil();
        for _ in 0..steps as usize {
            let mut term = x.to_vec();
            for order in 1..20 {
                let factor = Complex64::new(0.0, -beta / steps / f64::from(order));
                let hop = |from: &Vec<u32>| {
                    factor * from.iter().map(|&b| term[b as usize]).sum::<Complex64>()
                };
                term = self.neighbours.iter().map(hop).collect();
                x.iter_mut().zip(&term).for_each(|(x, term)| *x += term);
            }
        }
    }

    fn evolve(&self, beta: f64, state: &mut [Complex64]) {
        let (size, beta) = (self.neighbours.len(), wrap_exactly(beta));
        let matrix = self.eigenbasis.as_ref().map(|Eigenbasis { values, vectors }| {
            let turns: Vec<Complex64> =
                values.iter().map(|value| Complex64::cis(-beta * value)).collect();
            let entry =
                |a, b| (0..size).map(|k| turns[k] * vectors[(a, k)] * vectors[(b, k)]).sum();
            (0..size * size)
                .map(|place| entry(place / size, place % size))
                .collect::<Vec<Complex64>>()
        });
        let slabs =
            state.par_chunks_mut(self.stride * size).with_min_len(CHUNK / (self.stride * size) + 1);
        slabs.for_each_init(
            || vec![Complex64::ZERO; size],
            |fibre, slab| {
                for first in 0..self.stride {
                    (0..size).for_each(|a| fibre[a] = slab[first + a * self.stride]);
                    if matrix.is_none() {
                        self.taylor(beta, fibre);
                    }
                    for a in 0..size {
                        slab[first + a * self.stride] = match &matrix {
                            Some(matrix) => {
                                matrix[a * size..].iter().zip(&*fibre).map(|(m, x)| m * x).sum()
                            }
                            None => fibre[a],
                        };
                    }
                }
            },
        );
    }

    /// `⟨left|A|right⟩`.
    fn element(&self, left: &[Complex64], right: &[Complex64]) -> Complex64 {
        sum(left.len(), |i| {
            let digit = i / self.stride % self.neighbours.len();
            let first = i - digit * self.stride;
            let hops =
                self.neighbours[digit].iter().map(|&b| right[first + b as usize * self.stride]);
            left[i].conj() * hops.sum::<Complex64>()
        })
    }
}

impl ReferenceMixer {
    fn evolve(&self, beta: f64, state: &mut [Complex64]) {
        match self {
            Self::Hopping(factors) => factors.iter().for_each(|factor| factor.evolve(beta, state)),
            Self::Projector(phi) => {
                let turn = Complex64::cis(-beta);
                let along = (1.0 - turn) * overlap(phi, state);
                update(state, |i, amplitude| turn * amplitude + along * phi[i]);
            }
        }
    }

    /// `⟨left|M|right⟩`.
    fn element(&self, left: &[Complex64], right: &[Complex64]) -> Complex64 {
        match self {
            Self::Hopping(factors) => {
                factors.iter().map(|factor| factor.element(left, right)).sum()
            }
            Self::Projector(phi) => overlap(left, right) - overlap(left, phi) * overlap(phi, right),
        }
    }
}

impl Reference {
    pub fn new(stage: &Stage, input: &State, reference: &State) -> Self {
        let factors = factors(input.space());
        let mixer = match stage.mixer() {
            Mixer::Projector => ReferenceMixer::Projector(reference.to_vec()),
            Mixer::X | Mixer::Xy => {
                let placed = factors.iter().zip(strides(&factors));
                ReferenceMixer::Hopping(
                    placed.map(|(factor, stride)| Hopping::new(factor, stride)).collect(),
                )
            }
        };
        let phases =
            stage.phases().iter().map(|cost| Diagonal::of_raw_cost(&factors, cost).to_vec());
        let loss = match stage.loss().is_infeasibility() {
            true => Diagonal::of_loss(&factors, stage.loss()),
            false => Diagonal::of_raw_cost(&factors, stage.loss().cost()),
        };
        Self { input: input.clone(), phases: phases.collect(), loss: loss.to_vec(), mixer }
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
            self.mixer.evolve(beta, &mut state);
        }
        state
    }
}

impl Evolution for Reference {
    fn expectation(&self, angles: &Angles, ceiling: f64, gradient: Option<&mut [f64]>) -> f64 {
        let mut state = self.evolve(angles);
        let mut adjoint = state.clone();
        update(&mut adjoint, |i, amplitude| self.loss[i].min(ceiling) * amplitude);
        let loss = overlap(&state, &adjoint).re;
        let Some(gradient) = gradient else { return loss };
        let (by_gamma, by_beta) = gradient.split_at_mut(angles.gamma().len());
        for (layer, (gamma, beta)) in angles.layers().enumerate().rev() {
            by_beta[layer] = 2.0 * self.mixer.element(&adjoint, &state).im;
            self.mixer.evolve(-beta, &mut state);
            self.mixer.evolve(-beta, &mut adjoint);
            for (derivative, cost) in by_gamma[layer * gamma.len()..].iter_mut().zip(&self.phases) {
                *derivative = 2.0 * sum(state.len(), |i| adjoint[i].conj() * cost[i] * state[i]).im;
            }
            self.phase(gamma, -1.0, &mut state);
            self.phase(gamma, -1.0, &mut adjoint);
        }
        loss
    }

    fn output(&self, angles: &Angles) -> Reader {
        dense_reader(self.evolve(angles))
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
