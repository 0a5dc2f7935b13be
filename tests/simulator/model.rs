//! Spaces, targets, sampling, repetitions and statistics.

use approx::assert_abs_diff_eq;
use lpqaoa::experiments::{Sample, Statistic};
use lpqaoa::model::{Cost, Space, Target, continuous_repetitions, repetitions_to_solution};
use lpqaoa::sim::{SimError, State, target_positions};
use num_complex::Complex64;

use crate::support::{cost, space, term};

#[test]
fn states_are_numbered_in_ascending_order_of_basis_index() {
    let mixed = space(&[(4, Some(2)), (1, None), (2, Some(0)), (3, Some(2))]);
    let fits = |index: &u128| {
        (index & 15).count_ones() == 2 && index >> 5 & 3 == 0 && (index >> 7).count_ones() == 2
    };
    let listed: Vec<u128> = (0..).map_while(|position| mixed.basis_index(position)).collect();
    assert_eq!(listed, (0..1024).filter(fits).collect::<Vec<_>>());
    assert_eq!(mixed.bitstring(listed[0]), "1100000110");
    assert_eq!(
        space(&[(128, Some(64))]).dimension(),
        23_951_146_041_928_082_866_135_587_776_380_551_750
    );
}

fn positions(qubits: usize, target: Target) -> Result<Vec<usize>, SimError> {
    target_positions(&Space::qubits(qubits).unwrap(), &target)
}

#[test]
fn targets_treat_rounding_as_equal_and_nothing_more() {
    let pi = std::f64::consts::PI;
    // States 3 and 4 differ only in that 0.1 + 0.2 is not 0.3 in binary.
    let rounded = cost([
        term(-0.1, &[0], &[]),
        term(-0.2, &[1], &[]),
        term(-0.3, &[2], &[]),
        term(pi, &[0, 2], &[]),
        term(pi, &[1, 2], &[]),
    ]);
    assert_eq!(positions(3, Target::minimize(&rounded)).unwrap(), [3, 4]);
    assert_eq!(positions(3, Target::minimize(&rounded).with_best(3).unwrap()).unwrap(), [2, 3, 4]);
    let tiny = Cost::sum([(1e-30, &rounded)]).unwrap();
    assert_eq!(positions(3, Target::minimize(&tiny)).unwrap(), [3, 4]);
    let penalized =
        cost([term(-1.0, &[0], &[]), term(-1.000_000_000_01, &[1], &[]), term(1e15, &[0, 1], &[])]);
    assert_eq!(positions(2, Target::minimize(&penalized)).unwrap(), [2]);
    let balance = cost([
        term(0.1, &[0], &[]),
        term(0.2, &[1], &[]),
        term(-0.3, &[], &[]),
        term(pi, &[2], &[]),
    ]);
    assert_eq!(positions(3, Target::minimize(&tiny).subject_to(&balance)).unwrap(), [3]);
    let too_many = Target::minimize(&tiny).subject_to(&balance).with_best(2).unwrap();
    assert!(matches!(
        positions(3, too_many),
        Err(SimError::TooFewTargets { best: 2, feasible: 1, .. })
    ));
}

#[test]
fn samples_follow_the_probabilities_and_the_seed() {
    let masses = [(3, 0.2), (9000, 0.5), (16383, 0.3)];
    let mut amplitudes = vec![Complex64::ZERO; 1 << 14];
    masses
        .iter()
        .for_each(|&(index, mass)| amplitudes[index] = Complex64::from_polar(f64::sqrt(mass), 1.0));
    let state = State::from_amplitudes(&Space::qubits(14).unwrap(), amplitudes).unwrap();
    assert_eq!(
        state.most_likely(4).unwrap().iter().map(|found| found.0).collect::<Vec<_>>(),
        [9000, 16383, 3, 0]
    );
    let counts = state.sample(100_000, 7).unwrap();
    assert_eq!((counts.len(), counts.iter().map(|found| found.1).sum()), (3, 100_000));
    for ((index, count), (expected, mass)) in counts.iter().zip(masses) {
        // By Hoeffding's inequality, 0.011 is passed with probability below 1e-10.
        assert!(*index == expected as u128 && (*count as f64 / 1e5 - mass).abs() < 0.011);
    }
    assert!(
        counts == state.sample(100_000, 7).unwrap() && counts != state.sample(100_000, 8).unwrap()
    );
}

#[test]
fn repetitions_keep_their_digits_at_the_ends() {
    assert_eq!([0.0, 0.5, 0.99, 1.0].map(repetitions_to_solution), [f64::INFINITY, 7.0, 1.0, 1.0]);
    assert_abs_diff_eq!(continuous_repetitions(1e-20) * 1e-20, 100f64.ln(), epsilon = 4e-15);
}

#[test]
fn statistics_have_their_textbook_values() {
    let sample = Sample::new([8.0, 1.0, 4.0, 2.0]).unwrap();
    assert_eq!([Statistic::Mean, Statistic::Median].map(|s| sample.summary(s)), [3.75, 3.0]);
    assert_abs_diff_eq!(sample.summary(Statistic::GeometricMean), 8f64.sqrt(), epsilon = 2e-15);
    assert_eq!(sample.quartiles(), [1.75, 5.0]);
    assert_eq!(sample.paired_wins(&Sample::new([7.0, 1.0, 5.0, 0.0]).unwrap()), Ok(2));
    // The mean of ten fair coins is at most 0.1 with chance 0.011 and at most 0.2 with chance 0.055, each
    // over 18 standard errors of 20,000 resamples from 0.025.
    let coins = Sample::new([0.0, 1.0].repeat(5)).unwrap();
    assert_eq!(coins.bootstrap_interval(Statistic::Mean, 3), [0.2, 0.8]);
    assert!(
        Sample::new([]).is_err()
            && Sample::new([f64::NAN]).is_err()
            && sample.paired_wins(&coins).is_err()
    );
}
