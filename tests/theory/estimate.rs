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

/// Forty terms of `Σ signs[k mod 4] xᵏ / k!`. For `|x| ≤ 2` the rest is below `|x| 2⁻¹¹⁰`, and so far below
/// any radius.
fn series(x: &RBig, signs: [i8; 4]) -> RBig {
    let horner = |sum: RBig, k: usize| RBig::from(signs[k % 4]) + sum * x / RBig::from(k + 1);
    (0..40).rev().fold(RBig::ZERO, horner)
}

#[test]
fn elementary_functions_contain_their_series_at_both_ends_of_a_ball() {
    let contains = |ball: Estimate, x: RBig| {
        let (value, error) = (exactly(ball.value()), exactly(ball.error()));
        &value - &error <= x && x <= value + error
    };
    for value in [0.0, 1e-40, -3e-9, 0.1, -0.75, 1.5] {
        for error in [0.0, 1e-20, 0.25] {
            let ball = Estimate::new(value, error);
            for end in [-error, error].map(|error| exactly(value) + exactly(error)) {
                assert!(contains(ball.exp(), series(&end, [1, 1, 1, 1])), "{ball}");
                assert!(contains(ball.sin(), series(&end, [0, 1, 0, -1])), "{ball}");
                assert!(contains(ball.cos(), series(&end, [1, 0, -1, 0])), "{ball}");
                assert!(contains(ball.powi(5), (0..5).fold(RBig::ONE, |x, _| x * &end)), "{ball}");
                assert!(contains(ball.exp().ln(), end), "{ball}");
            }
            // No slope here exceeds e², and neither does a value.
            let widest = 7.4 * (error + 4.0 * EPS);
            assert!([ball.exp(), ball.sin(), ball.cos()].iter().all(|own| own.error() <= widest));
        }
    }
}

#[test]
fn what_may_be_undefined_has_an_infinite_radius() {
    let [half, touching] = [Estimate::exact(0.5), Estimate::new(2.0, 2.0)];
    let unknown = [touching.ln(), touching.powi(-2), (-half).pow(half), (2000.0 * half).exp()];
    assert!(unknown.iter().all(|own| own.error().is_infinite() && own.sin().error().is_infinite()));
    let root = touching.pow(half);
    assert!(root.contains(0.0) && root.contains(2.0) && !root.contains(2.1));
    assert!((-half).pow(Estimate::exact(-3.0)).contains(-8.0));
}
