//! Gradients, losses and optimizers, against differences and known optima.

use std::ops::ControlFlow;

use approx::assert_abs_diff_eq;
use lpqaoa::model::{Angles, Cost, Loss, Method, Mixer, Optimizer, Protocol, Space, Stage, Target};
use lpqaoa::problems::{Graph, maxcut};
use lpqaoa::sim::{Engine, Precision, Settings, Simulator, State, cost_values};
use lpqaoa::train::{GradientProbe, RunOptions, TrainError, run};

use crate::support::{cost, fixed_stage, space, spin_glass, term};

/// At depth `p < N/2` the best cut of a ring is `N (2p + 1) / (2p + 2)` (Farhi, Goldstone and Gutmann).
#[test]
fn the_default_optimizer_solves_the_ring_of_disagrees() {
    for depth in 1..=5 {
        let run = run(
            &maxcut::protocol(&Graph::ring(12).unwrap(), depth).unwrap(),
            &RunOptions::default(),
        )
        .unwrap();
        // The loss is quadratic at its minimum, and descent ends where rounding hides a fall of about 1e-14.
        assert_abs_diff_eq!(
            run.stages()[0].loss(),
            -12.0 * (2 * depth + 1) as f64 / (2 * depth + 2) as f64,
            epsilon = 1e-10
        );
    }
}

#[test]
fn the_default_optimizer_is_blind_to_scale() {
    for scale in [1e-6, 1e6] {
        let ring = Cost::sum([(scale, &maxcut::cost(&Graph::ring(8).unwrap()).unwrap())]).unwrap();
        let stage = Stage::new(Mixer::X, [&ring], &ring, 2)
            .unwrap()
            .with_mixer_scale(scale.recip())
            .unwrap();
        let run = run(
            &Protocol::new(Space::qubits(8).unwrap(), [stage]).unwrap(),
            &RunOptions::default(),
        )
        .unwrap();
        assert_abs_diff_eq!(run.stages()[0].loss() / scale, -8.0 * 5.0 / 6.0, epsilon = 1e-10);
    }
}

/// Two Grover steps on 64 states reach `sin²(5 asin(1/8))`, and no angles do better (Zalka).
#[test]
fn a_projector_stage_finds_grovers_angles() {
    let marked = cost([term(-1.0, &[0, 1, 2, 3, 4, 5], &[])]);
    let protocol = Protocol::new(
        Space::qubits(6).unwrap(),
        [Stage::new(Mixer::Projector, [&marked], &marked, 2).unwrap()],
    )
    .unwrap();
    let run =
        run(&protocol.with_target(Target::minimize(&marked)).unwrap(), &RunOptions::default())
            .unwrap();
    assert_abs_diff_eq!(
        run.success_probability().unwrap(),
        (5.0 * 0.125f64.asin()).sin().powi(2),
        epsilon = 1e-10
    );
}

fn ring_with(optimizer: Optimizer) -> Protocol {
    let ring = maxcut::cost(&Graph::ring(6).unwrap()).unwrap();
    Protocol::new(
        Space::qubits(6).unwrap(),
        [fixed_stage(Mixer::X, &ring, &[0.3], &[-0.1]).with_optimizer(optimizer)],
    )
    .unwrap()
}

#[test]
fn adam_spends_its_budget_from_the_given_start_and_keeps_its_best_point() {
    let result = |rate, evaluations, starts| {
        let adam = Optimizer::new(Method::Adam)
            .with_rate(rate)
            .unwrap()
            .with_evaluations(evaluations)
            .unwrap();
        run(&ring_with(adam.with_starts(starts).unwrap()), &RunOptions::default()).unwrap().stages()
            [0]
        .clone()
    };
    assert_eq!(result(0.01, 1, 1).angles().parameters(), [0.3, -0.1]);
    // Adam's first step is its rate, less 1e-8 over the slope.
    assert_abs_diff_eq!(
        result(0.01, 2, 1).angles().parameters(),
        &[0.31, -0.11][..],
        epsilon = 1e-9
    );
    // A step of 1 overshoots, so the start stays the best point.
    assert_eq!(result(1.0, 2, 1).angles().parameters(), [0.3, -0.1]);
    assert_eq!(result(0.01, 17, 3).evaluations(), 51);
}

#[test]
fn spsa_descends_within_its_budget() {
    let run = run(&ring_with(Optimizer::new(Method::Spsa)), &RunOptions::default()).unwrap();
    assert_eq!(run.stages()[0].evaluations(), 258);
    // The optimum is −4.5. The last probes lie 0.031 from the iterate, where the curvature of at most
    // 24 + 6 costs at most 0.015.
    assert!(run.stages()[0].loss() < -4.485);
}

#[test]
fn an_observer_can_cancel_every_method() {
    for method in [Method::Lbfgs, Method::Adam, Method::Spsa] {
        let options = RunOptions::default().with_observer(|at| {
            if at.done >= 3 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        assert_eq!(
            run(&ring_with(Optimizer::new(method)), &options).unwrap_err(),
            TrainError::Cancelled
        );
    }
}

#[test]
fn every_loss_has_its_definition_and_the_slope_of_its_differences() {
    let space = space(&[(4, Some(2)), (3, None)]);
    let (glass, clash) = (
        spin_glass(7, true, true),
        cost([term(0.1, &[0, 4], &[]), term(0.2, &[1], &[]), term(-0.3, &[5], &[])]),
    );
    let (input, angles) = (
        State::uniform(&space).unwrap(),
        Angles::new(&[0.3, 0.7, -0.4, 0.2], &[0.5, 1.1]).unwrap(),
    );
    for loss in
        [Loss::expectation(&glass), Loss::cvar(&glass, 0.3).unwrap(), Loss::infeasibility(&clash)]
    {
        for (mixer, engine) in [Mixer::Xy, Mixer::Projector]
            .into_iter()
            .flat_map(|m| [(m, Engine::Auto), (m, Engine::Dense)])
        {
            let stage = Stage::new(mixer, [&glass, &clash], loss.clone(), 2)
                .unwrap()
                .with_mixer_scale(0.7)
                .unwrap();
            let simulator =
                Simulator::new(&stage, &input, Settings::default().with_engine(engine)).unwrap();
            let masses = simulator
                .state(&angles)
                .unwrap()
                .amplitudes()
                .unwrap()
                .into_iter()
                .map(|z| z.norm_sqr());
            let mut outcomes: Vec<(f64, f64)> =
                cost_values(&space, loss.cost()).unwrap().into_iter().zip(masses).collect();
            outcomes.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (fraction, mut taken, mut defined) =
                (loss.cvar_fraction().unwrap_or(1.0), 0.0, 0.0);
            for (value, mass) in outcomes {
                let share = mass.min(fraction - taken);
                let value =
                    if loss.is_infeasibility() { f64::from(value.abs() > 0.01) } else { value };
                (taken, defined) = (taken + share, defined + share * value / fraction);
            }
            let found = simulator.evaluate(&angles).unwrap();
            // 48 terms of size below 7 / 0.3, a few roundings each.
            assert_abs_diff_eq!(found.loss(), defined, epsilon = 1e-12);
            for (index, &slope) in found.gradient().iter().enumerate() {
                let at = |step: f64| {
                    let mut moved = angles.parameters().to_vec();
                    moved[index] += step;
                    simulator.loss(&Angles::from_parameters(2, 2, &moved).unwrap()).unwrap()
                };
                // Truncation is below h² (2·7)³ · 23 / 6 = 1e-8, and rounding below 23 · 10ε / h = 5e-8.
                assert_abs_diff_eq!((at(1e-6) - at(-1e-6)) / 2e-6, slope, epsilon = 1e-7);
            }
        }
    }
}

/// With one marked state, the loss is minus the target's probability, so descent is perfectly aligned.
#[test]
fn gradient_diagnostics_have_their_closed_forms() {
    let (space, marked) = (Space::qubits(2).unwrap(), cost([term(-5.0, &[0, 1], &[])]));
    let (stage, input) =
        (fixed_stage(Mixer::X, &marked, &[0.1], &[0.3]), State::uniform(&space).unwrap());
    let (angles, settings) = (&stage.starts()[0], Settings::default());
    let target = Target::minimize(&marked);
    let loss = GradientProbe::of_cost(&stage, &input, &marked, settings)
        .unwrap()
        .normalized_gradient(angles)
        .unwrap();
    let hit = GradientProbe::of_target(&stage, &input, &target, settings)
        .unwrap()
        .normalized_gradient(angles)
        .unwrap();
    assert_abs_diff_eq!(GradientProbe::alignment(&loss, &hit), 1.0, epsilon = 1e-14);
    let raw = Simulator::new(&stage, &input, settings).unwrap().evaluate(angles).unwrap();
    let deviation = 5.0 * 3f64.sqrt() / 4.0;
    assert_abs_diff_eq!(
        GradientProbe::rms(&loss),
        raw.gradient()[0].hypot(raw.gradient()[1]) / 2f64.sqrt() / deviation,
        epsilon = 1e-14
    );
}

/// The last stage's loss at each depth by plain INTERP, each depth a descent to rounding.
fn interp(space: &Space, stage: &Stage, first: [f64; 2], deepest: usize) -> Vec<f64> {
    let descent = Optimizer::new(Method::Lbfgs).with_starts(1).unwrap();
    let mut rows = first.map(|angle| vec![angle]);
    let at_depth = |depth: usize| {
        let start = Angles::new(&rows[0], &rows[1]).unwrap();
        let stage = stage.clone().with_depth(depth).unwrap().with_angles(start).unwrap();
        let protocol = Protocol::new(space.clone(), [stage.with_optimizer(descent)]).unwrap();
        let result = run(&protocol, &RunOptions::default()).unwrap().stages()[0].clone();
        rows = [result.angles().gamma(), result.angles().beta()].map(|row| {
            let (padded, p) = ([&[0.0], row, &[0.0]].concat(), depth as f64);
            let entry = |i: usize| (i as f64 * padded[i] + (p - i as f64) * padded[i + 1]) / p;
            (0..=depth).map(entry).collect()
        });
        result.loss()
    };
    (1..=deepest).map(at_depth).collect()
}

#[test]
fn the_default_is_no_worse_than_interp_and_never_rises_with_depth() {
    let cut = maxcut::cost(
        &Graph::new(
            8,
            (0..8).flat_map(|a| {
                [(a, (a + 1) % 8, 1.0)].into_iter().chain((a < 4).then_some((a, a + 4, 1.0)))
            }),
        )
        .unwrap(),
    )
    .unwrap();
    let cases = [
        (space(&[(8, None)]), Mixer::X, cut, [0.3, -0.3]),
        (space(&[(9, None)]), Mixer::X, spin_glass(9, true, true), [0.1, -0.3]),
        (space(&[(9, Some(4))]), Mixer::Xy, spin_glass(9, true, false), [0.1, -0.1]),
    ];
    for (space, mixer, cost, first) in cases {
        let stage = Stage::new(mixer, [&cost], &cost, 1).unwrap();
        let mut shallower = f64::INFINITY;
        for (depth, plain) in (1..).zip(interp(&space, &stage, first, 12)) {
            let protocol = Protocol::new(space.clone(), [stage.clone().with_depth(depth).unwrap()]);
            let result =
                run(&protocol.unwrap(), &RunOptions::default()).unwrap().stages()[0].clone();
            // A descent ends once three steps gain 1e-10 of a spread below 10. At a rate of convergence of
            // up to 0.999, a thousand times that is left.
            assert!(result.loss() <= plain + 1e-6, "{mixer:?} at depth {depth}");
            assert!(result.loss() <= shallower + 2.0 * result.loss_error());
            assert!(result.evaluations() <= 1500);
            let history = result.training().history();
            assert!(history.windows(2).all(|pair| pair[0].0 < pair[1].0 && pair[0].1 >= pair[1].1));
            // Another start takes over only if it gains 1e-6 of the loss's spread.
            assert_abs_diff_eq!(history[history.len() - 1].1, result.loss(), epsilon = 1e-5);
            shallower = result.loss();
        }
    }
}

#[test]
fn training_says_whether_it_converged_and_stops_sooner_in_single_precision() {
    let ending = |optimizer| {
        run(&ring_with(optimizer), &RunOptions::default()).unwrap().stages()[0]
            .training()
            .converged()
    };
    let once = Optimizer::new(Method::Lbfgs).with_starts(1).unwrap();
    assert_eq!(ending(once), Some(true));
    assert_eq!(ending(once.with_evaluations(3).unwrap()), Some(false));
    assert_eq!(ending(Optimizer::new(Method::Adam)), None);

    let glass = spin_glass(10, true, true);
    let protocol =
        Protocol::new(space(&[(10, None)]), [Stage::new(Mixer::X, [&glass], &glass, 6).unwrap()])
            .unwrap();
    let [double, single] = [Precision::F64, Precision::F32].map(|precision| {
        let options =
            RunOptions::default().with_settings(Settings::default().with_precision(precision));
        run(&protocol, &options).unwrap().stages()[0].clone()
    });
    assert!(single.evaluations() < double.evaluations());
    assert!((single.loss() - double.loss()).abs() <= single.loss_error());
}

/// One layer cuts three quarters of a ring's edges.
#[test]
fn a_start_of_all_zeros_is_left() {
    let cost = maxcut::cost(&Graph::ring(8).unwrap()).unwrap();
    let stage = crate::support::fixed_stage(Mixer::X, &cost, &[0.0], &[0.0]);
    let stage = stage.with_optimizer(Optimizer::new(Method::Lbfgs).with_starts(1).unwrap());
    let protocol = Protocol::new(Space::qubits(8).unwrap(), [stage]).unwrap();
    let result = run(&protocol, &RunOptions::default()).unwrap();
    let stage = &result.stages()[0];
    assert!((stage.loss() + 6.0).abs() <= stage.loss_error(), "{}", stage.loss());
}

/// From 4,096 amplitudes on, rungs are trained in single precision. The reference engine has none.
#[test]
fn rungs_in_single_precision_lead_to_the_same_double_answer_at_any_thread_count() {
    let glass = spin_glass(12, true, false);
    // The second gains too little for single precision: a loss that is 1 on all but one state.
    let needle = cost([term(1.0, &[], &[]), term(-1.0, &Vec::from_iter(0..12), &[])]);
    for (loss, depth) in [(Loss::expectation(&glass), 4), (Loss::infeasibility(&needle), 1)] {
        let stage = Stage::new(Mixer::X, [&glass], loss, depth).unwrap();
        let protocol = Protocol::new(space(&[(12, None)]), [stage]).unwrap();
        let trained = |engine, threads| {
            let options =
                RunOptions::default().with_settings(Settings::default().with_engine(engine));
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| run(&protocol, &options).unwrap().stages()[0].clone())
        };
        let (mixed, double) = (trained(Engine::Auto, 1), trained(Engine::Dense, 2));
        assert_eq!(mixed.angles(), trained(Engine::Auto, 3).angles());
        // Both end within 1e-10 of a spread below 10. Single precision would be a thousand times further off.
        assert_abs_diff_eq!(mixed.loss(), double.loss(), epsilon = 1e-9);
        assert!(mixed.loss_error() < 1e-9);
        let last = mixed.training().history().last().unwrap().1;
        assert!((last - mixed.loss()).abs() <= mixed.loss_error());
    }
}

/// A ring of eight is solved at depth 4, and deeper rungs can gain nothing.
#[test]
fn the_loss_does_not_rise_where_depth_stops_helping() {
    let losses = (1..=9).map(|depth| {
        let protocol = maxcut::protocol(&Graph::ring(8).unwrap(), depth).unwrap();
        let stage = run(&protocol, &RunOptions::default()).unwrap().stages()[0].clone();
        (stage.loss(), stage.loss_error())
    });
    let losses = Vec::from_iter(losses);
    assert!(losses.windows(2).all(|pair| pair[1].0 <= pair[0].0 + pair[0].1 + pair[1].1));
    assert_abs_diff_eq!(losses[8].0, -8.0, epsilon = 1e-10);
}
