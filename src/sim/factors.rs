//! A space as a product of factors: one for each free variable and each constrained block.

use rustc_hash::FxHashMap;

use super::kernels::Axis;
use crate::model::{Space, low_bits};

/// Some variables, and the states that they take. The first factor's digit changes fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Factor {
    pub axis: Axis,
    pub mask: u128,
}

/// The factors of the whole space. Its dimension must fit in memory.
pub fn factors(space: &Space) -> Vec<Factor> {
    let mut factors = Vec::new();
    for (first, block) in space.placed_blocks() {
        let size = block.size();
        match block.ones() {
            Some(ones) => factors
                .push(Factor { axis: Axis::Block { size, ones }, mask: low_bits(size) << first }),
            None => factors.extend(
                (first..first + size).map(|bit| Factor { axis: Axis::Qubit, mask: 1 << bit }),
            ),
        }
    }
    factors
}

pub fn dimension(factors: &[Factor]) -> usize {
    factors.iter().map(Factor::dimension).product()
}

/// Each factor's step in the numbering of states.
pub fn strides(factors: &[Factor]) -> Vec<usize> {
    (0..factors.len()).map(|count| dimension(&factors[..count])).collect()
}

impl Factor {
    pub fn dimension(&self) -> usize {
        self.axis.dimension()
    }

    /// The bits of each state, ascending. A count of interchangeable variables is shown by setting the lowest of them.
    pub fn words(&self) -> Vec<u128> {
        let shift = self.mask.trailing_zeros();
        let (first, next): (u128, &dyn Fn(u128) -> u128) = match self.axis {
            // The next larger word with as many ones: carry the lowest run, and move its rest down.
            Axis::Block { ones, .. } => (low_bits(ones) << shift, &|word| {
                let carried = word + (word & word.wrapping_neg());
                carried | low_bits((word & !carried).count_ones() as usize - 1) << shift
            }),
            _ => (0, &|word| word | 1 << (self.mask & !word).trailing_zeros()),
        };
        let mut words = vec![first];
        (1..self.dimension()).for_each(|state| words.push(next(words[state - 1])));
        words
    }

    /// The mixer's graph: for each state of a qubit or a block, the states one move away.
    pub fn neighbours(&self) -> Vec<Vec<u32>> {
        let words = self.words();
        let rank: FxHashMap<u128, u32> = words.iter().copied().zip(0..).collect();
        let bits = |word: u128| (0..128).map(|bit| 1u128 << bit).filter(move |bit| word & bit != 0);
        let moves = |&word: &u128| match self.axis {
            Axis::Block { .. } => {
                let empty: Vec<u128> = bits(self.mask & !word).collect();
                let hops = bits(word).flat_map(|from| empty.iter().map(move |to| word ^ from ^ to));
                hops.map(|hopped| rank[&hopped]).collect()
            }
            _ => vec![rank[&(word ^ self.mask)]],
        };
        words.iter().map(moves).collect()
    }
}
