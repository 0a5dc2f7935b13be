//! What elimination can add up. Each is a semiring, so one algorithm serves them all.

use num_complex::Complex64;

pub trait Semiring: Copy + PartialEq + Send + Sync {
    const ZERO: Self;
    const ONE: Self;
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
}

/// Exact counts. No space has more than `2¹²⁸` states, and only that one count wraps.
impl Semiring for u128 {
    const ZERO: Self = 0;
    const ONE: Self = 1;
    fn plus(self, other: Self) -> Self {
        self.wrapping_add(other)
    }
    fn times(self, other: Self) -> Self {
        self.wrapping_mul(other)
    }
}

/// Probabilities. All are positive, so every level keeps its relative accuracy.
impl Semiring for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;
    fn plus(self, other: Self) -> Self {
        self + other
    }
    fn times(self, other: Self) -> Self {
        self * other
    }
}

/// The frequencies that one elimination takes.
pub const WAVES: usize = 8;

/// Sums of `mass · exp(iωC)`.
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
    fn plus(mut self, other: Self) -> Self {
        for lane in 0..WAVES {
            self.re[lane] += other.re[lane];
            self.im[lane] += other.im[lane];
        }
        self
    }
    fn times(mut self, other: Self) -> Self {
        for lane in 0..WAVES {
            Complex64 { re: self.re[lane], im: self.im[lane] } = self.lane(lane) * other.lane(lane);
        }
        self
    }
}

/// A weight, and that weight times a loss that adds over the parts of a state.
#[derive(Clone, Copy, PartialEq)]
pub struct WithLoss<W> {
    pub mass: W,
    pub moment: W,
}

impl<W: Semiring> Semiring for WithLoss<W> {
    const ZERO: Self = Self { mass: W::ZERO, moment: W::ZERO };
    const ONE: Self = Self { mass: W::ONE, moment: W::ZERO };
    fn plus(self, other: Self) -> Self {
        Self { mass: self.mass.plus(other.mass), moment: self.moment.plus(other.moment) }
    }
    fn times(self, other: Self) -> Self {
        Self {
            mass: self.mass.times(other.mass),
            moment: self.mass.times(other.moment).plus(self.moment.times(other.mass)),
        }
    }
}

/// `−log₂` of a probability, in whole units, so that sums in any order tie exactly.
pub fn surprise(mass: f64) -> i64 {
    (-mass.log2() * f64::from(1 << 30)).round() as i64
}

/// The state of least rank, and among equals the lowest basis index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Least {
    rank: i64,
    /// The high half, then the low.
    index: [u64; 2],
}

impl Least {
    pub fn new(rank: i64, index: u128) -> Self {
        if rank == i64::MAX {
            Self::ZERO
        } else {
            Self { rank, index: [(index >> 64) as u64, index as u64] }
        }
    }
}

impl Semiring for Least {
    const ZERO: Self = Self { rank: i64::MAX, index: [0; 2] };
    const ONE: Self = Self { rank: 0, index: [0; 2] };
    fn plus(self, other: Self) -> Self {
        self.min(other)
    }
    fn times(self, other: Self) -> Self {
        if self.rank == i64::MAX || other.rank == i64::MAX {
            return Self::ZERO;
        }
        let index = [self.index[0] | other.index[0], self.index[1] | other.index[1]];
        Self { rank: self.rank + other.rank, index }
    }
}
