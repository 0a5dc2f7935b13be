//! The conditions that the space itself keeps.

use super::ProgramError;
use super::condition::Condition;
use crate::model::{Block, Space, binomial};

/// The most words of a block that does more than count its ones. The mixer couples every two.
const MOST_WORDS: usize = 32;

enum Kept {
    Ones(usize),
    /// With each bit at its place in the program.
    Words(Vec<u128>),
}

struct Candidate {
    condition: usize,
    kept: Kept,
    /// The binary logarithm of the number of words, for each bit.
    density: f64,
}

impl Candidate {
    fn new(place: usize, condition: &Condition) -> Option<Self> {
        let (size, all) = (condition.bits.len(), condition.support());
        let singles = || condition.bits.iter().map(|bit| 1 << bit).chain([0]);
        let kept = match condition.cardinality() {
            Some([fewest, most]) if fewest == most => Kept::Ones(most),
            Some([0, 1]) => Kept::Words(singles().collect()),
            Some([fewest, _]) if fewest + 1 == size => {
                Kept::Words(singles().map(|word| all ^ word).collect())
            }
            _ => {
                let allowed =
                    condition.table.as_ref()?.iter().enumerate().filter(|(_, holds)| **holds);
                let words: Vec<u128> = allowed.map(|(entry, _)| condition.word(entry)).collect();
                (words.len() <= MOST_WORDS).then_some(Kept::Words(words))?
            }
        };
        let words = match &kept {
            Kept::Ones(ones) => binomial(size, *ones) as f64,
            Kept::Words(words) => words.len() as f64,
        };
        Some(Self { condition: place, kept, density: words.log2() / size as f64 })
    }
}

/// A space, and where the program's bits lie in it.
pub struct Layout {
    pub space: Space,
    /// The variable of each bit.
    pub places: Vec<usize>,
    /// For each condition, whether every state of the space meets it.
    pub is_kept: Vec<bool>,
}

impl Layout {
    /// Takes disjoint conditions from those that are `allowed`: first the ones that fix a number of
    /// ones, and within each kind first those that leave the fewest states for their size. A block of
    /// words also takes every allowed condition that lies inside it.
    pub fn new(
        bits: usize,
        conditions: &[Condition],
        allowed: impl Fn(usize) -> bool,
    ) -> Result<Self, ProgramError> {
        let allowed = || conditions.iter().enumerate().filter(|&(place, _)| allowed(place));
        let mut candidates: Vec<Candidate> =
            allowed().filter_map(|(place, condition)| Candidate::new(place, condition)).collect();
        // A condition on one bit comes last, since a larger block can take it in.
        let kind = |own: &Candidate| {
            (conditions[own.condition].bits.len() == 1, matches!(own.kept, Kept::Words(_)))
        };
        candidates.sort_by(|a, b| kind(a).cmp(&kind(b)).then(a.density.total_cmp(&b.density)));
        let (mut taken, mut is_kept) = (0, vec![false; conditions.len()]);
        candidates.retain(|own| {
            let support = conditions[own.condition].support();
            is_kept[own.condition] = taken & support == 0;
            taken |= if is_kept[own.condition] { support } else { 0 };
            is_kept[own.condition]
        });
        for Candidate { condition, kept, .. } in &mut candidates {
            let (Kept::Words(words), block) = (kept, &conditions[*condition]) else { continue };
            let outside = !block.support();
            for (place, inside) in allowed().filter(|(_, other)| other.support() & outside == 0) {
                words.retain(|&word| inside.holds(word));
                is_kept[place] = true;
                if words.is_empty() {
                    let what = format!("`{}` and the constraints beside it", inside.name);
                    return Err(ProgramError::Infeasible { what });
                }
            }
        }
        // Each block stands where its first bit stood.
        let (mut order, mut blocks, mut lists) = (Vec::new(), Vec::new(), Vec::new());
        let mut free = 0;
        for bit in 0..=bits {
            let block = candidates.iter().find(|own| conditions[own.condition].bits[0] == bit);
            if free > 0 && (block.is_some() || bit == bits) {
                blocks.push(Block::free(std::mem::take(&mut free))?);
            }
            if let Some(Candidate { condition, kept, .. }) = block {
                let own = &conditions[*condition].bits;
                order.extend(own);
                blocks.push(match kept {
                    Kept::Ones(ones) => Block::with_ones(own.len(), *ones)?,
                    Kept::Words(words) => {
                        let text = |word: &u128| {
                            String::from_iter(
                                own.iter().map(|bit| ['0', '1'][(word >> bit & 1) as usize]),
                            )
                        };
                        lists.push((blocks.len(), Vec::from_iter(words.iter().map(text))));
                        Block::free(own.len())?
                    }
                });
            } else if bit < bits && taken >> bit & 1 == 0 {
                order.push(bit);
                free += 1;
            }
        }
        let mut places = vec![0; bits];
        order.into_iter().enumerate().for_each(|(place, bit)| places[bit] = place);
        let space = (lists.into_iter())
            .try_fold(Space::new(blocks)?, |space, (block, words)| {
                space.with_words(block, words)
            })?;
        Ok(Self { space, places, is_kept })
    }
}
