//! The stability theorem on a user's protocol.

use std::f64::consts::{PI, SQRT_2};

use approx::assert_abs_diff_eq;
use lpqaoa::claims::{ClaimReport, Verdict, Verifier, condition_number, find};
use lpqaoa::model::{Angles, Cost, Loss, Mixer, Protocol, Space, Stage};
use lpqaoa::problems::{Graph, maxcut};
use lpqaoa::sim::{Engine, Precision, Settings};
use lpqaoa::train::{RunOptions, run};

use crate::support::message;

/// A few layers on four states, each good to far better than this.
const TOLERANCE: f64 = 1e-13;

fn stage(mixer: Mixer, loss: Loss, gamma: f64, beta: f64) -> Stage {
    let phase = Cost::from_values(vec![1.0, 0.0, 0.0, 0.0]).unwrap();
    Stage::new(mixer, [&phase], loss, 1)
        .unwrap()
        .with_angles(Angles::new(&[gamma], &[beta]).unwrap())
        .unwrap()
}

fn table(values: [f64; 4]) -> Cost {
    Cost::from_values(values.to_vec()).unwrap()
}

fn check(stages: impl IntoIterator<Item = Stage>) -> Vec<ClaimReport> {
    let claims = ["stability", "sharp-stability"].map(|id| find(id).unwrap());
    let protocol = Protocol::new(Space::qubits(2).unwrap(), stages).unwrap();
    Verifier::new().run_on_protocol(&claims, "", &protocol).unwrap().claims
}

fn distance_at(overlap: f64) -> f64 {
    (2.0 - 2.0 * overlap).sqrt()
}

/// Stage 1 leaves the uniform state, whose ideal is uniform on three states. Stage 2 is one Grover
/// step toward state 0: exact from four states, and reaching the amplitude 5 / √27 from three.
#[test]
fn a_grover_step_has_the_errors_worked_out_by_hand() {
    let first = stage(Mixer::X, (&table([0.1 + 0.2, 0.3, 0.3, 1.0])).into(), 0.0, 0.0);
    let second = stage(Mixer::Projector, (&table([-1.0, 0.0, 0.0, 0.0])).into(), PI, 0.5 * PI);
    let reports = check([first, second.with_mixer_scale(2.0).unwrap()]);
    let (e1, epsilon) = (distance_at(0.75f64.sqrt()), distance_at(5.0 / 27f64.sqrt()));
    for (report, budget) in reports.iter().zip([PI, 2.0]) {
        let stages = &report.protocols[0].stages;
        let found = [
            stages[0].error,
            stages[0].bound,
            stages[1].error,
            stages[1].epsilon,
            stages[1].budget,
            stages[1].bound,
        ];
        let expected = [e1, e1, 0.0, epsilon, budget, (1.0 + budget) * e1 + epsilon];
        assert_abs_diff_eq!(found.as_slice(), expected.as_slice(), epsilon = TOLERANCE);
        assert_eq!(
            (report.verdict, stages[0].vacuous, stages[1].vacuous),
            (Verdict::Holds, false, true)
        );
        assert!(stages[1].bound > SQRT_2 && stages[1].step_bound <= stages[1].bound);
    }
}

#[test]
fn the_papers_experiments_are_trained_and_checked() {
    let report = Verifier::new().cases(1).run(&[find("stability").unwrap()]).unwrap();
    let protocols = &report.claims[0].protocols;
    assert!(
        report.holds() && protocols[0].name.contains("BCST") && protocols[1].name.contains("SBM")
    );
    assert_eq!([0, 1].map(|index| protocols[index].stages.len()), [3, 2]);
    // Untrained, BCST's first stage would leave 6,570 of 759,375 states, at the distance 1.35.
    assert!(protocols[0].stages[0].error < 0.2 && protocols[0].stages[1].budget > 0.0);
    // The worst error is measured finely enough to tell the wrong twin, which is 1% off.
    for stage in protocols.iter().flat_map(|protocol| &protocol.stages[1..]) {
        assert!(
            (stage.growth.unwrap() / stage.condition.unwrap() - 1.0).abs() < 0.005,
            "{stage:?}"
        );
    }
}

#[test]
fn the_ideal_state_skips_levels_outside_the_support() {
    // The Grover step leaves only state 0, which is not the loss's lowest.
    let step = stage(Mixer::Projector, (&table([5.0, 0.0, 1.0, 2.0])).into(), PI, PI);
    assert_abs_diff_eq!(check([step])[0].protocols[0].stages[0].error, 0.0, epsilon = TOLERANCE);
}

#[test]
fn a_feasibility_loss_has_two_levels() {
    let error = |values| {
        let idle = stage(Mixer::X, Loss::infeasibility(&table(values)), 0.0, 0.0);
        check([idle])[0].protocols[0].stages[0].error
    };
    assert_abs_diff_eq!(
        error([-1.0, 0.0, 0.0, 2.0]),
        distance_at(0.5f64.sqrt()),
        epsilon = TOLERANCE
    );
    assert_abs_diff_eq!(error([-1.0, 0.0, 3.0, 2.0]), distance_at(0.5), epsilon = TOLERANCE);
    assert_abs_diff_eq!(error([-1.0, 1.0, 3.0, 2.0]), 0.0, epsilon = TOLERANCE);
}

#[test]
fn a_projector_on_the_initial_state_amplifies_nothing() {
    let loss = || Loss::from(&table([0.0, 0.0, 0.0, 1.0]));
    let second = stage(Mixer::Projector, loss(), 1.0, 2.0).with_reference(0).unwrap();
    let report = check([stage(Mixer::X, loss(), 0.3, 0.2), second]).remove(0);
    let stages = &report.protocols[0].stages;
    assert_eq!((report.verdict, stages[1].budget), (Verdict::Holds, 2.0));
    assert_abs_diff_eq!(stages[1].bound, stages[0].error + stages[1].epsilon, epsilon = TOLERANCE);
}

#[test]
fn a_protocol_that_cannot_break_the_bound_does_not_confirm_it() {
    let loss = || Loss::from(&table([0.1, 0.7, 0.3, 1.0]));
    let first = || stage(Mixer::X, loss(), 0.3, 0.2);
    let claims = [find("stability").unwrap()];
    let verdicts = |second: Stage| {
        let protocol = Protocol::new(Space::qubits(2).unwrap(), [first(), second]).unwrap();
        [false, true].map(|falsified| {
            Verifier::new()
                .falsified(falsified)
                .run_on_protocol(&claims, "", &protocol)
                .unwrap()
                .verdict()
        })
    };
    let projector = || stage(Mixer::Projector, loss(), 1.0, 3.0);
    assert_eq!(verdicts(projector()), [Verdict::Holds, Verdict::Violated]);
    assert_eq!(verdicts(first()), [Verdict::Inconclusive; 2]);
    assert_eq!(verdicts(stage(Mixer::Projector, loss(), 1e17, 3.0)), [Verdict::Inconclusive; 2]);
    assert_eq!(verdicts(projector().with_reference(0).unwrap())[1], Verdict::Inconclusive);
}

#[test]
fn a_condition_number_allows_for_the_error_of_its_input_and_of_its_scale() {
    let cost = maxcut::cost(&Graph::ring(7).unwrap()).unwrap();
    let at = |mixer, gamma, beta| {
        let stage = Stage::new(mixer, [&cost], &cost, 1).unwrap();
        stage.with_angles(Angles::new(&[gamma], &[beta]).unwrap()).unwrap()
    };
    let first = Protocol::new(Space::qubits(7).unwrap(), [at(Mixer::X, 0.4, 0.7)]).unwrap();
    let condition = |precision, second: &Stage| {
        let settings = Settings::default().with_engine(Engine::Unreduced).with_precision(precision);
        let input = run(&first, &RunOptions::default().with_settings(settings)).unwrap();
        condition_number(second, input.state(), &second.starts()[0]).unwrap()
    };
    let second = at(Mixer::Projector, 0.9, 1.3);
    let [double, single] = [Precision::F64, Precision::F32].map(|own| condition(own, &second));
    assert!(double.error() < 1e-9 && single.error() < 1e-3 && single.contains(double.value()));

    // The exact product is 1e11 + 5.551115123125783e-6, and rounds to 1e11.
    let scaled = at(Mixer::Projector, 0.9, 1e12).with_mixer_scale(0.1).unwrap();
    let reduced = 1e11f64.sin().atan2(1e11f64.cos()) + 5.551115123125783e-6;
    let [scaled, exact] =
        [scaled, at(Mixer::Projector, 0.9, reduced)].map(|own| condition(Precision::F64, &own));
    assert!(scaled.agrees_with(exact) && scaled.error() < 1e-3);
}

#[test]
fn other_claims_are_refused_and_no_stages_show_nothing() {
    let protocol = Protocol::new(Space::qubits(2).unwrap(), []).unwrap();
    let refusal =
        message(Verifier::new().run_on_protocol(&[find("secular").unwrap()], "", &protocol));
    assert!(refusal.starts_with("`secular` cannot be checked on a protocol"));
    assert_eq!(check([])[0].verdict, Verdict::Inconclusive);
}

/// The value 5.8197 is from an independent computation at the authors' angles.
#[test]
fn the_papers_second_stage_has_its_known_condition_number() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/protocols/bcst-lp-start0.toml");
    let protocol = lpqaoa::formats::read_protocol(path).unwrap();
    let second = protocol.stages()[1].clone();
    let first = protocol.clone().with_stages(protocol.stages()[..1].to_vec()).unwrap();
    let input = run(&first, &Default::default()).unwrap();
    let found = condition_number(&second, input.state(), &second.starts()[0]).unwrap();
    assert!(found.error() < 1e-6 && found.widened(5e-5).contains(5.8197), "{found}");
}
