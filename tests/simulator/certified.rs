//! Every engine stays within its stated bounds of the certified values.

use lpqaoa::certify::{Certified, Certifier, CertifyError, certify};
use lpqaoa::formats::{parse_protocol, protocol_to_toml, read_protocol};
use lpqaoa::model::{Angles, Mixer, Protocol, Space};
use lpqaoa::numerics::{Estimate, RBig, UnitVector, phase_distance};
use lpqaoa::sim::{Engine, Precision, Settings, SimError, Simd};
use lpqaoa::train::{Run, RunOptions, TrainError, run};

use crate::generators::random_protocol;
use crate::support::{data, fixed_stage, json, lpqaoa, messages, spin_glass};

pub fn every_setting() -> Vec<Settings> {
    let tuned = [Engine::Auto, Engine::Unreduced].into_iter().flat_map(|engine| {
        [Precision::F64, Precision::F32]
            .map(|precision| Settings::default().with_engine(engine).with_precision(precision))
    });
    let widths = tuned.flat_map(|settings| {
        Simd::available().into_iter().map(move |simd| settings.with_simd(simd))
    });
    [Settings::default().with_engine(Engine::Dense)].into_iter().chain(widths).collect()
}

/// Returns whether the state's bound is small enough to mean something.
fn assert_within_bounds(fast: &Run, exact: &Certified, context: &str) -> bool {
    for (stage, enclosure) in fast.stages().iter().zip(exact.losses()) {
        let loss = Estimate::new(stage.loss(), stage.loss_error());
        assert!(loss.agrees_with(enclosure.into()), "loss {loss} against {enclosure}, {context}");
    }
    if let Some(enclosure) = exact.success_probability() {
        let found = fast.state().probability_with_error(fast.success_probability().unwrap());
        assert!(
            found.agrees_with(enclosure.into()),
            "success {found} against {enclosure}, {context}"
        );
    }
    // The global phase is compared too. Each side is rounded once more, and a constant's turn twice.
    let pairs = fast.state().chunks().flatten().zip(exact.amplitudes());
    let (apart, bound) =
        (pairs.map(|(a, b)| (a - b).norm_sqr()).sum::<f64>().sqrt(), fast.state().error());
    let truth = UnitVector::new(exact.amplitudes()).unwrap().widened(f64::EPSILON);
    let ray = phase_distance(&fast.state().to_unit_vector().unwrap(), &truth).unwrap();
    assert!(ray.agrees_with(Estimate::exact(0.0)), "rays {ray} apart, {context}");
    assert!(
        apart <= bound || context.starts_with("wild"),
        "states {apart:e} apart, bound {bound:e}, {context}"
    );
    bound < 1e-9
}

/// Draws at least 400 protocols, and goes on until `wanted` of them have had a bound that means something.
fn assert_random_protocols(is_wild: bool, wanted: u64) {
    let mut telling = 0;
    for seed in 0..800 {
        if seed >= 400 && telling >= wanted {
            return;
        }
        let protocol = random_protocol(seed, 1..=if seed % 8 == 0 { 300 } else { 40 }, is_wild);
        let (text, kind) = (protocol_to_toml(&protocol), if is_wild { "wild" } else { "tame" });
        let exact = certify(&parse_protocol(&text).unwrap());
        for settings in every_setting() {
            match (run(&protocol, &RunOptions::default().with_settings(settings)), &exact) {
                (Ok(fast), Ok(exact)) => {
                    let is_telling = assert_within_bounds(
                        &fast,
                        exact,
                        &format!("{kind} {seed}, {settings:?}\n{text}"),
                    );
                    telling += u64::from(is_telling && settings == Settings::default());
                }
                (
                    Err(TrainError::Sim(SimError::TooFewTargets { feasible: ours, .. })),
                    Err(CertifyError::TooFewTargets { feasible, .. }),
                ) => assert_eq!(ours, *feasible, "{text}"),
                (fast, exact) => panic!("{:?} against {exact:?}\n{text}", fast.err()),
            }
        }
    }
    panic!("only {telling} bounds were below 1e-9");
}

#[test]
fn ordinary_protocols_stay_within_their_bounds() {
    assert_random_protocols(false, 200);
}

#[test]
fn huge_tiny_and_cancelling_weights_stay_within_their_bounds() {
    assert_random_protocols(true, 100);
}

/// Central differences at a step of 2⁻⁴⁰ err by `2⁻⁸⁰` times a third derivative, which is nothing here.
#[test]
fn gradients_match_differences_of_certified_losses() {
    let step = 0.5f64.powi(40);
    for seed in 1000..1150 {
        let protocol = random_protocol(seed, 2..=64, false);
        let (last, stage) = (protocol.stages().len() - 1, protocol.stages().last().unwrap());
        let protocol = Protocol::new(protocol.space().clone(), protocol.stages().to_vec())
            .and_then(|bare| bare.with_initial(protocol.initial().clone()))
            .unwrap();
        let (certifier, given) = (Certifier::new(&protocol).unwrap(), &stage.starts()[0]);
        let loss_at = |place: usize, by: f64| {
            let mut point = given.parameters().to_vec();
            point[place] += by;
            let moved = Angles::from_parameters(given.depth(), given.phases(), &point).unwrap();
            let angles =
                protocol.stages()[..last].iter().map(|stage| &stage.starts()[0]).chain([&moved]);
            let loss = certifier.at(angles).unwrap().losses()[last].lower().clone();
            (loss, RBig::try_from(point[place]).unwrap())
        };
        let slope = |place| {
            let ((above, right), (below, left)) = (loss_at(place, step), loss_at(place, -step));
            ((above - below) / (right - left)).to_f64().value()
        };
        let slopes: Vec<f64> = (0..given.parameters().len()).map(slope).collect();
        // A derivative is the loss's matrix element with a generator on both states, so it errs by at
        // most 4 ‖generator‖ times the loss's error. No generator here has a norm above 250.
        for settings in every_setting() {
            let fast = &run(&protocol, &RunOptions::default().with_settings(settings))
                .unwrap()
                .stages()[last]
                .clone();
            for (found, exact) in fast.gradient().iter().zip(&slopes) {
                let allowed = 1e3 * fast.loss_error() + 1e-15;
                assert!(
                    (found - exact).abs() <= allowed,
                    "{found} against {exact}, {settings:?}\n{}",
                    protocol_to_toml(&protocol)
                );
            }
        }
    }
}

#[test]
fn enclosures_are_narrow_whatever_the_size_of_the_loss() {
    let huge = lpqaoa::model::Cost::sum([(1e90, &spin_glass(3, true, true))]).unwrap();
    let stages = [Mixer::X, Mixer::Projector]
        .map(|mixer| fixed_stage(mixer, &huge, &[0.3, 1e50], &[1e80, 0.2]));
    for loss in
        certify(&Protocol::new(Space::qubits(3).unwrap(), stages).unwrap()).unwrap().losses()
    {
        assert!(
            (loss.upper() - loss.lower()).to_f64().value() < 1e-30 && loss.to_f64().abs() > 1e80
        );
    }
}

#[test]
fn two_mixers_in_a_row_are_at_no_certain_distance_from_their_sum() {
    let glass = spin_glass(6, true, true);
    let state = |gamma: &[f64], beta: &[f64]| {
        let protocol =
            Protocol::new(Space::qubits(6).unwrap(), [fixed_stage(Mixer::X, &glass, gamma, beta)]);
        run(&protocol.unwrap(), &RunOptions::default()).unwrap().state().to_unit_vector().unwrap()
    };
    for k in 1..=200 {
        let (a, b) = (f64::from(k) / 128.0, 0.375);
        let distance =
            phase_distance(&state(&[0.7, 0.0], &[a, b]), &state(&[0.7], &[a + b])).unwrap();
        assert!(
            distance.agrees_with(Estimate::exact(0.0)) && distance.error() < 1e-12,
            "{distance}"
        );
    }
}

#[test]
fn the_command_line_certifies_or_refuses_with_an_estimate() {
    let folder = data("protocols");
    let report = json(&lpqaoa(&folder, "run small-2-mixed.toml --certify --json"));
    let exact = certify(&read_protocol(folder.join("small-2-mixed.toml")).unwrap()).unwrap();
    let last = exact.losses().len() - 1;
    for (ends, enclosure) in [
        (&report["certified"]["stages"][last]["loss"], &exact.losses()[last]),
        (&report["certified"]["success_probability"], exact.success_probability().unwrap()),
    ] {
        let [lower, upper] = ["lower", "upper"]
            .map(|end| RBig::from_str_decimal(ends[end].as_str().unwrap()).unwrap());
        assert!(lower <= *enclosure.lower() && *enclosure.upper() <= upper);
        assert!((upper - lower).to_f64().value() < 1e-28);
    }
    let refused = lpqaoa(&folder, "run sbm-100.toml --certify");
    assert_eq!(refused.status.code(), Some(2));
    assert!(messages(&refused).contains("too large to certify"), "{}", messages(&refused));
}
