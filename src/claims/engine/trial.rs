//! One case of a claim, and its source of randomness.

use std::fmt::Display;
use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use sha2::{Digest, Sha256};

use super::findings::Findings;

/// A stream of its own for each purpose, seed and index, so that no result depends on threads.
pub(crate) fn seeded(purpose: &str, seed: u64, index: u64) -> Pcg64 {
    let hash = Sha256::new().chain_update(seed.to_le_bytes()).chain_update(index.to_le_bytes());
    Pcg64::from_seed(hash.chain_update(purpose).finalize().into())
}

/// One case of a claim. A check draws the case from it, and records comparisons in it.
///
/// Every draw has a name, under which it is printed if the case turns out to be a counterexample.
#[derive(Clone, Debug)]
pub struct Trial {
    pub(crate) case: u64,
    pub(crate) rng: Pcg64,
    /// Gives the discrete choices, unless they are being replayed.
    fresh_choices: Option<Pcg64>,
    pub(super) choices: Vec<u8>,
    used_choices: usize,
    falsified: bool,
    /// The named draws. Kept only when a counterexample is written out.
    pub(super) notes: Option<Vec<String>>,
    pub(super) findings: Findings,
    /// Says where in the case the next comparisons belong, such as a stage.
    pub(crate) place: String,
}

impl Trial {
    pub(crate) fn new(id: &str, seed: u64, case: u64, falsified: bool) -> Self {
        let mut rng = seeded(id, seed, case);
        let fresh_choices = Some(Pcg64::from_rng(&mut rng));
        Self {
            case,
            rng,
            fresh_choices,
            choices: Vec::new(),
            used_choices: 0,
            falsified,
            notes: None,
            place: String::new(),
            findings: Findings::default(),
        }
    }

    pub(crate) fn replaying(self, choices: &[u8]) -> Self {
        Self { fresh_choices: None, choices: choices.to_vec(), notes: Some(Vec::new()), ..self }
    }

    /// An integer from `range`, of which at most 256 evenly spread values occur. Shrinking moves it
    /// toward the start, which is also the result for an empty range.
    pub fn integer(&mut self, name: &str, range: RangeInclusive<usize>) -> usize {
        let value = self.choose(range);
        self.note(name, value);
        value
    }

    /// As [`Trial::integer`], without a note.
    pub(crate) fn choose(&mut self, range: RangeInclusive<usize>) -> usize {
        self.choices.extend(self.fresh_choices.as_mut().map(RngExt::random::<u8>));
        let byte = self.choices.get(self.used_choices).copied().unwrap_or(0);
        self.used_choices += 1;
        let values = range.end().saturating_sub(*range.start()) as u128 + 1;
        range.start() + (u128::from(byte) * values / 256) as usize
    }

    /// One of `choices`. Shrinking moves it toward the first.
    pub(crate) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.choose(0..=choices.len() - 1)]
    }

    /// Whether this is the one case in `n` that takes a more elaborate path.
    pub(crate) fn one_in(&mut self, n: usize) -> bool {
        self.choose(1..=n) == n
    }

    /// Adds a line to the description of the case.
    pub fn note(&mut self, name: &str, value: impl Display) {
        if let Some(notes) = &mut self.notes {
            notes.push(format!("{name} = {value}"));
        }
    }

    /// What the claim states, or what its falsified twin states in its place.
    pub fn stated<T>(&self, claim: T, twin: T) -> T {
        if self.falsified { twin } else { claim }
    }
}
