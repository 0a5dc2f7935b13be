//! Benchmarks of the secular solver and the certified gap, on tables of about `2²⁰⁰` states.

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use lpqaoa::numerics::{CertifiedGap, LevelTable, Position, SecularSolver, UBig};

/// One solution under equally filled levels 1, 2, 3, ….
fn table(levels: usize) -> LevelTable {
    let count = |energy| if energy == 0 { UBig::ONE } else { (UBig::ONE << 200) / (levels - 1) };
    LevelTable::new((0..levels).map(|energy| (energy, count(energy)))).unwrap()
}

fn secular(criterion: &mut Criterion) {
    for levels in [10, 100, 1000] {
        let table = table(levels);
        let solver = SecularSolver::new(&table).unwrap();
        let crossing = || black_box(Position::Detuning(0.0));
        let roots = || solver.roots(crossing()).unwrap().collect::<Vec<_>>();
        criterion
            .benchmark_group(format!("secular/{levels}-levels"))
            .sample_size(20)
            .bench_function("gap", |bencher| bencher.iter(|| solver.gap(crossing())))
            .bench_function("roots", |bencher| bencher.iter(roots))
            .bench_function("minimum", |bencher| bencher.iter(|| solver.minimum_gap()))
            .bench_function("certified", |bencher| bencher.iter(|| CertifiedGap::new(&table, 40)));
    }
}

criterion_group!(benches, secular);
criterion_main!(benches);
