//! Every kernel, at every width, and every reduction agrees with the reference engine.

use lpqaoa::model::{Angles, Cost, Loss, Mixer, Protocol, Space, Stage};
use lpqaoa::sim::{Engine, Precision, Reduction, Settings, Simd, Simulator, State, cost_values};
use lpqaoa::train::{Run, RunOptions, run};
use num_complex::Complex64;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{cost, fixed_stage, space, spin_glass, term};

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..Default::default()
    }
}

fn run_with(protocol: &Protocol, settings: Settings) -> Run {
    run(protocol, &RunOptions::default().with_settings(settings)).unwrap()
}

fn size(cost: &Cost) -> f64 {
    cost.terms().unwrap().iter().map(|term| term.weight().abs()).sum()
}

fn distance(a: &State, b: &State) -> f64 {
    let pairs = a.chunks().flatten().zip(b.chunks().flatten());
    pairs.map(|(a, b)| (a - b).norm_sqr()).sum::<f64>().sqrt()
}

/// Compares every engine, precision and width with the reference engine, and returns the reductions of `auto`.
///
/// With `N` variables, a layer moves the state by at most `ε (16 + N²)(1 + π)` in the mixer, whose norm
/// is below `N²`, and by `8 ε₆₄ Σ|γ| ‖C‖` through the rounding of its angles, unless those products are
/// exact. A projector layer adds twice the error of its reference. A state error `δ` moves the loss by
/// `2δ ‖L‖` and a derivative by `8δ ‖L‖ ‖generator‖`, as both states travel both ways.
fn assert_agreement(protocol: &Protocol, has_exact_products: bool) -> Vec<Reduction> {
    let reference_run = run_with(protocol, Settings::default().with_engine(Engine::Dense));
    let mixer_norm = (protocol.space().variables() as f64).powi(2);
    let variants = [
        (Engine::Auto, Precision::F64),
        (Engine::Unreduced, Precision::F64),
        (Engine::Auto, Precision::F32),
        (Engine::Unreduced, Precision::F32),
    ];
    let mut reductions = Vec::new();
    for (simd, (engine, precision)) in
        Simd::available().into_iter().flat_map(|simd| variants.map(|variant| (simd, variant)))
    {
        let settings =
            Settings::default().with_engine(engine).with_precision(precision).with_simd(simd);
        let fast = run_with(protocol, settings);
        let mut error = 0.0;
        for ((stage, ours), theirs) in
            protocol.stages().iter().zip(fast.stages()).zip(reference_run.stages())
        {
            let is_projector = stage.mixer() == Mixer::Projector;
            // In f32 the mixer's angles are still found in f64, and each variable adds a few roundings.
            let single = f64::from(precision == Precision::F32 && !is_projector)
                * f64::from(f32::EPSILON)
                * (16.0 + 4.0 * mixer_norm.sqrt());
            error *= 1.0 + if is_projector { 2.0 * stage.depth() as f64 } else { 0.0 };
            for (gamma, _) in ours.angles().layers() {
                let phase: f64 = gamma
                    .iter()
                    .zip(stage.phases())
                    .map(|(gamma, cost)| gamma.abs() * size(cost))
                    .sum();
                error += single
                    + f64::EPSILON
                        * (4.2 * (16.0 + mixer_norm)
                            + if has_exact_products { 0.0 } else { 8.0 * phase });
            }
            let loss = stage.loss();
            let norm = if loss.is_infeasibility() {
                1.0
            } else {
                size(loss.cost()) / loss.cvar_fraction().unwrap_or(1.0)
            };
            let generator = stage
                .phases()
                .iter()
                .map(size)
                .fold(mixer_norm * stage.mixer_scale().abs(), f64::max);
            let context = format!("{settings:?}, {}", ours.reduction());
            assert!(
                (ours.loss() - theirs.loss()).abs() <= 2.0 * error * norm,
                "{} against {}, {context}",
                ours.loss(),
                theirs.loss()
            );
            // A CVaR loss has kinks, on either side of which rounding may land; `training` tests its slope.
            for (a, b) in ours
                .gradient()
                .iter()
                .zip(theirs.gradient())
                .filter(|_| loss.cvar_fraction().is_none())
            {
                assert!(
                    (a - b).abs() <= 8.0 * error * norm * generator,
                    "slope {a} against {b}, {context}"
                );
            }
        }
        let apart = distance(fast.state(), reference_run.state());
        assert!(apart <= error, "states {apart:e} apart, allowed {error:e}, {settings:?}");
        if settings == Settings::default() {
            reductions = fast.stages().iter().map(|stage| stage.reduction()).collect();
        }
    }
    reductions
}

fn spaces() -> impl Strategy<Value = Space> {
    let block = prop_oneof![
        (1..5usize).prop_map(|size| (size, None)),
        (1..9usize).prop_flat_map(|size| (Just(size), (0..=size).prop_map(Some)))
    ];
    let flippable = prop_oneof![
        (1..6usize).prop_map(|size| (size, None)),
        (1..5usize).prop_map(|ones| (2 * ones, Some(ones)))
    ];
    let blocks = prop_oneof![
        2 => (1..12usize).prop_map(|qubits| vec![(qubits, None)]),
        3 => vec(block, 1..5),
        2 => vec(flippable, 1..4),
        1 => (9..22usize, 2..8usize).prop_map(|(size, ones)| vec![(size, Some(ones))])
    ];
    blocks.prop_map(|blocks| space(&blocks)).prop_filter("small", |space| space.dimension() <= 3000)
}

/// Whole, decimal or real weights, on any terms or only on even ones in `z`.
fn costs(variables: usize) -> impl Strategy<Value = Cost> {
    let terms = vec((-3.0..3.0f64, vec(0..variables, 0..3), vec(0..variables, 0..3)), 0..14);
    (terms, prop_oneof![Just(1.0), Just(10.0), Just(1e17)], any::<bool>()).prop_map(
        |(terms, grid, is_even)| {
            cost(terms.into_iter().map(|(weight, x, z)| {
                let (weight, all) = ((weight * grid).round() / grid, [&x[..], &z[..]].concat());
                if is_even {
                    term(weight, &[], &all[..all.len() / 2 * 2])
                } else {
                    term(weight, &x, &z)
                }
            }))
        },
    )
}

fn protocols() -> impl Strategy<Value = Protocol> {
    let beta = prop_oneof![4 => -4.0..4.0f64, 1 => (-2..3i32).prop_map(|k| f64::from(k) * std::f64::consts::FRAC_PI_2)];
    let stage = (
        0..4usize,
        vec(0..3usize, 1..3),
        (0..3usize, 0..5u8),
        vec(([-2.0..2.0f64, -2.0..2.0f64], beta), 1..4),
        any::<bool>(),
    );
    let parts = spaces().prop_flat_map(move |space| {
        (vec(costs(space.variables()), 3), vec(stage.clone(), 1..4), Just(space))
    });
    parts.prop_map(|(costs, stages, space)| {
        let stages = stages.into_iter().enumerate().map(
            |(earlier, (kind, phases, (loss, form), layers, is_scaled))| {
                let loss = match form {
                    0 => Loss::cvar(&costs[loss], 0.37).unwrap(),
                    1 => Loss::infeasibility(&costs[loss]),
                    _ => Loss::expectation(&costs[loss]),
                };
                let gamma: Vec<f64> =
                    layers.iter().flat_map(|(row, _)| row[..phases.len()].to_vec()).collect();
                let beta: Vec<f64> = layers.iter().map(|layer| layer.1).collect();
                let mixer = if kind < 2 { Mixer::Xy } else { Mixer::Projector };
                let stage =
                    Stage::new(mixer, phases.iter().map(|&index| &costs[index]), loss, beta.len())
                        .unwrap();
                let stage = stage.with_mixer_scale(if is_scaled { -0.3 } else { 1.0 }).unwrap();
                let stage =
                    if kind == 3 { stage.with_reference(earlier / 2).unwrap() } else { stage };
                stage.with_angles(Angles::new(&gamma, &beta).unwrap()).unwrap()
            },
        );
        Protocol::new(space, stages).unwrap()
    })
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn random_protocols_agree(protocol in protocols()) {
        assert_agreement(&protocol, false);
    }

    #[test]
    fn diagonals_equal_terms_times_states((space, cost) in spaces().prop_flat_map(|space| (Just(space.clone()), costs(space.variables())))) {
        assert_diagonal(&space, &cost);
    }
}

fn assert_diagonal(space: &Space, cost: &Cost) {
    let terms: Vec<_> =
        cost.terms().unwrap().iter().map(|term| (term.weight(), term.x(), term.z())).collect();
    // One rounding for each addition on either side, and two in each weight.
    let allowed = (terms.len() + 2) as f64 * f64::EPSILON * size(cost);
    for (position, value) in cost_values(space, cost).unwrap().into_iter().enumerate() {
        let index = space.basis_index(position).unwrap();
        let bit = |variable: &usize| (index >> variable & 1) as f64;
        let values = terms.iter().map(|(w, x, z)| {
            w * x.iter().map(bit).product::<f64>()
                * z.iter().map(|i| 1.0 - 2.0 * bit(i)).product::<f64>()
        });
        assert!((value - values.sum::<f64>()).abs() <= allowed);
    }
}

#[test]
fn diagonals_of_several_tiles_equal_terms_times_states() {
    let mixed = Cost::sum([
        (1.0, &spin_glass(17, true, true)),
        (1.0, &cost([term(0.3, &[0, 16], &[8, 15])])),
    ])
    .unwrap();
    assert_diagonal(&space(&[(15, None), (2, Some(1))]), &mixed);
    // A large block alone, above other factors, and below them.
    for blocks in [&[(17, Some(6))][..], &[(3, None), (14, Some(9))], &[(13, Some(6)), (4, None)]] {
        assert_diagonal(&space(blocks), &mixed);
    }
}

fn one_stage(space: Space, mixer: Mixer, cost: &Cost) -> Protocol {
    Protocol::new(space, [fixed_stage(mixer, cost, &[0.3, -0.2], &[1.5, -0.4])]).unwrap()
}

#[test]
fn large_qubit_spaces_agree_through_their_passes() {
    for (qubits, has_field, is_real) in
        [(15, true, false), (16, false, true), (17, false, false), (17, true, true)]
    {
        let protocol = one_stage(
            Space::qubits(qubits).unwrap(),
            Mixer::X,
            &spin_glass(qubits, has_field, is_real),
        );
        let expected = if has_field { Reduction::None } else { Reduction::SpinFlip };
        assert_eq!(assert_agreement(&protocol, false), [expected]);
    }
}

#[test]
fn every_kind_of_block_agrees_in_rows_and_across_them() {
    for blocks in [
        &[(6, Some(2)), (5, Some(3)), (7, Some(2)), (8, Some(6)), (4, Some(2))][..],
        &[
            (3, None),
            (6, Some(3)),
            (4, Some(0)),
            (9, Some(1)),
            (3, Some(3)),
            (4, None),
            (5, Some(4)),
        ],
        &[(11, Some(5)), (4, None)],
        &[(2, None), (12, Some(2))],
        &[(14, Some(6))],
        &[(2, Some(2)), (15, Some(11))],
        &[(70, Some(2))],
    ] {
        let space = space(blocks);
        let cost = spin_glass(space.variables(), true, true);
        assert_eq!(assert_agreement(&one_stage(space, Mixer::Xy, &cost), false), [Reduction::None]);
    }
}

/// A cost that keeps the flip, and the exchange of variables in the same class but of no others.
fn class_couplings(classes: &[usize]) -> Cost {
    let weight = |a: usize, b: usize| (((1 + a) * (1 + b) + 7 * (a + b)) as f64).sin();
    let pairs = (0..classes.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    cost(pairs.map(|(a, b)| term(weight(classes[a], classes[b]), &[], &[a, b])))
}

#[test]
fn the_flip_halves_half_filled_blocks_and_counts() {
    let blocks = [
        &[(14, Some(7))][..],
        &[(8, Some(4))],
        &[(6, Some(3)), (4, Some(2)), (8, Some(4))],
        &[(3, None), (6, Some(3)), (4, Some(2)), (2, None)],
        &[(10, Some(5)), (1, None)],
    ];
    let blocks = blocks.map(|blocks| {
        let space = space(blocks);
        (spin_glass(space.variables(), false, true), space, Reduction::SpinFlip)
    });
    // Rows and columns of odd and of even length, with single qubits among either.
    let counted =
        [&[2, 2, 2, 2, 2, 2, 2][..], &[1, 4, 3, 4, 1, 2], &[2, 2, 2, 2, 2, 1, 3, 1]].map(|sizes| {
            let classes: Vec<usize> =
                (0..).zip(sizes).flat_map(|(class, &size)| vec![class; size]).collect();
            let space = Space::qubits(classes.len()).unwrap();
            (class_couplings(&classes), space, Reduction::InterchangeableSpinFlip)
        });
    for (cost, space, expected) in blocks.into_iter().chain(counted) {
        let first = fixed_stage(Mixer::Xy, &cost, &[0.3, -0.2], &[1.5, -0.4]);
        let protocol = Protocol::new(space, [first, fixed_stage(Mixer::Xy, &cost, &[0.1], &[0.7])]);
        assert_eq!(assert_agreement(&protocol.unwrap(), false), [expected; 2]);
    }
}

/// Too large for the reference engine at every width, so the whole space on the kernels stands in for the flip.
#[test]
fn three_passes_and_recomputed_costs_agree() {
    let stage = fixed_stage(Mixer::X, &spin_glass(23, false, true), &[0.3], &[-0.4]);
    let protocol = Protocol::new(Space::qubits(23).unwrap(), [stage]).unwrap();
    let reference_run = run_with(&protocol, Settings::default().with_engine(Engine::Dense));
    for engine in [Engine::Auto, Engine::Unreduced] {
        let fast = run_with(&protocol, Settings::default().with_engine(engine));
        // The bound of `assert_agreement`, with ‖C‖ below 70.
        let error = f64::EPSILON * (4.2 * (16.0 + 529.0) + 8.0 * 0.3 * 70.0);
        assert!(distance(fast.state(), reference_run.state()) <= error);
        for (a, b) in fast.stages()[0].gradient().iter().zip(reference_run.stages()[0].gradient()) {
            assert!((a - b).abs() <= 8.0 * error * 70.0 * 529.0);
        }
    }
}

fn ring(spins: usize) -> Cost {
    cost((0..spins).map(|a| term(1.0, &[], &[a, (a + 1) % spins])))
}

#[test]
fn each_reduction_is_found_from_structure_and_agrees() {
    let qubits = |count| Space::qubits(count).unwrap();
    let class_weight =
        |a: usize, b: usize| 0.1 * ((1 + a % 4) * (1 + b % 4)) as f64 + (a % 4 + b % 4) as f64;
    let classes =
        cost((0..14).flat_map(|b| (0..b).map(move |a| term(class_weight(a, b), &[a, b], &[]))));
    let cut_in_x = cost(spin_glass(10, false, true).terms().unwrap().iter().flat_map(|edge| {
        let (weight, z) = ((1024.0 * edge.weight()).round(), edge.z());
        [term(weight, &z[..1], &[]), term(weight, &z[1..], &[]), term(-2.0 * weight, &z, &[])]
    }));
    for (space, mixer, cost, expected) in [
        (qubits(14), Mixer::X, Cost::sum([(0.1, &classes)]).unwrap(), Reduction::Interchangeable),
        (
            qubits(10),
            Mixer::X,
            Cost::sum([(1.0 / 1024.0, &cut_in_x)]).unwrap(),
            Reduction::SpinFlip,
        ),
        (qubits(8), Mixer::X, ring(8), Reduction::EquitablePartition),
        (qubits(12), Mixer::Projector, ring(12), Reduction::Levels),
        (qubits(14), Mixer::Projector, spin_glass(14, true, true), Reduction::Quadrature),
    ] {
        let first = fixed_stage(mixer, &cost, &[0.3, -0.2], &[1.5, -0.4]);
        let again = fixed_stage(mixer, &cost, &[0.1], &[0.7]);
        assert_eq!(
            assert_agreement(&Protocol::new(space, [first, again]).unwrap(), false),
            [expected; 2]
        );
    }
}

#[test]
fn quadrature_serves_several_phases_another_reference_and_long_sums() {
    let (space, real, whole) = (Space::qubits(13).unwrap(), spin_glass(13, true, true), ring(13));
    let gamma: Vec<f64> = (0..24).map(|index| 0.9 * f64::from(index).sin() + 0.3).collect();
    let stage =
        Stage::new(Mixer::Projector, [&whole, &real], &spin_glass(13, true, false), 12).unwrap();
    let stage = stage.with_angles(Angles::new(&gamma, &gamma[..12]).unwrap()).unwrap();
    let stages = [
        fixed_stage(Mixer::X, &real, &[0.4], &[-0.3]),
        stage.clone(),
        stage.with_reference(1).unwrap(),
    ];
    assert_eq!(
        assert_agreement(&Protocol::new(space, stages).unwrap(), false)[1..],
        [Reduction::Quadrature; 2]
    );
}

#[test]
fn almost_symmetric_costs_and_nearly_equal_levels_stay_apart() {
    // The 2⁻⁴⁰ turns its phase by 1 at γ = 2⁴⁰, and all products are exact.
    let (tiny, huge) = (0.5f64.powi(40), 2f64.powi(40));
    let all_pairs = cost((0..9).flat_map(|b| (0..b).map(move |a| term(1.0, &[], &[a, b]))));
    for (base, flaw) in [(ring(9), term(tiny, &[], &[4])), (all_pairs, term(tiny, &[], &[2, 5]))] {
        let flawed = Cost::sum([(1.0, &base), (1.0, &cost([flaw]))]).unwrap();
        for mixer in [Mixer::X, Mixer::Projector] {
            let protocol = |cost| {
                Protocol::new(
                    Space::qubits(9).unwrap(),
                    [fixed_stage(mixer, cost, &[huge, 0.5], &[0.7, 0.2])],
                )
                .unwrap()
            };
            assert_agreement(&protocol(&flawed), true);
            let [with, without] =
                [&flawed, &base].map(|cost| run_with(&protocol(cost), Settings::default()));
            assert!(distance(with.state(), without.state()) > 0.5);
        }
    }
}

#[test]
fn huge_angles_lose_nothing() {
    for power in [30, 44, 60, 300] {
        // Three bits times a power of two, times whole costs: exact.
        let (gamma, beta) = ([5.0 * 2f64.powi(power), -3.0], [0.3, 1.234567 * 2f64.powi(power)]);
        for (blocks, mixer) in [
            (&[(10, None)][..], Mixer::X),
            (&[(6, Some(2)), (6, Some(3)), (3, Some(1))], Mixer::Xy),
            (&[(10, None)], Mixer::Projector),
        ] {
            let space = space(blocks);
            for cost in [spin_glass(space.variables(), true, false), ring(4)] {
                assert_agreement(
                    &Protocol::new(space.clone(), [fixed_stage(mixer, &cost, &gamma, &beta)])
                        .unwrap(),
                    true,
                );
            }
        }
    }
}

#[test]
fn levels_of_zero_weight_are_harmless() {
    let space = Space::qubits(10).unwrap();
    let amplitudes = |period: usize| {
        (0..1024)
            .map(|i| Complex64::from(f64::from(i % period == 0) * (period as f64 / 1024.0).sqrt()))
            .collect()
    };
    let [input, reference] =
        [512, 4].map(|period| State::from_amplitudes(&space, amplitudes(period)).unwrap());
    for (cost, reference) in [ring(10), spin_glass(10, true, true)]
        .iter()
        .flat_map(|cost| [(cost, &input), (cost, &reference)])
    {
        let stage = fixed_stage(Mixer::Projector, cost, &[0.3, 0.5], &[1.0, 2.0]);
        let [fast, reference_run] = [Engine::Auto, Engine::Dense].map(|engine| {
            let simulator = Simulator::with_reference(
                &stage,
                &input,
                reference,
                Settings::default().with_engine(engine),
            )
            .unwrap();
            (
                simulator.loss(&stage.starts()[0]).unwrap(),
                simulator.state(&stage.starts()[0]).unwrap(),
            )
        });
        // The bound of `assert_agreement` for two layers, with ‖C‖ below 15.
        let error = f64::EPSILON * (2.0 * 4.2 * 116.0 + 8.0 * 0.8 * 15.0);
        assert!(
            distance(&fast.1, &reference_run.1) <= error
                && (fast.0 - reference_run.0).abs() <= 30.0 * error
        );
    }
}
