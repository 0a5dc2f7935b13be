//! The weight of each level over the bins of a grid.

use std::collections::BTreeMap;

use super::Census;
use super::grid::{Grid, NODES, Powers};

/// For each level, the bins of the mass, and if there is a loss those of mass times loss.
pub struct Histograms {
    empty: Vec<Vec<Powers>>,
    levels: BTreeMap<u64, Vec<Vec<Powers>>>,
}

impl Histograms {
    pub fn new(grid: &Grid, has_loss: bool) -> Self {
        let empty = vec![vec![Powers::default(); grid.bins as usize]; 1 + usize::from(has_loss)];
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
    pub fn into_census(self, grid: &Grid, total: f64) -> Census {
        let mut census = Census::default();
        for (level, histograms) in self.levels {
            census.values.extend(grid.nodes());
            census.levels.resize(census.values.len(), level);
            for (column, bins) in
                [&mut census.masses, &mut census.moments].into_iter().zip(histograms)
            {
                column.extend(bins.iter().flat_map(Powers::on_nodes).map(|weight| weight / total));
            }
        }
        census
    }
}
