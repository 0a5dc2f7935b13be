//! Complex numbers in fixed point. A *unit* is `2^−bits`.

use std::ops::AddAssign;

use dashu_int::{IBig, UBig};

use crate::numerics::Dyadic;

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Fixed {
    pub re: IBig,
    pub im: IBig,
}

impl Fixed {
    pub fn one(bits: usize) -> Self {
        Self { re: IBig::ONE << bits, im: IBig::ZERO }
    }

    /// Applies a function to both parts.
    pub fn map(&self, change: impl Fn(&IBig) -> IBig) -> Self {
        Self { re: change(&self.re), im: change(&self.im) }
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self { re: &self.re - &other.re, im: &self.im - &other.im }
    }

    pub fn conjugate(&self) -> Self {
        Self { re: self.re.clone(), im: -&self.im }
    }

    /// The product over `2^shift`, within `√2` of its last place.
    pub fn times(&self, other: &Self, shift: usize) -> Self {
        Self {
            re: (&self.re * &other.re - &self.im * &other.im) >> shift,
            im: (&self.re * &other.im + &self.im * &other.re) >> shift,
        }
    }

    pub fn square(&self) -> UBig {
        self.re.sqr() + self.im.sqr()
    }

    /// `exp(−iθ)` within two units, for an angle of any size.
    ///
    /// The series is summed at `θ / 2^k`, which is below 1/256, and the result is squared `k` times.
    /// Each term errs by under 3 of the finer units and there are fewer terms than bits, and each
    /// squaring at most triples the error and adds 2. The guard bits keep that below half a unit.
    pub fn turn(angle: &Dyadic, bits: usize) -> Self {
        let halvings = (angle.ceiling_bit() + 8).max(0) as usize;
        let fine = bits + 2 * halvings + 32;
        let small = angle.in_units(halvings as isize - fine as isize);
        let (mut sum, mut size) = (Self::one(fine), IBig::ONE << fine);
        for order in 1u32.. {
            size = ((size * &small) >> fine) / order;
            if size.is_zero() || size == IBig::NEG_ONE {
                break;
            }
            match order % 4 {
                0 => sum.re += &size,
                1 => sum.im -= &size,
                2 => sum.re -= &size,
                _ => sum.im += &size,
            }
        }
        (0..halvings).fold(sum, |z, _| z.times(&z, fine)).map(|part| part >> (fine - bits))
    }
}

impl AddAssign<&Self> for Fixed {
    fn add_assign(&mut self, other: &Self) {
        self.re += &other.re;
        self.im += &other.im;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turn_is_within_two_units_at_any_size() {
        for angle in [0.0, 5e-324, -1e-9, 0.7, -3.0, 1e22, -1e200] {
            let [coarse, fine] = [60, 400].map(|bits| Fixed::turn(&angle.into(), bits));
            assert!(coarse.map(|part| part << 340).minus(&fine).square() <= UBig::from(4u8) << 680);
            // The standard library reduces its argument exactly, and errs by less than ε.
            let [re, im] = [coarse.re, coarse.im].map(|part| Dyadic::new(part, -60).to_f64());
            assert!((re - angle.cos()).hypot(im + angle.sin()) <= 2.0 * f64::EPSILON, "{angle}");
        }
    }
}
