//! Angles in fixed point, for single precision. A whole turn is `2³²`, so sums wrap for free and are exact.

use std::f32::consts::SQRT_2;
use std::ops::AddAssign;

use super::complex::Pack;
use super::trig::ROUNDER;
use super::vector::{Real, Vector};

/// An angle on the circle, in units of `2⁻³²` turns.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Turn(u32);

impl Turn {
    /// The nearest to so many turns, which must be fewer than `2⁵⁰`.
    #[inline(always)]
    pub fn new(turns: f64) -> Self {
        // The last bit of this sum is worth 2⁻³².
        Self((fraction(turns) + (3u64 << 19) as f64).to_bits() as u32)
    }
}

impl AddAssign for Turn {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.0 = self.0.wrapping_add(other.0);
    }
}

// SAFETY: a turn is a `u32`, and any bytes are a valid one.
unsafe impl bytemuck::Zeroable for Turn {}
// SAFETY: likewise.
unsafe impl bytemuck::Pod for Turn {}

/// The distance past the nearest whole number, exactly.
#[inline(always)]
fn fraction(value: f64) -> f64 {
    value - ((value + ROUNDER) - ROUNDER)
}

/// The angle of one step of a lattice, in units of `2⁻⁴⁸` turns.
#[derive(Clone, Copy)]
pub struct TurnRate {
    high: u32,
    low: u16,
}

impl TurnRate {
    pub fn new(turns: f64) -> Self {
        let units = (fraction(turns) * (1u64 << 48) as f64) as i64;
        Self { high: (units >> 16) as u32, low: units as u16 }
    }

    /// The angle of `code` steps, to within two units.
    #[inline(always)]
    pub fn times(self, code: u16) -> Turn {
        let code = u32::from(code);
        Turn(code.wrapping_mul(self.high).wrapping_add(code.wrapping_mul(self.low.into()) >> 16))
    }
}

/// `√2 sin(πt) / t` and `√2 cos(πt)` as polynomials in `t²`, to within 8e-8 on `|t| ≤ ½`. They are least-squares
/// fits at Chebyshev nodes, with each coefficient rounded to `f32` before the later ones were fitted.
const SINE: [f32; 5] = [4.442883, -7.308251, 3.60643, -0.8465181, 0.11054928];
const COSINE: [f32; 6] = [SQRT_2, -6.9788623, 5.7398415, -1.8879123, 0.3308101, -0.03241383];

/// `exp(iθ)` for a vector of angles, to within `6ε` of `f32`, by doubling the half angle.
#[inline(always)]
pub fn cis_of_turns<T: Real, V: Vector<T>>(turns: &[Turn]) -> Pack<V> {
    #[inline(always)]
    fn horner<T: Real, V: Vector<T>, const N: usize>(terms: [f32; N], square: V) -> V {
        let mut sum = V::splat(T::from_f64(terms[N - 1].into()));
        for degree in (0..N - 1).rev() {
            sum = sum.times_plus(square, V::splat(T::from_f64(terms[degree].into())));
        }
        sum
    }
    let units = V::from_fn(
        #[inline(always)]
        |lane| T::from_i32(turns[lane].0 as i32),
    );
    let turn = units * V::splat(T::from_f64(1.0 / (1u64 << 32) as f64));
    let square = turn * turn;
    let (sine, cosine) = (turn * horner(SINE, square), horner(COSINE, square));
    Pack { re: sine.times_from(sine, V::splat(T::from_f64(1.0))), im: sine * cosine }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use num_complex::Complex64;

    use super::*;
    use crate::sim::kernels::simd::{Kernel, Simd};

    /// The largest error over the circle, in steps of so many units.
    struct WorstError(usize);

    impl Kernel<f32> for WorstError {
        type Output = f64;
        #[inline(always)]
        fn run<V: Vector<f32>>(self) -> f64 {
            let turns: Vec<Turn> = (0..=u32::MAX).step_by(self.0).map(Turn).collect();
            let mut worst: f64 = 0.0;
            for turns in turns.chunks_exact(V::LANES) {
                let Pack { re, im } = cis_of_turns::<f32, V>(turns);
                for (lane, turn) in turns.iter().enumerate() {
                    let found = Complex64::new(re.lane(lane).into(), im.lane(lane).into());
                    let expected = Complex64::cis(TAU * f64::from(turn.0) / 2f64.powi(32));
                    worst = worst.max((found - expected).norm());
                }
            }
            worst
        }
    }

    #[test]
    fn the_whole_circle_is_within_the_stated_error() {
        for simd in Simd::available() {
            let worst = simd.run(WorstError(4099)) / f64::from(f32::EPSILON);
            assert!(worst <= 6.0, "{worst} on {simd:?}");
        }
    }

    #[test]
    fn a_rate_times_a_code_is_within_two_units_at_every_size() {
        for (rate, code) in (0..4000u16).map(|k| (f64::from(k).sin(), u16::MAX - k * (k % 17))) {
            for turns in [-60, -20, 0, 10, 45].map(|power| rate * 2f64.powi(power)) {
                // The exact product in units of 2⁻⁹⁶ turns, but for a rate's bits below that.
                let units = (turns % 1.0 * 2f64.powi(96)) as i128 * i128::from(code);
                let found = i128::from(TurnRate::new(turns).times(code).0) << 64;
                let miss = (found - units) << 32 >> 32;
                assert!(miss.abs() <= 2 << 64, "{turns} × {code}");
            }
        }
    }
}
