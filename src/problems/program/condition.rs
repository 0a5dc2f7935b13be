//! A constraint on bits, in whole numbers.

use super::tolerance::{tolerance, with_simple_fractions};
use super::{Polynomial, Row};
use crate::numerics::RBig;

/// A condition on up to this many bits is handled by its table of values.
const TABLE_BITS: usize = 8;

/// `lower ≤ sum ≤ upper`.
#[derive(Clone)]
pub struct Condition {
    pub name: String,
    /// Invariant: it has no constant, and its coefficients are whole and have no common factor.
    pub sum: Polynomial,
    /// Invariant: whole, in order, and within the range of the sum.
    pub lower: RBig,
    pub upper: RBig,
    /// The bits of the sum, ascending.
    pub bits: Vec<usize>,
    /// Whether it holds at each [`Condition::word`], if it has few bits.
    pub table: Option<Vec<bool>>,
}

/// A multiple of the sum, and its least and greatest value that is less than `slack` outside the row.
fn in_whole_numbers(row: &Row, sum: &Polynomial, slack: RBig) -> (Polynomial, [RBig; 2]) {
    let factor = sum.whole_factor();
    let shift = -sum.coefficient(&[]) * &factor;
    let bounds = row.bounds.affine(&factor, &shift).rounded(&(slack * &factor));
    let sum = sum.affine(&factor, shift);
    let [least, most] = sum.range();
    let lower = bounds.lower.into_iter().fold(least, Ord::max);
    (sum, [lower, bounds.upper.into_iter().fold(most, Ord::min)])
}

/// The same within the tolerance. Simple fractions give smaller numbers and so a better penalty. They
/// are taken where their distance from the given weights cannot carry a bitstring over the edge.
fn within_tolerance(row: &Row, sum: &Polynomial) -> (Polynomial, [RBig; 2]) {
    let simplified = with_simple_fractions(sum).and_then(|(simple, distance)| {
        (distance < tolerance() && simple.whole_factor() < sum.whole_factor()).then_some(())?;
        let strict = in_whole_numbers(row, &simple, tolerance() - &distance);
        (strict == in_whole_numbers(row, &simple, tolerance() + distance)).then_some(strict)
    });
    simplified.unwrap_or_else(|| in_whole_numbers(row, sum, tolerance()))
}

impl Condition {
    /// The row, whose sum on bits is given. `None` if its range or its table shows that it never holds.
    pub fn new(row: &Row, sum: &Polynomial) -> Option<Self> {
        let (sum, [lower, upper]) = match row.is_exact {
            true => in_whole_numbers(row, sum, RBig::ZERO),
            false => within_tolerance(row, sum),
        };
        let mut bits: Vec<usize> = sum.terms().flat_map(|(product, _)| product).copied().collect();
        bits.sort_unstable();
        bits.dedup();
        let entries = (bits.len() <= TABLE_BITS).then(|| 0..1 << bits.len());
        let mut own = Self { name: row.name.clone(), sum, lower, upper, bits, table: None };
        own.table = entries.map(|all| all.map(|entry| own.holds(own.word(entry))).collect());
        (own.lower <= own.upper && own.table.as_ref().is_none_or(|table| table.contains(&true)))
            .then_some(own)
    }

    pub fn always_holds(&self) -> bool {
        self.sum.range() == [self.lower.clone(), self.upper.clone()]
            || self.table.as_ref().is_some_and(|table| !table.contains(&false))
    }

    /// Its bits as a set.
    pub fn support(&self) -> u128 {
        self.bits.iter().fold(0, |set, bit| set | 1 << bit)
    }

    pub fn holds(&self, word: u128) -> bool {
        let terms = self.sum.terms();
        let present = terms.filter(|(product, _)| product.iter().all(|bit| word >> bit & 1 == 1));
        let value = present.fold(RBig::ZERO, |sum, (_, weight)| sum + weight);
        self.lower <= value && value <= self.upper
    }

    /// The word in which `bits[k]` is bit `k` of `entry`, and the others are 0.
    pub fn word(&self, entry: usize) -> u128 {
        self.bits.iter().zip(0..).fold(0, |word, (bit, k)| word | (entry as u128 >> k & 1) << bit)
    }

    /// The fewest and the most ones that it allows, if it only counts them.
    pub fn cardinality(&self) -> Option<[usize; 2]> {
        let sign = self.sum.terms().next()?.1;
        (self.sum.is_linear() && self.sum.terms().all(|(_, weight)| weight == sign))
            .then_some(())?;
        let count = |end: &RBig| usize::try_from((end * sign).numerator()).ok();
        let (a, b) = (count(&self.lower)?, count(&self.upper)?);
        Some([a.min(b), a.max(b)])
    }
}
