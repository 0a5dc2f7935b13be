//! The graph on which a local mixer hops.

use crate::model::{Constraint, Generator, Space};

/// Bitstrings, joined where a mixer moves one to the other.
pub(super) struct HoppingGraph {
    /// Ascending, with variable `i` as bit `i`.
    pub words: Vec<u128>,
    /// One word after another.
    neighbours: Vec<u32>,
    /// Where each word's neighbours start, and where the last ones end.
    starts: Vec<usize>,
}

impl HoppingGraph {
    /// The assignments with one 1 in each of some disjoint triples, joined by the block-XY mixer: it
    /// swaps unequal bits inside a triple, and flips any other bit. With no triples it is the hypercube
    /// of the transverse field.
    ///
    /// Requires few enough states to list.
    pub fn new(variables: usize, triples: &[[usize; 3]]) -> Self {
        let free: Vec<usize> =
            (0..variables).filter(|i| !triples.as_flattened().contains(i)).collect();
        let mut words = vec![0u128];
        for triple in triples {
            words = words.iter().flat_map(|word| triple.map(|i| word | 1 << i)).collect();
        }
        for i in &free {
            words = words.iter().flat_map(|&word| [word, word | 1 << i]).collect();
        }
        words.sort_unstable();

        let pairs = triples.iter().flat_map(|&[i, j, k]| [[i, j], [i, k], [j, k]]);
        let swaps = pairs.map(|[i, j]| 1u128 << i | 1 << j);
        let moves: Vec<u128> = swaps.chain(free.iter().map(|i| 1 << i)).collect();
        // A swap of two equal bits would add two ones, and so leaves the list.
        Self::joined(words, |word| moves.iter().map(|mask| word ^ mask).collect())
    }

    /// The sum of an X or XY mixer's generators, on a space with few enough states to list.
    pub fn of_generators(space: &Space, generators: &[Generator]) -> Self {
        let swapped = |word: u128, [a, b]: [usize; 2]| {
            ((word >> a ^ word >> b) & 1 == 1).then_some(word ^ 1 << a ^ 1 << b)
        };
        let moves = |word: u128, generator: &Generator| -> Vec<u128> {
            match generator {
                Generator::Swaps(pairs) => {
                    pairs.iter().filter_map(|&pair| swapped(word, pair)).collect()
                }
                Generator::Complete(factor) if matches!(factor.constraint, Constraint::Ones(_)) => {
                    let end = factor.first + factor.size;
                    let pairs = (factor.first..end).flat_map(|a| (a + 1..end).map(move |b| [a, b]));
                    pairs.filter_map(|pair| swapped(word, pair)).collect()
                }
                Generator::Complete(factor) => {
                    let all = factor.words().into_iter().map(|own| word & !factor.mask() | own);
                    all.filter(|&other| other != word).collect()
                }
                Generator::Projector(_) => unreachable!("X and XY mixers have no projector"),
            }
        };
        Self::joined(space.basis(), |word| {
            generators.iter().flat_map(|own| moves(word, own)).collect()
        })
    }

    /// Moves that leave the list are dropped.
    fn joined(words: Vec<u128>, moves: impl Fn(u128) -> Vec<u128>) -> Self {
        let (mut neighbours, mut starts) = (Vec::new(), vec![0]);
        for &word in &words {
            let places =
                moves(word).into_iter().filter_map(|other| words.binary_search(&other).ok());
            neighbours.extend(places.map(|place| place as u32));
            starts.push(neighbours.len());
        }
        Self { words, neighbours, starts }
    }

    /// The adjacency matrix times a vector.
    pub fn hopped<T: Copy + std::iter::Sum>(&self, vector: &[T]) -> impl Iterator<Item = T> {
        self.rows().map(|row| row.iter().map(|&other| vector[other as usize]).sum())
    }

    /// For each word, the places of its neighbours.
    pub fn rows(&self) -> impl Iterator<Item = &[u32]> {
        self.starts.windows(2).map(|row| &self.neighbours[row[0]..row[1]])
    }
}
