//! The set of basis states that a protocol lives on.

use std::sync::Arc;

use super::{Basis, MAX_VARIABLES, ModelError};

/// The most words that a block may list.
const MAX_WORDS: usize = 1 << 16;

/// Consecutive variables, either free or with a fixed number of ones. [`Space::with_words`] restricts
/// a free block to a list of words.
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
}

/// Which words a factor may take.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Constraint {
    /// One variable, 0 or 1.
    Free,
    Ones(usize),
    /// Ascending, with the factor's first variable as bit 0.
    Words(Arc<[u128]>),
}

/// One free variable or one constrained block. A space is the product of its factors, and the first
/// factor's digit changes fastest in the numbering of states.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Factor {
    pub first: usize,
    pub size: usize,
    pub constraint: Constraint,
}

impl Factor {
    pub fn mask(&self) -> u128 {
        low_bits(self.size) << self.first
    }

    pub fn dimension(&self) -> u128 {
        match &self.constraint {
            Constraint::Free => 2,
            Constraint::Ones(ones) => binomial(self.size, *ones),
            Constraint::Words(words) => words.len() as u128,
        }
    }

    /// Its part of the basis index at this digit; with `ones`, by the combinatorial number system.
    pub fn word(&self, mut digit: u128) -> u128 {
        let mut ones = match &self.constraint {
            Constraint::Free => return digit << self.first,
            Constraint::Words(words) => return words[digit as usize] << self.first,
            Constraint::Ones(ones) => *ones,
        };
        let mut word = 0;
        for bit in (0..self.size).rev() {
            let without_bit = binomial(bit, ones);
            if digit >= without_bit {
                (word, digit, ones) = (word | 1 << bit, digit - without_bit, ones - 1);
            }
        }
        word << self.first
    }

    /// The digit of a basis index of the space.
    fn digit(&self, index: u128) -> u128 {
        let word = (index & self.mask()) >> self.first;
        match &self.constraint {
            Constraint::Free => word,
            Constraint::Words(words) => words.partition_point(|&other| other < word) as u128,
            Constraint::Ones(_) => {
                let ones = (0..self.size).filter(|bit| word >> bit & 1 == 1);
                ones.zip(1..).map(|(bit, count)| binomial(bit, count)).sum()
            }
        }
    }

    /// Its parts of the basis indices, ascending. There must be few enough to list.
    pub fn words(&self) -> Vec<u128> {
        let Constraint::Ones(ones) = self.constraint else {
            return (0..self.dimension()).map(|digit| self.word(digit)).collect();
        };
        let mut words = vec![low_bits(ones) << self.first];
        for _ in 1..self.dimension() {
            // The next larger word with as many ones: carry the lowest run, and move its rest down.
            let word = words[words.len() - 1];
            let carried = word + (word & word.wrapping_neg());
            words.push(
                carried | low_bits((word & !carried).count_ones() as usize - 1) << self.first,
            );
        }
        words
    }
}

/// A product of blocks. Its states are numbered in ascending order of their basis index, in which
/// variable `i` is bit `i`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Space {
    /// Invariant: from 1 to `MAX_VARIABLES` variables in all.
    blocks: Vec<Block>,
    factors: Arc<[Factor]>,
}

impl Space {
    /// The full computational basis.
    pub fn qubits(count: usize) -> Result<Self, ModelError> {
        Self::new([Block::free(count)?])
    }

    /// The product of the blocks, which take consecutive variables.
    pub fn new(blocks: impl IntoIterator<Item = Block>) -> Result<Self, ModelError> {
        let blocks: Vec<Block> = blocks.into_iter().collect();
        let variables = blocks.iter().map(|block| block.size).sum();
        ModelError::check_range("the number of variables", variables, 1, MAX_VARIABLES)?;
        let space = Self { blocks, factors: Arc::default() };
        let factors = space.placed_blocks().flat_map(|(first, block)| {
            let (size, constraint) = block
                .ones
                .map_or((1, Constraint::Free), |ones| (block.size, Constraint::Ones(ones)));
            let factor = move |first| Factor { first, size, constraint: constraint.clone() };
            (first..first + block.size).step_by(size).map(factor)
        });
        Ok(Self { factors: factors.collect(), ..space })
    }

    /// Restricts the free block `blocks()[block]` to these bitstrings, each with the block's first
    /// variable first: `["00", "10", "01"]` allows at most one 1.
    pub fn with_words(
        self,
        block: usize,
        words: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, ModelError> {
        ModelError::check_range("the block", block, 0, self.blocks.len() - 1)?;
        let (first, Block { size, ones }) = self.placed_blocks().nth(block).expect("in range");
        if let Some(ones) = ones {
            return Err(ModelError::out_of_range("`ones`", ones, "left out beside `words`"));
        }
        let words = words.into_iter().map(|word| parse_bits("a word", word.as_ref(), size));
        let mut words = words.collect::<Result<Vec<_>, _>>()?;
        ModelError::check_range("the number of words", words.len(), 1, MAX_WORDS)?;
        words.sort_unstable();
        if let Some(pair) = words.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(ModelError::out_of_range(
                "a word",
                bits(pair[0], size),
                "listed only once",
            ));
        }
        let listed = Factor { first, size, constraint: Constraint::Words(words.into()) };
        let mut factors = self.factors.to_vec();
        factors.retain(|factor| factor.mask() & listed.mask() == 0);
        factors.insert(factors.partition_point(|factor| factor.first < first), listed);
        Ok(Self { factors: factors.into(), ..self })
    }

    /// The bitstrings that `blocks()[block]` is restricted to, if it lists them.
    pub fn words(&self, block: usize) -> Option<Vec<String>> {
        let factor = self.factor_of(self.placed_blocks().nth(block)?.0);
        let Constraint::Words(words) = &factor.constraint else { return None };
        Some(words.iter().map(|&word| bits(word, factor.size)).collect())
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
        self.factors.iter().fold(1, |product, factor| product.saturating_mul(factor.dimension()))
    }

    /// The basis index of the state numbered `position`, or `None` past the last state.
    pub fn basis_index(&self, position: usize) -> Option<u128> {
        self.index_at(position as u128)
    }

    pub(crate) fn index_at(&self, position: u128) -> Option<u128> {
        let (mut rest, mut index) = (position, 0);
        for factor in self.factors() {
            index |= factor.word(rest % factor.dimension());
            rest /= factor.dimension();
        }
        (rest == 0).then_some(index)
    }

    /// The state of a basis index of the space. Its position saturates where no table could be read.
    pub(crate) fn state(&self, index: u128) -> Basis {
        Basis { position: self.position(index).try_into().unwrap_or(usize::MAX), index }
    }

    /// How many states come before a basis index.
    pub(crate) fn position(&self, index: u128) -> u128 {
        self.factors.iter().rev().fold(0, |higher, factor| {
            higher.saturating_mul(factor.dimension()).saturating_add(factor.digit(index))
        })
    }

    /// A basis index as text, variable 0 first.
    pub fn bitstring(&self, basis_index: u128) -> String {
        bits(basis_index, self.variables())
    }

    /// A basis index's digit in each factor, of which none may be too large to list.
    pub(crate) fn digits(&self, basis_index: u128) -> Vec<usize> {
        let digit = |factor: &Factor| {
            // A factor's words ascend.
            let (word, mut range) = (basis_index & factor.mask(), 0..factor.dimension());
            while range.end - range.start > 1 {
                let middle = range.start.midpoint(range.end);
                range = if factor.word(middle) <= word {
                    middle..range.end
                } else {
                    range.start..middle
                };
            }
            range.start as usize
        };
        self.factors().iter().map(digit).collect()
    }

    pub(crate) fn factors(&self) -> &[Factor] {
        &self.factors
    }

    /// The factor that holds a variable of the space.
    pub(crate) fn factor_of(&self, variable: usize) -> &Factor {
        &self.factors[self.factors.partition_point(|factor| factor.first <= variable) - 1]
    }

    /// The factors that hold these variables, with bit `i` for factor `i`.
    pub(crate) fn factors_of(&self, variables: u128) -> u128 {
        self.factors
            .iter()
            .rev()
            .fold(0, |set, factor| set << 1 | u128::from(factor.mask() & variables != 0))
    }

    /// The space of some of the factors alone, with their variables numbered from 0.
    pub(crate) fn of_factors(factors: impl IntoIterator<Item = Factor>) -> Self {
        let (mut next, mut blocks) = (0, Vec::new());
        let place = |factor: Factor| {
            let ones =
                if let Constraint::Ones(ones) = factor.constraint { Some(ones) } else { None };
            blocks.push(Block { size: factor.size, ones });
            next += factor.size;
            Factor { first: next - factor.size, ..factor }
        };
        Self { factors: factors.into_iter().map(place).collect(), blocks }
    }

    /// The step in the numbering of states of the factor that begins at a variable.
    pub(crate) fn stride(&self, first: usize) -> usize {
        let lower = self.factors.iter().take_while(|factor| factor.first < first);
        lower.map(|factor| factor.dimension() as usize).product()
    }

    /// The place of a variable's block, counted from 1 as in messages.
    pub(super) fn block_number(&self, variable: usize) -> usize {
        self.placed_blocks().take_while(|&(first, _)| first <= variable).count()
    }

    /// All basis indices, ascending. There must be few enough to list.
    pub(crate) fn basis(&self) -> Vec<u128> {
        self.factors.iter().fold(vec![0], |lower, factor| {
            let words = factor.words().into_iter();
            words.flat_map(|word| lower.iter().map(move |rest| word | rest)).collect()
        })
    }

    /// Each block with its first variable.
    pub(crate) fn placed_blocks(&self) -> impl Iterator<Item = (usize, Block)> + '_ {
        self.blocks.iter().scan(0, |next, &block| {
            *next += block.size;
            Some((*next - block.size, block))
        })
    }

    pub(crate) fn is_unconstrained(&self) -> bool {
        self.factors.iter().all(|factor| factor.constraint == Constraint::Free)
    }
}

fn bits(word: u128, length: usize) -> String {
    (0..length).map(|bit| if word >> bit & 1 == 1 { '1' } else { '0' }).collect()
}

/// The word that a bitstring shows, lowest bit first.
pub(super) fn parse_bits(
    what: &'static str,
    text: &str,
    length: usize,
) -> Result<u128, ModelError> {
    if text.len() != length || text.bytes().any(|byte| !b"01".contains(&byte)) {
        let shown: String = text.chars().take(2 * MAX_VARIABLES).collect();
        let allowed = format!("{length} characters, each 0 or 1");
        return Err(ModelError::out_of_range(what, format!("{shown:?}"), allowed));
    }
    Ok(text.bytes().rev().fold(0, |word, byte| word << 1 | u128::from(byte == b'1')))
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

/// The places of the bits that are set.
pub(crate) fn members(mut set: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}
