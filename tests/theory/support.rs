//! Seeded runners, and strategies for structured inputs.

use std::path::{Path, PathBuf};

use lpqaoa::numerics::{Complex64, DMatrix, Hermitian, LevelTable, RBig, UBig, UnitVector};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use quickcheck::{Gen, QuickCheck, Testable};

pub const EPS: f64 = f64::EPSILON;

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..Default::default()
    }
}

pub fn law(property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(12, 0)).tests(200).quickcheck(property);
}

pub fn exactly(x: f64) -> RBig {
    RBig::try_from(x).unwrap()
}

pub fn ratio(numerator: i64, denominator: i64) -> RBig {
    RBig::from(numerator) / RBig::from(denominator)
}

/// The exact value of a decimal string.
pub fn decimal(text: &str) -> RBig {
    RBig::from_str_decimal(text).unwrap()
}

pub fn message<T>(result: Result<T, impl std::fmt::Display>) -> String {
    result.err().expect("the input is refused").to_string()
}

pub fn gap_data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/gaps").join(name)
}

fn entries(count: usize) -> impl Strategy<Value = Vec<Complex64>> {
    vec((-1.0..1.0, -1.0..1.0).prop_map(|(re, im)| Complex64::new(re, im)), count)
}

pub fn state(dimension: usize) -> impl Strategy<Value = UnitVector> {
    entries(dimension).prop_filter_map("zero", |entries| UnitVector::new(entries).ok())
}

pub fn hermitian(n: usize) -> impl Strategy<Value = Hermitian> {
    let matrix = entries(n * n).prop_map(move |entries| DMatrix::from_vec(n, n, entries));
    matrix.prop_map(|matrix| Hermitian::new(&matrix + matrix.adjoint()).unwrap())
}

/// Counts up to `2^bits`, and energies in sixteenths whose spacings span six orders of magnitude.
pub fn table(bits: usize) -> impl Strategy<Value = LevelTable> {
    let level = (1..100u64, 0..14u8, 1..8u8, 0..=bits - 3);
    (1..4u8, vec(level, 1..6)).prop_map(|(solutions, excited)| {
        let mut levels = vec![(RBig::ZERO, UBig::from(solutions))];
        for (below, (step, step_bits, count, count_bits)) in excited.into_iter().enumerate() {
            let energy = &levels[below].0 + ratio((step << step_bits) as i64, 16);
            levels.push((energy, UBig::from(count) << count_bits));
        }
        LevelTable::new(levels).unwrap()
    })
}
