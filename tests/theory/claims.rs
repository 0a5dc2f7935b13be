//! Every claim as a property, every twin caught, and the machinery that runs them.

use std::ops::ControlFlow;

use lpqaoa::claims::{Claim, ClaimReport, Verdict, Verifier, catalogue, find, select};
use lpqaoa::numerics::{Decision, Enclosure, Estimate};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::support::{message, seeded};

/// The paper's claims on random cases. Those about the simulator have tests of their own.
fn checked_claims() -> Vec<Claim> {
    catalogue().into_iter().skip(2).filter(|claim| !claim.has_trend()).collect()
}

/// Random cases alone. The search has tests of its own.
fn verifier(cases: u64) -> Verifier {
    Verifier::new().cases(cases).experiments(false).effort(0)
}

fn run(verifier: &Verifier, claim: &Claim) -> ClaimReport {
    verifier.run(std::slice::from_ref(claim)).unwrap().claims.remove(0)
}

#[test]
fn every_claim_holds_as_a_property() {
    for claim in checked_claims() {
        let property = |(choices, seed): (Vec<u8>, u64)| {
            prop_assert_eq!(
                claim.decide(&choices, seed).unwrap(),
                Decision::Holds,
                "{}",
                claim.id()
            );
            Ok(())
        };
        TestRunner::new(seeded(16))
            .run(&(vec(any::<u8>(), 0..32), any::<u64>()), property)
            .unwrap();
    }
}

#[test]
fn every_twin_is_caught_and_replays() {
    for claim in checked_claims() {
        let twin = verifier(40).falsified(true);
        let report = run(&twin, &claim);
        assert_eq!(report.verdict, Verdict::Violated, "{}", claim.id());
        // A twin that is far off would show little. The gap's bounds shrink with δ, its twin not.
        assert!(claim.id().ends_with("-gap") || report.tightness.is_none_or(|ratio| ratio < 1.34));
        let found = report.counterexample.unwrap();
        assert!(!found.instance.is_empty(), "{}", claim.id());
        assert_eq!(run(&twin.only_case(found.case.unwrap()), &claim).counterexample, Some(found));
    }
}

#[test]
fn the_claims_at_size_hold_and_follow_their_trends() {
    let [gap, variance] = ["gap-at-size", "variance-at-size"].map(|id| {
        let report = run(&Verifier::new(), &find(id).unwrap());
        assert_eq!(report.verdict, Verdict::Holds, "{report:?}");
        (report.tightness.unwrap(), report.measurement.unwrap().fits)
    });
    // The bounds are of order δ, and the true error of order δ².
    for [error, delta] in gap.1.as_chunks().0 {
        assert!(error.interval[1] < delta.slope && delta.interval[1] < 0.0, "{}", error.name);
    }
    // With d of order N, the variance is about 1 / (12 d).
    assert!(variance.0 > 0.9 && (-1.2..-0.8).contains(&variance.1[0].slope));
    assert!((variance.1[2].slope + 4.0).abs() < 1e-9);
}

/// A bound that its generator never comes near could be wrong by a factor and still pass.
#[test]
fn generators_press_on_the_bounds() {
    for claim in checked_claims() {
        let report = run(&verifier(60), &claim);
        assert_eq!((report.verdict, report.cases), (Verdict::Holds, 60), "{}", claim.id());
        for (what, &ratio) in &report.inequalities {
            let least = match what.as_str() {
                // The gap's bounds allow a deviation of order δ, where the true one is of order δ²;
                // the step's eigenphases err only at third order. The rest are side conditions.
                "1 − g/G ≤ 3δ" | "g/G − 1 ≤ δ/2" | "|δ − Δt g|" => 0.0,
                // The resonance's constants add up worst cases that no one table has together.
                "1 − gap / 4τ ≤ 3ν²/4" | "the amplitude's distance from √P" => 0.1,
                "the growth of the worst error"
                | "(L − r) / (L R) ≤ q"
                | "different rays are apart"
                | "no phase does better" => 0.4,
                _ => 0.9,
            };
            assert!(least < ratio && ratio <= 1.0, "{}, {what}: {ratio}", claim.id());
        }
        assert_eq!(report.tightness.is_some(), !report.inequalities.is_empty());
        let is_loose = ["ec3-gap", "learned-gap"].contains(&claim.id());
        assert!(is_loose || report.tightness.is_none_or(|ratio| ratio > 0.9), "{report:?}");
        assert!(report.protocols.is_empty());
        let needs_precision = ["projector-distance", "stability", "sharp-stability", "ec3-gap"];
        if needs_precision.contains(&claim.id()) {
            assert!(
                report.tightness.is_some() && (1..50).contains(&report.rechecked),
                "{report:?}"
            );
        }
    }
}

/// The growth is bounded within a remainder, which must not be wide enough to hide a wrong `κ`.
#[test]
fn a_wrong_condition_number_is_caught_by_the_growth() {
    let claim = find("condition-number").unwrap();
    let twin = run(&verifier(60).falsified(true), &claim);
    // Against the twin's 1.01 κ, a remainder of 0.1% would leave the ratio at 1.009.
    assert!(twin.violations == 60 && twin.inequalities["the growth ≥ κ − remainder"] > 1.009);
}

#[test]
fn the_twins_at_size_are_caught_on_the_smallest_instance() {
    for id in ["gap-at-size", "variance-at-size"] {
        let twin = run(&Verifier::new().falsified(true).only_case(0), &find(id).unwrap());
        assert_eq!(twin.verdict, Verdict::Violated, "{id}");
    }
}

/// An error bound that is too generous would make its comparison pass for nothing.
#[test]
fn identities_are_checked_to_many_digits() {
    for claim in checked_claims() {
        let widest = match claim.id() {
            // Here a double is compared with an enclosure of 16 bits.
            "ec3-gap" | "search-gap" => 0.5f64.powi(15),
            // A stage's 3e-12 of rounding can be amplified sevenfold by each of three later ones.
            "stability" | "sharp-stability" => 1e-8,
            _ => 1e-10,
        };
        let tolerance = run(&verifier(20), &claim).tolerance;
        assert!(tolerance.is_none_or(|x| 0.0 < x && x < widest), "{}: {tolerance:?}", claim.id());
    }
    let relative = Claim::new("relative", "", |trial| {
        trial.equal("", Estimate::new(8.0, 1.0), Estimate::new(8.0, 3.0));
        Ok(())
    });
    assert_eq!(run(&verifier(2), &relative).tolerance, Some(0.5));
}

#[test]
fn a_report_depends_on_the_seed_and_not_on_the_threads() {
    let claims = ["duhamel", "grover-variance"].map(|id| find(id).unwrap());
    let run_on = |threads, seed| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| verifier(8).seed(seed).run(&claims).unwrap().claims)
    };
    assert_eq!(run_on(1, 5), run_on(3, 5));
    assert_ne!(run_on(1, 5), run_on(1, 6));
}

#[test]
fn a_counterexample_is_shrunk() {
    let claim = Claim::new("small", "n < 3", |trial| {
        let (n, _) = (trial.integer("n", 0..=15), trial.integer("unrelated", 5..=100));
        trial.enclosed_at_most("n ≤ 2", &Enclosure::exact(n), &Enclosure::exact(2));
        Ok(())
    });
    let report = run(&verifier(600), &claim);
    assert_eq!((report.cases, report.tightness), (600, Some(7.5)));
    assert_eq!(report.inequalities["n ≤ 2"], 7.5);
    assert!((420..555).contains(&report.violations), "13/16 of the cases, within seven deviations");
    let expected = "n ≤ 2: [3, 3] against [2, 2]\n    n = 3\n    unrelated = 5";
    assert_eq!(report.counterexample.unwrap().to_string(), expected);
    // Where the choices run out, every seed gives the simplest case.
    assert!((0..20).all(|seed| claim.decide(&[], seed).unwrap() == Decision::Holds));
    assert_eq!(claim.decide(&[47], 0).unwrap(), Decision::Holds);
    assert_eq!(claim.decide(&[48], 0).unwrap(), Decision::Violated);
}

#[test]
fn a_counterexample_gives_the_first_failure_and_every_draw() {
    let claim = Claim::new("twice", "", |trial| {
        trial.reals("x", 2, 1.5..=1.5);
        trial.hermitian("H", 2)?;
        trial.identical("first", 0, 1);
        trial.identical("second", 0, 1);
        Ok(())
    });
    let report = run(&verifier(1), &claim);
    let found = report.counterexample.unwrap();
    assert_eq!([&found.reason, &found.instance[0]], ["first: 0 against 1", "x = 1.5, 1.5"]);
    assert_eq!(found.instance[1].strip_prefix("H, by columns = ").unwrap().split(", ").count(), 4);
    assert!(report.verdict.to_string() == "violated" && format!("{claim:?}").contains("twice"));
}

#[test]
fn a_replay_runs_its_one_case_to_the_end() {
    let share = std::cell::Cell::new(0.0);
    let record = |_: &Claim, done| {
        share.set(done);
        ControlFlow::Continue(())
    };
    let report = verifier(9).only_case(3).run_with_progress(&[find("resources").unwrap()], &record);
    assert_eq!((report.unwrap().claims[0].cases, share.get()), (1, 1.0));
}

#[test]
fn a_selection_suits_its_run_unless_it_is_named() {
    let ids = |named: &[String], on_protocol, with_measurements| -> Vec<&str> {
        select(named, on_protocol, with_measurements).unwrap().iter().map(Claim::id).collect()
    };
    let mut all: Vec<&str> = catalogue().iter().map(Claim::id).collect();
    assert_eq!(ids(&[], false, true), all);
    all.retain(|id| {
        !["gap-by-training", "path-sum", "crossover", "mixer-gaps", "variance-decay"].contains(id)
    });
    assert_eq!(ids(&[], false, false), all);
    assert_eq!(ids(&[], true, true), ["stability", "sharp-stability"]);
    assert_eq!(ids(&["mixer-gaps".into()], true, false), ["mixer-gaps"]);
}

#[test]
fn what_shows_nothing_is_inconclusive() {
    let blurred = Estimate::new(1.0, 0.1);
    let claims = [
        Claim::new("silent", "", |_| Ok(())),
        Claim::new("close", "", move |trial| {
            trial.at_most("", blurred, blurred);
            Ok(())
        }),
        Claim::new("unknown", "", move |trial| {
            trial.equal("", Estimate::exact(f64::NAN), blurred);
            Ok(())
        }),
        Claim::new("noise", "", move |trial| {
            trial.equal("", Estimate::new(0.3, 4e7), blurred);
            Ok(())
        }),
        Claim::new("undefined", "", move |trial| {
            trial.at_most("", Estimate::exact(-4.0).sqrt(), blurred);
            Ok(())
        }),
    ];
    let report = verifier(3).run(&claims).unwrap();
    assert!(!report.holds() && report.verdict() == Verdict::Inconclusive);
    assert!(
        report.claims.iter().all(|claim| claim.inconclusive == 3 && claim.counterexample.is_some())
    );
    assert_eq!(run(&verifier(0), &find("duhamel").unwrap()).verdict, Verdict::Inconclusive);
    assert!(!verifier(3).run(&[]).unwrap().holds());
}

#[test]
fn a_violation_outranks_an_earlier_doubt() {
    let claim = Claim::new("mixed", "", |trial| {
        let x = trial.real("x", 0.0..=1.0);
        trial.at_most("x", Estimate::new(x, 0.45), Estimate::exact(0.5));
        Ok(())
    });
    let report = run(&verifier(200), &claim);
    assert!(report.verdict == Verdict::Violated && report.inconclusive > 100);
    assert_eq!(
        run(&verifier(1).only_case(report.counterexample.unwrap().case.unwrap()), &claim)
            .violations,
        1
    );
}

#[test]
fn progress_runs_from_zero_to_one_and_can_cancel() {
    let (shares, claim) = (std::cell::RefCell::new(Vec::new()), find("resources").unwrap());
    let record = |_: &Claim, share| {
        shares.borrow_mut().push(share);
        if share < 1.0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let result = verifier(512).run_with_progress(&[claim.clone(), claim], &record);
    assert_eq!(message(result), "the run was cancelled");
    assert_eq!(shares.into_inner(), [0.0, 0.25, 0.5, 0.5, 0.75, 1.0]);
}

#[test]
fn requests_that_cannot_be_met_are_errors() {
    assert!(message(find("duhammel")).contains("the claims are engines, published, phase-metric"));
    let measured = [find("mixer-gaps").unwrap()];
    assert!(message(verifier(1).falsified(true).run(&measured)).contains("no falsified twin"));
    assert!(message(measured[0].decide(&[], 0)).contains("only measured"));
    assert!(message(verifier(1).only_case(0).run(&measured)).contains("only measured"));
    let broken = Claim::new("broken", "", |trial| trial.state("u", 0).map(drop));
    assert_eq!(message(verifier(1).run(&[broken])), "`broken`, case 0: the vector is empty");
}
