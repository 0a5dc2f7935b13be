//! A fixed-mixer stage on the cells of an equitable partition of the mixer's graph.
//!
//! If the input and the phases are constant on cells, the state stays so.

use std::collections::BTreeMap;
use std::sync::Arc;

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::eigenbasis::Eigenbasis;
use super::gates::{Gate, Gates, Sparse};
use super::{Evolution, Needs, Task};
use crate::model::{Angles, Constraint, Generator, Space};
use crate::sim::axes::axes;
use crate::sim::cost::diagonal::Diagonal;
use crate::sim::kernels::{Reader, RealMatrix, Simd, ValueSource, unit_circle, wrap_exactly};
use crate::sim::reduce::equitable::Graph;
use crate::sim::reduce::partition::Partition;
use crate::sim::state::{CHUNK, Form};
use crate::sim::{Reduction, State};

/// Up to this size any space is searched. Beyond it only one with blocks is, since on qubits the classes
/// of interchangeable variables already give what a search would find soon enough to pay.
const SMALL_SPACE: usize = 1 << 22;
const LARGEST_SPACE: usize = 1 << 30;
const LARGEST_FACTOR: usize = 1 << 12;
/// More cells would take too long to diagonalize, so their mixer stays a sparse matrix.
const MOST_DENSE_CELLS: usize = 400;
/// A cell of a sparse mixer takes about as long as a fifth of this many states in the kernels.
const STATES_A_CELL: usize = 2000;

/// What a [`search`] takes, if one is worth trying. Only the search can tell whether there are few cells.
pub fn search_needs(task: &Task) -> Option<Needs> {
    let (states, factors) = (task.states(), task.space.factors());
    let largest = if task.space.is_unconstrained() { SMALL_SPACE } else { LARGEST_SPACE };
    let is_small = states <= largest as f64
        && factors.iter().all(|factor| factor.dimension() <= LARGEST_FACTOR as u128);
    let needs = Needs {
        set_up_seconds: 2e-7 * states,
        working: 12.0 * states,
        output: 4.0 * states,
        ..Needs::default()
    };
    (task.may_reduce() && task.is_complete() && is_small).then_some(needs)
}

type Expansion = Box<dyn Fn(Vec<Complex64>) -> Reader + Send + Sync>;

struct Quotient {
    simd: Simd,
    expand: Expansion,
    /// Amplitudes are kept times the square root of their cell's size.
    input: Vec<Complex64>,
    phases: Vec<Vec<f64>>,
    /// The mean of the loss over each cell.
    loss: Vec<f64>,
    eigenvalues: Vec<f64>,
    to_eigenbasis: RealMatrix,
    from_eigenbasis: RealMatrix,
}

/// The interval that holds the eigenvalues of a space's complete mixer.
fn spectrum(space: &Space) -> [f64; 2] {
    space.factors().iter().fold([0.0; 2], |[lowest, highest], factor| {
        let depth = if let Constraint::Ones(ones) = factor.constraint {
            ones.min(factor.size - ones)
        } else {
            1
        };
        [lowest - depth as f64, highest + Generator::Complete(factor.clone()).norm()]
    })
}

/// `None` unless it is clearly faster than kernels on `rival` amplitudes.
pub fn search(task: &Task, input: &State, rival: usize) -> Option<Box<dyn Evolution>> {
    let (stage, simd, factors) = (&task.stage, task.settings.simd, axes(input.space()));
    let dense = rival.isqrt().clamp(32, MOST_DENSE_CELLS).min(rival / 2);
    let is_large = task.settings.is_large(&task.space);
    let most = if is_large { dense.max(rival / STATES_A_CELL) } else { dense };
    let loss = || Diagonal::of(&factors, &stage.loss().observable());
    let keys = Vec::from_iter(task.site_costs().map(|cost| Diagonal::of_cost(&factors, cost)));
    let mut partition = Partition::of_levels(&keys, most)?;
    for part in
        [|z: Complex64| z.re, |z: Complex64| z.im].iter().filter(|_| !input.structure.is_uniform)
    {
        partition = partition.split(CHUNK, most, &|start, keys| {
            keys.iter_mut().zip(input.chunk(start)).for_each(|(key, z)| *key = part(z) + 0.0);
        })?;
    }
    let graph = Graph::new(&factors);
    let partition = graph.refine(partition, most)?;

    let (count, loss) = (partition.count(), loss());
    let sums = partition
        .sums(2, loss.tile_length(), &|tile| vec![vec![1.0; loss.tile_length()], loss.tile(tile)]);
    let roots: Vec<f64> = sums[0].iter().map(|size| size.sqrt()).collect();
    let hops_from = |&state: &usize| {
        let mut hops = BTreeMap::<u32, f64>::new();
        graph.for_each_neighbour(state, |b| *hops.entry(partition.cells[b]).or_default() += 1.0);
        hops
    };
    let hops: Vec<_> = partition.firsts.iter().map(hops_from).collect();
    let entry = |a: usize, b: usize| {
        let count = |from: usize, to: usize| hops[from].get(&(to as u32)).copied().unwrap_or(0.0);
        (count(a, b) * count(b, a)).sqrt()
    };
    let amplitude = |(&state, root): (&usize, &f64)| {
        let mut value = [Complex64::ZERO];
        input.read(state, &mut value);
        value[0] * root
    };
    let input: Vec<Complex64> = partition.firsts.iter().zip(&roots).map(amplitude).collect();
    let phases = partition.values[..stage.phases().len()].to_vec();
    let loss = sums[1].iter().zip(&sums[0]).map(|(sum, size)| sum / size).collect();
    let cells = Arc::new(partition.cells);
    let expand: Expansion = Box::new(move |scaled| {
        let amplitudes: Vec<Complex64> =
            scaled.iter().zip(&roots).map(|(z, root)| z / root).collect();
        let cells = cells.clone();
        Arc::new(move |start, values| {
            values
                .iter_mut()
                .zip(&cells[start..])
                .for_each(|(value, &cell)| *value = amplitudes[cell as usize]);
        })
    });
    if count > MOST_DENSE_CELLS || task.settings.treats_as_large {
        let rows = hops
            .iter()
            .enumerate()
            .map(|(a, row)| row.keys().map(|&b| (b, entry(a, b as usize))).collect());
        let gates = vec![Gate::Sparse(Sparse::new(simd, rows.collect(), spectrum(&task.space)))];
        let (input, reduction) = (Box::new(move || input.clone()), Reduction::EquitablePartition);
        return Some(Box::new(Gates { simd, input, expand, reduction, phases, loss, gates }));
    }
    let Eigenbasis { values: eigenvalues, vectors } =
        Eigenbasis::new(&DMatrix::from_fn(count, count, entry));
    Some(Box::new(Quotient {
        simd,
        expand,
        input,
        phases,
        loss,
        eigenvalues,
        to_eigenbasis: RealMatrix::from_fn(simd, count, |row, column| vectors[(column, row)]),
        from_eigenbasis: RealMatrix::from_fn(simd, count, |row, column| vectors[(row, column)]),
    }))
}

impl Quotient {
    /// For each layer, its phase factors on the cells and then its mixer's on the eigenvectors.
    fn turns(&self, angles: &Angles) -> Vec<Complex64> {
        let mut exponents = Vec::with_capacity(2 * angles.depth() * self.input.len());
        for (gamma, beta) in angles.layers() {
            let phase = |cell: usize| {
                -gamma.iter().zip(&self.phases).map(|(g, c)| g * c[cell]).sum::<f64>()
            };
            let beta = wrap_exactly(beta);
            exponents.extend((0..self.input.len()).map(phase));
            exponents.extend(self.eigenvalues.iter().map(|value| -beta * value));
        }
        let mut turns = vec![Complex64::ZERO; exponents.len()];
        unit_circle(self.simd, &exponents, &mut turns);
        turns
    }

    fn evolve(&self, turns: &[Complex64]) -> Vec<Complex64> {
        let mut state: Vec<[f64; 2]> = self.input.iter().map(|z| [z.re, z.im]).collect();
        let mut turned = state.clone();
        let changes = [&self.to_eigenbasis, &self.from_eigenbasis].into_iter().cycle();
        for (turns, change) in turns.chunks(state.len()).zip(changes) {
            for ((turned, &[re, im]), turn) in turned.iter_mut().zip(&state).zip(turns) {
                let z = Complex64::new(re, im) * turn;
                *turned = [z.re, z.im];
            }
            change.multiply(&turned, &mut state);
        }
        state.into_iter().map(|[re, im]| Complex64::new(re, im)).collect()
    }
}

impl Evolution for Quotient {
    fn name(&self) -> &'static str {
        "quotient"
    }

    fn expectation(
        &self,
        angles: &Angles,
        observable: Option<&[f64]>,
        gradient: Option<&mut [f64]>,
    ) -> f64 {
        let turns = self.turns(angles);
        let with_adjoint = |(z, loss): (Complex64, &f64)| [z.re, z.im, loss * z.re, loss * z.im];
        let mut both: Vec<[f64; 4]> = self
            .evolve(&turns)
            .into_iter()
            .zip(observable.unwrap_or(&self.loss))
            .map(with_adjoint)
            .collect();
        let loss = both.iter().map(|[a, b, c, d]| a * c + b * d).sum();
        let Some(gradient) = gradient else { return loss };
        let (by_gamma, by_beta) = gradient.split_at_mut(angles.gamma().len());
        let mut changed = both.clone();
        // Steps back over one diagonal, and gives `2 Im⟨λ|generator|ψ⟩` for each of its generators.
        let mut undo = |change: &RealMatrix,
                        turns: &[Complex64],
                        generators: &[Vec<f64>],
                        derivatives: &mut [f64]| {
            change.multiply(&both, &mut changed);
            for (derivative, values) in derivatives.iter_mut().zip(generators) {
                *derivative = 2.0
                    * changed
                        .iter()
                        .zip(values)
                        .map(|([a, b, c, d], v)| v * (c * b - d * a))
                        .sum::<f64>();
            }
            for ((both, &[a, b, c, d]), turn) in both.iter_mut().zip(&changed).zip(turns) {
                let (psi, lambda) =
                    (Complex64::new(a, b) * turn.conj(), Complex64::new(c, d) * turn.conj());
                *both = [psi.re, psi.im, lambda.re, lambda.im];
            }
        };
        for (layer, turns) in turns.chunks(2 * self.input.len()).enumerate().rev() {
            let (phase, mixer) = turns.split_at(self.input.len());
            undo(
                &self.to_eigenbasis,
                mixer,
                std::slice::from_ref(&self.eigenvalues),
                &mut by_beta[layer..],
            );
            undo(
                &self.from_eigenbasis,
                phase,
                &self.phases,
                &mut by_gamma[layer * self.phases.len()..],
            );
        }
        loss
    }

    fn output(&self, angles: &Angles) -> Form {
        (self.expand)(self.evolve(&self.turns(angles))).into()
    }

    fn reduction(&self, _: &Angles) -> (Reduction, usize) {
        (Reduction::EquitablePartition, self.input.len())
    }

    fn needs(&self, planned: Needs) -> Needs {
        Needs { working: 0.0, layer_seconds: 2e-9 * self.input.len().pow(2) as f64, ..planned }
    }

    fn site_costs(&self) -> &[f64] {
        &self.loss
    }

    fn site_masses(&self, angles: &Angles) -> Vec<f64> {
        self.evolve(&self.turns(angles)).iter().map(Complex64::norm_sqr).collect()
    }
}
