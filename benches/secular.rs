//! Benchmarks of the secular solver and the certified gap, on tables of about `2²⁰⁰` states.

mod timing;

use std::hint::black_box;

use lpqaoa::numerics::{CertifiedGap, LevelTable, Position, SecularSolver, UBig};
use timing::best_seconds;

/// One solution under equally filled levels 1, 2, 3, ….
fn table(levels: usize) -> LevelTable {
    let count = |energy| if energy == 0 { UBig::ONE } else { (UBig::ONE << 200) / (levels - 1) };
    LevelTable::new((0..levels).map(|energy| (energy, count(energy)))).unwrap()
}

fn main() {
    println!(
        "| Levels | Gap | All roots | Minimum | Certified to 40 bits |\n|---|---|---|---|---|"
    );
    for levels in [10, 100, 1000] {
        let table = table(levels);
        let solver = SecularSolver::new(&table).unwrap();
        let crossing = || black_box(Position::Detuning(0.0));
        let seconds = [
            best_seconds(|| solver.gap(crossing())),
            best_seconds(|| solver.roots(crossing()).unwrap().collect::<Vec<_>>()),
            best_seconds(|| solver.minimum_gap()),
            best_seconds(|| CertifiedGap::new(&table, 40)),
        ];
        println!("| {levels} | {} |", seconds.map(|time| format!("{time:.2e} s")).join(" | "));
    }
}
