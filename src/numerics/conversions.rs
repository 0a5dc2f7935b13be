//! Conversions to and from plain numbers, text and nalgebra, and the operations that follow from them.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_base::Abs;
use nalgebra::DVector;

use super::error::require_moderate;
use super::rational::{Rounding, exactly, to_decimal};
use super::{Complex64, Estimate, LevelTable, NumericsError, RBig, UBig, UnitVector};

impl Estimate {
    /// The absolute value, with the same radius.
    #[must_use]
    pub fn abs(self) -> Self {
        Self::new(self.value().abs(), self.error())
    }

    /// Whether the number lies in the ball, decided exactly.
    pub fn contains(self, number: f64) -> bool {
        if !number.is_finite() || self.error().is_infinite() {
            return number.is_finite();
        }
        let (apart, radius) = (exactly(number) - exactly(self.value()), exactly(self.error()));
        -&radius <= apart && apart <= radius
    }
}

/// Prints `value ± error`, as a ball of decimal numbers that contains this one. The error has two digits,
/// and the value none beyond them.
impl fmt::Display for Estimate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (value, error) = (self.value(), self.error());
        if error.is_infinite() {
            return write!(formatter, "{} ± inf", if value.is_nan() { value } else { 0.0 });
        }
        let text = format!("{value:e}");
        let shortest =
            text.bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count();
        let supported = value.abs().log10().floor() - error.log10().floor() + 2.0;
        let center = match value.abs() > error {
            true => {
                to_decimal(&exactly(value), shortest.min(supported as usize), Rounding::Nearest)
            }
            false => "0".into(),
        };
        let moved = RBig::from_str_decimal(&center).map_err(|_| fmt::Error)? - exactly(value);
        write!(
            formatter,
            "{center} ± {}",
            to_decimal(&(exactly(error) + moved.abs()), 2, Rounding::Up)
        )
    }
}

impl Neg for Estimate {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new(-self.value(), self.error())
    }
}

impl Sum for Estimate {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::exact(0.0), |sum, term| sum + term)
    }
}

/// A double is taken to be exact.
macro_rules! with_doubles {
    ($($operation:ident $method:ident),*) => {$(
        impl $operation<f64> for Estimate {
            type Output = Self;
            fn $method(self, other: f64) -> Self {
                self.$method(Self::exact(other))
            }
        }

        impl $operation<Estimate> for f64 {
            type Output = Estimate;
            fn $method(self, other: Estimate) -> Estimate {
                Estimate::exact(self).$method(other)
            }
        }
    )*};
}
with_doubles!(Add add, Sub sub, Mul mul, Div div);

impl From<&UnitVector> for DVector<Complex64> {
    fn from(vector: &UnitVector) -> Self {
        Self::from_column_slice(vector.amplitudes())
    }
}

impl TryFrom<&DVector<Complex64>> for UnitVector {
    type Error = NumericsError;
    fn try_from(vector: &DVector<Complex64>) -> Result<Self, NumericsError> {
        Self::new(vector.iter().copied())
    }
}

impl LevelTable {
    /// As [`LevelTable::new`], with each energy the exact value of its double.
    ///
    /// # Errors
    /// As there, and if an energy is not finite.
    pub fn from_f64<C: Into<UBig>>(
        levels: impl IntoIterator<Item = (f64, C)>,
    ) -> Result<Self, NumericsError> {
        let levels: Vec<(f64, C)> = levels.into_iter().collect();
        require_moderate("the energies", levels.iter().map(|level| level.0))?;
        Self::new(levels.into_iter().map(|(energy, count)| (exactly(energy), count)))
    }
}
