//! Rigorous intervals and their printing.

use lpqaoa::numerics::{Decision, Enclosure, RBig};
use proptest::prelude::*;

use crate::support::{decimal, law, message, ratio, seeded};

type Ends = (i8, i8);

fn interval((a, b): Ends) -> Enclosure {
    Enclosure::between(a.into(), b.into())
}

fn hull_of_corners(a: Ends, b: Ends, operation: fn(RBig, RBig) -> RBig) -> Enclosure {
    let corners = [(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)]
        .map(|(x, y)| operation(x.into(), y.into()));
    Enclosure::between(corners.iter().min().unwrap().clone(), corners.iter().max().unwrap().clone())
}

#[test]
fn arithmetic_gives_the_exact_range() {
    type Law = fn(Ends, Ends) -> bool;
    law((|a, b| &interval(a) + &interval(b) == hull_of_corners(a, b, |x, y| x + y)) as Law);
    law((|a, b| &interval(a) - &interval(b) == hull_of_corners(a, b, |x, y| x - y)) as Law);
    law((|a, b| &interval(a) * &interval(b) == hull_of_corners(a, b, |x, y| x * y)) as Law);
    law((|a, b| {
        let is_clear = b.0.signum() * b.1.signum() > 0;
        interval(a).checked_div(&interval(b)).ok()
            == is_clear.then(|| hull_of_corners(a, b, |x, y| x / y))
    }) as Law);
    assert!(
        message(interval((1, 2)).checked_div(&interval((0, 1)))).contains("the divisor is [0, 1]")
    );
}

#[test]
fn comparisons_and_widths() {
    let decide = |ends| interval(ends).at_most(&interval((2, 4)));
    let expected = [Decision::Holds, Decision::TooClose, Decision::TooClose, Decision::Violated];
    assert_eq!([(1, 2), (1, 3), (4, 5), (5, 6)].map(decide), expected);
    assert_eq!(
        [(4, 5), (-4, -5), (0, 1)].map(|ends| interval(ends).relative_width()),
        [0.25, 0.25, f64::INFINITY]
    );
    assert_eq!(interval((4, 5)).to_f64(), 4.5);
}

#[test]
fn printing_rounds_outward() {
    let print = |x: RBig| format!("{:.3}", Enclosure::exact(x));
    assert_eq!(print(ratio(2, 3)), "[0.666, 0.667]");
    assert_eq!(print(ratio(-2, 30_000)), "[-6.67e-5, -6.66e-5]");
    assert_eq!(print(ratio(1, 3000)), "[0.000333, 0.000334]");
    assert_eq!(print(ratio(999_999, 1)), "[999000, 1e6]");
    assert_eq!(print(ratio(25, 2)), "[12.5, 12.5]");
    assert_eq!(
        Enclosure::exact(ratio(1, 3)).to_string(),
        "[0.33333333333333333, 0.33333333333333334]"
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn printed_bounds_hold_the_value_and_all_their_digits(
        (numerator, denominator) in (1..i64::MAX, 1..1000i64),
        exponent in -400..400isize,
        digits in 1..30u16,
    ) {
        let value = ratio(numerator, denominator) * RBig::from(7).pow(exponent);
        let exact = Enclosure::exact(value.clone());
        let printed = Enclosure::between(decimal(&exact.lower_decimal(digits)), decimal(&exact.upper_decimal(digits)));
        prop_assert!(printed.contains(&value));
        prop_assert!(printed.relative_width() <= 10f64.powi(1 - i32::from(digits)) * 1.000_001);
    }
}
