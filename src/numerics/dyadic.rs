//! Exact sums and products of doubles.

use std::cmp::Ordering;
use std::ops::{AddAssign, Mul, Neg, Sub};

use dashu_base::{BitTest, Signed, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::rational::{power, to_f64};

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

    /// The exponent of the lowest bit that is set, unless the number is zero.
    pub fn lowest_bit(&self) -> Option<isize> {
        (!self.is_zero()).then_some(self.exponent)
    }

    /// The size is below two to this power.
    pub fn ceiling_bit(&self) -> isize {
        self.exponent + (&self.units).unsigned_abs().bit_len() as isize
    }

    /// The number in units of `2^exponent`, rounded down.
    pub fn in_units(&self, exponent: isize) -> IBig {
        match self.exponent - exponent {
            shift @ 0.. => &self.units << shift as usize,
            shift => &self.units >> shift.unsigned_abs(),
        }
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        match i128::try_from(&self.units) {
            Ok(units) if self.exponent.abs() < 800 => {
                units as f64 * 2f64.powi(self.exponent as i32)
            }
            _ => to_f64(&self.to_rational()),
        }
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

impl Ord for Dyadic {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self - other).units {
            units if units.is_zero() => Ordering::Equal,
            units if units.is_negative() => Ordering::Less,
            _ => Ordering::Greater,
        }
    }
}

impl PartialOrd for Dyadic {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
