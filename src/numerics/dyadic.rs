//! Exact sums and products of doubles.

use std::ops::{AddAssign, Mul, Neg, Sub};

use dashu::integer::IBig;
use dashu::rational::RBig;

use super::rational::power;

/// A whole number times a power of two. Unlike a rational, it never needs a common divisor found.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Dyadic {
    /// Invariant: odd, or both fields are zero.
    units: IBig,
    exponent: isize,
}

impl Dyadic {
    pub const ZERO: Self = Self { units: IBig::ZERO, exponent: 0 };

    /// `units · 2^exponent`.
    pub fn new(units: impl Into<IBig>, exponent: isize) -> Self {
        let units = units.into();
        match units.trailing_zeros() {
            Some(zeros) => Self { units: units >> zeros, exponent: exponent + zeros as isize },
            None => Self::ZERO,
        }
    }

    /// The signed significand of a finite double, and the exponent of its last place.
    pub fn parts(x: f64) -> (i64, isize) {
        let (biased, fraction) = (x.to_bits() >> 52 & 0x7ff, x.to_bits() & ((1 << 52) - 1));
        let size = (fraction | u64::from(biased > 0) << 52) as i64;
        (if x < 0.0 { -size } else { size }, biased.max(1) as isize - 1075)
    }

    pub fn is_zero(&self) -> bool {
        self.units.is_zero()
    }

    pub fn to_rational(&self) -> RBig {
        &self.units * power(2, self.exponent)
    }
}

/// Requires a finite number.
impl From<f64> for Dyadic {
    fn from(x: f64) -> Self {
        let (units, exponent) = Self::parts(x);
        Self::new(units, exponent)
    }
}

impl AddAssign<&Self> for Dyadic {
    fn add_assign(&mut self, other: &Self) {
        if self.is_zero() {
            return self.clone_from(other);
        }
        if !other.is_zero() {
            let exponent = self.exponent.min(other.exponent);
            let aligned = |x: &Self| &x.units << (x.exponent - exponent) as usize;
            *self = Self::new(aligned(self) + aligned(other), exponent);
        }
    }
}

impl Neg for &Dyadic {
    type Output = Dyadic;
    fn neg(self) -> Dyadic {
        Dyadic { units: -&self.units, exponent: self.exponent }
    }
}

impl Sub for &Dyadic {
    type Output = Dyadic;
    fn sub(self, other: Self) -> Dyadic {
        let mut difference = -other;
        difference += self;
        difference
    }
}

impl Mul for &Dyadic {
    type Output = Dyadic;
    fn mul(self, other: Self) -> Dyadic {
        Dyadic::new(&self.units * &other.units, self.exponent + other.exponent)
    }
}
