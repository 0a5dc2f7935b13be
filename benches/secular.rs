//! Benchmarks of the secular solver and the certified gap, on tables of about `2²⁰⁰` states.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion};
use lpqaoa::numerics::{CertifiedGap, LevelTable, Position, SecularSolver, UBig};

/// One solution under equally filled levels 1, 2, 3, ….
fn table(levels: usize) -> LevelTable {
    let count = |energy| if energy == 0 { UBig::ONE } else { (UBig::ONE << 200) / (levels - 1) };
    LevelTable::new((0..levels).map(|energy| (energy, count(energy)))).unwrap()
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("secular");
    for levels in [10, 100, 1000] {
        let table = table(levels);
        let solver = SecularSolver::new(&table).unwrap();
        let crossing = || black_box(Position::Detuning(0.0));
        let id = |name| BenchmarkId::new(name, levels);
        group.bench_function(id("gap"), |b| b.iter(|| solver.gap(crossing())));
        group.bench_function(id("all roots"), |b| {
            b.iter(|| solver.roots(crossing()).unwrap().collect::<Vec<_>>());
        });
        group.bench_function(id("minimum"), |b| b.iter(|| solver.minimum_gap()));
        group.bench_function(id("certified to 40 bits"), |b| {
            b.iter(|| CertifiedGap::new(&table, 40))
        });
    }
    group.finish();
    criterion.final_summary();
}
