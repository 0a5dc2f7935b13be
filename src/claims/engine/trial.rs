//! One case of a claim, and its source of randomness.

use std::fmt::Display;
use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use sha2::{Digest, Sha256};

use super::findings::Findings;
use super::tape::Tape;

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
    pub(super) seed: u64,
    pub(crate) case: u64,
    pub(crate) rng: Pcg64,
    /// Gives the discrete choices, unless they are being replayed.
    fresh_choices: Option<Pcg64>,
    choices: Vec<u8>,
    /// For each choice that has been made, how many values it could take.
    choice_sizes: Vec<u16>,
    pub(super) tape: Tape,
    pub(super) falsified: bool,
    pub(super) has_extremes: bool,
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
            seed,
            case,
            rng,
            fresh_choices,
            choices: Vec::new(),
            choice_sizes: Vec::new(),
            tape: Tape::default(),
            has_extremes: false,
            falsified,
            notes: None,
            place: String::new(),
            findings: Findings::default(),
        }
    }

    pub(crate) fn replaying(self, choices: &[u8]) -> Self {
        Self { fresh_choices: None, choices: choices.to_vec(), notes: Some(Vec::new()), ..self }
    }

    /// The byte behind each choice that has been made, with the number of its values.
    pub(super) fn made_choices(&self) -> impl Iterator<Item = (u8, u16)> {
        let bytes = self.choices.iter().copied().chain(std::iter::repeat(0));
        bytes.zip(self.choice_sizes.iter().copied())
    }

    /// Lets the later costs and protocols of this case have extreme scales: weights from 1e-200 to 1e30,
    /// some of which cancel, and chances down to 1e-300. They test numerical code, and they break a check
    /// that does not bound its own rounding.
    pub fn allow_extremes(&mut self) {
        self.has_extremes = true;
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
        let byte = self.choices.get(self.choice_sizes.len()).copied().unwrap_or(0);
        let values = range.end().saturating_sub(*range.start()) as u128 + 1;
        self.choice_sizes.push(values.min(256) as u16);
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
