//! One layer of each fixed mixer on every amplitude, in both precisions and each instruction set.

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use lpqaoa::model::{Angles, Block, Mixer, Space, Stage};
use lpqaoa::problems::{Graph, maxcut};
use lpqaoa::sim::{Engine, Precision, Settings, Simd, Simulator, State};

fn layer(criterion: &mut Criterion, name: &str, mixer: Mixer, space: &Space) {
    let cut = maxcut::cost(&Graph::random(space.variables(), 0.5, 1).unwrap()).unwrap();
    let stage = Stage::new(mixer, [&cut], &cut, 1).unwrap();
    let (input, angles) = (State::uniform(space).unwrap(), Angles::new(&[0.2], &[-0.3]).unwrap());
    let mut group = criterion.benchmark_group(format!("kernels/{name}"));
    group.throughput(Throughput::Elements(space.dimension() as u64));
    for (width, precision) in [("f64", Precision::F64), ("f32", Precision::F32)] {
        for simd in Simd::available() {
            let unreduced = Settings::default().with_engine(Engine::Unreduced);
            let settings = unreduced.with_precision(precision).with_simd(simd);
            let simulator = Simulator::new(&stage, &input, settings).unwrap();
            group.bench_function(BenchmarkId::new(width, simd.name()), |bencher| {
                bencher.iter(|| simulator.loss(&angles).unwrap())
            });
        }
    }
}

fn kernels(criterion: &mut Criterion) {
    for qubits in [8, 14, 20] {
        layer(criterion, &format!("x-{qubits}"), Mixer::X, &Space::qubits(qubits).unwrap());
    }
    for (name, size, ones, blocks) in [("xy-five-blocks", 6, 2, 5), ("xy-one-block", 18, 9, 1)] {
        let space = Space::new((0..blocks).map(|_| Block::with_ones(size, ones).unwrap())).unwrap();
        layer(criterion, name, Mixer::Xy, &space);
    }
}

criterion_group!(benches, kernels);
criterion_main!(benches);
