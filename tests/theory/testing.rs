//! The tools that users get for their own tests.

use approx::{assert_abs_diff_eq, assert_abs_diff_ne};
use lpqaoa::claims::{Claim, ClaimError, Verifier};
use lpqaoa::formats::{parse_protocol, protocol_to_toml};
use lpqaoa::model::{Protocol, Space};
use lpqaoa::numerics::*;
use lpqaoa::sim::State;
use lpqaoa::testing::{Drawn, Nearby, Ray, any, assert_contains, strategy};
use proptest::test_runner::{TestError, TestRunner};
use proptest::{prop_assert, prop_assert_eq, proptest};
use quickcheck::{Arbitrary, Gen};

use crate::support::{message, seeded};

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_difference_of_projectors_has_the_norm_of_their_distance(Nearby(u, v) in any()) {
        let norm = duhamel_factor(&Hermitian::projector(&u), &Hermitian::projector(&v), 1.0)?.right();
        prop_assert!(norm.agrees_with(projector_distance(&u, &v)?) && norm.error() < 1e-9 * norm.value());
    }

    #[test]
    fn a_ray_survives_nalgebra_and_a_phase(u in any::<UnitVector>()) {
        let turned = UnitVector::try_from(&(DVector::from(&u) * Complex64::cis(1.0)))?;
        assert_abs_diff_eq!(Ray(&u), Ray(&turned));
    }

    #[test]
    fn a_ray_survives_the_simulator(u in strategy(|trial| trial.state("u", 8))) {
        let state = State::from_amplitudes(&Space::qubits(3)?, u.amplitudes().to_vec())?;
        assert_abs_diff_eq!(Ray(&u), Ray(&state.to_unit_vector()?));
        assert_abs_diff_eq!(Ray(&u), Ray(&UnitVector::try_from(&DVector::from(state.amplitudes()?))?));
    }

    #[test]
    fn operators_at_every_scale_have_their_norm_among_their_eigenvalues(operator in any::<Hermitian>()) {
        prop_assert!(operator.eigenvalues().iter().any(|value| value.abs().agrees_with(operator.norm())));
    }

    #[test]
    fn a_table_is_rebuilt_from_doubles(table in any::<LevelTable>()) {
        let levels = table.levels().iter().map(|level| (level.energy().to_f64().value(), level.count().clone()));
        prop_assert_eq!(LevelTable::from_f64(levels)?.to_string(), table.to_string());
    }

    #[test]
    fn drawn_protocols_run_alike_before_and_after_a_file(protocol in any::<Protocol>()) {
        let loss = |protocol| lpqaoa::train::run(protocol, &Default::default()).unwrap().stages().last().unwrap().loss();
        let read = parse_protocol(&protocol_to_toml(&protocol))?;
        prop_assert_eq!(loss(&read), loss(&protocol));
    }
}

#[test]
fn both_libraries_shrink_to_the_smallest_failure() {
    let failure = TestRunner::new(seeded(64)).run(&any::<UnitVector>(), |u| {
        prop_assert!(u.dimension() < 5);
        Ok(())
    });
    assert!(matches!(failure, Err(TestError::Fail(_, u)) if u.dimension() == 5));
    let (source, fails) =
        (&mut Gen::from_size_and_seed(10, 0), |u: &Drawn<UnitVector>| u.value.dimension() >= 5);
    let first = std::iter::repeat_with(|| Drawn::arbitrary(source)).find(fails);
    let last = std::iter::successors(first, |drawn| drawn.shrink().find(fails)).last();
    assert_eq!(last.unwrap().value.dimension(), 5);
}

#[test]
fn containment_is_exact_and_rays_differ() {
    let ball = Estimate::new(1.0, 0.75 * f64::EPSILON);
    assert!(
        ball.contains(1f64.next_down())
            && !ball.contains(1f64.next_up())
            && !ball.contains(f64::NAN)
    );
    assert_contains([0.25, -1.0].into_iter().map(Estimate::exact).sum::<Estimate>().abs(), 0.75);
    assert_contains(-(1.0 - 3.0 * ball / 2.0), 0.5);
    assert_contains(&Enclosure::between(1.into(), 2.into()), 1.5);
    assert!(std::panic::catch_unwind(|| assert_contains(ball, 2.0)).is_err());
    let [u, v] = [0.0, 1e-12].map(|tilt| UnitVector::from_real(&[1.0, tilt]).unwrap());
    assert_abs_diff_ne!(Ray(&u), Ray(&v));
    assert!(LevelTable::from_f64([(0.0, 1u8), (f64::NAN, 1)]).is_err());
}

#[test]
fn a_users_claim_has_its_own_name_twin_and_errors() {
    let claim =
        Claim::named(format!("edges-{}", 5), "five vertices have at most ten edges", |trial| {
            let edges = Enclosure::exact(trial.graph("graph", 5)?.edges().len());
            trial.enclosed_at_most("edges", &edges, &Enclosure::exact(trial.stated(10, 9)));
            Ok(())
        });
    let claims = [claim.with_twin("at most nine")];
    assert!(Verifier::new().run(&claims).unwrap().holds());
    let twin = Verifier::new().falsified(true).run(&claims).unwrap();
    assert!(!twin.holds() && twin.claims[0].id == "edges-5");
    let broken = Claim::new("own", "", |_| Err(ClaimError::Other("no oracle".into())));
    assert_eq!(message(Verifier::new().run(&[broken])), "`own`, case 0: no oracle");
}
