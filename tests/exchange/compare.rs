//! Each convention is planted by editing the protocol's text, and must be named.

use lpqaoa::compare::Convention::{self, *};
use lpqaoa::compare::{Comparison, Output, Verdict, compare};
use lpqaoa::model::Protocol;
use lpqaoa::numerics::Complex64;
use lpqaoa::sim::Precision;
use lpqaoa::train;

use crate::support::{assert_refused, final_state, staged};

const GAMMA_NEGATED: [(&str, &str); 2] =
    [("[0.3, 0.8]", "[-0.3, -0.8]"), ("[0.6, 0.1]", "[-0.6, -0.1]")];
const BETA_HALVED: (&str, &str) = ("[0.5, 0.2]", "[0.25, 0.1]");

fn against(theirs: Output) -> Comparison {
    compare(&staged(&[]), &theirs, &Default::default()).unwrap()
}

fn against_state(amplitudes: Vec<Complex64>) -> Comparison {
    against(Output::state(amplitudes).unwrap())
}

#[track_caller]
fn assert_explained(comparison: Comparison, expected: &[Convention]) {
    assert_eq!(comparison.verdict, Verdict::Mismatch);
    let found: Vec<_> =
        comparison.explanations.iter().map(|found| &found.conventions[..]).collect();
    assert_eq!(found, [expected]);
}

/// The state over the full basis, with each index changed by `place`.
fn embedded(protocol: &Protocol, place: impl Fn(u8) -> u8) -> Vec<Complex64> {
    let mut full = vec![Complex64::ZERO; 256];
    for (position, amplitude) in final_state(protocol).into_iter().enumerate() {
        full[usize::from(place(protocol.space().basis_index(position).unwrap() as u8))] = amplitude;
    }
    full
}

fn last_loss(protocol: &Protocol) -> f64 {
    train::run(protocol, &Default::default()).unwrap().stages()[1].loss()
}

#[test]
fn a_global_phase_and_either_basis_match() {
    let turned = final_state(&staged(&[])).into_iter().map(|z| z * Complex64::cis(2.0));
    for amplitudes in [turned.collect(), embedded(&staged(&[]), |index| index)] {
        let probabilities = Output::probabilities(amplitudes.iter().map(Complex64::norm_sqr));
        assert_eq!(against(probabilities.unwrap()).verdict, Verdict::Match);
        let comparison = against_state(amplitudes);
        assert_eq!((comparison.verdict, comparison.variants_tried), (Verdict::Match, 0));
    }
}

#[test]
fn a_small_error_is_seen_at_its_true_size_inside_and_outside_the_space() {
    for index in [0b0001_0011, 0] {
        let mut amplitudes = embedded(&staged(&[]), |index| index);
        let direction =
            if index == 0 { Complex64::ONE } else { amplitudes[index] / amplitudes[index].norm() };
        amplitudes[index] += 1e-10 * direction;
        let comparison = against_state(amplitudes);
        assert_eq!(comparison.verdict, Verdict::Mismatch);
        // A radial change leaves the best phase alone, and rounding adds about 1e-16.
        assert!((comparison.distance - 1e-10).abs() < 1e-15, "{}", comparison.distance);
    }
}

#[test]
fn each_convention_of_the_circuit_is_named() {
    let cases: [(&[_], &[Convention]); 13] = [
        (&GAMMA_NEGATED, &[GammaNegated]),
        (&[("[0.3, 0.8]", "[0.15, 0.4]"), ("[0.6, 0.1]", "[0.3, 0.05]")], &[GammaHalved]),
        (&[("[0.6, 0.1]", "[1.2, 0.2]"), ("[0.3, 0.8]", "[0.6, 1.6]")], &[GammaDoubled]),
        (&[("[0.5, 0.2]", "[-0.5, -0.2]")], &[BetaNegated]),
        (&[BETA_HALVED], &[BetaHalved]),
        (&[("[0.5, 0.2]", "[1.0, 0.4]")], &[BetaDoubled]),
        (&[("[1.2, 0.7]", "[-1.2, -0.7]")], &[ProjectorNegated]),
        (&[("[1.2, 0.7]", "[0.6, 0.35]")], &[ProjectorHalved]),
        (&[("[1.2, 0.7]", "[2.4, 1.4]")], &[ProjectorDoubled]),
        (&[("gamma", "other"), ("beta", "gamma"), ("other", "beta")], &[AnglesSwapped]),
        (
            &[
                ("0.3, 0.8", "0.8, 0.3"),
                ("0.5, 0.2", "0.2, 0.5"),
                ("0.6, 0.1", "0.1, 0.6"),
                ("1.2, 0.7", "0.7, 1.2"),
            ],
            &[LayersReversed],
        ),
        (&[("0.4, z", "-0.4, z")], &[SpinsNegated]),
        // A mixer that acts first meets its own eigenstate, and so drops out.
        (&[("0.5, 0.2", "0.2, 0.0"), ("1.2, 0.7", "0.7, 0.0")], &[MixerFirst]),
    ];
    for (edits, expected) in cases {
        assert_explained(against_state(final_state(&staged(edits))), expected);
    }
}

#[test]
fn orders_of_bits_are_named_over_the_full_basis_and_over_the_space() {
    let cases: [(fn(_) -> _, &[_]); 3] = [
        (u8::reverse_bits, &[BitsReversed]),
        (|index| !index, &[BitsFlipped]),
        (|index| !index.reverse_bits(), &[BitsReversed, BitsFlipped]),
    ];
    for (place, expected) in cases {
        let mut amplitudes = embedded(&staged(&[]), place);
        assert_explained(against_state(amplitudes.clone()), expected);
        amplitudes.retain(|amplitude| amplitude.norm() > 0.0);
        assert_explained(against_state(amplitudes), expected);
    }
}

#[test]
fn several_differences_at_once_are_all_named() {
    let theirs =
        embedded(&staged(&[GAMMA_NEGATED[0], GAMMA_NEGATED[1], BETA_HALVED]), u8::reverse_bits);
    let single = |x: f64| f64::from(x as f32);
    let theirs = theirs.iter().map(|z| 3.0 * Complex64::new(single(z.re), single(z.im))).collect();
    let expected = [BitsReversed, GammaNegated, BetaHalved, NotNormalized, SinglePrecision];
    assert_explained(against_state(theirs), &expected);
}

#[test]
fn single_precision_is_seen_in_the_values_and_can_be_overruled() {
    let single = |z: Complex64| Complex64::new(f64::from(z.re as f32), f64::from(z.im as f32));
    let theirs =
        Output::state(final_state(&staged(&[])).into_iter().map(single).collect()).unwrap();
    let comparison = against(theirs.clone());
    assert_eq!((comparison.verdict, comparison.precision), (Verdict::Match, Precision::F32));
    assert_explained(against(theirs.clone().with_precision(Precision::F64)), &[SinglePrecision]);
    assert_eq!(against(theirs.with_tolerance(1e-12).unwrap()).verdict, Verdict::Mismatch);
}

#[test]
fn a_real_bug_is_not_explained_away() {
    let comparison = against_state(final_state(&staged(&[("weight = 0.7", "weight = 0.75")])));
    assert_eq!((comparison.verdict, comparison.explanations.len()), (Verdict::Mismatch, 0));
    assert_eq!((comparison.variants_tried, comparison.variants_skipped), (6 * 6 * 6 * 64, 0));
}

#[test]
fn a_loss_is_judged_by_its_digits_and_has_conventions_of_its_own() {
    let loss = last_loss(&staged(&[]));
    let verdict = |text: String| against(Output::printed_loss(&text).unwrap()).verdict;
    assert_eq!(verdict(format!("{loss:.5}")), Verdict::Match);
    assert_eq!(verdict(format!("{loss:.8e}")), Verdict::Match);
    assert_eq!(verdict(format!("{:.9}", loss + 1e-8)), Verdict::Mismatch);
    assert_eq!(verdict(format!("{loss:.0}")), Verdict::Inconclusive);
    assert_explained(against(Output::loss(2.0 - loss).unwrap()), &[LossNegated, OffsetDropped]);
    assert_explained(
        against(Output::loss(last_loss(&staged(&[BETA_HALVED]))).unwrap()),
        &[BetaHalved],
    );
    let backwards = "[costs.backwards]\nterms = [{ weight = 2 }, { weight = 0.9, x = [4], z = [2, 1] }, \
                     { weight = -0.6, z = [7, 0] }]\n[costs.fine]";
    let misread =
        staged(&[("[costs.fine]", backwards), ("loss = \"fine\"", "loss = \"backwards\"")]);
    assert_explained(against(Output::loss(last_loss(&misread)).unwrap()), &[BitsReversed]);
}

#[test]
fn what_cannot_be_compared_is_refused() {
    let (options, short) = (Default::default(), Output::probabilities([0.5, 0.5]).unwrap());
    assert_refused(
        compare(&staged(&[]), &short, &options),
        "2 entries, but the space has 36 states",
    );
    let untrained = staged(&[("gamma = [0.6, 0.1]\nbeta = [1.2, 0.7]", "depth = 2")]);
    assert_refused(compare(&untrained, &short, &options), "stage 2 has no fixed angles");
    assert_refused(Output::probabilities([0.5, f64::NAN]), "entry 1 is NaN");
    assert_refused(Output::printed_loss("1,5"), "the loss is `1,5`");
    assert_refused(short.with_tolerance(-1.0), "the tolerance is -1");
    assert_eq!(against_state(vec![Complex64::ZERO; 36]).verdict, Verdict::Mismatch);
}
