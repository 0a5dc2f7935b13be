//! The two claims that judge the simulator.

use lpqaoa::claims::{ClaimReport, Verdict, Verifier, find};

fn run(verifier: Verifier, id: &str) -> ClaimReport {
    verifier.run(&[find(id).unwrap()]).unwrap().claims.remove(0)
}

#[test]
fn the_default_cases_reach_every_part_and_hold() {
    let report = run(Verifier::new(), "engines");
    assert_eq!((report.verdict, &report.counterexample), (Verdict::Holds, &None));
    for part in ["engine gridded-census", "reduction streamed", "loss cvar", "precision f32"] {
        assert!(report.reached[part] > 0, "{part}");
    }
    assert!(report.tightness.unwrap() > 0.0);
}

#[test]
fn a_part_that_no_case_reached_leaves_the_engines_undecided() {
    let report = run(Verifier::new().cases(2), "engines");
    assert_eq!((report.verdict, report.violations), (Verdict::Inconclusive, 0));
    assert!(report.reached.values().any(|&cases| cases == 0));
    assert!(report.counterexample.unwrap().reason.starts_with("No case reached engine"));
    assert_eq!(run(Verifier::new().only_case(1), "engines").verdict, Verdict::Holds);
}

#[test]
fn an_angle_that_is_wrong_in_the_eighth_digit_is_caught_and_replays() {
    let twin = Verifier::new().cases(20).falsified(true);
    let report = run(twin.clone(), "engines");
    // The rest have a mixer that does nothing, as on a space of one state.
    assert!(report.violations >= 15, "{report:?}");
    let found = report.counterexample.unwrap();
    assert_eq!(run(twin.only_case(found.case.unwrap()), "engines").counterexample, Some(found));
}

#[test]
fn each_published_run_agrees_and_catches_its_twin() {
    let report = run(Verifier::new().cases(1), "published");
    assert_eq!((report.verdict, report.cases, report.comparisons), (Verdict::Holds, 3, 9));
    assert_eq!(run(Verifier::new().falsified(true), "published").violations, 3);
}
