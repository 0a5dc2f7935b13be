//! Partitions of the states into cells, and sums over the cells.

use rustc_hash::FxHashMap;

use crate::parallel;
use crate::progress::Activity;
use crate::sim::cost::diagonal::Diagonal;
use crate::sim::kernels::ValueSource;

/// About how many states are keyed at a time.
const BATCH: usize = 1 << 16;

pub struct Partition {
    /// Each state's cell. Cells are numbered in order of their first state.
    pub cells: Vec<u32>,
    /// For each cell, the values that it was split by.
    pub values: Vec<Vec<f64>>,
    /// The first state of each cell.
    pub firsts: Vec<usize>,
}

impl Partition {
    /// The joint level sets, or `None` if there are more than `most`.
    pub fn of_levels(diagonals: &[Diagonal], most: usize) -> Option<Self> {
        let whole =
            Self { cells: vec![0; diagonals[0].len()], values: Vec::new(), firsts: vec![0] };
        diagonals.iter().try_fold(whole, |partition, diagonal| {
            let batch = BATCH.next_multiple_of(diagonal.tile_length());
            partition.split(batch, most, &|start, keys| diagonal.fill(start, keys))
        })
    }

    /// Splits the cells by the bits of a key, which `fill(start, keys)` gives `batch` states at a time,
    /// and adds the key to `values`. `None` as soon as there are more than `most` cells.
    pub fn split(
        &self,
        batch: usize,
        most: usize,
        fill: &dyn Fn(usize, &mut [f64]),
    ) -> Option<Self> {
        let mut finer = Self {
            cells: Vec::with_capacity(self.cells.len()),
            values: vec![Vec::new(); self.values.len() + 1],
            firsts: Vec::new(),
        };
        let (mut numbers, mut keys) = (FxHashMap::<(u32, u64), u32>::default(), Vec::new());
        let activity = Activity("sorting the states into cells");
        for cells in self.cells.chunks(batch) {
            activity.reach(finer.cells.len() as f64 / self.cells.len() as f64);
            keys.resize(cells.len(), 0.0);
            fill(finer.cells.len(), &mut keys);
            for (&cell, &key) in cells.iter().zip(&keys) {
                // Round numbers differ only in their high bits, which this hash mixes poorly.
                let bits = key.to_bits() ^ key.to_bits() >> 32;
                let number = *numbers.entry((cell, bits)).or_insert_with(|| {
                    let inherited =
                        self.values.iter().map(|column| column[cell as usize]).chain([key]);
                    finer
                        .values
                        .iter_mut()
                        .zip(inherited)
                        .for_each(|(column, value)| column.push(value));
                    finer.firsts.push(finer.cells.len());
                    finer.firsts.len() as u32 - 1
                });
                if number as usize >= most {
                    return None;
                }
                finer.cells.push(number);
            }
        }
        Some(finer)
    }

    pub fn count(&self) -> usize {
        self.firsts.len()
    }

    /// The sums over each cell of `columns` quantities, compensated so that millions of equal terms
    /// lose nothing. `terms(tile)` gives each quantity on a tile of `tile_length` states.
    pub fn sums(
        &self,
        columns: usize,
        tile_length: usize,
        terms: &(dyn Fn(usize) -> Vec<Vec<f64>> + Sync),
    ) -> Vec<Vec<f64>> {
        let tiles: Vec<(usize, &[u32])> = self.cells.chunks(tile_length).enumerate().collect();
        let shares = (self.cells.len() / (16 * self.count())).clamp(1, 64);
        let sum_share = |tiles: &[(usize, &[u32])]| {
            let mut sums = vec![vec![(0.0, 0.0); self.count()]; columns];
            for &(tile, cells) in tiles {
                for (sums, terms) in sums.iter_mut().zip(terms(tile)) {
                    for (&cell, term) in cells.iter().zip(terms) {
                        let (sum, lost): &mut (f64, f64) = &mut sums[cell as usize];
                        let total = *sum + term;
                        let taken = total - *sum;
                        *lost += (*sum - (total - taken)) + (term - taken);
                        *sum = total;
                    }
                }
            }
            sums
        };
        let partial = parallel::map_chunks(tiles.len(), tiles.len().div_ceil(shares), |share| {
            sum_share(&tiles[share])
        });
        let total = |column: usize, cell: usize| {
            partial.iter().map(|s| s[column][cell].0 + s[column][cell].1).sum()
        };
        (0..columns)
            .map(|column| (0..self.count()).map(|cell| total(column, cell)).collect())
            .collect()
    }
}
