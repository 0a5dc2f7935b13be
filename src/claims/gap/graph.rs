//! The graph on which a local mixer hops.

/// The assignments with one 1 in each of some disjoint triples, joined by the block-XY mixer: it
/// swaps unequal bits inside a triple, and flips any other bit. With no triples it is the hypercube
/// of the transverse field.
pub(super) struct HoppingGraph {
    /// Ascending, with variable `i` as bit `i`.
    pub words: Vec<u64>,
    /// The same number for every word, one word after another.
    neighbours: Vec<u32>,
}

impl HoppingGraph {
    /// Requires at least one variable, fewer than 64, and few enough states to list.
    pub fn new(variables: usize, triples: &[[usize; 3]]) -> Self {
        let free: Vec<usize> =
            (0..variables).filter(|i| !triples.as_flattened().contains(i)).collect();
        let mut words = vec![0u64];
        for triple in triples {
            words = words.iter().flat_map(|word| triple.map(|i| word | 1 << i)).collect();
        }
        for i in &free {
            words = words.iter().flat_map(|&word| [word, word | 1 << i]).collect();
        }
        words.sort_unstable();

        let pairs = triples.iter().flat_map(|&[i, j, k]| [[i, j], [i, k], [j, k]]);
        let swaps = pairs.map(|[i, j]| 1u64 << i | 1 << j);
        let moves: Vec<u64> = swaps.chain(free.iter().map(|i| 1 << i)).collect();
        // A swap of two equal bits would add two ones, and so leaves the list.
        let targets = words.iter().flat_map(|word| moves.iter().map(move |mask| word ^ mask));
        let neighbours =
            targets.filter_map(|word| Some(words.binary_search(&word).ok()? as u32)).collect();
        Self { words, neighbours }
    }

    /// The adjacency matrix times a vector.
    pub fn hopped<T: Copy + std::iter::Sum>(&self, vector: &[T]) -> impl Iterator<Item = T> {
        self.rows().map(|row| row.iter().map(|&other| vector[other as usize]).sum())
    }

    /// For each word, the places of its neighbours.
    pub fn rows(&self) -> impl Iterator<Item = &[u32]> {
        self.neighbours.chunks_exact(self.neighbours.len() / self.words.len())
    }
}
