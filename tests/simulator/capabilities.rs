//! Initial states, listed words, chosen pairs, local projectors and excesses.

use lpqaoa::compare::{Convention, Output, Verdict, compare};
use lpqaoa::formats::{parse_protocol, protocol_to_toml};
use lpqaoa::model::{Initial, Mixer, Pairs, Protocol, Space, Stage};
use lpqaoa::sim::{Reduction, Settings};
use lpqaoa::train::{Run, RunOptions, run};

use crate::certified::every_setting;
use crate::generators::random_space;
use crate::support::{cost, fixed_stage, lpqaoa, messages, space, spin_glass, term};

fn run_with(protocol: &Protocol, settings: Settings) -> Run {
    run(protocol, &RunOptions::default().with_settings(settings)).unwrap()
}

/// Every engine against the reference, within the sum of their stated bounds. A derivative errs by at
/// most 4 ‖generator‖ times the loss's error, and no generator here has a norm above 250.
fn assert_agreement(protocol: &Protocol) -> Run {
    let mut settings = every_setting().into_iter();
    let reference = run_with(protocol, settings.next().unwrap());
    for settings in settings {
        let fast = run_with(protocol, settings);
        let pairs = fast.state().chunks().flatten().zip(reference.state().chunks().flatten());
        let apart = pairs.map(|(a, b)| (a - b).norm_sqr()).sum::<f64>().sqrt();
        assert!(
            apart <= fast.state().error() + reference.state().error(),
            "{apart:e}, {settings:?}"
        );
        for (ours, theirs) in fast.stages().iter().zip(reference.stages()) {
            let allowed = ours.loss_error() + theirs.loss_error();
            assert!((ours.loss() - theirs.loss()).abs() <= allowed, "{settings:?}");
            let mut slopes = ours.gradient().iter().zip(theirs.gradient());
            assert!(slopes.all(|(a, b)| (a - b).abs() <= 1e3 * allowed), "{settings:?}");
        }
    }
    run_with(protocol, Settings::default())
}

#[test]
fn random_shapes_large_enough_for_threads_agree() {
    for seed in 0..12 {
        let space = random_space(seed, 66_000..=120_000);
        let glass = cost(
            spin_glass(space.variables(), seed % 2 == 0, seed % 3 == 0)
                .terms()
                .unwrap()
                .into_iter()
                .step_by(5),
        );
        let stage = fixed_stage(Mixer::Xy, &glass, &[0.3, -0.2], &[1.5, -0.4]);
        assert_agreement(&Protocol::new(space, [stage]).unwrap());
    }
}

#[test]
fn warm_starts_and_rings_agree_across_tiles() {
    let chances: Vec<f64> = (0..17)
        .map(|k| [0.5, 0.0, 0.9, 0.13, 1.0, 0.31][k % 6] * (1.0 - 0.01 * (k / 6) as f64))
        .collect();
    let glass = spin_glass(17, true, true);
    let warm = fixed_stage(
        Mixer::LocalProjector,
        &glass,
        &[0.3, -0.2, 0.1],
        &[1.5, std::f64::consts::PI, -7.0],
    );
    let free = Protocol::new(Space::qubits(17).unwrap(), [warm.clone()]).unwrap();
    assert_agreement(&free.with_initial(Initial::bias(&chances).unwrap()).unwrap());
    let ring = fixed_stage(Mixer::Xy, &glass, &[0.3], &[0.2]);
    let rings = [true, false]
        .map(|ordered| ring.clone().with_pairs(Pairs::ring().ordered(ordered)).unwrap());
    let stages = [&rings[..], &[warm]].concat();
    assert_agreement(&Protocol::new(space(&[(2, None), (8, Some(4)), (7, None)]), stages).unwrap());
}

#[test]
fn no_reduction_is_taken_that_the_initial_state_or_the_pairs_break() {
    let all_pairs = cost((0..8).flat_map(|b| (0..b).map(move |a| term(1.0, &[], &[a, b]))));
    let stage = |mixer| fixed_stage(mixer, &all_pairs, &[0.3, -0.2], &[1.5, -0.4]);
    let dimensions = |space: Space, initial, first: Stage| {
        let protocol =
            Protocol::new(space, [first, stage(Mixer::Xy)]).unwrap().with_initial(initial).unwrap();
        let run = assert_agreement(&protocol);
        [0, 1]
            .map(|k| (run.stages()[k].reduction() == Reduction::None, run.stages()[k].dimension()))
    };
    let (qubits, bias) =
        (|| Space::qubits(8).unwrap(), |chances: [f64; 8]| Initial::bias(&chances).unwrap());
    // An equal bias keeps the counts of ones but not the flip, and one other chance splits off its variable.
    assert_eq!(dimensions(qubits(), bias([0.3; 8]), stage(Mixer::X))[0], (false, 9));
    let nearly = bias([0.5, 0.5, 0.5, 0.5 + 1e-9, 0.5, 0.5, 0.5, 0.5]);
    assert_eq!(dimensions(qubits(), nearly, stage(Mixer::X))[0], (false, 16));
    assert!(
        dimensions(qubits(), Initial::bitstring("11110000").unwrap(), stage(Mixer::X))[0].1 >= 25
    );
    let path = stage(Mixer::Xy).with_pairs(Pairs::new([[0, 1], [1, 2]]).unwrap()).unwrap();
    assert_eq!(dimensions(qubits(), Initial::default(), path)[0], (true, 256));
    let ring = stage(Mixer::Xy).with_pairs(Pairs::ring().ordered(true)).unwrap();
    assert_eq!(dimensions(space(&[(8, Some(4))]), Initial::default(), ring)[0], (true, 70));
    // These words are not closed under the flip.
    let listed = space(&[(2, None), (6, None)]).with_words(0, ["00", "10", "01"]).unwrap();
    dimensions(listed, Initial::default(), stage(Mixer::Xy));
}

#[test]
fn compare_names_the_order_and_the_graph_of_the_pairs() {
    let stage = fixed_stage(Mixer::Xy, &spin_glass(5, true, true), &[0.3, -0.2], &[0.5, -0.4]);
    let protocol = |pairs| {
        Protocol::new(space(&[(5, Some(2))]), [stage.clone().with_pairs(pairs).unwrap()]).unwrap()
    };
    let (ring, all) = (Pairs::ring, Pairs::default);
    for (ours, theirs, expected) in [
        (ring(), ring().ordered(true), &[Convention::PairsOrdered][..]),
        (ring().ordered(true), ring(), &[Convention::PairsExact]),
        (ring(), all(), &[Convention::AllPairs]),
        (all(), ring().ordered(true), &[Convention::PairsOrdered, Convention::RingPairs]),
    ] {
        let output = Output::state(
            run_with(&protocol(theirs.clone()), Settings::default()).state().amplitudes().unwrap(),
        )
        .unwrap();
        let found = compare(&protocol(ours), &output, &RunOptions::default()).unwrap();
        assert_eq!(found.explanations[0].conventions, expected);
        let certified =
            compare(&protocol(theirs), &output.against_certified(true), &RunOptions::default())
                .unwrap();
        assert_eq!((certified.verdict, certified.certified), (Verdict::Match, true));
    }
}

const FILE: &str = r#"format = 1
[space]
blocks = [{ size = 4, ones = 2 }, { size = 2, words = ["00", "10", "01"] }, { size = 2 }]
[initial]
bias = [0.9, 0.5, 0.5, 0.1, 0.5, 0.5, 0.25, 0.75]
[costs.load]
terms = [{ weight = 2, x = [0] }, { weight = 3, x = [4] }, { weight = 1, x = [7] }, { weight = -3 }]
[costs.over]
excess = "load"
[[stages]]
mixer = "xy"
pairs = [[0, 1], [2, 3], [1, 2]]
ordered = true
phases = ["load"]
loss = "over"
depth = 2
[[stages]]
mixer = "local-projector"
phases = ["load"]
loss = "over"
depth = 2
"#;

#[test]
fn the_new_keys_train_count_their_resources_and_pass_the_stability_check() {
    let protocol = parse_protocol(FILE).unwrap();
    assert_eq!(
        protocol_to_toml(&parse_protocol(&protocol_to_toml(&protocol)).unwrap()),
        protocol_to_toml(&protocol)
    );
    // Two blocks are prepared. A phase takes 3 · 2. The XY layer has 3 pairs, 3 couplings of words and 2
    // free variables; the local projector has (2 + 16) + (2 + 4) + 2.
    assert_eq!(protocol.resource_units(), Some(2 + 2 * (6 + 8) + 2 * (6 + 26)));
    let trained = run_with(&protocol, Settings::default());
    let untouched = parse_protocol(&FILE.replace("depth = 2", "gamma = [0]\nbeta = [0]")).unwrap();
    assert!(
        trained.stages()[1].loss()
            < 0.5 * run_with(&untouched, Settings::default()).stages()[1].loss()
    );
    let folder = tempfile::tempdir().unwrap();
    let nested =
        "[[stages]]\nmixer = \"projector\"\nphases = [\"over\"]\nloss = \"over\"\ndepth = 1\n";
    std::fs::write(folder.path().join("p.toml"), format!("{FILE}{nested}")).unwrap();
    let checked = lpqaoa(folder.path(), "verify stability --protocol p.toml");
    assert!(checked.status.success(), "{}", messages(&checked));
}

#[test]
fn a_bad_combination_exits_with_2_and_names_the_place() {
    let folder = tempfile::tempdir().unwrap();
    let bias = "bias = [0.9, 0.5, 0.5, 0.1, 0.5, 0.5, 0.25, 0.75]";
    let amplitudes = format!("amplitudes = {:?}", [[1, 0]; 72]);
    for (old, new, expected) in [
        (
            "[1, 2]]",
            "[3, 6]]",
            "stage 1: `pairs`, entry 3: the pair is [3, 6]; it must be inside one block with `ones`, or on two free variables, but it joins blocks 1 and 3",
        ),
        ("[1, 2]]", "[4, 5]]", "block 2 lists its words"),
        ("[1, 2]]", "[2, 2]]", "two different variables"),
        ("[1, 2]]", "[2, 8]]", "the variables 0 to 7"),
        ("[1, 2]]", "[1, 2, 3]]", "expected two numbers, but found 3"),
        ("[[0, 1], [2, 3], [1, 2]]", "\"line\"", "expected \"ring\""),
        ("\"xy\"", "\"projector\"", "stage 1: only mixer \"xy\" takes `pairs`"),
        (bias, "bitstring = \"11001100\"", "initial: `bitstring` leaves no state of block 2"),
        (bias, "bitstring = \"1100\"", "initial: `bitstring` has 4 values, but needs 8"),
        (bias, "bitstring = \"1100100x\"", "each 0 or 1"),
        (bias, &amplitudes, "stage 2: mixer \"local-projector\" needs an initial state"),
        (bias, "", "initial: give exactly one of"),
        ("0.9, 0.5, 0.5", "0, 0, 0", "initial: `bias` leaves no state of block 1"),
        ("0.9,", "1.5,", "initial: variable 0: `bias` is 1.5"),
        ("\"01\"]", "\"10\"]", "block 2: a word is 10; it must be listed only once"),
        ("\"01\"]", "\"011\"]", "block 2: a word is \"011\""),
        ("size = 2, words", "size = 2, ones = 1, words", "left out beside `words`"),
        ("excess = \"load\"", "excess = \"over\"", "cycle: over -> over"),
        ("ordered = true", "gamma = [0, 0]\nbeta = [1e9, 0]", "beta is 1e9; it must be at most"),
    ] {
        std::fs::write(folder.path().join("p.toml"), FILE.replacen(old, new, 1)).unwrap();
        let output = lpqaoa(folder.path(), "run p.toml");
        assert_eq!(output.status.code(), Some(2), "{new}");
        assert!(messages(&output).contains(expected), "{}", messages(&output));
    }
}
