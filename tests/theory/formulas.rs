//! The stability recurrence, the Grover moments, and the quantities of a table of levels.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use lpqaoa::numerics::{Amplification, Estimate, GroverMoments, LevelTable, RBig, StageBudget};
use lpqaoa::numerics::{UBig, UnitVector, product_bound, recurrence_bounds};
use lpqaoa::testing;
use proptest::prelude::*;

use crate::support::{EPS, decimal, law, message, ratio, seeded};

fn stage(accuracy: f64, budget: f64) -> StageBudget {
    StageBudget::new(Estimate::exact(accuracy), Estimate::exact(budget)).unwrap()
}

#[test]
fn the_recurrence_matches_a_worked_example() {
    let stages = [stage(0.5, 9.0), stage(0.25, 2.0), stage(1.0, 3.0)];
    let bounds: Vec<f64> = recurrence_bounds(&stages).iter().map(|bound| bound.value()).collect();
    assert_eq!(bounds, [0.5, 1.75, 8.0]);
    assert_eq!((product_bound(&stages).value(), product_bound(&[]).value()), (8.0, 0.0));
}

#[test]
fn the_product_solves_the_recurrence() {
    fn solves(pairs: Vec<(u8, u8)>) -> bool {
        let stages: Vec<_> =
            pairs.iter().map(|&(e, b)| stage(f64::from(e) / 7.0, f64::from(b) / 7.0)).collect();
        recurrence_bounds(&stages)
            .last()
            .is_none_or(|last| last.agrees_with(product_bound(&stages)))
    }
    law(solves as fn(_) -> bool);
}

#[test]
fn budgets_add_angles_or_chords() {
    let budget = |form: Amplification| form.budget(&[PI, -PI / 3.0, 2.0 * PI]).unwrap().value();
    assert_relative_eq!(budget(Amplification::Angles), 10.0 * PI / 3.0, max_relative = 4.0 * EPS);
    assert_relative_eq!(budget(Amplification::Chords), 3.0, max_relative = 4.0 * EPS);
    assert!(message(Amplification::Angles.budget(&[f64::NAN])).contains("beta is NaN"));
    let refusal = |e, b| message(StageBudget::new(Estimate::exact(e), Estimate::exact(b)));
    assert!(refusal(-1.0, 0.0).starts_with("the accuracy is -1"));
    assert!(refusal(0.0, f64::NAN).starts_with("the budget is NaN"));
}

#[test]
fn grover_moments_count_each_touched_level_once_at_any_offset() {
    let reference = UnitVector::from_real(&[1.0, 5.0, 1e-9, 0.0, 2.0]).unwrap();
    for offset in [0.0, -1e15] {
        let moments =
            GroverMoments::new(&[4.0, 0.0, 1.0, 9.0, 4.0].map(|c| c + offset), &reference).unwrap();
        assert_eq!(moments.levels(), [0.0, 1.0, 4.0].map(|c| c + offset));
        assert!(moments.mean().agrees_with(Estimate::rounded(offset + 5.0 / 3.0, 1.0)));
        assert_eq!(moments.mean().error(), 2.0 * EPS * f64::max(4.0, -offset));
        assert!(moments.variance().agrees_with(Estimate::rounded(13.0 / 18.0, 1.0)));
        assert_relative_eq!(
            moments.variance().error() / EPS,
            (8.0 + 12f64.sqrt()) * 13.0 / 18.0,
            max_relative = 1e-12
        );
    }
    assert!(message(GroverMoments::new(&[1.0], &reference)).ends_with("differ: 1 and 5"));
    assert!(message(GroverMoments::new(&[f64::NAN; 5], &reference)).contains("the costs is NaN"));
}

#[test]
fn a_table_is_sorted_and_merged() {
    let table = LevelTable::new([(2, 4u8), (0, 1), (7, 0), (2, 4)]).unwrap();
    assert_eq!(table.to_string(), "0:1 2:8");
    assert_eq!((table.states(), table.solutions()), (&UBig::from(9u8), &UBig::ONE));
    assert!(table.a1().contains(&ratio(4, 9)) && table.a2().contains(&ratio(2, 9)));
    assert!(table.crossing().contains(&ratio(4, 13)));
}

#[test]
fn bad_tables_are_refused_with_the_cause() {
    let refusal = |levels: &[(&str, u8)]| {
        message(LevelTable::new(levels.iter().map(|&(e, c)| (decimal(e), c))))
    };
    assert_eq!(refusal(&[("0", 0)]), "the table of levels is empty");
    assert!(
        refusal(&[("0", 0), ("1.5", 3)])
            .starts_with("there is no solution: the lowest energy is 1.5")
    );
    assert!(refusal(&[("0", 3)]).starts_with("there is no excited level"));
    assert!(refusal(&[("-2", 1), ("0", 1)]).starts_with("the lowest energy is -2"));
    assert!(refusal(&[("0", 1), ("2e30", 1)]).starts_with("an energy is 2e30"));
    assert!(refusal(&[("0", 1), ("9e-31", 1)]).starts_with("an energy is 9e-31"));
    let many = |levels: usize| LevelTable::new((0..levels).map(|energy| (energy, 1u8)));
    assert!(many(10_000).is_ok() && message(many(10_001)).contains("at most 10000"));
    let large =
        |solutions: u8| LevelTable::new([(0, solutions.into()), (1, (UBig::ONE << 4096) - 1u8)]);
    assert!(large(1).is_ok() && message(large(2)).contains("at most 2^4096"));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_formula_is_enclosed_as_narrowly_as_documented(table in testing::any::<LevelTable>()) {
        let moment = |k| {
            let terms = table.levels()[1..].iter().map(|level| level.count() / level.energy().pow(k));
            terms.fold(RBig::ZERO, |sum, term| sum + term) / table.states()
        };
        let (a1, a2) = (moment(1), moment(2));
        prop_assert!(table.a1().contains(&a1) && table.a2().contains(&a2));
        let square = (RBig::from(2) * &a1 / (RBig::ONE + a1)).sqr() / a2;
        let (q, formula) = (table.prefactor(), table.gap_formula());
        prop_assert!((&q * &q).contains(&square));
        prop_assert!((&formula * &formula).contains(&(square * table.solutions() / table.states())));
        prop_assert!(formula.relative_width() * table.states().to_f64().value().powi(2) < 2f64.powi(-120));
    }
}
