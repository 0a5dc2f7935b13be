//! Seeded doubles that favour the places where rounding goes wrong.

use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::numerics::Complex64;

/// The sizes at which some operation changes its behaviour.
pub const EDGES: [f64; 20] = [
    0.0,
    f64::from_bits(1),
    f64::from_bits(3),
    f64::MIN_POSITIVE.next_down(),
    f64::MIN_POSITIVE,
    f64::from_bits(55 << 52).next_down(),
    f64::from_bits(55 << 52),
    1.5e-162,
    f64::EPSILON / 2.0,
    0.1,
    0.5,
    1f64.next_down(),
    1.0,
    1f64.next_up(),
    3.0,
    1.35e154,
    f64::MAX / 2.0,
    f64::MAX,
    f64::INFINITY,
    f64::NAN,
];

pub struct Draw(Pcg64);

impl Draw {
    pub fn new() -> Self {
        Self(Pcg64::seed_from_u64(0))
    }

    pub fn signed(&mut self, x: f64) -> f64 {
        if self.0.random() { x } else { -x }
    }

    /// `x` or one of its two neighbours.
    pub fn nudged(&mut self, x: f64) -> f64 {
        [x.next_down(), x, x.next_up()][self.0.random_range(0..3)]
    }

    /// A finite number other than zero. A short significand makes results exact, or ties.
    pub fn number(&mut self, exponents: RangeInclusive<i32>) -> f64 {
        let exponent = self.0.random_range(exponents).clamp(-1074, 1023);
        let unused = [0, 0, 26, 50][self.0.random_range(0..4)];
        let fraction = self.0.random::<u64>() >> 12 >> unused << unused;
        let bits = match u64::try_from(exponent + 1022) {
            Ok(biased) => (biased + 1) << 52 | fraction,
            Err(_) => (1 << 52 | fraction) >> (-1022 - exponent),
        };
        self.signed(f64::from_bits(bits))
    }

    /// Numbers that are mostly of one scale.
    pub fn numbers(&mut self, count: usize, exponents: RangeInclusive<i32>) -> Vec<f64> {
        let top = self.0.random_range(exponents);
        let spread = if self.0.random_ratio(1, 20) { 600 } else { 60 };
        (0..count).map(|_| self.number(top - spread..=top)).collect()
    }

    pub fn vector(&mut self, dimension: usize, exponents: RangeInclusive<i32>) -> Vec<Complex64> {
        let parts = self.numbers(2 * dimension, exponents);
        parts.chunks(2).map(|parts| Complex64::new(parts[0], parts[1])).collect()
    }

    /// Operands that cancel, overlap, or have a product or quotient at an end of the range.
    pub fn pair(&mut self) -> (f64, f64) {
        let exponent = self.0.random_range(-1074..=1023);
        let a =
            if self.0.random_ratio(1, 6) { self.edge() } else { self.number(exponent..=exponent) };
        let end = [-1074, -1022, -968, 1023][self.0.random_range(0..4)];
        let b = match self.0.random_range(0..6) {
            0 => self.edge(),
            1 => self.nudged(a),
            2 => self.number(exponent - 55..=exponent + 55),
            3 => self.number(end - exponent - 2..=end - exponent + 2),
            4 => self.number(exponent - end - 2..=exponent - end + 2),
            _ => self.number(-1074..=1023),
        };
        (a, self.signed(b))
    }

    /// A radius for `value`: none, small, about its size, or an edge.
    pub fn radius(&mut self, value: f64) -> f64 {
        match self.0.random_range(0..8) {
            0 | 1 => 0.0,
            2 => self.edge(),
            3 => self.nudged(value),
            _ => value * self.number(-60..=0),
        }
    }

    fn edge(&mut self) -> f64 {
        let size = EDGES[self.0.random_range(0..EDGES.len())];
        self.signed(size)
    }
}
