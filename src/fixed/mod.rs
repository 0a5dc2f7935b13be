//! Complex numbers and elementary functions in fixed point. A *unit* is `2^−bits`.

pub mod matrix;

use std::ops::AddAssign;

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use crate::numerics::{Dyadic, RBig};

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

/// `exp(−x)` within two units, for `x ≥ 0`. The series, the squarings and their errors are those of a
/// [turn](Fixed::turn).
pub fn decay(x: &Dyadic, bits: usize) -> IBig {
    if *x > Dyadic::new(bits, 0) {
        return IBig::ZERO;
    }
    let halvings = (x.ceiling_bit() + 8).max(0) as usize;
    let fine = bits + 2 * halvings + 32;
    let small = x.in_units(halvings as isize - fine as isize);
    let (mut sum, mut size, mut order) = (IBig::ZERO, IBig::ONE << fine, 0u32);
    while !size.is_zero() {
        sum += if order % 2 == 0 { size.clone() } else { -&size };
        order += 1;
        size = ((size * &small) >> fine) / order;
    }
    (0..halvings).fold(sum, |value, _| (&value * &value) >> fine) >> (fine - bits)
}

/// `−ln x` within two units, for `0 < x ≤ 1`.
///
/// With `x = m / 2ᵏ` and `1/4 < m ≤ 1`, it is `k ln 2 − ln m`. Each logarithm is `2 artanh t` for some
/// `t ≤ 3/5`, whose series has fewer terms than bits and errs by under 8 of the finer units in each.
pub fn minus_log(x: &RBig, bits: usize) -> RBig {
    let halvings = (x.denominator().bit_len() - x.numerator().bit_len()).saturating_sub(1);
    let fine = bits + 64;
    let series = |m: RBig| {
        let t = ((RBig::ONE - &m) / (RBig::ONE + m) * RBig::from(UBig::ONE << fine)).floor();
        let square = (&t * &t) >> fine;
        let powers = std::iter::successors(Some(t), |power| Some((power * &square) >> fine));
        let terms = powers.take_while(|power| !power.is_zero()).zip((1u32..).step_by(2));
        terms.map(|(power, order)| 2 * power / order).sum::<IBig>()
    };
    let of_two = series(RBig::from_parts(1.into(), 2u8.into()));
    Dyadic::new(of_two * halvings + series(x * RBig::from(UBig::ONE << halvings)), -(fine as isize))
        .to_rational()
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
    fn the_logarithm_undoes_a_decay_and_both_agree_with_doubles() {
        for x in [0.0, 5e-324, 1e-9, 0.7, 3.0, 100.0] {
            let value = Dyadic::new(decay(&x.into(), 400), -400);
            assert!((value.to_f64() / f64::exp(-x) - 1.0).abs() <= f64::EPSILON, "{x}");
            // Two units of 2⁻⁴⁰⁰ are less than 2⁻²⁵⁰ of any of these values.
            let error = minus_log(&value.to_rational(), 300) - Dyadic::from(x).to_rational();
            assert!(error.to_f64().value().abs() < 2f64.powi(-250), "{x}");
        }
    }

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
