//! Seeded runners, and exact numbers.

use std::path::{Path, PathBuf};

use lpqaoa::numerics::RBig;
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
