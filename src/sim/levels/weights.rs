//! What a census finds, and its running sums on a grid.

use std::collections::BTreeMap;

use super::grid::{Grid, NODES, Powers};

/// The levels that have weight, in ascending order. With a grid each level has an entry for each node,
/// whose weight can be negative.
#[derive(Clone, Default)]
pub struct LevelWeights {
    /// Packed by a [`LevelCode`](super::LevelCode).
    pub levels: Vec<u64>,
    /// The cost on the grid at each node, or empty without a grid.
    pub nodes: Vec<f64>,
    pub masses: Vec<f64>,
    /// The sum of mass times the census's observable, or empty if it has none.
    pub moments: Vec<f64>,
    /// A bound on the roundings in a sum over the entries, against the weight of their levels.
    pub roundings: f64,
}

impl LevelWeights {
    pub fn node(&self, entry: usize) -> f64 {
        self.nodes.get(entry).copied().unwrap_or(0.0)
    }
}

/// For each level, the bins of the mass, and perhaps those of the moments.
pub struct Histograms {
    empty: Vec<Vec<Powers>>,
    levels: BTreeMap<u64, Vec<Vec<Powers>>>,
}

impl Histograms {
    pub fn new(grid: &Grid, has_moments: bool) -> Self {
        let empty = vec![vec![Powers::default(); grid.bins as usize]; 1 + usize::from(has_moments)];
        Self { empty, levels: BTreeMap::new() }
    }

    pub fn of_level(&mut self, level: u64) -> &mut [Vec<Powers>] {
        self.levels.entry(level).or_insert_with(|| self.empty.clone())
    }

    /// The nodes of all levels so far.
    pub fn sites(&self) -> usize {
        self.levels.len() * self.empty[0].len() * NODES
    }

    pub fn merge(&mut self, other: Self) {
        for (level, theirs) in other.levels {
            let own = self.of_level(level).iter_mut().flatten();
            own.zip(theirs.iter().flatten()).for_each(|(sum, term)| sum.merge(term));
        }
    }

    /// `total` is the weight of all states.
    pub fn into_weights(self, grid: &Grid, total: f64) -> LevelWeights {
        let mut weights = LevelWeights::default();
        for (level, histograms) in self.levels {
            weights.nodes.extend(grid.nodes());
            weights.levels.resize(weights.nodes.len(), level);
            for (column, bins) in
                [&mut weights.masses, &mut weights.moments].into_iter().zip(histograms)
            {
                column.extend(bins.iter().flat_map(Powers::on_nodes).map(|weight| weight / total));
            }
        }
        weights
    }
}
