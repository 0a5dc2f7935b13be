//! Partitions of the states into cells, and sums over the cells.

use rustc_hash::FxHashMap;

use crate::parallel;
use crate::progress::Activity;
use crate::sim::cost::diagonal::Diagonal;
use crate::sim::kernels::{ValueSource, advise_huge_pages};

/// The most states that are keyed between two looks at the cells that are new.
const BATCH: usize = 1 << 20;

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
        let mut cells = vec![0; diagonals[0].len()];
        advise_huge_pages(&mut cells);
        let whole = Self { cells, values: Vec::new(), firsts: vec![0] };
        diagonals.iter().try_fold(whole, |partition, diagonal| {
            let length = diagonal.tile_length();
            partition.split(length, most, &|start, keys| {
                diagonal.fill_tile(start / length, keys, &mut Vec::new())
            })
        })
    }

    /// Splits the cells by the bits of a key, which `fill(start, keys)` gives `piece` states at a time,
    /// and adds the key to `values`. `None` as soon as there are more than `most` cells.
    pub fn split(
        mut self,
        piece: usize,
        most: usize,
        fill: &(dyn Fn(usize, &mut [f64]) + Sync),
    ) -> Option<Self> {
        // Round numbers differ only in their high bits, which this hash mixes poorly.
        let name = |cell: u32, key: f64| (cell, key.to_bits() ^ key.to_bits() >> 32);
        let (mut values, mut firsts) = (vec![Vec::new(); self.values.len() + 1], Vec::new());
        let (mut numbers, states) = (FxHashMap::<(u32, u64), u32>::default(), self.cells.len());
        let (activity, mut done) = (Activity("sorting the states into cells"), 0);
        while done < states {
            activity.reach(done as f64 / states as f64);
            // Most searches fail, and show it on the first few states.
            let length = done.clamp(1, BATCH).next_multiple_of(piece).min(states - done);
            // The threads renumber the states of known cells, and leave the others to be taken in order.
            let unknown =
                parallel::map_pieces(&mut self.cells[done..][..length], piece, |first, cells| {
                    let (mut keys, mut unknown) = (vec![0.0; cells.len()], Vec::new());
                    fill(done + first, &mut keys);
                    for ((state, cell), key) in (done + first..).zip(cells).zip(keys) {
                        match numbers.get(&name(*cell, key)) {
                            Some(&number) => *cell = number,
                            None => unknown.push((state, key)),
                        }
                    }
                    unknown
                });
            for (state, key) in unknown.into_iter().flatten() {
                let cell = self.cells[state];
                self.cells[state] = *numbers.entry(name(cell, key)).or_insert_with(|| {
                    let inherited = self.values.iter().map(|column| column[cell as usize]);
                    values
                        .iter_mut()
                        .zip(inherited.chain([key]))
                        .for_each(|(column, value)| column.push(value));
                    firsts.push(state);
                    firsts.len() as u32 - 1
                });
                if firsts.len() > most {
                    return None;
                }
            }
            done += length;
        }
        Some(Self { cells: self.cells, values, firsts })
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
