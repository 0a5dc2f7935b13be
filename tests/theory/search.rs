//! The search that follows the random cases, on bounds whose best constants are known.

use std::f64::consts::PI;

use lpqaoa::claims::{Claim, ClaimError, ClaimReport, SavedCase, Trial, Verdict, Verifier, find};
use lpqaoa::model::{Angles, Cost, Initial, Mixer, Protocol, Space, Stage};
use lpqaoa::numerics::{Complex64, DVector, Estimate, Hermitian, UnitVector, phase_distance};

use crate::support::message;

/// Draws a case in the plainest way, and returns the two sides.
type Bound = fn(&mut Trial) -> Result<[Estimate; 2], ClaimError>;

fn claim(bound: Bound, factor: f64) -> Claim {
    Claim::new("bound", "", move |trial| {
        let [left, right] = bound(trial)?;
        trial.at_most("the bound", left, factor * right);
        Ok(())
    })
}

fn run(verifier: Verifier, claim: &Claim) -> ClaimReport {
    verifier.run(std::slice::from_ref(claim)).unwrap().claims.remove(0)
}

fn estimates(trial: &mut Trial, name: &str, count: usize, low: f64) -> Vec<Estimate> {
    trial.reals(name, count, low..=1.0).into_iter().map(Estimate::exact).collect()
}

fn dot(x: &[Estimate], y: &[Estimate]) -> Estimate {
    x.iter().zip(y).map(|(&x, &y)| x * y).sum()
}

/// For a result of a few hundred operations on numbers of about 1.
fn roughly(value: f64) -> Estimate {
    Estimate::new(value, 1e-12)
}

fn cauchy_schwarz(trial: &mut Trial) -> Result<[Estimate; 2], ClaimError> {
    let [x, y] = ["x", "y"].map(|name| estimates(trial, name, 16, -1.0));
    Ok([dot(&x, &y), (dot(&x, &x) * dot(&y, &y)).sqrt()])
}

/// Attained at a kink in all but one coordinate.
fn largest_entry(trial: &mut Trial) -> Result<[Estimate; 2], ClaimError> {
    let sizes = Vec::from_iter(estimates(trial, "x", 32, -1.0).into_iter().map(Estimate::abs));
    let largest = sizes.iter().map(|size| size.value()).fold(0.0, f64::max);
    Ok([Estimate::exact(largest), sizes.into_iter().sum()])
}

/// Every sparse vector with equal entries is a ridge.
fn euclidean_norm(trial: &mut Trial) -> Result<[Estimate; 2], ClaimError> {
    let x = estimates(trial, "x", 32, -1.0);
    Ok([dot(&x, &x).sqrt(), x.into_iter().map(Estimate::abs).sum()])
}

fn geometric_mean(trial: &mut Trial) -> Result<[Estimate; 2], ClaimError> {
    let x = estimates(trial, "x", 32, 0.0);
    let mean = x.iter().copied().sum::<Estimate>() / 32.0;
    Ok([x.into_iter().fold(Estimate::exact(1.0), |product, x| product * x), mean.powi(32)])
}

/// Popoviciu's bound on a variance, attained in a corner.
fn variance(trial: &mut Trial) -> Result<[Estimate; 2], ClaimError> {
    let x = estimates(trial, "x", 32, 0.0);
    let mean = x.iter().copied().sum::<Estimate>() / 32.0;
    Ok([dot(&x, &x) / 32.0 - mean * mean, Estimate::exact(0.25)])
}

/// The bound of Böttcher and Wenzel on a commutator, in the Frobenius norm.
fn commutator(trial: &mut Trial) -> Result<[Estimate; 2], ClaimError> {
    let (a, b) = (trial.hermitian("A", 4)?, trial.hermitian("B", 4)?);
    let (a, b) = (a.matrix(), b.matrix());
    Ok([(a * b - b * a).norm(), 2f64.sqrt() * a.norm() * b.norm()].map(roughly))
}

/// Robertson's uncertainty relation.
fn uncertainty(trial: &mut Trial) -> Result<[Estimate; 2], ClaimError> {
    let state = DVector::from(&trial.state("state", 3)?);
    let centered = |operator: Hermitian| {
        let image = operator.matrix() * &state;
        &image - &state * state.dotc(&image)
    };
    let [a, b] = [trial.hermitian("A", 3)?, trial.hermitian("B", 3)?].map(centered);
    Ok([a.dotc(&b).im.abs(), a.norm() * b.norm()].map(roughly))
}

fn triangle(trial: &mut Trial) -> Result<[Estimate; 2], ClaimError> {
    let [u, v, w]: [UnitVector; 3] =
        [trial.state("u", 5)?, trial.state("v", 5)?, trial.state("w", 5)?];
    Ok([phase_distance(&u, &w)?, phase_distance(&u, &v)? + phase_distance(&v, &w)?])
}

/// `p` projector layers raise the probability of a state at most `(2p + 1)²` times.
fn amplification(trial: &mut Trial) -> Result<[Estimate; 2], ClaimError> {
    let depth = trial.integer("p", 1..=3);
    let cost = Cost::from_values(trial.reals("costs", 8, -1.0..=1.0))?;
    let initial = trial.state("initial", 8)?;
    let [gamma, beta] = ["gamma", "beta"].map(|name| trial.reals(name, depth, -PI..=PI));
    let stage = Stage::new(Mixer::Projector, [&cost], &cost, depth)?;
    let protocol =
        Protocol::new(Space::qubits(3)?, [stage.with_angles(Angles::new(&gamma, &beta)?)?])?
            .with_initial(Initial::amplitudes(initial.amplitudes().to_vec())?)?;
    let ran = lpqaoa::train::run(&protocol, &Default::default())?;
    let first = |amplitudes: &[Complex64]| amplitudes[0].norm_sqr();
    let after = ran.state().probability_with_error(first(&ran.state().amplitudes()?));
    Ok([after, roughly(first(initial.amplitudes())) * ((2 * depth + 1) as f64).powi(2)])
}

#[test]
fn a_sharp_bound_is_reached_and_a_tenth_less_is_refuted() {
    let bounds: [(&str, Bound); 9] = [
        ("Cauchy-Schwarz", cauchy_schwarz),
        ("the largest entry", largest_entry),
        ("the geometric mean", geometric_mean),
        ("the variance", variance),
        ("the commutator", commutator),
        ("the uncertainty", uncertainty),
        ("the triangle", triangle),
        ("the amplification", amplification),
        ("the Euclidean norm", euclidean_norm),
    ];
    for (seed, (name, bound)) in (0..).zip(bounds) {
        let verifier = Verifier::new().seed(seed);
        let sharp = run(verifier.clone(), &claim(bound, 1.0));
        let search = sharp.search.unwrap();
        println!("{name}: {:?} to {:?}", search.tightness_before, search.tightness_after);
        assert_eq!(sharp.verdict, Verdict::Holds, "{name}: {:?}", sharp.counterexample);
        assert!((0.95..=1.0).contains(&sharp.tightness.unwrap()), "{name}");
        assert!(
            search.evaluations <= Claim::DEFAULT_EFFORT
                && search.tightness_after == sharp.tightness
        );
        assert_eq!(run(verifier, &claim(bound, 0.9)).verdict, Verdict::Violated, "{name}");
    }
}

#[test]
fn a_find_and_the_tightest_case_replay_from_their_text() {
    let wrong = claim(cauchy_schwarz, 0.9);
    let unsearched = run(Verifier::new().effort(0), &wrong);
    assert_eq!((unsearched.verdict, &unsearched.search), (Verdict::Holds, &None));
    let report = run(Verifier::new(), &wrong);
    let (found, search) = (report.counterexample.unwrap(), report.search.unwrap());
    assert_eq!((found.case, search.tightness_before), (None, unsearched.tightness));
    let replay = |saved: &SavedCase, claim| {
        run(Verifier::new().seed(99).only_saved(saved.to_string().parse().unwrap()), claim)
    };
    let saved = found.saved.clone().unwrap();
    assert_eq!(replay(&saved, &wrong).counterexample, Some(found));
    assert_eq!(replay(&search.tightest.unwrap().saved, &wrong).tightness, report.tightness);
    assert_eq!(replay(&saved, &claim(cauchy_schwarz, 1.01)).verdict, Verdict::Holds);

    let other = Verifier::new().only_saved(saved.clone()).run(&[find("duhamel").unwrap()]);
    assert!(message(other).contains("a case of `bound`, not of `duhamel`"));
    let later = saved.to_string().replace("\"format\":1", "\"format\":2");
    assert!(message(later.parse::<SavedCase>()).contains("its format is 2"));
}

#[test]
fn a_find_is_shrunk_to_the_least_size_and_to_round_numbers() {
    let sum: Bound = |trial| {
        let count = trial.integer("n", 1..=16);
        Ok([estimates(trial, "x", count, -1.0).into_iter().sum(), Estimate::exact(11.5)])
    };
    let report = run(Verifier::new(), &claim(sum, 1.0));
    let found = report.counterexample.unwrap();
    assert_eq!(found.instance, ["n = 12".into(), format!("x = {}", ["1"; 12].join(", "))]);
    assert!(found.case.is_none() && report.tightness.unwrap() > 15.9 / 11.5);
}

#[test]
fn integers_are_climbed_too() {
    let sum: Bound = |trial| {
        let sum: usize = (0..10).map(|_| trial.integer("n", 0..=9)).sum();
        Ok([sum as f64, 90.0].map(Estimate::exact))
    };
    let report = run(Verifier::new(), &claim(sum, 1.001));
    assert!(report.search.unwrap().tightness_before < Some(0.9));
    assert_eq!(report.tightness, Some(90.0 / (1.001 * 90.0)));
}

#[test]
fn a_true_sharp_bound_does_not_hide_a_false_one_without_a_ratio() {
    let both = Claim::new("both", "", |trial| {
        let x = estimates(trial, "x", 12, -1.0);
        trial.at_most("true", x[0], Estimate::exact(1.0));
        trial.at_most("false", x.into_iter().sum::<Estimate>() - 11.0, Estimate::exact(0.0));
        Ok(())
    });
    assert!(run(Verifier::new(), &both).counterexample.unwrap().reason.starts_with("false"));
}

#[test]
fn the_rounding_of_plain_numbers_is_not_made_into_a_violation() {
    let plain = |sides: fn(&mut Trial) -> [f64; 2]| {
        let claim = Claim::new("plain", "", move |trial| {
            let [left, right] = sides(trial).map(Estimate::exact);
            trial.at_most("", left, right);
            Ok(())
        });
        run(Verifier::new(), &claim)
    };
    let attained = plain(|trial| {
        let x = trial.reals("x", 3, 0.0..=1.0);
        [x.iter().sum(), (3.0 * x.iter().map(|x| x * x).sum::<f64>()).sqrt()]
    });
    assert!(attained.verdict == Verdict::Holds && attained.tightness > Some(0.999_999));
    let cancelling = plain(|trial| {
        let x = trial.real("x", 0.0..=3.0);
        [1.0 - x.cos(), x * x / 2.0]
    });
    assert_eq!(cancelling.verdict, Verdict::Inconclusive);
    assert!(cancelling.counterexample.unwrap().reason.contains("own rounding"));
    let wrong = plain(|trial| [trial.reals("x", 12, -1.0..=1.0).iter().sum(), 11.0]);
    assert_eq!(wrong.verdict, Verdict::Violated);
}

#[test]
fn cases_that_a_check_refuses_are_counted_and_passed_over() {
    let fenced: Bound = |trial| match estimates(trial, "x", 12, -1.0).into_iter().sum::<Estimate>()
    {
        sum if sum.value() > 10.0 => Err(ClaimError::Other("too large".into())),
        sum => Ok([sum, Estimate::exact(10.0)]),
    };
    let report = run(Verifier::new(), &claim(fenced, 1.0));
    assert!(report.verdict == Verdict::Holds && report.tightness > Some(0.99));
    assert!(report.search.unwrap().errors > 0);
}

#[test]
fn a_search_depends_on_the_seed_and_not_on_the_threads() {
    let (wrong, verifier) = (claim(commutator, 0.9), Verifier::new().effort(2000));
    let on = |threads, verifier: Verifier| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| run(verifier, &wrong))
    };
    assert_eq!(on(3, verifier.clone()), on(1, verifier.clone().serial(true)));
    assert_ne!(on(3, verifier.clone()), on(3, verifier.seed(1)));
}

/// The exact gap of one solution among two states is `1 / √2`, and the formula gives `2 / 3`.
#[test]
fn the_gap_bound_is_tightest_on_two_states() {
    let report = run(Verifier::new().cases(20), &find("ec3-gap").unwrap());
    // The gap is certified to sixteen bits, and the bound is half of it.
    assert!((report.tightness.unwrap() - (3.0 / 2f64.sqrt() - 2.0)).abs() < 1e-4, "{report:?}");
}
