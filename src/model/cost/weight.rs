//! The numbers of a cost, and how much rounding each is taken to carry.

use crate::numerics::rounding::{TINY, add_up, mul_up};
use crate::numerics::{Dyadic, EPS};

/// Whether a number is taken to be exactly what was meant: a whole number below `2⁵³`, a binary
/// fraction that 17 decimal digits write out in full, or any number of at most 32 significant bits.
fn is_meant_exactly(number: f64) -> bool {
    let (significand, exponent) = Dyadic::parts(number.abs());
    let zeros = significand.trailing_zeros().min(53);
    let (odd, places) = ((significand >> zeros) as u128, -exponent - zeros as isize);
    let is_written_out = match places {
        ..=0 => number.abs() < 2f64.powi(53),
        1..=24 => odd * 5u128.pow(places as u32) < 10u128.pow(17),
        _ => false,
    };
    odd >> 32 == 0 || is_written_out
}

/// The rounding that a table's entry carries: half a unit in its last place.
pub(super) fn entry_doubt(entry: f64) -> f64 {
    if is_meant_exactly(entry) { 0.0 } else { mul_up(0.5 * EPS, entry.abs()) }
}

/// A sum of products of given numbers, kept to twice the precision of a double.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Weight {
    /// The nearest double.
    pub value: f64,
    pub(super) tail: f64,
    /// How far the rounding of the given numbers can have moved it from what was meant.
    pub doubt: f64,
}

impl Weight {
    pub(super) const ONE: Self = Self { value: 1.0, tail: 0.0, doubt: 0.0 };

    /// A weight often comes from a little arithmetic, so it may carry four roundings.
    pub(super) fn given(value: f64) -> Self {
        Self { value, tail: 0.0, doubt: 4.0 * entry_doubt(value) }
    }

    pub fn exact(self) -> Dyadic {
        let mut sum = Dyadic::from(self.value);
        sum += &self.tail.into();
        sum
    }

    /// How far the weight may be moved to meet a symmetry or a lattice.
    pub fn play(self) -> f64 {
        self.doubt.min(2.0 * EPS * self.value.abs())
    }
}

/// A weight while it is being added up, without rounding.
#[derive(Default)]
pub(super) struct Total {
    sum: Dyadic,
    doubt: f64,
}

impl Total {
    pub fn add(&mut self, factor: Weight, weight: Weight) {
        self.sum += &(&factor.exact() * &weight.exact());
        let cross = |a: Weight, b: Weight| mul_up(a.value.abs(), b.doubt);
        self.doubt = add_up(self.doubt, add_up(cross(factor, weight), cross(weight, factor)));
    }

    /// Requires the sum to be within the range of doubles.
    pub fn finish(self) -> Weight {
        let value = self.sum.to_f64();
        let rest = &self.sum - &value.into();
        let tail = rest.to_f64();
        let lost = if rest == tail.into() { 0.0 } else { (EPS * tail.abs()).max(TINY) };
        Weight { value, tail, doubt: add_up(self.doubt, lost) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_numbers_and_short_binary_fractions_are_free_of_rounding() {
        let largest = 2f64.powi(53) - 1.0;
        for exact in [0.0, -3.0, largest, 0.375, 1e14 + 0.25, 3.0 * 2f64.powi(-900), 2f64.powi(70)]
        {
            assert!(is_meant_exactly(exact), "{exact}");
        }
        for rounded in [0.1, -1.0 / 3.0, largest + 3.0, 1e16, 1e14 + 0.1, 1e-300] {
            assert!(!is_meant_exactly(rounded), "{rounded}");
        }
    }
}
