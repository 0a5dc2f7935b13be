//! Results are bit-identical at any number of threads.

use lpqaoa::formats::run_to_json;
use lpqaoa::model::{Method, Mixer, Optimizer, Protocol, Space, Stage, Target};
use lpqaoa::sim::{Engine, Precision, Settings};
use lpqaoa::train::{RunOptions, run};

use crate::support::{fixed_stage, space, spin_glass};

#[test]
fn one_two_and_seven_threads_give_the_same_bits() {
    let blocks = space(&[(6, Some(2)), (6, Some(2)), (6, Some(3)), (4, None)]);
    let half_filled = space(&[(6, Some(3)), (3, None), (6, Some(3)), (6, Some(3))]);
    // The reference engine treats the last two like the second, and is slow on them.
    for (space, has_field, variants) in [
        (Space::qubits(17).unwrap(), false, 4),
        (blocks, true, 4),
        (half_filled, false, 2),
        (space(&[(17, Some(7))]), true, 2),
    ] {
        let (whole, real) = (
            spin_glass(space.variables(), has_field, false),
            spin_glass(space.variables(), true, true),
        );
        let adam =
            Optimizer::new(Method::Adam).with_evaluations(3).unwrap().with_starts(3).unwrap();
        let stages = [
            fixed_stage(Mixer::Xy, &whole, &[0.2, 0.4], &[-0.5, -0.2]),
            Stage::new(Mixer::Projector, [&real], &real, 2).unwrap().with_optimizer(adam),
            Stage::new(Mixer::Xy, [&real], &whole, 1).unwrap().with_optimizer(adam),
        ];
        let protocol = Protocol::new(space, stages)
            .unwrap()
            .with_target(Target::minimize(&whole).with_best(50).unwrap())
            .unwrap();
        let auto = Settings::default();
        let all = [
            auto,
            auto.with_precision(Precision::F32),
            auto.with_engine(Engine::Unreduced),
            auto.with_engine(Engine::Dense),
        ];
        for &settings in &all[..variants] {
            let [one, two, seven] = [1, 2, 7].map(|threads| {
                rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(
                    || {
                        let run = run(
                            &protocol,
                            &RunOptions::default().with_seed(5).with_settings(settings),
                        )
                        .unwrap();
                        (
                            run_to_json(&run, 20),
                            run.state().amplitudes().unwrap(),
                            run.state().sample(100, 1).unwrap(),
                        )
                    },
                )
            });
            assert!(one == two && one == seven, "{settings:?}");
        }
    }
}
