//! NumPy's random stream: `SeedSequence`, the seeding of its generators, and the draws that the paper uses.

use std::f64::consts::PI;

use rand::Rng;
use rand_pcg::{Pcg64, Pcg64Dxsm};

const PCG64_MULTIPLIER: u128 = 0x2360_ED05_1FC6_5DA4_4385_DF64_9FCC_F645;

/// The state and the stream that `SeedSequence(seed)` gives a generator.
fn state_and_stream(seed: u128) -> (u128, u128) {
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
    let [a, b, c, d] = std::array::from_fn(|word| {
        u128::from(hash(pool[2 * word % 4])) | u128::from(hash(pool[(2 * word + 1) % 4])) << 32
    });
    (a << 64 | b, c << 64 | d)
}

/// `numpy.random.Generator`.
pub struct Numpy {
    generator: Box<dyn Rng + Send + Sync>,
    spare_half: Option<u32>,
}

impl Numpy {
    /// `default_rng(seed)`.
    pub fn new(seed: impl Into<u128>) -> Self {
        let (state, stream) = state_and_stream(seed.into());
        Self { generator: Box::new(Pcg64::new(state, stream)), spare_half: None }
    }

    /// `Generator(PCG64DXSM(seed))`. NumPy takes its seeding step with PCG64's multiplier, so that step
    /// is taken here, and the generator's own is undone.
    pub fn dxsm(seed: u128) -> Self {
        let (state, stream) = state_and_stream(seed);
        let stepped = state.wrapping_add(stream << 1 | 1).wrapping_mul(PCG64_MULTIPLIER);
        let mut generator = Pcg64Dxsm::new(stepped, stream);
        generator.advance(u128::MAX);
        Self { generator: Box::new(generator), spare_half: None }
    }

    pub fn next_u64(&mut self) -> u64 {
        self.generator.next_u64()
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
