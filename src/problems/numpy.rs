//! NumPy's random stream: `SeedSequence`, the PCG64 generators, and the draws that the paper uses.

use std::f64::consts::PI;

const MULTIPLIER: u128 = 0x2360_ED05_1FC6_5DA4_4385_DF64_9FCC_F645;
const CHEAP_MULTIPLIER: u64 = 0xDA94_2042_E4DD_58B5;

/// The first four 64-bit words of `SeedSequence(seed)`.
fn seed_words(seed: u128) -> [u64; 4] {
    let hasher = |mut key: u32, step: u32| {
        move |value: u32| {
            let mixed = value ^ key;
            key = key.wrapping_mul(step);
            let product = mixed.wrapping_mul(key);
            product ^ product >> 16
        }
    };
    let mut hash = hasher(0x43B0_D7E5, 0x931E_8875);
    let mut pool: [u32; 4] = std::array::from_fn(|word| hash((seed >> (32 * word)) as u32));
    for from in 0..4 {
        for to in (0..4).filter(|&to| to != from) {
            let mixed = pool[to]
                .wrapping_mul(0xCA01_F9DD)
                .wrapping_sub(hash(pool[from]).wrapping_mul(0x4973_F715));
            pool[to] = mixed ^ mixed >> 16;
        }
    }
    let mut hash = hasher(0x8B51_F9DD, 0x58F3_8DED);
    std::array::from_fn(|word| {
        u64::from(hash(pool[2 * word % 4])) | u64::from(hash(pool[(2 * word + 1) % 4])) << 32
    })
}

/// `numpy.random.Generator`. It steps the generator itself, because NumPy seeds PCG64DXSM with
/// PCG64's multiplier, which no published generator type can be told to do.
pub struct Numpy {
    state: u128,
    increment: u128,
    is_dxsm: bool,
    spare_half: Option<u32>,
}

impl Numpy {
    /// `default_rng(seed)`.
    pub fn new(seed: impl Into<u128>) -> Self {
        let [a, b, c, d] = seed_words(seed.into()).map(u128::from);
        let increment = (c << 64 | d) << 1 | 1;
        let state =
            increment.wrapping_add(a << 64 | b).wrapping_mul(MULTIPLIER).wrapping_add(increment);
        Self { state, increment, is_dxsm: false, spare_half: None }
    }

    /// `Generator(PCG64DXSM(seed))`.
    pub fn dxsm(seed: u128) -> Self {
        Self { is_dxsm: true, ..Self::new(seed) }
    }

    pub fn next_u64(&mut self) -> u64 {
        let (before, multiplier) =
            (self.state, if self.is_dxsm { CHEAP_MULTIPLIER.into() } else { MULTIPLIER });
        self.state = before.wrapping_mul(multiplier).wrapping_add(self.increment);
        if self.is_dxsm {
            let high = (before >> 64) as u64;
            let mixed = (high ^ high >> 32).wrapping_mul(CHEAP_MULTIPLIER);
            (mixed ^ mixed >> 48).wrapping_mul(before as u64 | 1)
        } else {
            ((self.state >> 64) as u64 ^ self.state as u64).rotate_right((self.state >> 122) as u32)
        }
    }

    fn next_u32(&mut self) -> u32 {
        self.spare_half.take().unwrap_or_else(|| {
            let word = self.next_u64();
            self.spare_half = Some((word >> 32) as u32);
            word as u32
        })
    }

    /// `uniform(low, high)`.
    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * ((self.next_u64() >> 11) as f64 / (1u64 << 53) as f64)
    }

    /// `uniform(−π, π, count)`.
    pub fn angles(&mut self, count: usize) -> Vec<f64> {
        (0..count).map(|_| self.uniform(-PI, PI)).collect()
    }

    /// `integers(0, count)` for `count ≥ 2`, by Lemire's method.
    pub fn below(&mut self, count: u32) -> u32 {
        loop {
            let product = u64::from(self.next_u32()) * u64::from(count);
            if product as u32 >= count.wrapping_neg() % count {
                return (product >> 32) as u32;
            }
        }
    }

    /// `shuffle(items)`.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            let mask = u32::MAX >> (last as u32).leading_zeros();
            let draws = std::iter::repeat_with(|| (self.next_u32() & mask) as usize);
            items.swap(last, draws.into_iter().find(|&draw| draw <= last).unwrap_or(last));
        }
    }
}
