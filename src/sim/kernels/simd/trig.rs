//! `exp(iθ)` on vectors.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::complex::Pack;
use super::dispatch::Simd;
use super::vector::{Kernel, Real, Vector};

/// Angles below this size may go to [`cis`] in `f64`; larger ones go through [`wrap_exactly`] first.
pub const LARGEST_ANGLE: f64 = (1u64 << 45) as f64;

/// Adding and subtracting this rounds to a whole number.
pub const ROUNDER: f64 = (3u64 << 51) as f64;
/// `π` less its nearest `f64`.
const PI_TAIL: f64 = 1.224_646_799_147_353_2e-16;

/// `(−1)^⌊k/2⌋ / k!`. On `[−π/2, π/2]` the first term left out is below 2e-18.
const TAYLOR: [f64; 23] = {
    let mut terms = [1.0; 23];
    let (mut k, mut factorial) = (1, 1.0);
    while k < terms.len() {
        factorial *= k as f64;
        terms[k] = if k / 2 % 2 == 0 { 1.0 } else { -1.0 } / factorial;
        k += 1;
    }
    terms
};

/// The angle in `[−π, π]` that equals `angle` on the circle, at any size.
pub fn wrap_exactly(angle: f64) -> f64 {
    if angle.abs() <= PI { angle } else { angle.sin().atan2(angle.cos()) }
}

/// `exp(iθ)` in `f64`, to within `4ε`.
///
/// Sums the series at `θ/2` and doubles, which needs no integer lanes for the quadrant.
#[inline(always)]
pub fn cis<T: Real, V: Vector<T>>(angle: V) -> Pack<V> {
    #[inline(always)]
    fn constant<T: Real, V: Vector<T>>(value: f64) -> V {
        V::splat(T::from_f64(value))
    }
    if V::LANES == 1 {
        let (sin, cos) = angle.lane(0).into().sin_cos();
        return Pack { re: constant(cos), im: constant(sin) };
    }
    let turns = angle.times_plus(constant(1.0 / TAU), constant(ROUNDER)) - constant(ROUNDER);
    let half = turns.times_from(constant(PI), angle * constant(0.5));
    let (half, pairs) = (turns.times_from(constant(PI_TAIL), half), TAYLOR.len() / 2 - 1);
    let square = half * half;
    let mut sin: V = constant(TAYLOR[2 * pairs + 1]);
    let mut cos = square.times_plus(constant(TAYLOR[2 * pairs + 2]), constant(TAYLOR[2 * pairs]));
    for k in (0..pairs).rev() {
        sin = sin.times_plus(square, constant(TAYLOR[2 * k + 1]));
        cos = cos.times_plus(square, constant(TAYLOR[2 * k]));
    }
    let sin = sin * half;
    Pack { re: (cos - sin) * (cos + sin), im: (sin + sin) * cos }
}

/// `exp(iθ)` for each angle, of any size.
pub fn unit_circle(simd: Simd, angles: &[f64], points: &mut [Complex64]) {
    struct Points<'a>(&'a [f64], &'a mut [Complex64]);
    impl Kernel<f64> for Points<'_> {
        type Output = ();
        #[inline(always)]
        fn run<V: Vector<f64>>(self) {
            let whole = self.0.len() / V::LANES * V::LANES;
            for first in (0..whole).step_by(V::LANES) {
                let pack = cis(V::load(&self.0[first..]));
                for (lane, point) in self.1[first..][..V::LANES].iter_mut().enumerate() {
                    *point = Complex64::new(pack.re.lane(lane), pack.im.lane(lane));
                }
            }
            for (point, &angle) in self.1[whole..].iter_mut().zip(&self.0[whole..]) {
                *point = Complex64::cis(angle);
            }
        }
    }
    let is_moderate = angles.iter().fold(true, |all, angle| all & (angle.abs() < LARGEST_ANGLE));
    if is_moderate { simd } else { Simd::SCALAR }.run(Points(angles, points));
}
