//! Powers, the exponential, the logarithm, the sine and the cosine of an [`Estimate`].
//!
//! The system's mathematical library promises no accuracy, so the values come from correctly rounded
//! arithmetic at a higher precision.

use dashu_float::FBig;
use dashu_float::round::mode::HalfEven;

use super::Estimate;
use super::rounding::TINY;

type Wide = FBig<HalfEven>;

const WIDE_BITS: usize = 64;
/// Beyond these, the exponential is below [`TINY`] or above the largest double.
const EXPONENTS: [f64; 2] = [-746.0, 710.0];

/// The two roundings, to the wide precision and then to a double, stay below one unit together.
fn at(x: f64, function: fn(&Wide) -> Wide) -> Estimate {
    let Ok(x) = Wide::try_from(x) else { return Estimate::exact(f64::NAN) };
    let value = function(&x.with_precision(WIDE_BITS).value()).to_f64().value();
    Estimate::rounded(value, 1.0).widened(TINY)
}

impl Estimate {
    /// The exponential.
    #[must_use]
    pub fn exp(self) -> Self {
        self.through_increasing(|x| at(x.clamp(EXPONENTS[0], EXPONENTS[1]), Wide::exp))
    }

    /// The natural logarithm. Unless the whole ball is positive, the radius is infinite.
    #[must_use]
    pub fn ln(self) -> Self {
        let is_defined = |x: f64| x > 0.0 && x.is_finite();
        self.through_increasing(
            |x| if is_defined(x) { at(x, Wide::ln) } else { Self::exact(x.ln()) },
        )
    }

    /// The sine.
    #[must_use]
    pub fn sin(self) -> Self {
        self.through_wave(Wide::sin)
    }

    /// The cosine.
    #[must_use]
    pub fn cos(self) -> Self {
        self.through_wave(Wide::cos)
    }

    /// A whole power.
    #[must_use]
    pub fn powi(self, exponent: i32) -> Self {
        let (base, size) = (if exponent < 0 { 1.0 / self } else { self }, exponent.unsigned_abs());
        let Some(highest) = size.checked_ilog2() else { return Self::exact(1.0) };
        let step = |power: Self, bit: u32| match size >> bit & 1 {
            0 => power * power,
            _ => power * power * base,
        };
        (0..highest).rev().fold(base, step)
    }

    /// Any power. Unless the exponent is exactly a whole number, the base is taken not to be negative, as
    /// by [`Estimate::sqrt`].
    #[must_use]
    pub fn pow(self, exponent: Self) -> Self {
        let whole = exponent.value() as i32;
        if exponent == Self::exact(whole.into()) {
            return self.powi(whole);
        }
        let power = |base: Self| (exponent * base.ln()).exp();
        let may_be_whole = exponent.lower().ceil() <= exponent.upper();
        let is_root = self.lower() == 0.0 || self.lower() < 0.0 && !may_be_whole;
        match self.upper() {
            _ if !(is_root && exponent.lower() > 0.0) => power(self),
            0.0 => Self::exact(0.0),
            // The ball touches zero, where the logarithm is of no use.
            highest => Self::new(0.0, power(Self::exact(highest)).upper()),
        }
    }

    fn through_increasing(self, function: impl Fn(f64) -> Self) -> Self {
        let center = function(self.value());
        if self.error() == 0.0 {
            return center;
        }
        let reach = |end: f64| (function(end) - center.value()).abs().upper();
        // An end at which nothing is known has an infinite reach, or none at all.
        let [down, up] = [self.lower(), self.upper()].map(reach);
        let is_known = self.error().is_finite() && down.is_finite() && up.is_finite();
        Self::new(center.value(), if is_known { down.max(up) } else { f64::INFINITY })
    }

    /// For a function whose values and slope are at most 1 in size.
    fn through_wave(self, function: fn(&Wide) -> Wide) -> Self {
        match self.error() {
            // It may stand for a number that is undefined.
            f64::INFINITY => Self::new(self.value(), f64::INFINITY),
            1.0.. => Self::new(0.0, 1.0),
            error => at(self.value(), function).widened(error),
        }
    }
}
