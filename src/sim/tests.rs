//! The methods of large spaces, forced on small ones, against a visit to every state.

use std::collections::{BTreeMap, BTreeSet};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::levels::{Census, LevelCode};
use super::{Engine, Reduction, Settings, SimError, State, cost_values, level_counts};
use crate::model::*;
use crate::numerics::{Complex64, RBig, UBig};
use crate::train::{RunOptions, TrainError, run};

fn space(random: &mut Pcg64) -> Space {
    let blocks = [
        Block::free(random.random_range(1..7)),
        Block::with_ones(4, random.random_range(0..4)),
        Block::free(2),
    ];
    let space =
        Space::new(blocks.into_iter().take(random.random_range(1..4)).map(Result::unwrap)).unwrap();
    space.clone().with_words(2, ["00", "10", "11"]).unwrap_or(space)
}

/// Few terms, so that it is often disconnected and leaves variables out.
fn cost(random: &mut Pcg64, space: &Space) -> Cost {
    let step = *[1.0, 1.0, 0.25, 0.1].choose(random).unwrap();
    let term = |_| {
        let [x, z] = [(); 2].map(|_| {
            Vec::from_iter(
                (0..random.random_range(0..2 + space.variables() / 8))
                    .map(|_| random.random_range(0..space.variables())),
            )
        });
        Term::new(f64::from(random.random_range(-3..4)), &x, &z).unwrap()
    };
    Cost::sum([(step, &Cost::new((0..7).map(term)).unwrap())]).unwrap()
}

fn initial(random: &mut Pcg64, space: &Space) -> Initial {
    match random.random_range(0..4) {
        0 => Initial::bias(&Vec::from_iter(
            (0..space.variables()).map(|_| *[0.3, 0.3, 0.9, 1e-160].choose(random).unwrap()),
        ))
        .unwrap(),
        1 => Initial::amplitudes(
            (0..space.dimension()).map(|_| Complex64::cis(random.random())).collect(),
        )
        .unwrap(),
        _ => Initial::default(),
    }
}

#[test]
fn counts_are_exact_and_counted_streamed_and_visited_weights_agree() {
    let random = &mut Pcg64::seed_from_u64(0);
    for _ in 0..300 {
        let space = space(random);
        let costs = [(); 3].map(|_| cost(random, &space));
        let keys = LevelCode::default().with(&costs[..2]).unwrap();
        let state = State::initial(
            &Protocol::new(space.clone(), [])
                .unwrap()
                .with_initial(initial(random, &space))
                .unwrap(),
        )
        .unwrap();
        let (mut visited, mut counts) =
            (BTreeMap::<u64, [f64; 2]>::new(), BTreeMap::<RBig, UBig>::new());
        let (losses, value) =
            (cost_values(&space, &costs[2]).unwrap(), keys.exact_value_of(&costs[0]));
        for ((index, amplitude), loss) in space.basis().into_iter().zip(state.to_vec()).zip(losses)
        {
            let [mass, moment] = visited.entry(keys.level_at(index)).or_default();
            (*mass, *moment) =
                (*mass + amplitude.norm_sqr(), *moment + amplitude.norm_sqr() * loss);
            *counts.entry(value(keys.level_at(index)).to_rational()).or_default() += 1u8;
        }
        assert_eq!(level_counts(&space, &costs[0]).unwrap(), Vec::from_iter(counts.clone()));
        let alone = LevelCode::default().with(&costs[..1]).unwrap();
        let streamed = Census::sketch(&space, None, alone.clone(), None);
        assert!(
            streamed.network().is_none()
                && Census::of_states(&space, alone, None).network().is_some()
        );
        assert!(streamed.counts().unwrap().into_iter().map(|own| own.1).eq(counts.into_values()));

        for groups in [state.structure.groups.as_deref(), None] {
            let census = Census::sketch(
                &space,
                groups,
                keys.clone(),
                Some(Observable::Value(costs[2].clone())),
            );
            assert_eq!(census.network().is_some(), groups.is_some());
            let census = census.refined().unwrap().take(&state.rescaled().base).unwrap();
            for (level, [mass, moment]) in &visited {
                // Sums of at most 1,200 positive terms, each of which may underflow.
                let (allowed, place) = (
                    1200.0 * (f64::EPSILON * mass + 5e-324),
                    census.levels.binary_search(level).ok(),
                );
                assert!((place.map_or(0.0, |place| census.masses[place]) - mass).abs() <= allowed);
                let found = place.and_then(|place| census.moments.get(place)).unwrap_or(&0.0);
                assert!((found - moment).abs() <= allowed * costs[2].size());
            }
        }
    }
}

fn protocol(random: &mut Pcg64) -> Protocol {
    let space = space(random);
    let (mut costs, initial) = ([(); 3].map(|_| cost(random, &space)), initial(random, &space));
    if random.random() {
        let uneven = [(); 3].map(|_| (random.random_range(0.1..0.6), cost(random, &space)));
        costs[random.random_range(0..3)] =
            Cost::sum(uneven.iter().map(|(weight, cost)| (*weight, cost))).unwrap();
    }
    let stage = |earlier: usize| {
        let judged = costs.choose(random).unwrap();
        let losses = [
            judged.into(),
            judged.into(),
            Loss::cvar(judged, 0.3).unwrap(),
            Loss::infeasibility(judged),
        ];
        let fixed = if initial.chances(&space).is_some() && random.random() {
            Mixer::LocalProjector
        } else {
            Mixer::Xy
        };
        let mixer =
            if random.random_range(0..2 + 2 * earlier) == 0 { fixed } else { Mixer::Projector };
        let phases = &costs[earlier..][..random.random_range(1..=2.min(3 - earlier))];
        let stage = Stage::new(mixer, phases, losses.choose(random).unwrap().clone(), 2).unwrap();
        let angles =
            Vec::from_iter((0..2 * phases.len() + 2).map(|_| random.random_range(-2.0..2.0)));
        let stage =
            stage.with_angles(Angles::from_parameters(2, phases.len(), &angles).unwrap()).unwrap();
        stage.clone().with_reference(random.random_range(earlier / 2..=earlier)).unwrap_or(stage)
    };
    let stages: Vec<Stage> = (0..3).map(stage).collect();
    let target = Target::minimize(&costs[1]).with_best(random.random_range(1..4)).unwrap();
    let target = if random.random() { target.subject_to(&costs[2]) } else { target };
    Protocol::new(space, stages)
        .unwrap()
        .with_initial(initial)
        .unwrap()
        .with_target(target)
        .unwrap()
}

#[test]
fn whole_runs_agree_with_the_reference_engine() {
    let (random, mut seen, mut refusals) = (&mut Pcg64::seed_from_u64(1), BTreeSet::new(), 0);
    for case in 0..400 {
        let protocol = protocol(random);
        let [large, dense] = [
            Settings { treats_as_large: true, ..Settings::default() },
            Settings::default().with_engine(Engine::Dense),
        ]
        .map(|settings| run(&protocol, &RunOptions::default().with_settings(settings)));
        if let Err(error @ TrainError::Sim(SimError::TooFewTargets { .. })) = &dense {
            assert_eq!(large.err().as_ref(), Some(error));
            refusals += 1;
            continue;
        }
        let (large, dense) = (large.unwrap(), dense.unwrap());
        for (ours, theirs) in large.stages().iter().zip(dense.stages()) {
            let allowed = ours.loss_error() + theirs.loss_error();
            assert!(
                (ours.loss() - theirs.loss()).abs() <= allowed && allowed < 1e-6,
                "case {case}: {} against {}, within {allowed:e}",
                ours.loss(),
                theirs.loss()
            );
            // A derivative errs by at most 4 ‖generator‖ times the loss's error, and those norms are below 25.
            assert!(
                ours.gradient()
                    .iter()
                    .zip(theirs.gradient())
                    .all(|(a, b)| (a - b).abs() <= 100.0 * allowed),
                "case {case}"
            );
            seen.insert(ours.reduction().to_string());
        }
        let (ours, theirs) = (large.state(), dense.state());
        let (allowed, amplitudes) = (ours.error() + theirs.error(), theirs.to_vec());
        assert!(
            ours.to_vec().iter().zip(&amplitudes).all(|(a, b)| (a - b).norm() <= allowed),
            "case {case}"
        );
        assert!(
            (large.success_probability().unwrap() - dense.success_probability().unwrap()).abs()
                <= 2.0 * allowed,
            "case {case}"
        );
        let [found, expected] = [&large, &dense].map(|run| run.success_estimate().unwrap());
        assert!(
            (found.value() - expected.value()).abs() <= found.error() + expected.error(),
            "case {case}"
        );
        if ours.structure.code().grid().is_some() {
            seen.insert(format!("grid, {}", large.stages()[2].reduction()));
        }
        let [found, expected] = [&large, &dense].map(|run| run.target().unwrap());
        assert!(
            found.states == expected.states && (found.value() - expected.value()).abs() <= 1e-14,
            "case {case}"
        );

        // Ranks are compared in steps of 2⁻³⁰ of a logarithm, one for each of up to 13 parts.
        let basis = protocol.space().basis();
        let mass = |index: u128| amplitudes[basis.binary_search(&index).unwrap()].norm_sqr();
        let likeliest = ours.most_likely(6).unwrap();
        assert!(
            likeliest.iter().map(|entry| entry.0).collect::<BTreeSet<_>>().len() == likeliest.len()
        );
        for (place, (_, best)) in theirs.most_likely(6).unwrap().into_iter().enumerate() {
            let (index, stated) =
                likeliest.get(place).map_or((None, 0.0), |&(index, stated)| (Some(index), stated));
            assert!((stated - best).abs() <= 1e-8 * best + 2.0 * allowed, "case {case}");
            assert!(
                index.is_none_or(|index| (mass(index) - stated).abs() <= 2.0 * allowed),
                "case {case}"
            );
        }
        // By Hoeffding's bound, one of these 400,000 frequencies is that far off with a chance below 1e-8.
        let samples = ours.sample(2000, 0).unwrap();
        assert!(
            samples
                .iter()
                .all(|&(index, count)| (count as f64 / 2000.0 - mass(index)).abs() < 0.09),
            "case {case}"
        );
        assert_eq!(samples.iter().map(|sample| sample.1).sum::<usize>(), 2000);
    }
    for way in [
        Reduction::Counted,
        Reduction::Streamed,
        Reduction::IndependentGroups,
        Reduction::EquitablePartition,
    ] {
        assert!(seen.contains(&way.to_string()), "{way} was never taken");
    }
    assert!(seen.contains("grid, counted") && seen.contains("grid, streamed"));
    assert!((1..200).contains(&refusals));
}

#[test]
fn a_ring_of_128_is_counted_and_a_dense_cost_is_refused_by_its_width() {
    let coupling = |a: usize, b: usize| Term::new(1.0, &[], &[a, b]).unwrap();
    let protocol = |cost: &Cost| {
        let stage = Stage::new(Mixer::Projector, [cost], cost, 1)
            .unwrap()
            .with_angles(Angles::new(&[0.0], &[0.0]).unwrap());
        Protocol::new(Space::qubits(128).unwrap(), [stage.unwrap()])
            .unwrap()
            .with_target(Target::minimize(cost))
            .unwrap()
    };
    let ring = Cost::new((0..128).map(|a| coupling(a, (a + 1) % 128))).unwrap();
    let result = run(&protocol(&ring), &RunOptions::default()).unwrap();
    let optimum = result.target().unwrap();
    assert_eq!(
        (optimum.value(), &optimum.states, optimum.span),
        (-128.0, &2u8.into(), [-128.0, 128.0])
    );
    // Each of the 128 amplitudes is a rounded root.
    assert!(
        (result.success_probability().unwrap() * 2f64.powi(127) - 1.0).abs()
            <= 512.0 * f64::EPSILON
    );
    assert_eq!(
        Vec::from_iter(result.state().most_likely(3).unwrap().into_iter().map(|entry| entry.0)),
        [0, 1, 2]
    );
    assert!(result.state().amplitudes().is_err());
    let all = level_counts(&Space::qubits(128).unwrap(), &Cost::new([]).unwrap()).unwrap();
    assert_eq!(all, [(RBig::ZERO, UBig::ONE << 128)]);
    let dense = Cost::new((0..60).flat_map(|b| (0..b).map(move |a| coupling(a, b)))).unwrap();
    let refusal = run(&protocol(&dense), &RunOptions::default()).unwrap_err().to_string();
    assert!(refusal.contains("counting has the width 59"), "{refusal}");
}

/// One layer has a closed form in the characteristic function, which on a path is a product of cosines.
#[test]
fn real_weights_on_100_variables_give_the_closed_form_with_a_bound_in_proportion() {
    let random = &mut Pcg64::seed_from_u64(2);
    let weights = Vec::from_iter((0..99).map(|_| random.random_range(0.1..1.0)));
    let path =
        Cost::new((0..99).map(|a| Term::new(weights[a], &[], &[a, a + 1]).unwrap())).unwrap();
    // The second angle needs a finer grid.
    for (gamma, beta) in [(0.11, 2.0), (3.0, -1.0)] {
        let stage = Stage::new(Mixer::Projector, [&path], &path, 1).unwrap();
        let stage = stage.with_angles(Angles::new(&[gamma], &[beta]).unwrap()).unwrap();
        let protocol = Protocol::new(Space::qubits(100).unwrap(), [stage]).unwrap();
        let target = Target::minimize(&path).with_best(3).unwrap();
        let result = run(&protocol.with_target(target).unwrap(), &RunOptions::default()).unwrap();

        let overlap: f64 = weights.iter().map(|w| (gamma * w).cos()).product();
        let slope: f64 = -overlap * weights.iter().map(|w| w * (gamma * w).tan()).sum::<f64>();
        let shift = (Complex64::cis(beta) - 1.0) * overlap;
        // The mean of `C exp(iγC)` is `−i` times the slope of the overlap.
        let loss = 2.0 * (shift * Complex64::new(0.0, -slope)).re;
        let stage = &result.stages()[0];
        assert!((stage.loss() - loss).abs() <= stage.loss_error() && stage.loss_error() < 1e-6);

        let (lowest, weakest) =
            (-weights.iter().sum::<f64>(), weights.iter().fold(1.0, |a, b| b.min(a)));
        let pair = |cost: f64| (Complex64::cis(-gamma * cost) + shift).norm_sqr() / 2f64.powi(99);
        let (found, expected) =
            (result.success_estimate().unwrap(), pair(lowest) + pair(lowest + 2.0 * weakest));
        assert_eq!(result.target().unwrap().states, 4u8.into());
        assert!(
            (found.value() - expected).abs() <= found.error() && found.error() < 1e-5 * expected
        );

        // The cost's deviation is below 12, so six standard errors of 2,000 shots are 1.6.
        let cost = |index: u128| {
            (0..99)
                .map(|a| weights[a] * (1 - 2 * ((index >> a ^ index >> (a + 1)) & 1) as i8) as f64)
                .sum::<f64>()
        };
        let shots = result.state().sample(2000, 0).unwrap();
        let mean =
            shots.iter().map(|&(index, count)| cost(index) * count as f64).sum::<f64>() / 2000.0;
        assert!((mean - loss).abs() < 1.6, "{mean} against {loss}");
        assert!(
            result
                .state()
                .most_likely(1)
                .unwrap_err()
                .to_string()
                .contains("multiples of one step")
        );
    }
}

/// A 3-regular graph: a ring with its diameters, and weights with so many decimals.
fn ladder(variables: usize, decimals: i32) -> Cost {
    let (random, unit) = (&mut Pcg64::seed_from_u64(3), 10f64.powi(decimals));
    let edges = (0..variables).map(|a| [a, (a + 1) % variables]);
    let edges = edges.chain((0..variables / 2).map(|a| [a, a + variables / 2]));
    let term = |edge: [usize; 2]| {
        Term::new((random.random_range(-2.0..2.0) * unit).round() / unit, &[], &edge)
    };
    Cost::new(edges.flat_map(term)).unwrap()
}

#[test]
fn decimal_weights_take_a_grid_and_leave_it_when_a_later_loss_needs_their_levels() {
    let cost = ladder(24, 3);
    let stage = |loss: Loss| {
        let angles = Angles::new(&[0.2], &[1.1]).unwrap();
        Stage::new(Mixer::Projector, [&cost], loss, 1).unwrap().with_angles(angles).unwrap()
    };
    let stages = [stage((&cost).into()), stage(Loss::cvar(&cost, 0.1).unwrap())];
    let protocol = Protocol::new(Space::qubits(24).unwrap(), stages).unwrap();
    let protocol = protocol.with_target(Target::minimize(&cost)).unwrap();
    let large = Settings { treats_as_large: true, ..Settings::default() };
    let ours =
        run(&protocol, &RunOptions::default().with_settings(large).keeping_states()).unwrap();
    assert_eq!(
        Vec::from_iter(ours.stages().iter().map(|own| own.engine)),
        ["gridded-census", "census"]
    );

    // Each layer adds one number to the phase factor, so a state's amplitude is a function of its cost.
    let mut levels = cost_values(protocol.space(), &cost).unwrap();
    levels.sort_unstable_by(f64::total_cmp);
    let levels =
        levels.chunk_by(|a, b| a == b).map(|own| (own[0], own.len() as f64 / 2f64.powi(24)));
    let mut levels = Vec::from_iter(levels.map(|(value, mass)| (value, mass, Complex64::ONE)));
    for stage in 1..=2 {
        let overlap: Complex64 =
            levels.iter().map(|(c, mass, f)| mass * f.norm_sqr() * Complex64::cis(-0.2 * c)).sum();
        levels.iter_mut().for_each(|(c, _, f)| {
            *f *= Complex64::cis(-0.2 * *c) + (Complex64::cis(1.1) - 1.0) * overlap
        });
        let (state, best) = (
            ours.state_after(stage).unwrap(),
            levels.iter().map(|own| own.2.norm_sqr()).fold(0.0, f64::max),
        );
        let found = ours.target().unwrap().estimate(state, None).unwrap();
        assert!((found.value() - levels[0].1 * levels[0].2.norm_sqr()).abs() <= found.error());
        assert!(found.error() < 1e-5 * found.value());
        // Ranks are compared in steps of 2⁻³⁰ of a logarithm.
        assert!((state.most_likely(1).unwrap()[0].1 * 2f64.powi(24) / best - 1.0).abs() < 1e-8);
    }
}

#[test]
fn three_decimals_on_60_variables_are_planned_in_a_moment_and_training_stays_on_the_planned_grids()
{
    for decimals in [3, 15] {
        let cost = ladder(60, decimals);
        let stage = Stage::new(Mixer::Projector, [&cost], &cost, 2).unwrap();
        let protocol = Protocol::new(Space::qubits(60).unwrap(), [stage.clone()]).unwrap();
        let plan = super::Plan::new(&protocol, Settings::default(), &[]).unwrap();
        assert!(
            plan.stages[0].needs().set_up_seconds < 1.0 && plan.check_memory(false).unwrap() < 3e7
        );
        let planned = plan.stages[0].offer.output.bandwidth;
        // Adam starts from angles up to π, and steps far beyond.
        let wild = Optimizer::new(Method::Adam)
            .with_rate(30.0)
            .unwrap()
            .with_evaluations(20)
            .unwrap()
            .with_starts(3)
            .unwrap();
        for (seed, stage) in
            [(0, stage.clone()), (1, stage.clone()), (2, stage.with_optimizer(wild))]
        {
            let protocol = protocol.clone().with_stages([stage]).unwrap();
            // An unplanned grid would take minutes.
            let trained = run(&protocol, &RunOptions::default().with_seed(seed)).unwrap();
            assert!(
                trained.state().structure.bandwidth <= planned && trained.stages()[0].loss() < -1.0
            );
        }
    }
}

/// Many tiles and two batches, with few levels and with many, and with the spin flip and without.
#[test]
fn long_streams_count_what_a_visit_counts() {
    let (random, space) = (&mut Pcg64::seed_from_u64(3), Space::qubits(21).unwrap());
    for (largest, has_field) in [(2, false), (2, true), (5000, false)] {
        let pairs = (0..21).flat_map(|a| (0..a).map(move |b| vec![a, b]));
        let supports = pairs.chain(has_field.then(|| vec![20]));
        let term = |z: Vec<usize>| Term::new(f64::from(random.random_range(1..=largest)), &[], &z);
        let cost = Cost::new(supports.flat_map(term)).unwrap();
        let mut values = cost_values(&space, &cost).unwrap();
        values.sort_unstable_by(f64::total_cmp);
        let code = LevelCode::default().with([&cost]).unwrap();
        let counts = Census::sketch(&space, None, code.clone(), None).counts().unwrap();
        let value = code.value_of(&cost);
        let streamed = counts.into_iter().map(|(level, count)| (value(level), count));
        assert!(streamed.eq(values.chunk_by(|a, b| a == b).map(|run| (run[0], run.len().into()))));
    }
}

/// A grid for its objective would take 32 GiB.
#[test]
fn bcst_on_seven_sites_is_planned_on_exact_levels() {
    use crate::problems::{Graph, bcst::Bcst};
    let bcst = Bcst::new(Graph::ring(7).unwrap(), vec![2; 7], vec![3, 3, 2, 2, 2, 2]).unwrap();
    let protocol = bcst.protocol(0, [1; 3]).unwrap();
    let angles = Angles::new(&[5.5], &[0.1]).unwrap();
    let fixed = |stage: &Stage| stage.clone().frozen_at(angles.clone()).unwrap();
    let protocol = protocol.clone().with_stages(protocol.stages().iter().map(fixed)).unwrap();
    let plan = super::Plan::new(&protocol, Settings::default(), &[]).unwrap();
    assert!(plan.stages[2].offer.output.code().grid().is_none());
}
