//! A generator that is the adjacency matrix of a graph on the words of a factor, or on all states.

use std::f64::consts::PI;

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::vectors::sum;
use crate::model::{Constraint, Factor, Space};
use crate::parallel;
use crate::sim::engines::eigenbasis::Eigenbasis;
use crate::sim::state::CHUNK;

/// Larger graphs are exponentiated by a Taylor series, not as a matrix.
const LARGEST_MATRIX: usize = 128;

pub struct Hopping {
    stride: usize,
    neighbours: Vec<Vec<u32>>,
    /// Then only `β` modulo `2π` matters.
    has_whole_spectrum: bool,
    eigenbasis: Option<Eigenbasis>,
}

/// The words that swapping each pair of unequal bits leads to.
fn swapped(word: u128, pairs: &[[usize; 2]]) -> Vec<u128> {
    let unequal = pairs.iter().filter(|[a, b]| (word >> a ^ word >> b) & 1 == 1);
    unequal.map(|[a, b]| word ^ 1 << a ^ 1 << b).collect()
}

impl Hopping {
    pub fn complete(factor: &Factor, stride: usize) -> Self {
        let (words, end) = (factor.words(), factor.first + factor.size);
        let pairs: Vec<_> =
            (factor.first..end).flat_map(|a| (a + 1..end).map(move |b| [a, b])).collect();
        Self::new(&words, stride, true, &|word| match factor.constraint {
            Constraint::Ones(_) => swapped(word, &pairs),
            _ => words.iter().copied().filter(|&other| other != word).collect(),
        })
    }

    pub fn swaps(space: &Space, pairs: &[[usize; 2]]) -> Self {
        Self::new(&space.basis(), 1, pairs.len() == 1, &|word| swapped(word, pairs))
    }

    fn new(
        words: &[u128],
        stride: usize,
        has_whole_spectrum: bool,
        moves: &dyn Fn(u128) -> Vec<u128>,
    ) -> Self {
        let place = |word| words.partition_point(|&other| other < word) as u32;
        let neighbours: Vec<Vec<u32>> =
            words.iter().map(|&word| moves(word).into_iter().map(place).collect()).collect();
        let (size, entry) =
            (words.len(), |a: usize, b: usize| f64::from(neighbours[a].contains(&(b as u32))));
        let eigenbasis = (has_whole_spectrum && size <= LARGEST_MATRIX)
            .then(|| Eigenbasis::new(&DMatrix::from_fn(size, size, entry)));
        Self { stride, neighbours, has_whole_spectrum, eigenbasis }
    }

    /// `exp(−iβA) x`, in steps of norm at most 1, whose 20th Taylor term is below 1e-18.
    fn taylor(&self, beta: f64, x: &mut [Complex64]) {
        let steps =
            (beta.abs() * self.neighbours.iter().map(Vec::len).max().unwrap_or(0) as f64).ceil();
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

    pub fn evolve(&self, beta: f64, state: &mut [Complex64]) {
        let size = self.neighbours.len();
        let beta = if self.has_whole_spectrum && beta.abs() > PI {
            Complex64::cis(beta).arg()
        } else {
            beta
        };
        let matrix = self.eigenbasis.as_ref().map(|Eigenbasis { values, vectors }| {
            let turns: Vec<Complex64> =
                values.iter().map(|value| Complex64::cis(-beta * value)).collect();
            let entry =
                |a, b| (0..size).map(|k| turns[k] * vectors[(a, k)] * vectors[(b, k)]).sum();
            (0..size * size)
                .map(|place| entry(place / size, place % size))
                .collect::<Vec<Complex64>>()
        });
        let period = self.stride * size;
        parallel::for_chunks_with(
            state,
            CHUNK.next_multiple_of(period),
            || vec![Complex64::ZERO; size],
            |fibre, _, slab| {
                for first in
                    (0..slab.len()).step_by(period).flat_map(|start| start..start + self.stride)
                {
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
    pub fn element(&self, left: &[Complex64], right: &[Complex64]) -> Complex64 {
        sum(left.len(), |i| {
            let digit = i / self.stride % self.neighbours.len();
            let first = i - digit * self.stride;
            let hops =
                self.neighbours[digit].iter().map(|&b| right[first + b as usize * self.stride]);
            left[i].conj() * hops.sum::<Complex64>()
        })
    }
}
