//! Generators that are adjacency matrices, on states and on the cells of an equitable partition.

use std::collections::BTreeSet;

use super::cells::Cells;
use crate::model::{Constraint, Generator, Space};
use crate::parallel;

/// A sum of generators that move between basis states with weight 1.
pub struct Graph<'a> {
    basis: &'a [u128],
    /// For the complete generators, each factor's stride and its graph on digits.
    factors: Vec<(usize, Vec<Vec<usize>>)>,
    swaps: Vec<[usize; 2]>,
}

fn swapped(word: u128, pairs: &[[usize; 2]]) -> impl Iterator<Item = u128> {
    pairs
        .iter()
        .filter(move |[a, b]| (word >> a & 1) != (word >> b & 1))
        .map(move |[a, b]| word ^ (1 << a | 1 << b))
}

fn place(sorted: &[u128], word: u128) -> usize {
    sorted.binary_search(&word).expect("a move stays in the space")
}

impl<'a> Graph<'a> {
    pub fn new(space: &Space, basis: &'a [u128], generators: &[Generator]) -> Self {
        let mut graph = Self { basis, factors: Vec::new(), swaps: Vec::new() };
        for generator in generators {
            match generator {
                Generator::Complete(factor) => {
                    let (words, variables) =
                        (factor.words(), factor.first..factor.first + factor.size);
                    let pairs: Vec<_> =
                        variables.flat_map(|b| (factor.first..b).map(move |a| [a, b])).collect();
                    let moves = |digit: usize| match factor.constraint {
                        Constraint::Ones(_) => {
                            swapped(words[digit], &pairs).map(|to| place(&words, to)).collect()
                        }
                        _ => (0..words.len()).filter(|&other| other != digit).collect(),
                    };
                    graph
                        .factors
                        .push((space.stride(factor.first), (0..words.len()).map(moves).collect()));
                }
                Generator::Swaps(pairs) => graph.swaps.extend(pairs),
                Generator::Projector(_) => unreachable!("a projector is no graph"),
            }
        }
        graph
    }

    /// The cells of a state's neighbours, ascending, each as often as it occurs.
    fn neighbours(&self, cells: &Cells, state: usize) -> Vec<u32> {
        let by_factor = self.factors.iter().flat_map(|(stride, moves)| {
            let digit = state / stride % moves.len();
            moves[digit].iter().map(move |to| state - digit * stride + to * stride)
        });
        let by_swap = swapped(self.basis[state], &self.swaps).map(|to| place(self.basis, to));
        let mut found: Vec<u32> = by_factor.chain(by_swap).map(|to| cells.of_state[to]).collect();
        found.sort_unstable();
        found
    }

    /// Splits cells until all states of a cell have the same neighbouring cells, which is checked on
    /// every state. `None` as soon as there are more than `most`.
    pub fn equitable(&self, mut cells: Cells, most: usize) -> Option<Cells> {
        const BATCH: usize = 1 << 14;
        loop {
            let keys = (0..cells.states()).step_by(BATCH).flat_map(|first| {
                let key = |state: usize| (cells.of_state[state], self.neighbours(&cells, state));
                parallel::map(BATCH.min(cells.states() - first), |offset| key(first + offset))
            });
            let finer = Cells::within(most, keys)?;
            if finer.count() == cells.count() {
                return Some(cells);
            }
            cells = finer;
        }
    }

    /// For each cell of an equitable partition, its neighbouring cells.
    pub fn rows(&self, cells: &Cells) -> Vec<Vec<u32>> {
        cells.members.iter().map(|&state| self.neighbours(cells, state)).collect()
    }
}

/// Whole numbers that should include every eigenvalue of the sum of commuting generators, or `None`
/// if its spectrum is not whole. Each use checks them exactly.
pub fn spectrum(generators: &[Generator]) -> Option<Vec<i64>> {
    let mut sums = BTreeSet::from([0]);
    for generator in generators {
        let own = match generator {
            Generator::Complete(factor) => match factor.constraint {
                Constraint::Ones(ones) => {
                    let (k, rest) = (ones as i64, (factor.size - ones) as i64);
                    (0..=k.min(rest)).map(|j| (k - j) * (rest - j) - j).collect()
                }
                _ => vec![-1, factor.dimension() as i64 - 1],
            },
            Generator::Swaps(pairs) if pairs.len() == 1 => vec![-1, 0, 1],
            Generator::Swaps(_) | Generator::Projector(_) => return None,
        };
        sums = sums.iter().flat_map(|sum| own.iter().map(move |value| sum + value)).collect();
    }
    Some(sums.into_iter().collect())
}
