//! Repeated layers, their resonance, and the certification of what is counted.

use lpqaoa::certify::certify;
use lpqaoa::formats::{Exporter, parse_protocol, protocol_to_toml};
use lpqaoa::model::{Angles, Cost, Method, Mixer, Optimizer, Protocol, Space, Stage, Target};
use lpqaoa::numerics::Estimate;
use lpqaoa::problems::ec3::Ec3;
use lpqaoa::sim::{Settings, Simulator, State};
use lpqaoa::train::{Run, RunOptions, run};

use crate::support::{cost, fixed_stage, json, lpqaoa, spin_glass, term};

fn ones(variables: usize) -> Cost {
    cost((0..variables).map(|variable| term(1.0, &[variable], &[])))
}

fn lowest(variables: usize, cost: &Cost, stages: impl IntoIterator<Item = Stage>) -> Protocol {
    let protocol = Protocol::new(Space::qubits(variables).unwrap(), stages).unwrap();
    protocol.with_target(Target::minimize(cost)).unwrap()
}

fn success(result: &Run) -> Estimate {
    Estimate::new(
        result.success_probability().unwrap(),
        result.success_probability_error().unwrap(),
    )
}

/// Returns the larger of the bounds on the state and on the success probability.
fn assert_certified(protocol: &Protocol) -> f64 {
    let result = run(protocol, &RunOptions::default()).unwrap();
    let (exact, last) = (certify(result.protocol()).unwrap(), result.stages().last().unwrap());
    let loss = Estimate::new(last.loss(), last.loss_error());
    assert!(loss.agrees_with(exact.losses().last().unwrap().into()), "{loss}");
    assert!(success(&result).agrees_with(exact.success_probability().unwrap().into()));
    result.state().error().max(success(&result).error())
}

#[test]
fn a_repeated_stage_is_its_layers_written_out() {
    let (gamma, beta) = ([0.3, -0.7], [1.1, 0.4]);
    for (is_real, repeat) in [(false, 2), (false, 37), (true, 64)] {
        let cost = spin_glass(6, true, is_real);
        let first = fixed_stage(Mixer::X, &cost, &[0.2], &[0.6]);
        let short = fixed_stage(Mixer::Projector, &cost, &gamma, &beta).with_repeat(repeat as u64);
        let long =
            fixed_stage(Mixer::Projector, &cost, &gamma.repeat(repeat), &beta.repeat(repeat));
        let stages = [short.unwrap(), long];
        let protocols = stages.clone().map(|last| lowest(6, &cost, [first.clone(), last]));
        assert_eq!(protocols[0].resource_units(), protocols[1].resource_units());
        let gates = |own| Exporter::default().export(own).unwrap().cx_gates();
        assert_eq!(gates(&protocols[0]), gates(&protocols[1]));
        assert!(assert_certified(&protocols[0]) < 1e-9);
        let [short, long] = protocols.map(|own| run(&own, &RunOptions::default()).unwrap());
        let pairs = short.state().chunks().flatten().zip(long.state().chunks().flatten());
        let apart = pairs.map(|(a, b)| (a - b).norm_sqr()).sum::<f64>().sqrt();
        assert!(apart <= short.state().error() + long.state().error(), "{apart}");

        // An angle's derivative is the sum of those of its copies.
        let input = State::initial(short.protocol()).unwrap();
        let [tied, written] = stages.map(|stage| {
            let simulator = Simulator::new(&stage, &input, Settings::default()).unwrap();
            let slopes = simulator.evaluate(&stage.starts()[0]).unwrap().gradient().to_vec();
            let errors = simulator.gradient_errors(&stage.starts()[0]).unwrap();
            Vec::from_iter(slopes.into_iter().zip(errors).map(|(x, error)| Estimate::new(x, error)))
        });
        for (place, slope) in tied.into_iter().enumerate() {
            let copies =
                written[place / 2 * 2 * repeat + place % 2..].iter().step_by(2).take(repeat);
            let sum = copies.fold(Estimate::exact(0.0), |sum, &own| sum + own);
            assert!(slope.agrees_with(sum) && slope.error() < 1e-4, "{slope} against {sum}");
        }
    }
}

#[test]
fn exact_weights_keep_nine_digits_at_any_count_and_size() {
    for (variables, repeat) in
        [(9, 1_000_000_000_000_000), (70, 999_999_999_999_999), (70, 1 << 20)]
    {
        let cost = ones(variables);
        let stage = fixed_stage(Mixer::Projector, &cost, &[0.1], &[0.9]).with_repeat(repeat);
        let protocol = lowest(variables, &cost, [stage.unwrap()]);
        assert!(assert_certified(&protocol) < 1e-9, "{variables} {repeat}");
        assert_eq!(
            parse_protocol(&protocol_to_toml(&protocol)).unwrap().stages()[0].repeat(),
            repeat
        );
        assert!(Exporter::default().export(&protocol).unwrap().qasm().len() < 100_000);
    }
}

/// With two levels and both angles π a layer is Grover's, so `k` of them give `sin²((2k + 1) θ)`.
#[test]
fn repeated_reflections_are_grovers_search() {
    let marked = cost([term(-1.0, &Vec::from_iter(0..18), &[])]);
    let pi = [std::f64::consts::PI];
    let stage = fixed_stage(Mixer::Projector, &marked, &pi, &pi).with_repeat(300).unwrap();
    let found = success(&run(&lowest(18, &marked, [stage]), &RunOptions::default()).unwrap());
    // The double nearest π is within ε of it, which moves each of 600 steps as far.
    let expected =
        Estimate::new((601.0 * 2f64.powi(-9).asin()).sin().powi(2), 1200.0 * f64::EPSILON);
    assert!(found.agrees_with(expected) && found.error() < 1e-9, "{found}");
}

#[test]
fn only_a_projector_repeats_and_not_beyond_the_limit() {
    let stage = |mixer| fixed_stage(mixer, &ones(3), &[0.1], &[0.2]);
    assert!(stage(Mixer::X).with_repeat(2).is_err());
    for repeat in [0, 1_000_000_000_000_001] {
        let message = stage(Mixer::Projector).with_repeat(repeat).unwrap_err().to_string();
        assert!(message.contains(&repeat.to_string()), "{message}");
    }
}

#[test]
fn the_walk_solves_ec3_from_the_ideal_reference_and_a_learned_one() {
    // The peak rises toward 1 with the size. On small instances success is only likelier than not.
    for (variables, learned, least) in [(24, None, 0.5), (24, Some(4), 0.5), (100, None, 0.8)] {
        let protocol = Ec3::at_threshold(variables, 0).unwrap().walk(learned).unwrap();
        let result = run(&protocol, &RunOptions::default()).unwrap();
        assert!(result.success_probability().unwrap() > least, "{variables} {learned:?}");
        assert!(assert_certified(result.protocol()) < 1e-7);
    }
}

#[test]
fn a_resonance_that_no_double_meets_is_refused() {
    let cost = ones(120);
    let stage = Stage::new(Mixer::Projector, [&cost], &cost, 1).unwrap();
    let protocol = lowest(120, &cost, [stage.with_optimizer(Optimizer::new(Method::Resonance))]);
    let message = run(&protocol, &RunOptions::default()).unwrap_err().to_string();
    assert!(message.contains("no double lies close enough"), "{message}");
}

#[test]
fn counted_stages_are_certified_beyond_any_list_of_states() {
    let ring = cost((0..48).map(|spin| term(0.5, &[], &[spin, (spin + 1) % 48])));
    let angles = Angles::new(&[0.3, 0.1, -0.2, 0.5], &[1.0, 2.0]).unwrap();
    let second = Stage::new(Mixer::Projector, [&ring, &ones(48)], &ring, 2).unwrap();
    let stages = [
        fixed_stage(Mixer::X, &ones(48), &[0.4], &[0.3]),
        fixed_stage(Mixer::Projector, &ring, &[0.2], &[0.7]),
        second.with_angles(angles).unwrap(),
    ];
    let protocol = lowest(48, &ring, stages);
    assert!(assert_certified(&protocol) < 1e-9);
    assert!(!certify(&protocol).unwrap().has_amplitudes());
}

#[test]
fn the_walks_experiment_beats_grovers_search_on_all_bitstrings() {
    let folder = tempfile::tempdir().unwrap();
    let report = json(&lpqaoa(folder.path(), "reproduce ec3-walk --runs 1 --json --out walk"));
    let layers = |row: usize| report["rows"][row]["depth"].as_f64().unwrap();
    assert!(layers(2) < layers(0) && layers(0) < layers(3), "{report}");
    assert!(folder.path().join("walk/ec3-walk.svg").exists());
}
