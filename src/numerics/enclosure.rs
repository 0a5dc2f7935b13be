//! Rigorous bounds on a real number.

use std::fmt;
use std::ops::{Add, Mul, Sub};

use dashu_base::{SquareRoot, UnsignedAbs};
use dashu_ratio::RBig;

use super::rational::{self, Rounding, binary_exponent, power};
use super::{Decision, Estimate, NumericsError};

/// A closed interval with exact rational ends that contains a real number.
///
/// Sums, differences and products are exact. Whatever must round, rounds outward.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Enclosure {
    /// Invariant: `lower <= upper`.
    lower: RBig,
    upper: RBig,
}

impl Enclosure {
    /// The interval between two numbers, given in either order.
    pub fn between(a: RBig, b: RBig) -> Self {
        if a <= b { Self { lower: a, upper: b } } else { Self { lower: b, upper: a } }
    }

    /// The interval that holds only `value`.
    pub fn exact(value: impl Into<RBig>) -> Self {
        let value = value.into();
        Self { lower: value.clone(), upper: value }
    }

    /// The lower end.
    pub fn lower(&self) -> &RBig {
        &self.lower
    }

    /// The upper end.
    pub fn upper(&self) -> &RBig {
        &self.upper
    }

    /// Whether `value` lies in the interval, ends included.
    pub fn contains(&self, value: &RBig) -> bool {
        (&self.lower..=&self.upper).contains(&value)
    }

    /// The midpoint, as the nearest double. It need not lie inside.
    pub fn to_f64(&self) -> f64 {
        rational::to_f64(&self.midpoint())
    }

    /// The width over the smallest size inside, as the nearest double; infinite if zero is inside.
    pub fn relative_width(&self) -> f64 {
        if self.contains(&RBig::ZERO) {
            return f64::INFINITY;
        }
        let smallest = self.lower.clone().max(-&self.upper);
        rational::to_f64(&((&self.upper - &self.lower) / smallest))
    }

    /// The lower end, rounded down to `digits` significant decimal digits.
    pub fn lower_decimal(&self, digits: u16) -> String {
        rational::to_decimal(&self.lower, digits.into(), Rounding::Down)
    }

    /// The upper end, rounded up to `digits` significant decimal digits.
    pub fn upper_decimal(&self, digits: u16) -> String {
        rational::to_decimal(&self.upper, digits.into(), Rounding::Up)
    }

    /// Judges `self ≤ other` for the two enclosed numbers.
    pub fn at_most(&self, other: &Self) -> Decision {
        if self.upper <= other.lower {
            Decision::Holds
        } else if self.lower > other.upper {
            Decision::Violated
        } else {
            Decision::TooClose
        }
    }

    /// The exact quotient.
    ///
    /// # Errors
    /// If the divisor contains zero.
    pub fn checked_div(&self, divisor: &Self) -> Result<Self, NumericsError> {
        if divisor.contains(&RBig::ZERO) {
            return Err(NumericsError::out_of_range("the divisor", divisor, "clear of zero"));
        }
        Ok(self.over(divisor))
    }

    /// The exact quotient by a divisor that is clear of zero by construction.
    pub(crate) fn over(&self, divisor: &Self) -> Self {
        self * &Self { lower: RBig::ONE / &divisor.upper, upper: RBig::ONE / &divisor.lower }
    }

    /// The square root of a number that is known not to be negative, rounded outward to `bits`.
    pub(crate) fn sqrt(&self, bits: usize) -> Self {
        let root = |x: &RBig, extra_units: u8| {
            if *x <= RBig::ZERO {
                return RBig::ZERO;
            }
            let unit = power(2, binary_exponent(x) / 2 - bits as isize - 1);
            ((x / unit.sqr()).floor().unsigned_abs().sqrt() + extra_units) * unit
        };
        Self { lower: root(&self.lower, 0), upper: root(&self.upper, 1) }
    }

    /// Both ends, to thirty places after the point and to thirty digits of a small number.
    pub(crate) fn certified_decimals(&self) -> [String; 2] {
        let digits = 31 + self.to_f64().abs().log10().clamp(0.0, 400.0) as u16;
        [self.lower_decimal(digits), self.upper_decimal(digits)]
    }

    pub(crate) fn midpoint(&self) -> RBig {
        (&self.lower + &self.upper) / RBig::from(2)
    }
}

/// The smallest ball around the midpoint's nearest double that contains the interval.
impl From<&Enclosure> for Estimate {
    fn from(enclosure: &Enclosure) -> Self {
        let value = enclosure.to_f64();
        let Ok(center) = RBig::try_from(value) else { return Self::exact(value) };
        let reach = (&enclosure.upper - &center).max(center - &enclosure.lower);
        Self::new(value, rational::to_f64_up(&reach))
    }
}

impl Add for &Enclosure {
    type Output = Enclosure;
    fn add(self, other: Self) -> Enclosure {
        Enclosure { lower: &self.lower + &other.lower, upper: &self.upper + &other.upper }
    }
}

impl Sub for &Enclosure {
    type Output = Enclosure;
    fn sub(self, other: Self) -> Enclosure {
        Enclosure { lower: &self.lower - &other.upper, upper: &self.upper - &other.lower }
    }
}

impl Mul for &Enclosure {
    type Output = Enclosure;
    fn mul(self, other: Self) -> Enclosure {
        let scaled = |end: &RBig| Enclosure::between(end * &other.lower, end * &other.upper);
        let (a, b) = (scaled(&self.lower), scaled(&self.upper));
        Enclosure { lower: a.lower.min(b.lower), upper: a.upper.max(b.upper) }
    }
}

/// Prints `[lower, upper]`, rounded outward to the formatter's precision in significant digits,
/// or to 17.
impl fmt::Display for Enclosure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = formatter.precision().and_then(|digits| digits.try_into().ok()).unwrap_or(17);
        write!(formatter, "[{}, {}]", self.lower_decimal(digits), self.upper_decimal(digits))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_square_root_has_its_bits_at_any_size() {
        for exponent in [-301, -300, -1, 0, 1, 300, 301] {
            for numerator in 1..8 {
                let square = power(2, exponent) * RBig::from(numerator) / RBig::from(31);
                let root = Enclosure::exact(square.clone()).sqrt(20);
                assert!((&root * &root).contains(&square));
                assert!(root.relative_width() <= 0.5f64.powi(20), "{root}");
            }
        }
    }
}
