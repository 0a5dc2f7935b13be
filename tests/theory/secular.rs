//! The double-precision secular solver.

use lpqaoa::numerics::{CertifiedGap, Estimate, LevelTable, Position, RBig, SecularSolver, UBig};
use lpqaoa::testing;
use proptest::prelude::*;

use crate::support::{EPS, decimal, exactly, message, seeded};

/// The root below the pole `index`, by bisection on exact signs inside twice the claimed error.
fn exact_root(table: &LevelTable, odds: &RBig, index: usize, near: Estimate) -> f64 {
    let levels = table.levels();
    let is_above = |lambda: &RBig| {
        let terms = levels.iter().map(|level| level.count() / (level.energy() - lambda));
        lambda >= levels[index].energy()
            || (index == 0 || lambda > levels[index - 1].energy())
                && terms.fold(RBig::ZERO, |sum, term| sum + term) > odds * table.states()
    };
    let [mut low, mut high] =
        [-2.0, 2.0].map(|k| exactly(near.value()) + exactly(k * near.error()));
    for _ in 0..8 {
        let middle = (&low + &high) / RBig::from(2);
        (low, high) = if is_above(&middle) { (low, middle) } else { (middle, high) };
    }
    low.to_f64().value()
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn every_root_has_full_relative_accuracy(table in testing::any::<LevelTable>(), place in -60.0..60.0f64, near in any::<bool>()) {
        let a1 = table.a1();
        let (position, odds) = if near {
            let eta = a1.to_f64() * (-2.0 * place.abs() - 1.0).exp2().copysign(place);
            (Position::Detuning(eta), a1.lower() + exactly(eta))
        } else {
            let s = 1.0 / (1.0 + (0.8 * place).exp2());
            (Position::Schedule(s), exactly(s) / (RBig::ONE - exactly(s)))
        };
        let roots: Vec<Estimate> = SecularSolver::new(&table).unwrap().roots(position).unwrap().collect();
        prop_assert_eq!(roots.len(), table.levels().len());
        for (index, &root) in roots.iter().enumerate() {
            prop_assert!(root.agrees_with(Estimate::exact(exact_root(&table, &odds, index, root))), "root {}", index);
            prop_assert_eq!(root.error(), (4 * roots.len() + 32) as f64 * EPS * root.value().abs());
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_search_finds_the_certified_minimum(table in testing::any::<LevelTable>()) {
        let (solver, certified) = (SecularSolver::new(&table).unwrap(), CertifiedGap::new(&table, 56));
        let found = solver.minimum_gap();
        let allowed = (4 * table.levels().len() + 33) as f64;
        prop_assert!(Estimate::rounded(certified.gap().to_f64(), allowed).agrees_with(Estimate::exact(found.gap)));
        // The gap moves by at most 1 + the highest energy for a unit of s.
        let speed = 1.0 + table.levels().last().unwrap().energy().to_f64().value();
        let there = solver.gap(Position::Schedule(found.s)).unwrap().widened(4.0 * EPS * found.s * speed);
        prop_assert!(there.agrees_with(Estimate::rounded(found.gap, allowed)));
    }
}

#[test]
fn grover_search_has_its_textbook_gap_at_every_size() {
    for bits in [1, 2, 53, 200, 400] {
        let table = LevelTable::new([(0, UBig::ONE), (1, (UBig::ONE << bits) - 1u8)]).unwrap();
        let (solver, share) = (SecularSolver::new(&table).unwrap(), 0.5f64.powi(bits as i32));
        for s in [0.0, 1e-300, 1e-90, 0.25, 0.5, 1.0 - EPS, 1.0] {
            let exact = ((1.0 - 2.0 * s) * (1.0f64 - 2.0 * s) + 4.0 * s * (1.0 - s) * share).sqrt();
            assert!(
                solver
                    .gap(Position::Schedule(s))
                    .unwrap()
                    .agrees_with(Estimate::rounded(exact, 4.0))
            );
        }
        assert!(
            Estimate::rounded(share.sqrt(), 40.0)
                .agrees_with(Estimate::exact(solver.minimum_gap().gap))
        );
    }
}

/// Small energies move the crossing next to `s = 1`, and large ones next to `s = 0`.
#[test]
fn the_search_finds_the_minimum_at_any_scale_of_the_energies() {
    for unit in ["1e-30", "1e-12", "1e12", "1e29"].map(decimal) {
        for counts in [[1u32, 1, 1], [1, 20, 1000], [3, 1, 1 << 30]] {
            let energies = [0, 1, 7].map(|energy| RBig::from(energy) * &unit);
            let table = LevelTable::new(energies.into_iter().zip(counts)).unwrap();
            let certified = CertifiedGap::new(&table, 56);
            // The solver's 4 n + 32, and one for the enclosure.
            let expected = Estimate::rounded(certified.gap().to_f64(), 45.0);
            let found = SecularSolver::new(&table).unwrap().minimum_gap().gap;
            assert!(expected.agrees_with(Estimate::exact(found)), "{table}: {found:e}, {expected}");
        }
    }
}

#[test]
fn energies_that_round_to_one_double_are_handled() {
    let levels = ["0", "1", "1.00000000000000000001"].map(|energy| (decimal(energy), 2u8));
    let solver = SecularSolver::new(&LevelTable::new(levels).unwrap()).unwrap();
    assert_eq!(solver.roots(Position::Schedule(0.5)).unwrap().last().unwrap().value(), 1.0);
}

#[test]
fn bad_positions_and_sizes_are_refused_with_the_cause() {
    let solver = SecularSolver::new(&LevelTable::new([(0, 1u8), (3, 3)]).unwrap()).unwrap();
    for s in [-0.1, 1.1, f64::NAN] {
        assert!(message(solver.gap(Position::Schedule(s))).ends_with("must be from 0 to 1"));
    }
    for eta in [-0.26, f64::INFINITY] {
        assert!(message(solver.gap(Position::Detuning(eta))).ends_with("at least -A1"));
    }
    let gap = |eta| solver.gap(Position::Detuning(eta)).unwrap().value();
    assert_eq!([-0.25, 1e300].map(gap), [1.0, 3.0]);
    assert!(message(solver.roots(Position::Schedule(0.0))).contains("inside the interval"));
    let huge = LevelTable::new([(0, UBig::ONE), (1, UBig::ONE << 400)]).unwrap();
    assert!(message(SecularSolver::new(&huge)).contains("2.58e120"));
}
