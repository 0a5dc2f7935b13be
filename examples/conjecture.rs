//! States a new bound, and lets the library search for a small counterexample.
//!
//! The guess: the errors of a circuit's layers add like a random walk, so that Duhamel's `Σ |β|`
//! could be replaced by `√(Σ β²)`.

use lpqaoa::claims::{Claim, ClaimError, Trial, Verifier};
use lpqaoa::numerics::{Estimate, Hermitian, duhamel_layers, projector_distance};

fn random_walk(trial: &mut Trial) -> Result<(), ClaimError> {
    let dimension = trial.integer("dimension", 2..=8);
    let layers = trial.integer("layers", 1..=8);
    let angle = trial.magnitude("angle", 1e-6..=1.0);
    let u = trial.state("u", dimension)?;
    let v = trial.state_near("v", &u, angle)?;
    let cost = trial.hermitian("cost", dimension)?;
    let gamma = trial.reals("gamma", layers, -1.0..=1.0);
    let beta = trial.reals("beta", layers, 0.1..=1.0);

    let mixers = [&u, &v].map(Hermitian::complement);
    let change = duhamel_layers(&mixers[0], &mixers[1], &cost, &gamma, &beta)?.left();
    // A sum of at most eight squares, and its root, are good to a few units of rounding.
    let walk = Estimate::rounded(beta.iter().map(|b| b * b).sum::<f64>().sqrt(), 4.0);
    trial.at_most("the change and the bound", change, walk * projector_distance(&u, &v)?);
    Ok(())
}

fn main() -> Result<(), ClaimError> {
    let claim = Claim::new("random-walk", "‖U(R) − U(R′)‖ ≤ √(Σ β²) ‖R − R′‖", random_walk);
    let report = &Verifier::new().cases(1000).run(&[claim])?.claims[0];
    println!("{}: {} of {} cases failed", report.verdict, report.violations, report.cases);
    if let Some(counterexample) = &report.counterexample {
        println!("{counterexample}");
    }
    Ok(())
}
