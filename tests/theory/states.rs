//! Unit vectors and the distances between them.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use lpqaoa::numerics::{Complex64, Estimate, UnitVector, phase_distance, projector_distance};

use crate::support::{EPS, law, message};

#[test]
fn the_phase_distance_obeys_the_laws_of_a_metric() {
    type Lattice = (i8, i8, i8);
    fn ray((a, b, c): Lattice) -> UnitVector {
        UnitVector::new([Complex64::new(a.into(), 0.5), Complex64::new(b.into(), c.into())])
            .unwrap()
    }
    fn distance(u: Lattice, v: Lattice) -> Estimate {
        phase_distance(&ray(u), &ray(v)).unwrap()
    }
    law((|u| distance(u, u).agrees_with(Estimate::exact(0.0))) as fn(Lattice) -> bool);
    law((|u, v| distance(u, v).agrees_with(distance(v, u))) as fn(Lattice, Lattice) -> bool);
    fn triangle(u: Lattice, v: Lattice, w: Lattice) -> bool {
        let slack = distance(u, v) + distance(v, w) - distance(u, w);
        slack.value() >= -slack.error()
    }
    law(triangle as fn(_, _, _) -> bool);
}

#[test]
fn orthogonal_rays_are_at_the_largest_distance() {
    let [u, v] = [[1.0, 0.0], [0.0, -3.0]].map(|entries| UnitVector::from_real(&entries).unwrap());
    assert_eq!(projector_distance(&u, &v).unwrap().value(), 1.0);
    assert_eq!(phase_distance(&u, &v).unwrap().value(), 2f64.sqrt());
}

#[test]
fn vectors_of_any_scale_and_length_are_normalized() {
    for scale in [5e-324, 1e-200, 1e-100, 1.0, 1e99] {
        let vector = UnitVector::from_real(&[3.0 * scale, -4.0 * scale]).unwrap();
        assert_relative_eq!(
            vector.amplitudes()[1].re,
            -0.8,
            max_relative = 4.0 * EPS,
            epsilon = 0.0
        );
    }
    // A plain running sum would be off by thousands of ε here.
    let long = UnitVector::from_real(&vec![0.1; 250_000]).unwrap();
    assert_relative_eq!(long.amplitudes()[0].re, 0.002, max_relative = 4.0 * EPS, epsilon = 0.0);
    assert_abs_diff_eq!(long.overlap(&long).unwrap().re, 1.0, epsilon = 12.0 * EPS);
    assert_eq!(UnitVector::from_real(&[1.0 + EPS]).unwrap().amplitudes()[0].re, 1.0 + EPS);
    assert_eq!(UnitVector::from_real(&[1.0 + 5.0 * EPS]).unwrap().amplitudes()[0].re, 1.0);
}

#[test]
fn the_overlap_conjugates_its_left_side() {
    let [u, v] = [Complex64::I, Complex64::ONE].map(|z| UnitVector::new([z]).unwrap());
    assert_eq!(u.overlap(&v), Ok(-Complex64::I));
}

#[test]
fn bad_vectors_are_refused_with_the_cause() {
    let refusal = |entries: &[f64]| message(UnitVector::from_real(entries));
    assert_eq!(refusal(&[]), "the vector is empty");
    assert_eq!(refusal(&[0.0, -0.0]), "the zero vector has no direction");
    assert!(refusal(&[1.0, f64::NAN]).starts_with("entry 1 of the vector is NaN"));
    assert!(refusal(&[1e100, 2e100]).starts_with("entry 1 of the vector is 2e100"));
    let [u, v] = [1, 2].map(|n| UnitVector::from_real(&vec![1.0; n]).unwrap());
    assert_eq!(message(phase_distance(&u, &v)), "the dimensions differ: 1 and 2");
}
