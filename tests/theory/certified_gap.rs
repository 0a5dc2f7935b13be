//! The rigorous enclosure of the minimum gap.

use lpqaoa::claims::GapReport;
use lpqaoa::formats::instances::GapInstance;
use lpqaoa::formats::read_text;
use lpqaoa::numerics::{CertifiedGap, Enclosure, LevelTable, Position, RBig, SecularSolver, UBig};
use lpqaoa::testing;
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::{decimal, exactly, gap_data, ratio, seeded};

fn number(text: &Value) -> RBig {
    decimal(text.as_str().unwrap())
}

fn is_near(found: &Value, expected: &Value, tolerance: f64) -> bool {
    let error = number(found) / number(expected) - RBig::ONE;
    error.to_f64().value().abs() <= tolerance
}

#[test]
fn every_reference_gap_lies_inside_its_enclosure() {
    let tables =
        ["binomial-8", "binomial-200", "grover-100", "three-solutions"].map(|name| (name, "csv"));
    for (name, extension) in
        tables.into_iter().chain([("planted-12", "ec3"), ("planted-18", "ec3")])
    {
        let read = |extension| read_text(&gap_data(&format!("{name}.{extension}"))).unwrap();
        let expected: Value = serde_json::from_str(&read("expected.json")).unwrap();
        let (table, disjoint) =
            GapInstance::parse(&read(extension)).unwrap().into_levels(None, &|_| {}).unwrap();
        let report = json!(GapReport::new(&table, disjoint.as_deref()));

        let value = |key: &str| number(&expected[key]);
        let printed =
            Enclosure::between(number(&report["gap"]["lower"]), number(&report["gap"]["upper"]));
        assert!(
            printed.contains(&value("gap")) && printed.relative_width() < 3e-19,
            "{name}: {printed:.25}"
        );
        assert!(report["relative_width"].as_f64().unwrap() <= 0.5f64.powi(80));
        // The tolerances are the digits printed: 20 of the formula, and at least 11 of the place.
        assert!(
            is_near(&report["formula"], &expected["formula"], 1e-19)
                && is_near(&report["s"], &expected["s"], 1e-10)
        );
        let error = value("formula") / value("gap") - RBig::ONE;
        let (low, high) =
            (number(&report["formula_error"]["lower"]), number(&report["formula_error"]["upper"]));
        assert!(low - decimal("1e-22") <= error && error <= high + decimal("1e-22"), "{name}");
        assert_eq!(report["sector"] == "search", name == "three-solutions");
        if disjoint.is_some() {
            assert_eq!(report["disjoint"], expected["disjoint"]);
            assert_eq!(
                report["levels"].to_string().replace('"', ""),
                expected["levels"].to_string()
            );
        }
    }
}

#[test]
fn the_formulas_error_is_resolved_at_two_to_the_200() {
    let table =
        LevelTable::new([(0, UBig::ONE), (1, UBig::ONE << 199), (7, UBig::ONE << 199)]).unwrap();
    let report = json!(GapReport::new(&table, None));
    let error = Enclosure::between(
        number(&report["formula_error"]["lower"]),
        number(&report["formula_error"]["upper"]),
    );
    assert!(error.relative_width() < 1e-4 && error.to_f64().abs() < 1e-59, "{error}");
    let [s, formula_s] = ["s", "formula_s"].map(|key| report[key].as_str().unwrap());
    assert!(s.len() > 60 && s[..55] == formula_s[..55]);
}

/// With one excited level `e` of weight `1 − w`, the squared gap is a quadratic in `s`.
#[test]
fn two_levels_have_the_minimum_of_their_quadratic() {
    for (solutions, others, energy) in
        [(1u64, 1u64, 1), (1, 1000, 7), (5, 2, 1), (1, 1 << 60, 1000), (9, 1, 100)]
    {
        let (w, e) = (RBig::from(solutions) / RBig::from(solutions + others), RBig::from(energy));
        let cross = &e * (RBig::from(2) * w - RBig::ONE);
        let square_at = |s: &RBig| {
            (RBig::ONE - s).sqr() + (s * &e).sqr() + RBig::from(2) * s * (RBig::ONE - s) * &cross
        };
        let vertex = (RBig::ONE - &cross) / (RBig::ONE + e.sqr() - RBig::from(2) * &cross);
        let place = vertex.clamp(RBig::ZERO, RBig::ONE);
        let certified =
            CertifiedGap::new(&LevelTable::new([(0, solutions), (energy, others)]).unwrap(), 100);
        let square = certified.gap() * certified.gap();
        assert!(
            square.contains(&square_at(&place)) && square.contains(&square_at(certified.witness()))
        );
        assert!(
            certified.minimizers().contains(&place)
                && certified.gap().relative_width() <= 0.5f64.powi(100)
        );
        assert!(certified.minimizers().upper() - certified.minimizers().lower() < decimal("1e-13"));
        assert!(certified.samples() < 300, "{} samples", certified.samples());
    }
}

#[test]
fn a_minimum_at_the_far_end_is_found() {
    let table = LevelTable::new([(RBig::ZERO, 9u8), (ratio(1, 100), 1)]).unwrap();
    let certified = CertifiedGap::new(&table, 60);
    assert!(certified.gap().contains(&ratio(1, 100)) && *certified.witness() == RBig::ONE);
}

#[test]
fn a_search_that_runs_out_still_encloses_the_minimum() {
    let table = LevelTable::new([(0, 1u32), (1, 20), (3, 100_000)]).unwrap();
    let sharp = CertifiedGap::new(&table, 60);
    for budget in [0, 1, 5, 20] {
        let rough = CertifiedGap::with_budget(&table, 60, budget);
        assert_eq!(rough.samples(), budget);
        assert!(
            rough.gap().contains(sharp.gap().lower()) && rough.gap().contains(sharp.gap().upper())
        );
        assert!(rough.minimizers().contains(sharp.witness()));
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn no_point_lies_below_the_enclosure(table in testing::any::<LevelTable>()) {
        let (solver, certified) = (SecularSolver::new(&table).unwrap(), CertifiedGap::new(&table, 40));
        prop_assert!(certified.gap().relative_width() <= 0.5f64.powi(40));
        let grid = (0..=100).map(|k| Position::Schedule(f64::from(k) / 100.0));
        for position in grid.chain([Position::Detuning(0.0)]) {
            let gap = solver.gap(position).unwrap();
            prop_assert!(*certified.gap().lower() <= exactly(gap.value() + gap.error()));
        }
    }
}
