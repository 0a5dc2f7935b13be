//! The search for the cheapest protocol, and the rivals beside a run.

use std::ops::ControlFlow;

use lpqaoa::certify::certify;
use lpqaoa::design::{DesignError, Designer};
use lpqaoa::formats::{Exporter, design_to_json, protocol_to_json, read_protocol};
use lpqaoa::model::{Cost, Mixer, Protocol, Space, Target};
use lpqaoa::numerics::Estimate;
use lpqaoa::report::Measure;
use lpqaoa::train::{RunOptions, run};

use crate::support::{cost, fixed_stage, json, lpqaoa, messages, spin_glass, term};

const KNAPSACK: &str = "Maximize\n obj: 5 a + 4 b + 3 c + 7 d + 2 e + 6 f + 3 g\nSubject To\n \
    weight: 3 a + 2 b + 2 c + 5 d + e + 4 f + 3 g <= 9\n clash: a + f <= 1\n\
    Binary\n a b c d e f g\nEnd\n";

/// The heaviest independent set on a ring.
fn independent_set(weights: &[f64]) -> Protocol {
    let size = weights.len();
    let objective = cost(weights.iter().zip(0..).map(|(weight, at)| term(-weight, &[at], &[])));
    let clashes = cost((0..size).map(|at| term(1.0, &[at, (at + 1) % size], &[])));
    let bare = Protocol::new(Space::qubits(size).unwrap(), []).unwrap();
    bare.with_target(Target::minimize(&objective).subject_to(&clashes)).unwrap()
}

fn quick() -> Designer {
    Designer::default().with_effort(0.05).unwrap()
}

#[test]
fn the_winner_runs_certifies_and_exports_as_it_is_written() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("bag.lp"), KNAPSACK).unwrap();
    let design = |more: &str| {
        json(&lpqaoa(folder.path(), &format!("design bag.lp --effort 0.1 --json {more}")))
    };
    let report = design("--threads 1 --out best.toml --plot best.svg");
    assert_eq!(report, design("--threads 3"));
    let costs =
        report["candidates"].as_array().unwrap().iter().map(|own| own["total_cost"].as_f64());
    assert_eq!(costs.flatten().reduce(f64::min), report["total_cost"].as_f64());
    assert!(report["one_stage"].is_object() && report["staged"].is_object());

    let again = json(&lpqaoa(folder.path(), "run best.toml --json"));
    for field in ["total_cost", "success_probability", "resource_units"] {
        assert_eq!(again[field], report[field], "{field}");
    }
    assert_eq!(again["baselines"]["uniform"], report["baselines"]["uniform"]);
    let winner = read_protocol(folder.path().join("best.toml")).unwrap();
    assert!(winner.stages().iter().all(|stage| stage.optimizer().is_none()));
    let [value, error] = ["success_probability", "success_probability_error"]
        .map(|key| again[key].as_f64().unwrap());
    let certified = certify(&winner).unwrap();
    assert!(
        Estimate::new(value, error).agrees_with(certified.success_probability().unwrap().into())
    );

    let by_gates = design("--by cx --out gates.toml");
    let winner = read_protocol(folder.path().join("gates.toml")).unwrap();
    let gates = Exporter::default().export(&winner).unwrap().cx_gates().unwrap();
    assert_eq!(by_gates["shot_size"], gates as f64);
}

#[test]
fn the_rivals_are_their_closed_forms() {
    let report = quick().design(&independent_set(&[3.0, 1.0, 4.0, 1.0, 5.0, 2.0]), &[]).unwrap();
    // One of 64 states is best, and ln 0.01 / ln (63/64) is 292.4. A ring of six has 18 independent sets.
    approx::assert_relative_eq!(
        report.guessing.success_probability,
        1.0 / 64.0,
        max_relative = 64.0 * f64::EPSILON
    );
    assert_eq!(report.guessing.total_cost, 293.0 * report.guessing.shot_size.max(1.0));
    let objective =
        report.winner().protocol.target().unwrap().objective().resource_units().unwrap();
    assert_eq!(report.enumeration.unwrap().total_cost, 18.0 * objective as f64);
    let amplified = report.amplification.unwrap().success_probability;
    let after = |rounds: u8| (f64::from(2 * rounds + 1) * 0.125f64.asin()).sin().powi(2);
    assert!(
        (0..7).any(|rounds| (after(rounds) - amplified).abs() < 256.0 * f64::EPSILON),
        "{amplified}"
    );
}

/// The two targets differ in their states alone, so any use of those in a training would show.
#[test]
fn trained_angles_do_not_depend_on_which_states_count_as_success() {
    let one = independent_set(&[3.0, 1.0, 4.0, 1.0, 5.0, 2.0]);
    let three =
        one.clone().with_target(one.target().unwrap().clone().with_best(3).unwrap()).unwrap();
    let reports = [one, three].map(|problem| quick().design(&problem, &[]).unwrap());
    let mut shared = 0;
    for own in &reports[0].candidates {
        for other in
            reports[1].candidates.iter().filter(|other| other.description == own.description)
        {
            let stages = |own: &Protocol| protocol_to_json(own)["stages"].take();
            assert_eq!(stages(&own.protocol), stages(&other.protocol));
            shared += 1;
        }
    }
    assert!(shared > 10, "{shared}");
}

#[test]
fn a_design_is_trained_anew_on_further_instances() {
    let problems = [[3.0, 1.0, 4.0, 1.0, 5.0, 2.0], [2.0, 7.0, 1.0, 6.0, 2.0, 5.0]]
        .map(|own| independent_set(&own));
    let report = quick().by(Measure::Units).design(&problems[0], &problems).unwrap();
    assert_eq!(
        protocol_to_json(&report.others[0].protocol),
        protocol_to_json(&report.winner().protocol)
    );
    let other = &report.others[1];
    assert_eq!(
        protocol_to_json(&other.protocol.clone().with_stages([]).unwrap()),
        protocol_to_json(&problems[1])
    );
    let result = run(&other.protocol, &RunOptions::default()).unwrap();
    assert_eq!(result.total_cost(), Some(other.price.total_cost));

    let unconstrained = Target::minimize(&spin_glass(6, true, false));
    let unlike = problems[0].clone().with_target(unconstrained).unwrap();
    let refusal = quick().design(&problems[0], &[unlike]).unwrap_err();
    assert_eq!(refusal, DesignError::OtherConstraints { instance: 2, found: 0, expected: 1 });
}

#[test]
fn an_interrupted_search_keeps_what_it_has() {
    let problem = independent_set(&[3.0, 1.0, 4.0, 1.0, 5.0, 2.0]);
    let stop = |share| if share < 0.2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
    let report = quick().with_observer(stop).design(&problem, &[]).unwrap();
    assert!(report.best(true).is_none() && design_to_json(&report)["interrupted"] == true);
}

#[test]
fn a_problem_without_a_target_or_out_of_reach_is_refused() {
    let bare = |qubits| Protocol::new(Space::qubits(qubits).unwrap(), []).unwrap();
    assert_eq!(quick().design(&bare(3), &[]).unwrap_err(), DesignError::NoTarget);
    let large = bare(40).with_target(Target::minimize(&spin_glass(40, true, true))).unwrap();
    let message = quick().design(&large, &[]).unwrap_err().to_string();
    assert!(message.contains("1.10e12 states, too many"), "{message}");
    assert!(Designer::default().with_effort(f64::NAN).is_err());
}

#[test]
fn a_run_says_when_guessing_is_cheaper_and_gives_a_projectors_ceiling() {
    let ones = Cost::new((0..8).map(|variable| term(1.0, &[variable], &[]))).unwrap();
    let idle = fixed_stage(Mixer::Projector, &ones, &[0.0], &[std::f64::consts::PI]);
    let protocol = Protocol::new(Space::qubits(8).unwrap(), [idle]).unwrap();
    let protocol = protocol.with_target(Target::minimize(&ones)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("idle.toml"), lpqaoa::formats::protocol_to_toml(&protocol))
        .unwrap();
    let output = lpqaoa(folder.path(), "run idle.toml");
    let text = String::from_utf8_lossy(&output.stdout).to_lowercase() + &messages(&output);
    assert!(text.contains("guessing is cheaper"), "{text}");
    // With sin θ = 1/16, one layer reaches at most sin² 3θ, and (2p + 1) θ passes π/4 at p = 6.
    let stage = &json(&lpqaoa(folder.path(), "run idle.toml --json"))["stages"][0];
    let excess = stage["ceiling"].as_f64().unwrap() - (3.0 * 0.0625f64.asin()).sin().powi(2);
    assert!((0.0..1e-12).contains(&excess) && stage["least_depth_for_half"] == 6.0, "{stage}");
}
