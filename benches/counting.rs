//! Exact counts of the states at each value of a cost, in spaces too large to list.

use criterion::{Criterion, criterion_group, criterion_main};
use lpqaoa::model::Space;
use lpqaoa::problems::ec3::Ec3;
use lpqaoa::problems::{Graph, maxcut};
use lpqaoa::sim::level_counts;

fn counting(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("counting");
    group.sample_size(20);
    for size in [40, 60] {
        let graph = Graph::random(size, 3.0 / size as f64, 1).unwrap();
        let (space, cut) = (Space::qubits(size).unwrap(), maxcut::cost(&graph).unwrap());
        group.bench_function(format!("maxcut/{size}"), |bencher| {
            bencher.iter(|| level_counts(&space, &cut).unwrap())
        });
    }
    for (size, clauses) in [(50, 31), (100, 62)] {
        let (instance, _) = Ec3::planted(size, clauses, 1).unwrap();
        let feasible = instance.feasible_set(&instance.disjoint_clauses()).unwrap();
        group.bench_function(format!("ec3/{size}"), |bencher| {
            bencher.iter(|| feasible.levels(&|_| {}).unwrap())
        });
    }
}

criterion_group!(benches, counting);
criterion_main!(benches);
