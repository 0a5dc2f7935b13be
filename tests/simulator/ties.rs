//! Ties, zeros, constants and tails: where rounding must not decide the answer.

use lpqaoa::certify::certify;
use lpqaoa::formats::protocol_to_toml;
use lpqaoa::model::{Cost, Loss, Mixer, Protocol, Space, Stage, Target};
use lpqaoa::sim::{Settings, Simulator, State, TargetSet, target_positions};
use lpqaoa::train::{Run, RunOptions, run};

use crate::certified::every_setting;
use crate::support::{cost, fixed_stage, json, lpqaoa, spin_glass, term};

fn on_every_engine(protocol: &Protocol) -> impl Iterator<Item = Run> {
    let options =
        every_setting().into_iter().map(|settings| RunOptions::default().with_settings(settings));
    options.map(|options| run(protocol, &options).unwrap())
}

/// The positions of the target, on which the fast and the certified search must agree.
fn selected(qubits: usize, target: Target) -> Vec<usize> {
    let space = Space::qubits(qubits).unwrap();
    let positions = target_positions(&space, &target).unwrap();
    let certified =
        certify(&Protocol::new(space, []).unwrap().with_target(target).unwrap()).unwrap();
    assert_eq!(
        certified.success_probability().unwrap().to_f64(),
        positions.len() as f64 / f64::from(1 << qubits)
    );
    positions
}

fn zeros(qubits: usize, constraint: &Cost) -> Vec<usize> {
    selected(qubits, Target::minimize(&cost([])).subject_to(constraint))
}

fn linear(constant: f64, weights: &[f64]) -> Cost {
    let terms =
        weights.iter().enumerate().map(|(variable, &weight)| term(weight, &[variable], &[]));
    cost(terms.chain([term(constant, &[], &[])]))
}

#[test]
fn whole_numbers_tie_only_when_equal() {
    let weights = [
        450000030000000.0,
        210000044000002.0,
        210000014000000.0,
        210000030000000.0,
        21e13,
        98000014000000.0,
    ];
    let pairs = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];
    let terms = weights.iter().zip(pairs).map(|(&weight, pair)| term(weight, &[], &pair));
    let partition = cost(terms.chain([term(548000044000002.0, &[], &[])]));
    assert_eq!(selected(4, Target::minimize(&partition)).len(), 2);
    // These sums pass 2⁵³, where doubles can no longer tell them apart.
    let top = 2f64.powi(53) - 1.0;
    assert_eq!(selected(4, Target::minimize(&linear(0.0, &[-top, -top, -top, -1.0]))), [15]);
    assert_eq!(zeros(4, &linear(-top, &[top, top, 1.0, -top])), [1, 2, 11]);
}

#[test]
fn decimals_tie_within_their_own_rounding_and_no_further() {
    assert_eq!(zeros(2, &linear(-0.3, &[0.1, 0.2])), [3]);
    assert_eq!(zeros(2, &Cost::excess(&linear(-0.3, &[0.1, 0.2])).unwrap()), [0, 1, 2, 3]);
    assert_eq!(
        selected(3, Target::minimize(&linear(0.0, &[0.1, 0.2, 0.3])).with_best(4).unwrap()),
        [0, 1, 2, 3, 4]
    );
    // A huge rounded number blurs only the states that differ in it.
    assert_eq!(selected(2, Target::minimize(&linear(1e30, &[-1e17, 0.1]))), [1]);
    let table = Cost::from_values(vec![0.0, 1.0, 2.0, 1e16]).unwrap();
    assert_eq!((selected(2, Target::minimize(&table)), zeros(2, &table)), (vec![0], vec![0]));
    let table = Cost::from_values(vec![0.1 + 0.2, 0.3, 0.300000000000001, 1e16]).unwrap();
    assert_eq!(selected(2, Target::minimize(&table)), [0, 1]);
}

#[test]
fn one_forbidden_state_hides_no_violation() {
    let table = Cost::from_values(vec![0.0, 1.0, 2.0, 1e16]).unwrap();
    let stage =
        fixed_stage(Mixer::X, &table, &[0.0], &[0.0]).with_loss(Loss::infeasibility(&table));
    for run in on_every_engine(&Protocol::new(Space::qubits(2).unwrap(), [stage]).unwrap()) {
        assert!((run.stages()[0].loss() - 0.75).abs() <= run.stages()[0].loss_error());
    }
}

#[test]
fn terms_that_cancel_leave_no_false_symmetry() {
    for huge in [4e15, 1e17, 0.1e60] {
        let field = cost([term(huge, &[], &[0]), term(1.0, &[], &[0]), term(-huge, &[], &[0])]);
        let protocol = Protocol::new(
            Space::qubits(2).unwrap(),
            [fixed_stage(Mixer::X, &field, &[0.4], &[0.3])],
        );
        for run in on_every_engine(&protocol.unwrap()) {
            // Single precision errs by about 1e-6 here, and a false flip by 0.26.
            assert!((run.stages()[0].loss() - 0.6f64.sin() * 0.8f64.sin()).abs() < 1e-5, "{huge}");
        }
    }
}

#[test]
fn a_thin_tail_is_the_lowest_cost() {
    let glass = Cost::sum([(3.7, &spin_glass(8, true, true)), (1e4, &linear(1.0, &[]))]).unwrap();
    let space = Space::qubits(8).unwrap();
    let lowest = TargetSet::new(&space, &Target::minimize(&glass)).unwrap().value();
    for (mixer, alpha) in [(Mixer::X, 1e-12), (Mixer::X, 5e-324), (Mixer::Projector, 1e-100)] {
        let stage = fixed_stage(mixer, &glass, &[0.1], &[-0.3])
            .with_loss(Loss::cvar(&glass, alpha).unwrap());
        for run in on_every_engine(&Protocol::new(space.clone(), [stage]).unwrap()) {
            // The cost is rounded at its own size once, and at a hundredth of that in each of 36 terms.
            assert!((run.stages()[0].loss() - lowest).abs() <= 2.0 * f64::EPSILON * lowest);
            assert_eq!(run.stages()[0].gradient(), [0.0; 2]);
        }
    }
}

#[test]
fn a_constant_of_any_size_changes_no_training() {
    let glass = spin_glass(6, true, true);
    let trained = |cost: &Cost| {
        let stages =
            [Mixer::X, Mixer::Projector].map(|mixer| Stage::new(mixer, [cost], cost, 2).unwrap());
        let protocol = Protocol::new(Space::qubits(6).unwrap(), stages)
            .unwrap()
            .with_target(Target::minimize(cost));
        run(&protocol.unwrap(), &RunOptions::default()).unwrap()
    };
    let table = |offset: f64| {
        Cost::from_values((0..64).map(|k| offset + f64::from(k * k % 13)).collect()).unwrap()
    };
    let shifted = |constant| Cost::sum([(1.0, &glass), (constant, &linear(1.0, &[]))]).unwrap();
    for (plain, moved) in
        [(&glass, shifted(1e10)), (&glass, shifted(-0.3e90)), (&table(0.0), table(1e15))]
    {
        let (plain, moved) = (trained(plain), trained(&moved));
        assert!(plain.stages().iter().zip(moved.stages()).all(|(a, b)| a.angles() == b.angles()));
        let [a, b] = [&plain, &moved]
            .map(|run| run.state().probability_with_error(run.success_probability().unwrap()));
        assert!(a.agrees_with(b) && b.error() < 1e-10, "{a} against {b}");
    }
}

#[test]
fn a_probability_below_its_rounding_error_shows_no_digits() {
    let count = linear(0.0, &[1.0; 10]);
    let (gamma, beta) = (std::f64::consts::FRAC_PI_2, std::f64::consts::FRAC_PI_4 - 0.01);
    let protocol = Protocol::new(
        Space::qubits(10).unwrap(),
        [fixed_stage(Mixer::X, &count, &[gamma], &[beta])],
    );
    let protocol = protocol.unwrap().with_target(Target::minimize(&count)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("p.toml"), protocol_to_toml(&protocol)).unwrap();
    let text = String::from_utf8(lpqaoa(folder.path(), "run p.toml").stdout).unwrap();
    assert!(text.contains("success probability  below ") && !text.contains("RTS99"), "{text}");
    let report = json(&lpqaoa(folder.path(), "run p.toml --certify --json"));
    assert!(report["success_probability"].as_f64() < report["success_probability_error"].as_f64());
    let lower: f64 =
        report["certified"]["success_probability"]["lower"].as_str().unwrap().parse().unwrap();
    // The angles are within ε of those meant, which moves the power by 2000 ε.
    assert!((lower / 0.01f64.sin().powi(20) - 1.0).abs() < 1e-12, "{lower:e}");
}

#[test]
fn true_ties_among_the_likeliest_have_one_order() {
    let ring = cost((0..9).map(|a| term(0.7, &[], &[a, (a + 1) % 9])));
    let stage = fixed_stage(Mixer::X, &ring, &[0.3, 0.5], &[-0.4, -0.2]);
    let uniform = State::uniform(&Space::qubits(9).unwrap()).unwrap();
    let listed = |settings, count| {
        let state =
            Simulator::new(&stage, &uniform, settings).unwrap().state(&stage.starts()[0]).unwrap();
        state.most_likely(count).unwrap().into_iter().map(|(index, _)| index).collect::<Vec<_>>()
    };
    // An odd ring has 18 best cuts.
    let expected = listed(Settings::default(), 40);
    assert!(expected[..18].is_sorted() && expected[18] < expected[17]);
    for (settings, count) in every_setting().into_iter().zip([5, 18, 40].into_iter().cycle()) {
        assert_eq!(listed(settings, count), expected[..count], "{settings:?}");
    }
}
