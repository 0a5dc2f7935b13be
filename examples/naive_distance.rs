//! Tests the textbook phase distance against the library's. It loses every digit on nearby rays.

use lpqaoa::numerics::phase_distance;
use lpqaoa::testing::{Nearby, any};

fn main() {
    let outcome = proptest::test_runner::TestRunner::deterministic().run(&any(), |Nearby(u, v)| {
        let naive = (2.0 - 2.0 * u.overlap(&v)?.norm()).sqrt();
        proptest::prop_assert!(phase_distance(&u, &v)?.widened(1e-12).contains(naive), "{naive:e}");
        Ok(())
    });
    println!("{}", outcome.expect_err("the textbook formula is inaccurate"));
}
