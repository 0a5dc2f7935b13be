//! What elimination can add up. Each is a semiring, so one algorithm serves them all.

use num_complex::Complex64;

use crate::numerics::UBig;

pub trait Semiring: Clone + PartialEq + Send + Sync {
    const ZERO: Self;
    const ONE: Self;

    fn add_product(&mut self, a: &Self, b: &Self);

    fn times(&self, other: &Self) -> Self {
        let mut product = Self::ZERO;
        product.add_product(self, other);
        product
    }
}

/// Exact counts, modulo `2¹²⁸`.
impl Semiring for u128 {
    const ZERO: Self = 0;
    const ONE: Self = 1;
    fn add_product(&mut self, a: &Self, b: &Self) {
        *self = self.wrapping_add(a.wrapping_mul(*b));
    }
}

/// Exact counts of any size, at many times the cost.
impl Semiring for UBig {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;
    fn add_product(&mut self, a: &Self, b: &Self) {
        *self += a * b;
    }
}

/// Probabilities. All are positive, so every level keeps its relative accuracy.
impl Semiring for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;
    fn add_product(&mut self, a: &Self, b: &Self) {
        *self += a * b;
    }
}

/// The frequencies that one elimination takes.
pub const WAVES: usize = 8;

/// Sums of `weight · exp(iωC)`, at several frequencies.
#[derive(Clone, Copy, PartialEq)]
pub struct Waves {
    re: [f64; WAVES],
    im: [f64; WAVES],
}

impl Waves {
    pub fn new(lane: impl Fn(usize) -> Complex64) -> Self {
        let lanes: [Complex64; WAVES] = std::array::from_fn(lane);
        Self { re: lanes.map(|z| z.re), im: lanes.map(|z| z.im) }
    }

    pub fn lane(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re[lane], self.im[lane])
    }
}

impl Semiring for Waves {
    const ZERO: Self = Self { re: [0.0; WAVES], im: [0.0; WAVES] };
    const ONE: Self = Self { re: [1.0; WAVES], im: [0.0; WAVES] };
    fn add_product(&mut self, a: &Self, b: &Self) {
        for lane in 0..WAVES {
            Complex64 { re: self.re[lane], im: self.im[lane] } =
                self.lane(lane) + a.lane(lane) * b.lane(lane);
        }
    }
}

/// A weight, and that weight times a quantity that is a sum over the tables.
#[derive(Clone, Copy, PartialEq)]
pub struct WithMoment<W> {
    pub weight: W,
    pub moment: W,
}

impl<W: Semiring> Semiring for WithMoment<W> {
    const ZERO: Self = Self { weight: W::ZERO, moment: W::ZERO };
    const ONE: Self = Self { weight: W::ONE, moment: W::ZERO };
    fn add_product(&mut self, a: &Self, b: &Self) {
        self.weight.add_product(&a.weight, &b.weight);
        self.moment.add_product(&a.weight, &b.moment);
        self.moment.add_product(&a.moment, &b.weight);
    }
}

/// The point of least rank, and among equals that of the lowest label. Ranks add, and labels share no bit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Least {
    rank: i64,
    /// The high half, then the low.
    label: [u64; 2],
}

impl Least {
    /// The rank `i64::MAX` rules the point out.
    pub fn new(rank: i64, label: u128) -> Self {
        match rank {
            i64::MAX => Self::ZERO,
            _ => Self { rank, label: [(label >> 64) as u64, label as u64] },
        }
    }
}

impl Semiring for Least {
    const ZERO: Self = Self { rank: i64::MAX, label: [0; 2] };
    const ONE: Self = Self { rank: 0, label: [0; 2] };
    fn add_product(&mut self, a: &Self, b: &Self) {
        if a.rank != i64::MAX && b.rank != i64::MAX && a.rank + b.rank <= self.rank {
            let label = [a.label[0] | b.label[0], a.label[1] | b.label[1]];
            *self = Self { rank: a.rank + b.rank, label }.min(*self);
        }
    }
}
