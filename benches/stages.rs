//! Stages like the paper's, on the engine that the simulator picks: set-up, and a loss and gradient.

use criterion::{Criterion, criterion_group, criterion_main};
use lpqaoa::model::{Angles, Cost, Mixer, Space, Stage};
use lpqaoa::problems::bcst::{Bcst, PAPER_REALIZATIONS};
use lpqaoa::problems::sbm::Sbm;
use lpqaoa::problems::{Graph, maxcut};
use lpqaoa::sim::{Settings, Simulator, State};

fn stages(criterion: &mut Criterion) {
    let (bcst, sbm) = (Bcst::paper(), Sbm::paper(100));
    let objective = bcst.objective(PAPER_REALIZATIONS[0]).unwrap();
    let objective = Cost::sum([(1.0 / 2048.0, &objective)]).unwrap();
    let cut = maxcut::cost(&Graph::random(20, 0.5, 1).unwrap()).unwrap();
    for (name, space, mixer, cost, depth) in [
        ("maxcut", &Space::qubits(20).unwrap(), Mixer::X, &cut, 4),
        ("sbm-coarse", &Space::qubits(24).unwrap(), Mixer::X, sbm.coarse(), 4),
        ("bcst-conflict", bcst.space(), Mixer::Xy, &bcst.conflict().unwrap(), 12),
        ("bcst-xy", bcst.space(), Mixer::Xy, &objective, 4),
        ("bcst-projector", bcst.space(), Mixer::Projector, &objective, 11),
    ] {
        let stage = Stage::new(mixer, [cost], cost, depth).unwrap();
        let input = State::uniform(space).unwrap();
        let angles = Angles::new(&vec![0.2; depth], &vec![-0.3; depth]).unwrap();
        let prepare = || Simulator::new(&stage, &input, Settings::default()).unwrap();
        let (mut group, simulator) =
            (criterion.benchmark_group(format!("stages/{name}")), prepare());
        group.sample_size(20).bench_function("set-up", |bencher| bencher.iter(prepare));
        group.bench_function("gradient", |bencher| {
            bencher.iter(|| simulator.evaluate(&angles).unwrap())
        });
    }
}

criterion_group!(benches, stages);
criterion_main!(benches);
