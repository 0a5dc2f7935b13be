//! The set of basis states that a protocol lives on.

use super::{MAX_VARIABLES, ModelError};

/// Consecutive variables, either free or with a fixed number of ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    size: usize,
    /// Invariant: at most `size`.
    ones: Option<usize>,
}

impl Block {
    /// `size` unconstrained variables.
    pub fn free(size: usize) -> Result<Self, ModelError> {
        ModelError::check_range("the number of variables", size, 1, MAX_VARIABLES)?;
        Ok(Self { size, ones: None })
    }

    /// `size` variables of which exactly `ones` are 1.
    pub fn with_ones(size: usize, ones: usize) -> Result<Self, ModelError> {
        let block = Self::free(size)?;
        Ok(Self { ones: Some(ModelError::check_range("`ones`", ones, 0, size)?), ..block })
    }

    /// The number of variables.
    pub fn size(self) -> usize {
        self.size
    }

    /// The fixed number of ones, if there is one.
    pub fn ones(self) -> Option<usize> {
        self.ones
    }

    fn dimension(self) -> u128 {
        match self.ones {
            Some(ones) => binomial(self.size, ones),
            None => low_bits(self.size).saturating_add(1),
        }
    }

    /// The block's `rank`-th word in ascending order, by the combinatorial number system.
    fn word(self, mut rank: u128) -> u128 {
        let Some(mut ones) = self.ones else { return rank };
        let mut word = 0;
        for bit in (0..self.size).rev() {
            let without_bit = binomial(bit, ones);
            if rank >= without_bit {
                (word, rank, ones) = (word | 1 << bit, rank - without_bit, ones - 1);
            }
        }
        word
    }
}

/// A product of blocks. Its states are numbered in ascending order of their basis index, in which
/// variable `i` is bit `i`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Space {
    /// Invariant: from 1 to `MAX_VARIABLES` variables in all.
    blocks: Vec<Block>,
}

impl Space {
    /// The full computational basis.
    pub fn qubits(count: usize) -> Result<Self, ModelError> {
        Self::new([Block::free(count)?])
    }

    /// The product of the blocks, which take consecutive variables.
    pub fn new(blocks: impl IntoIterator<Item = Block>) -> Result<Self, ModelError> {
        let space = Self { blocks: blocks.into_iter().collect() };
        ModelError::check_range("the number of variables", space.variables(), 1, MAX_VARIABLES)?;
        Ok(space)
    }

    /// The blocks, lowest variables first.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.blocks.iter().map(|block| block.size).sum()
    }

    /// The number of states, saturating at `u128::MAX`.
    pub fn dimension(&self) -> u128 {
        self.blocks.iter().fold(1, |product, block| product.saturating_mul(block.dimension()))
    }

    /// The basis index of the state numbered `position`, or `None` past the last state.
    pub fn basis_index(&self, position: usize) -> Option<u128> {
        let (mut rest, mut index) = (position as u128, 0);
        for (first, block) in self.placed_blocks() {
            index |= block.word(rest % block.dimension()) << first;
            rest /= block.dimension();
        }
        (rest == 0).then_some(index)
    }

    /// A basis index as text, variable 0 first.
    pub fn bitstring(&self, basis_index: u128) -> String {
        (0..self.variables())
            .map(|bit| if basis_index >> bit & 1 == 1 { '1' } else { '0' })
            .collect()
    }

    /// Each block with its first variable.
    pub(crate) fn placed_blocks(&self) -> impl Iterator<Item = (usize, Block)> + '_ {
        self.blocks.iter().scan(0, |next, &block| {
            *next += block.size;
            Some((*next - block.size, block))
        })
    }

    pub(crate) fn is_unconstrained(&self) -> bool {
        self.blocks.iter().all(|block| block.ones.is_none())
    }
}

/// `C(n, k)` for `n ≤ 128`, where it always fits.
pub(crate) fn binomial(n: usize, k: usize) -> u128 {
    if k > n {
        return 0;
    }
    // Dividing the quotient and the remainder apart keeps every product below the result.
    (1..=k.min(n - k) as u128).fold(1, |value, i| {
        let factor = n as u128 + 1 - i;
        value / i * factor + value % i * factor / i
    })
}

/// The word whose lowest `count` bits are set.
pub(crate) fn low_bits(count: usize) -> u128 {
    u128::MAX.checked_shr(128 - count as u32).unwrap_or(0)
}
