//! The spectrum of a cost, as exact energies and counts.

use std::collections::BTreeMap;
use std::fmt;

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::UBig;
use dashu_ratio::RBig;

use super::rational::{self, Rounding, power};
use super::{Enclosure, NumericsError};

/// An energy and the number of states that have it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Level {
    energy: RBig,
    count: UBig,
}

impl Level {
    /// The energy.
    pub fn energy(&self) -> &RBig {
        &self.energy
    }

    /// The number of states.
    pub fn count(&self) -> &UBig {
        &self.count
    }
}

/// The levels of a cost `C` on `L` states, of which some are solutions, with energy zero.
///
/// They determine the spectrum of `H(s) = (1 − s)(I − |F⟩⟨F|) + s C`, with `F` uniform, on the span
/// of the levels' uniform states. With one solution, its two lowest eigenvalues are those of the
/// whole space. With several, they are those of the search sector.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LevelTable {
    /// Invariant: at least two, with positive counts and energies strictly ascending from zero.
    levels: Vec<Level>,
    /// Invariant: the sum of the counts.
    states: UBig,
    is_weighted: bool,
}

impl LevelTable {
    pub(crate) const MOST_LEVELS: usize = 10_000;

    /// Sorts pairs of energy and count, adds up equal energies, and drops empty levels.
    ///
    /// # Errors
    /// If there is no solution or no excited level; if an energy is negative, or is positive but
    /// outside `[1e-30, 1e30]`; or beyond 10,000 levels or `2⁴⁰⁹⁶` states.
    pub fn new<E: Into<RBig>, C: Into<UBig>>(
        levels: impl IntoIterator<Item = (E, C)>,
    ) -> Result<Self, NumericsError> {
        let mut counts = BTreeMap::<RBig, UBig>::new();
        for (energy, count) in levels {
            *counts.entry(energy.into()).or_default() += count.into();
        }
        counts.retain(|_, count| !count.is_zero());
        Self::validate(counts.into_iter().map(|(energy, count)| Level { energy, count }).collect())
    }

    /// The levels of any reference, from pairs of energy and weight. The weights need not add up to 1.
    ///
    /// # Errors
    /// As for [`LevelTable::new`]; if a weight is negative; or if the weights over their common denominator
    /// add up to more than `2⁴⁰⁹⁶`.
    pub fn from_weights<E: Into<RBig>>(
        levels: impl IntoIterator<Item = (E, RBig)>,
    ) -> Result<Self, NumericsError> {
        let (levels, mut scale, mut total) = (Vec::from_iter(levels), UBig::ONE, RBig::ZERO);
        for (_, weight) in &levels {
            let refuse =
                |range| Err(NumericsError::out_of_range("a weight", decimal(weight), range));
            if *weight < RBig::ZERO {
                return refuse("zero or more");
            }
            scale *= weight.denominator() / (&scale).gcd(weight.denominator());
            total += weight;
            if &total * &scale > power(2, 4096) {
                return refuse("within 1,200 digits of the other weights, and of 1");
            }
        }
        let count = |weight: RBig| (weight * &scale).numerator().unsigned_abs();
        let table = Self::new(levels.into_iter().map(|(energy, weight)| (energy, count(weight))))?;
        Ok(Self { is_weighted: true, ..table })
    }

    fn validate(levels: Vec<Level>) -> Result<Self, NumericsError> {
        let refuse =
            |what, value: String, range| Err(NumericsError::out_of_range(what, value, range));
        let Some((lowest, excited)) = levels.split_first() else {
            return Err(NumericsError::Empty { what: "the table of levels" });
        };
        if lowest.energy < RBig::ZERO {
            return refuse("the lowest energy", decimal(&lowest.energy), "0: shift the energies");
        }
        if lowest.energy > RBig::ZERO {
            return Err(NumericsError::NoSolution { lowest: decimal(&lowest.energy) });
        }
        if excited.is_empty() {
            return Err(NumericsError::NoExcitedLevel);
        }
        let allowed = power(10, -30)..=power(10, 30);
        if let Some(level) = excited.iter().find(|level| !allowed.contains(&level.energy)) {
            return refuse("an energy", decimal(&level.energy), "0, or from 1e-30 to 1e30");
        }
        if levels.len() > Self::MOST_LEVELS {
            return refuse("the number of levels", levels.len().to_string(), "at most 10000");
        }
        let states: UBig = levels.iter().map(Level::count).sum();
        if states > UBig::ONE << 4096 {
            return refuse("the number of states", decimal(&states.into()), "at most 2^4096");
        }
        Ok(Self { levels, states, is_weighted: false })
    }

    /// Whether it was made from weights. Its counts are then only in proportion to them.
    pub fn is_weighted(&self) -> bool {
        self.is_weighted
    }

    /// The levels in ascending order, the solutions first.
    pub fn levels(&self) -> &[Level] {
        &self.levels
    }

    /// The number of states, `L`.
    pub fn states(&self) -> &UBig {
        &self.states
    }

    /// The number of solutions, `r`.
    pub fn solutions(&self) -> &UBig {
        &self.levels[0].count
    }

    /// `A₁`, the mean of `1 / E` over all states, with the solutions counted as zero.
    ///
    /// This and the quantities below have a relative width under `2⁻¹²⁰ / L²`.
    pub fn a1(&self) -> Enclosure {
        self.inverse_moment(1)
    }

    /// `A₂`, the same mean of `1 / E²`.
    pub fn a2(&self) -> Enclosure {
        self.inverse_moment(2)
    }

    /// `s₀ = A₁ / (1 + A₁)`, where the formula puts the avoided crossing.
    pub fn crossing(&self) -> Enclosure {
        let a1 = self.a1();
        a1.over(&(&Enclosure::exact(1) + &a1))
    }

    /// The paper's prefactor `q = 2 s₀ / √A₂`.
    pub fn prefactor(&self) -> Enclosure {
        (&Enclosure::exact(2) * &self.crossing()).over(&self.a2().sqrt(self.precision()))
    }

    /// The paper's asymptotic formula for the minimum gap, `q √(r / L)`.
    pub fn gap_formula(&self) -> Enclosure {
        &self.prefactor() * &Enclosure::exact(self.weight(0)).sqrt(self.precision())
    }

    /// The share of the states that lie on a level.
    pub(crate) fn weight(&self, level: usize) -> RBig {
        RBig::from_parts(self.levels[level].count.clone().into(), self.states.clone())
    }

    /// The formula's relative error is of order `1 / L`; this many bits leave it well resolved.
    pub(crate) fn precision(&self) -> usize {
        128 + 2 * self.states.bit_len()
    }

    fn inverse_moment(&self, order: isize) -> Enclosure {
        let terms = || self.levels[1..].iter().map(|level| &level.count / level.energy.pow(order));
        let sum = |rounding| {
            terms().fold(RBig::ZERO, |sum, x| sum + rational::round(&x, self.precision(), rounding))
                / &self.states
        };
        Enclosure::between(sum(Rounding::Down), sum(Rounding::Up))
    }
}

fn decimal(x: &RBig) -> String {
    rational::to_decimal(x, 17, Rounding::Nearest)
}

/// Prints `energy:count` for each level.
impl fmt::Display for LevelTable {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs = self.levels.iter().map(|level| format!("{}:{}", level.energy, level.count));
        formatter.write_str(&pairs.collect::<Vec<_>>().join(" "))
    }
}
