//! Benchmarks of the secular solver.

fn main() {}
