//! Values with error bounds.

use lpqaoa::numerics::{Decision, Estimate, Inequality, RBig};

use crate::support::{EPS, exactly, law};

/// A value in thirds, so that operations round, and an error in sixty-fourths.
type Ball = (i8, u8);

fn ball((value, error): Ball) -> Estimate {
    Estimate::new(f64::from(value) / 3.0, f64::from(error % 16) / 64.0)
}

/// Whether the error of `result` is the largest that the corners of its inputs allow, plus at most
/// one rounding. The factor allows for the rounding of the bound itself.
fn is_sharp(result: Estimate, inputs: [Ball; 2], operation: fn(RBig, RBig) -> RBig) -> bool {
    let [a, b] = inputs
        .map(ball)
        .map(|x| [-1.0, 1.0].map(|sign| exactly(x.value()) + exactly(sign * x.error())));
    let corners = a.iter().flat_map(|a| b.iter().map(|b| operation(a.clone(), b.clone())));
    let worst =
        corners.map(|x| (x - exactly(result.value())).to_f64().value().abs()).fold(0.0, f64::max);
    let slack = 1.0 + 8.0 * EPS;
    worst <= result.error() * slack
        && result.error() <= (worst + EPS * result.value().abs()) * slack
}

#[test]
fn arithmetic_bounds_its_errors_sharply() {
    type Law = fn(Ball, Ball) -> bool;
    law((|a, b| is_sharp(ball(a) + ball(b), [a, b], |a, b| a + b)) as Law);
    law((|a, b| is_sharp(ball(a) - ball(b), [a, b], |a, b| a - b)) as Law);
    law((|a, b| is_sharp(ball(a) * ball(b), [a, b], |a, b| a * b)) as Law);
    law((|a, b| b.0 == 0 || is_sharp(ball(a) / ball(b), [a, b], |a, b| a / b)) as Law);
}

#[test]
fn roots_and_quotients_stay_valid_near_zero() {
    assert_eq!(Estimate::new(0.0, 0.25).sqrt(), Estimate::new(0.0, 0.5));
    assert_eq!(Estimate::new(16.0, 1.0).sqrt(), Estimate::new(4.0, 0.25 + 4.0 * EPS));
    assert_eq!((Estimate::exact(1.0) / Estimate::new(1.0, 2.0)).error(), f64::INFINITY);
    assert_eq!(Estimate::new(0.5, -0.25).to_string(), "0.5 ± 0.25");
}

#[test]
fn a_comparison_decides_only_beyond_both_errors() {
    let decide =
        |left: f64| Inequality::new(Estimate::new(left, 0.5), Estimate::new(4.0, 1.5)).decide();
    let expected = [Decision::Holds, Decision::TooClose, Decision::TooClose, Decision::Violated];
    assert_eq!([2.0, 2.25, 6.0, 6.25].map(decide), expected);
    assert_eq!([f64::NAN, f64::INFINITY, f64::NEG_INFINITY].map(decide), [Decision::TooClose; 3]);
    let agrees = |left: f64| Estimate::new(left, 0.5).agrees_with(Estimate::new(4.0, 1.5));
    assert_eq!([1.75, 2.0, 6.0, 6.25, f64::NAN].map(agrees), [false, true, true, false, false]);
    let tightness =
        |error| Inequality::new(Estimate::exact(1.0), Estimate::new(4.0, error)).tightness();
    assert_eq!([3.0, 4.0].map(tightness), [Some(0.25), None]);
}
