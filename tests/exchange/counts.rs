//! Shots are drawn from our own states, with and without a fault, and must be judged rightly.

use std::collections::BTreeMap;

use lpqaoa::compare::Convention::*;
use lpqaoa::compare::{Comparison, Output, Verdict, compare};
use lpqaoa::formats::parse_counts;
use lpqaoa::model::{Angles, Cost, Mixer, Protocol, Space, Stage, Term};
use lpqaoa::train;

use crate::support::{assert_refused, staged};

type Counts = BTreeMap<String, u64>;

/// One layer on a chain of spins with uneven weights.
fn chain(variables: usize, gamma: f64, beta: f64) -> Protocol {
    let term = |at: usize| Term::new(1.0 + (at as f64).sin(), &[at], &[(at + 1) % variables]);
    let cost = Cost::new((0..variables).flat_map(term)).unwrap();
    let stage = Stage::new(Mixer::X, [&cost], &cost, 1).unwrap();
    let stage = stage.with_angles(Angles::new(&[gamma], &[beta]).unwrap()).unwrap();
    Protocol::new(Space::qubits(variables).unwrap(), [stage]).unwrap()
}

fn shots(protocol: &Protocol, shots: usize, seed: u64) -> Counts {
    let run = train::run(protocol, &Default::default()).unwrap();
    let spelled = |(index, count)| (protocol.space().bitstring(index), count as u64);
    run.state().sample(shots, seed).unwrap().into_iter().map(spelled).collect()
}

fn judge(protocol: &Protocol, counts: Counts) -> Comparison {
    compare(protocol, &Output::counts(counts).unwrap(), &Default::default()).unwrap()
}

fn reversed(counts: Counts) -> Counts {
    counts.into_iter().map(|(bits, count)| (bits.chars().rev().collect(), count)).collect()
}

/// A surprise of `s` may occur with a chance of `exp(−s)`, so 2 in at most 13.5% of the runs.
#[test]
fn correct_shots_match_also_where_few_bitstrings_recur() {
    let sparse = chain(16, 0.3, 0.2);
    assert!(shots(&sparse, 1000, 0).len() > 900);
    for protocol in [sparse, staged(&[])] {
        let found =
            Vec::from_iter((0..40).map(|seed| judge(&protocol, shots(&protocol, 1000, seed))));
        assert!(found.iter().all(|own| own.verdict == Verdict::Match), "{found:?}");
        assert!(found.iter().filter(|own| own.distance > 2.0).count() <= 5);
    }
}

#[test]
fn conventions_are_named() {
    let ours = chain(12, 0.6, 0.4);
    for (counts, expected) in [
        (reversed(shots(&ours, 4000, 1)), vec![BitsReversed]),
        (shots(&chain(12, 0.6, 0.2), 4000, 2), vec![BetaHalved]),
        (reversed(shots(&chain(12, 1.2, 0.4), 4000, 3)), vec![BitsReversed, GammaDoubled]),
    ] {
        let found = judge(&ours, counts);
        assert_eq!(found.verdict, Verdict::Mismatch);
        assert!(found.explanations.iter().any(|own| own.conventions == expected), "{found}");
    }
}

#[test]
fn too_few_shots_are_inconclusive_unless_one_is_impossible() {
    let protocol = staged(&[]);
    let mut counts = shots(&protocol, 50, 0);
    let few = judge(&protocol, counts.clone());
    assert!(few.verdict == Verdict::Inconclusive && few.to_string().contains("Take more"));
    counts.insert("1".repeat(8), 1);
    assert_eq!(judge(&protocol, counts).verdict, Verdict::Mismatch);
}

#[test]
fn a_flat_distribution_needs_many_shots_and_shows_a_sampler_that_repeats_itself() {
    let flat = chain(8, 0.0, 0.3);
    let [few, many] = [1000, 30_000].map(|count| judge(&flat, shots(&flat, count, 0)));
    assert_eq!([few.verdict, many.verdict], [Verdict::Inconclusive, Verdict::Match]);
    assert_eq!(many.shots.unwrap().fidelity, None);
    let stuck = ["01010101", "10101010"].map(|bits| (bits.into(), 50));
    assert_eq!(judge(&flat, stuck.into()).verdict, Verdict::Mismatch);
}

#[test]
fn the_fidelity_is_the_share_of_the_shots_that_are_no_noise() {
    let ours = chain(10, 0.6, 0.4);
    let mut counts = shots(&ours, 6000, 0);
    for (bits, count) in shots(&chain(10, 0.0, 0.0), 4000, 1) {
        *counts.entry(bits).or_default() += count;
    }
    let noisy = judge(&ours, counts.clone());
    let fidelity = noisy.shots.unwrap().fidelity.unwrap();
    assert_eq!(noisy.verdict, Verdict::Mismatch);
    // Four standard errors.
    assert!(
        (fidelity.value - 0.6).abs() < 4.0 * fidelity.standard_error
            && fidelity.standard_error < 0.02
    );
    let backwards = judge(&ours, reversed(counts.clone()));
    assert!(backwards.to_string().contains(&format!("or {:.3} ±", fidelity.value)), "{backwards}");
    let allowed = Output::counts(counts).unwrap().with_tolerance(0.4).unwrap();
    assert_ne!(compare(&ours, &allowed, &Default::default()).unwrap().verdict, Verdict::Mismatch);
}

#[test]
fn the_reader_takes_what_programs_write_and_names_what_it_refuses() {
    let plain = parse_counts(r#"{"011": 12, "100": 3}"#).unwrap();
    assert_eq!(parse_counts(r#"{"1 00": 3.0, "111": 0, "0 11": 1.2e1}"#).unwrap(), plain);
    for (text, cause) in [
        (r#"{"01": 1, "01": 2}"#, "`01` occurs twice"),
        (r#"{"01": 1, "011": 2}"#, "`011` has 3 bits, but the first key has 2"),
        (r#"{"0x3": 1}"#, "`0x3` is no bitstring"),
        (r#"{"01": 0.25}"#, "`01` has 0.25, which must be a whole number"),
        (r#"{"01": -1}"#, "`01` has -1"),
        (r#"{"01": 1} {"10": 1}"#, "trailing characters"),
        ("[1, 2]", "expected one object"),
        ("{}", "the number of shots is 0"),
    ] {
        assert_refused(parse_counts(text), cause);
    }
    assert_refused(
        compare(&staged(&[]), &plain, &Default::default()),
        "3 bits, but the protocol has 8",
    );
}
