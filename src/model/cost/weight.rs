//! The numbers of a cost, and how much rounding each is taken to carry.

use crate::numerics::rounding::{TINY, add_up, mul_up};
use crate::numerics::{Dyadic, EPS, is_meant_exactly};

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
