//! Hermitian operators and Duhamel's bound.

use approx::assert_abs_diff_eq;
use lpqaoa::numerics::{Complex64, DMatrix, Decision, Estimate, Hermitian};
use lpqaoa::numerics::{duhamel_factor, duhamel_layers, projector_distance};
use lpqaoa::testing::strategy;
use proptest::prelude::*;

use crate::support::{EPS, message, seeded};

/// As in LAPACK's tests: an error is a ratio to its natural size, against one threshold.
const THRESHOLD: f64 = 30.0;

fn rotation_generator(entry: f64) -> Hermitian {
    Hermitian::new(DMatrix::from_fn(2, 2, |i, j| Complex64::from(if i == j { 0.0 } else { entry })))
        .unwrap()
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn evolutions_match_their_taylor_series(
        h in (1..7usize).prop_flat_map(|n| strategy(move |trial| trial.hermitian("", n))),
        t in -1.0..1.0f64,
    ) {
        let n = h.dimension();
        let (mut series, mut term) = (DMatrix::identity(n, n), DMatrix::identity(n, n));
        for k in 1..40 {
            term = h.matrix() * term * Complex64::new(0.0, -t / f64::from(k));
            series += &term;
        }
        prop_assert!((h.evolution(t).unwrap() - series).norm() <= THRESHOLD * n as f64 * EPS);
    }

    #[test]
    fn eigenvalue_errors_are_small_and_cover_the_known_spectrum(
        v in (1..9usize).prop_flat_map(|n| strategy(move |trial| trial.state("", n))),
        exponent in -600..300i32,
    ) {
        let (n, scale) = (v.dimension(), 2f64.powi(exponent));
        let operator = Hermitian::new(Hermitian::complement(&v).matrix().scale(-scale)).unwrap();
        let values = operator.eigenvalues();
        for (k, value) in values.iter().enumerate() {
            let exact = Estimate::new(if k + 1 < n { -scale } else { 0.0 }, 11.0 * EPS * scale);
            prop_assert!(value.agrees_with(exact));
            prop_assert!(value.error() <= THRESHOLD * (n * n) as f64 * EPS * scale);
            prop_assert!(value.error() >= (n * n) as f64 * EPS * values[0].value().abs());
        }
        prop_assert_eq!(operator.norm().value(), values[0].value().abs());
    }

    #[test]
    fn projector_mixers_differ_by_exactly_a_chord(
        (u, v) in (2..7usize).prop_flat_map(|n| strategy(move |trial| Ok((trial.state("", n)?, trial.state("", n)?)))),
        beta in -9.0..9.0f64,
    ) {
        let sides = duhamel_factor(&Hermitian::complement(&u), &Hermitian::complement(&v), beta).unwrap();
        let distance = projector_distance(&u, &v).unwrap().widened(22.0 * EPS);
        let chord = Estimate::rounded(2.0 * (0.5 * beta).sin().abs(), 2.0);
        prop_assert!(sides.left().widened(22.0 * EPS * beta).agrees_with(chord * distance));
        prop_assert!(sides.right().agrees_with(Estimate::exact(beta.abs()) * distance));
        prop_assert!(sides.left().error() <= 10.0 * THRESHOLD * 36.0 * EPS * (1.0 + beta.abs()) * sides.right().value());
    }
}

#[test]
fn duhamel_keeps_its_digits_for_nearly_equal_operators() {
    for change in [2f64.powi(-50), 2f64.powi(-20), 0.5] {
        let (r, perturbed) = (rotation_generator(1.0), rotation_generator(1.0 + change));
        let sides = duhamel_layers(&r, &perturbed, &r, &[0.3, -2.0], &[1.0, 0.5]).unwrap();
        let exact = 2.0 * (0.75 * change).sin();
        assert!(sides.left().agrees_with(Estimate::rounded(exact, 2.0)));
        // Six evolutions take part, each good to between n² ε and the threshold times that.
        assert!((24.0..24.0 * THRESHOLD).contains(&(sides.left().error() / (EPS * exact))));
        assert_abs_diff_eq!(sides.right().value() / change, 1.5, epsilon = 8.0 * EPS);
        assert_eq!(sides.decide(), if change < 0.5 { Decision::TooClose } else { Decision::Holds });
    }
}

#[test]
fn equal_operators_meet_the_bound_exactly() {
    let r = rotation_generator(1.0);
    let sides = duhamel_factor(&r, &r, 2.0).unwrap();
    assert_eq!((sides.decide(), sides.tightness()), (Decision::Holds, None));
}

#[test]
fn a_matrix_is_hermitian_up_to_the_stated_tolerance() {
    let skewed = |by: f64| {
        Hermitian::new(DMatrix::from_row_slice(2, 2, &[4.0, by, 0.0, 1.0].map(Complex64::from)))
    };
    assert_eq!(skewed(128.0 * EPS).unwrap().matrix()[(1, 0)].re, 64.0 * EPS);
    assert!(message(skewed(129.0 * EPS)).contains("not Hermitian: entry (0, 1)"));
    assert!(
        message(Hermitian::new(DMatrix::from_element(1, 1, Complex64::I))).contains("entry (0, 0)")
    );
}

#[test]
fn bad_operators_and_angles_are_refused_with_the_cause() {
    assert_eq!(message(Hermitian::diagonal(&[])), "the matrix is empty");
    assert!(
        message(Hermitian::diagonal(&[0.0, f64::INFINITY]))
            .starts_with("entry 1 of the diagonal is inf")
    );
    assert!(message(Hermitian::new(DMatrix::zeros(2, 3))).ends_with("differ: 2 and 3"));
    let (r, small) = (rotation_generator(1.0), Hermitian::diagonal(&[1.0]).unwrap());
    assert!(message(r.evolution(f64::NAN)).contains("the time is NaN"));
    assert!(message(duhamel_factor(&r, &small, 1.0)).contains("mixers differ"));
    assert!(message(duhamel_factor(&r, &r, f64::NAN)).contains("beta is NaN"));
    assert!(message(duhamel_layers(&r, &r, &small, &[], &[])).contains("mixer and cost differ"));
    assert!(message(duhamel_layers(&r, &r, &r, &[1.0], &[])).contains("gammas and betas differ"));
}
