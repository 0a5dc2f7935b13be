//! What elimination can add up. Each is a semiring, so one algorithm serves them all.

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

/// A probability, and that probability times a loss that adds over the parts of a state.
#[derive(Clone, Copy, PartialEq)]
pub struct WithLoss {
    pub mass: f64,
    pub moment: f64,
}

impl Semiring for WithLoss {
    const ZERO: Self = Self { mass: 0.0, moment: 0.0 };
    const ONE: Self = Self { mass: 1.0, moment: 0.0 };
    fn plus(self, other: Self) -> Self {
        Self { mass: self.mass + other.mass, moment: self.moment + other.moment }
    }
    fn times(self, other: Self) -> Self {
        Self {
            mass: self.mass * other.mass,
            moment: self.mass * other.moment + self.moment * other.mass,
        }
    }
}

/// The likeliest state, and among equals the lowest basis index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Likeliest {
    /// `−log₂` of the probability, in whole units, so that sums in any order tie exactly.
    surprise: i64,
    /// The high half, then the low.
    index: [u64; 2],
}

impl Likeliest {
    pub fn new(mass: f64, index: u128) -> Self {
        let surprise = (-mass.log2() * f64::from(1 << 30)).round() as i64;
        if mass > 0.0 {
            Self { surprise, index: [(index >> 64) as u64, index as u64] }
        } else {
            Self::ZERO
        }
    }

    pub fn index(self) -> u128 {
        u128::from(self.index[0]) << 64 | u128::from(self.index[1])
    }
}

impl Semiring for Likeliest {
    const ZERO: Self = Self { surprise: i64::MAX, index: [0; 2] };
    const ONE: Self = Self { surprise: 0, index: [0; 2] };
    fn plus(self, other: Self) -> Self {
        self.min(other)
    }
    fn times(self, other: Self) -> Self {
        if self.surprise == i64::MAX || other.surprise == i64::MAX {
            return Self::ZERO;
        }
        let index = [self.index[0] | other.index[0], self.index[1] | other.index[1]];
        Self { surprise: self.surprise + other.surprise, index }
    }
}
