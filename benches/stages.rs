//! Benchmarks of the stage kernels: one loss and gradient, and set-up.

mod timing;

use lpqaoa::model::{Angles, Block, Cost, Mixer, Space, Stage};
use lpqaoa::problems::bcst::{Bcst, PAPER_REALIZATIONS};
use lpqaoa::problems::sbm::Sbm;
use lpqaoa::problems::{Graph, maxcut};
use lpqaoa::sim::{Engine, Precision, Settings, Simd, Simulator, State};
use timing::best_seconds;

fn bench(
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
    for &(variant, settings) in variants {
        let prepare = || Simulator::new(&stage, &input, settings).unwrap();
        let (setup, simulator) = (best_seconds(prepare), prepare());
        let gradient = best_seconds(|| simulator.evaluate(&angles).unwrap());
        println!("| {name} | {variant} | {setup:.2e} s | {gradient:.2e} s |");
    }
}

fn main() {
    println!("| Stage | Variant | Set-up | Loss and gradient |\n|---|---|---|---|");
    let (auto, unreduced) =
        (Settings::default(), Settings::default().with_engine(Engine::Unreduced));
    let mut kernels = vec![("auto", auto), ("f32", unreduced.with_precision(Precision::F32))];
    kernels
        .extend(Simd::available().into_iter().map(|simd| (simd.name(), unreduced.with_simd(simd))));
    for qubits in [8, 14, 20] {
        let cut = maxcut::cost(&Graph::random(qubits, 0.5, 1).unwrap()).unwrap();
        bench(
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
    bench("block-xy", bcst.space(), Mixer::Xy, &objective, 4, &kernels);
    let (half_filled, cut) = (
        Space::new([Block::with_ones(18, 9).unwrap()]).unwrap(),
        maxcut::cost(&Graph::random(18, 0.5, 1).unwrap()).unwrap(),
    );
    bench("one-block", &half_filled, Mixer::Xy, &cut, 4, &kernels);
    bench(
        "equitable-partition",
        bcst.space(),
        Mixer::Xy,
        &bcst.conflict().unwrap(),
        12,
        &[("auto", auto)],
    );
    bench(
        "projector",
        bcst.space(),
        Mixer::Projector,
        &objective,
        11,
        &[("auto", auto), ("unreduced", unreduced)],
    );
    bench(
        "interchangeable",
        &Space::qubits(24).unwrap(),
        Mixer::X,
        Sbm::paper(100).coarse(),
        4,
        &[("auto", auto)],
    );
}
