//! Partitions of the states into cells, on each of which the amplitude is one number.

use std::hash::Hash;

use rustc_hash::FxHashMap;

#[derive(Clone)]
pub struct Cells {
    /// Each state's cell.
    pub of_state: Vec<u32>,
    /// One state of each cell, and the cell's size.
    pub members: Vec<usize>,
    pub sizes: Vec<u32>,
}

impl Cells {
    /// The states with equal keys, or `None` as soon as that makes more than `most` cells. Keys are
    /// compared whole, so no collision of hashes can merge two cells.
    pub fn within<K: Hash + Eq>(most: usize, keys: impl Iterator<Item = K>) -> Option<Self> {
        let mut cells = Self { of_state: Vec::new(), members: Vec::new(), sizes: Vec::new() };
        let mut numbers = FxHashMap::default();
        for (state, key) in keys.enumerate() {
            let cell = *numbers.entry(key).or_insert(cells.members.len());
            if cell == cells.members.len() {
                (cell < most).then_some(())?;
                cells.members.push(state);
                cells.sizes.push(0);
            }
            cells.sizes[cell] += 1;
            cells.of_state.push(cell as u32);
        }
        Some(cells)
    }

    pub fn by<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Self {
        Self::within(usize::MAX, keys).expect("there is no limit")
    }

    /// Splits the cells by one more key for each state.
    pub fn split(&self, keys: &[u32]) -> Self {
        Self::by(self.of_state.iter().zip(keys))
    }

    pub fn count(&self) -> usize {
        self.members.len()
    }

    pub fn states(&self) -> usize {
        self.of_state.len()
    }
}
