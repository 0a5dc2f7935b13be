//! What a run foretells, what its report omits, and the Gibbs loss as a user meets it.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use lpqaoa::certify::certify;
use lpqaoa::formats::{parse_protocol, protocol_to_toml};
use lpqaoa::model::{Angles, Cost, Loss, Mixer, Protocol, Space, Stage, Target, Term};
use lpqaoa::report::{Omission, Request, RunReport};
use lpqaoa::sim::Reduction;
use lpqaoa::train::{RunOptions, run};

fn glass(couplings: impl Iterator<Item = (f64, [usize; 2])>) -> Cost {
    Cost::new(couplings.map(|(weight, pair)| Term::new(weight, &[], &pair).unwrap())).unwrap()
}

fn one_layer(qubits: usize, mixer: Mixer, cost: &Cost, loss: Loss) -> Protocol {
    let stage = Stage::new(mixer, [cost], loss, 1).unwrap();
    let stage = stage.with_angles(Angles::new(&[0.1], &[0.5]).unwrap()).unwrap();
    Protocol::new(Space::qubits(qubits).unwrap(), [stage]).unwrap()
}

#[test]
fn a_long_run_says_so_before_it_starts_even_into_a_pipe() {
    let cost = glass((0..38).flat_map(|b| (0..b).map(move |a| (1.0, [a, b]))));
    let protocol = one_layer(38, Mixer::Projector, &cost, (&cost).into());
    let file = tempfile::NamedTempFile::with_suffix(".toml").unwrap();
    std::fs::write(&file, protocol_to_toml(&protocol)).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_lpqaoa"));
    command.args(["run", "--threads", "1"]).arg(file.path()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let line = BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(line.starts_with("this run will take roughly") && line.contains("minutes"), "{line}");
}

#[test]
fn the_likeliest_bitstrings_are_there_or_the_report_says_why_not() {
    let report = |decimals: i32| {
        let unit = 10f64.powi(decimals);
        let weight = |edge: usize| ((edge as f64 + 1.0).sin() * unit).round() / unit;
        let pairs = (0..60).flat_map(|a| [[a, (a + 1) % 60], [a, (a + 5) % 60]]);
        let cost = glass(pairs.enumerate().map(|(edge, pair)| (weight(edge), pair)));
        let protocol = one_layer(60, Mixer::Projector, &cost, (&cost).into());
        let protocol = protocol.with_target(Target::minimize(&cost)).unwrap();
        let result = run(&protocol, &RunOptions::default()).unwrap();
        let report = RunReport::new(&result, Request::default());
        assert!(matches!(report.approximation_ratio, Some(Ok(0.4..0.6))));
        assert_eq!(report.omissions().len(), usize::from(report.most_likely.is_err()));
        report.most_likely
    };
    assert_eq!(report(0).unwrap().len(), 5);
    assert!(matches!(report(3), Err(Omission::TooDear(_))));
    assert!(matches!(report(15), Err(Omission::OutOfReach(_))));
}

#[test]
fn excesses_nest_to_the_limit_and_are_refused_when_they_branch() {
    let one = Cost::new([Term::new(1.0, &[0], &[]).unwrap()]).unwrap();
    let chain = (0..99).fold(one.clone(), |cost, _| Cost::excess(&cost).unwrap());
    let [deep, plain] = [&chain, &one].map(|cost| {
        let protocol = one_layer(2, Mixer::Projector, cost, Loss::infeasibility(cost));
        run(&protocol, &RunOptions::default()).unwrap().stages()[0].loss()
    });
    assert_eq!(deep, plain);
    let branching = (0..20).try_fold(one, |cost, _| {
        let half = Cost::sum([(0.5, &cost)])?;
        Cost::sum([(1.0, &Cost::excess(&cost)?), (1.0, &Cost::excess(&half)?)])
    });
    assert!(branching.unwrap_err().to_string().contains("excesses inside others"));
}

#[test]
fn the_gibbs_loss_of_an_untouched_path_is_a_sum_of_log_cosh_at_any_size() {
    for (qubits, mixer, reduction) in [
        (8, Mixer::Projector, Reduction::Levels),
        (100, Mixer::Projector, Reduction::Counted),
        (100, Mixer::X, Reduction::IndependentGroups),
    ] {
        let step = if mixer == Mixer::X { 2 } else { 1 };
        let cost = glass((0..qubits - 1).step_by(step).map(|a| (1.0, [a, a + 1])));
        let stage = Stage::new(mixer, [&cost], Loss::gibbs(&cost, 2.0).unwrap(), 1).unwrap();
        let stage = stage.with_angles(Angles::new(&[0.3], &[0.0]).unwrap()).unwrap();
        let file =
            protocol_to_toml(&Protocol::new(Space::qubits(qubits).unwrap(), [stage]).unwrap());
        assert!(file.contains("eta = 2.0"), "{file}");
        let protocol = parse_protocol(&file).unwrap();
        let result = run(&protocol, &RunOptions::default()).unwrap();
        let (stage, expected) =
            (&result.stages()[0], -((qubits / step + step - 2) as f64) * 2f64.cosh().ln());
        assert_eq!(stage.reduction(), reduction);
        assert!((stage.loss() - expected).abs() <= stage.loss_error() && stage.loss_error() < 1e-6);
        if qubits == 8 {
            // The expected value has three roundings.
            let certified = certify(&protocol).unwrap().losses()[0].to_f64();
            assert!((certified / expected - 1.0).abs() <= 4.0 * f64::EPSILON);
        }
    }
    assert!(Loss::gibbs(&Cost::new([]).unwrap(), 0.0).unwrap_err().to_string().contains("`eta`"));
}
