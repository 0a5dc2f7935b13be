//! Benchmarks of the stage kernels: one loss and gradient, and set-up.

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use lpqaoa::model::{Angles, Block, Cost, Mixer, Space, Stage};
use lpqaoa::problems::bcst::{Bcst, PAPER_REALIZATIONS};
use lpqaoa::problems::sbm::Sbm;
use lpqaoa::problems::{Graph, maxcut};
use lpqaoa::sim::{Engine, Precision, Settings, Simd, Simulator, State};

fn bench(
    criterion: &mut Criterion,
    name: &str,
    space: &Space,
    mixer: Mixer,
    cost: &Cost,
    depth: usize,
    variants: &[(&str, Settings)],
) {
    let stage = Stage::new(mixer, [cost], cost, depth).unwrap();
    let (input, angles) = (
        State::uniform(space).unwrap(),
        Angles::new(&vec![0.2; depth], &vec![-0.3; depth]).unwrap(),
    );
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10);
    for &(variant, settings) in variants {
        let prepare = || Simulator::new(&stage, &input, settings).unwrap();
        group.bench_function(BenchmarkId::new("gradient", variant), |bencher| {
            let simulator = prepare();
            bencher.iter(|| simulator.evaluate(&angles).unwrap());
        });
        group.bench_function(BenchmarkId::new("set-up", variant), |bencher| bencher.iter(prepare));
    }
}

fn stages(criterion: &mut Criterion) {
    let (auto, unreduced) =
        (Settings::default(), Settings::default().with_engine(Engine::Unreduced));
    let mut kernels = vec![("auto", auto), ("f32", unreduced.with_precision(Precision::F32))];
    kernels
        .extend(Simd::available().into_iter().map(|simd| (simd.name(), unreduced.with_simd(simd))));
    for qubits in [8, 14, 20] {
        let cut = maxcut::cost(&Graph::random(qubits, 0.5, 1).unwrap()).unwrap();
        bench(
            criterion,
            &format!("transverse-field-{qubits}"),
            &Space::qubits(qubits).unwrap(),
            Mixer::X,
            &cut,
            4,
            &kernels,
        );
    }
    let bcst = Bcst::paper();
    let objective =
        Cost::sum([(1.0 / 2048.0, &bcst.objective(PAPER_REALIZATIONS[0]).unwrap())]).unwrap();
    bench(criterion, "block-xy", bcst.space(), Mixer::Xy, &objective, 4, &kernels);
    let (half_filled, cut) = (
        Space::new([Block::with_ones(18, 9).unwrap()]).unwrap(),
        maxcut::cost(&Graph::random(18, 0.5, 1).unwrap()).unwrap(),
    );
    bench(criterion, "one-block", &half_filled, Mixer::Xy, &cut, 4, &kernels);
    bench(
        criterion,
        "equitable-partition",
        bcst.space(),
        Mixer::Xy,
        &bcst.conflict().unwrap(),
        12,
        &[("auto", auto)],
    );
    bench(
        criterion,
        "projector",
        bcst.space(),
        Mixer::Projector,
        &objective,
        11,
        &[("auto", auto), ("unreduced", unreduced)],
    );
    bench(
        criterion,
        "interchangeable",
        &Space::qubits(24).unwrap(),
        Mixer::X,
        Sbm::paper(100).coarse(),
        4,
        &[("auto", auto)],
    );
}

criterion_group!(benches, stages);
criterion_main!(benches);
