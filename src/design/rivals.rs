//! What it costs to find the target without training.

use std::f64::consts::FRAC_PI_2;

use super::problem::{Problem, states_of};
use crate::model::{Cost, Mixer, Stage, Target};
use crate::report::Price;

/// The sizes of a projector stage on the initial state with these phases.
fn sizes<'a>(problem: &Problem, phases: impl IntoIterator<Item = &'a Cost>) -> Option<[f64; 2]> {
    let stage = Stage::new(Mixer::Projector, phases, &problem.ingredients.objective, 1).ok()?;
    problem.sizes(&[], &stage).ok()
}

/// Grover's rounds turn the state by twice the angle of the target's amplitude. The oracle computes and
/// uncomputes each cost, and its comparisons are free.
pub fn amplification(problem: &Problem, chance: f64) -> Option<Price> {
    let [first, each] =
        sizes(problem, problem.bare.target()?.costs().flat_map(|cost| [cost, cost]))?;
    let angle = chance.sqrt().asin();
    // The cheapest is the fewest rounds that get by with some whole number of shots.
    let price = |shots: i32| {
        let wanted = (1.0 - 0.01f64.powf(f64::from(shots).recip())).sqrt().asin();
        let rounds = ((wanted / angle - 1.0) / 2.0).ceil().clamp(1.0, (FRAC_PI_2 / angle).max(1.0));
        Price::new(first + (rounds - 1.0) * each, ((2.0 * rounds + 1.0) * angle).sin().powi(2))
    };
    (1..=64).map(price).filter(|_| angle > 0.0).min_by(|a, b| a.total_cost.total_cmp(&b.total_cost))
}

/// The feasible states are taken to be known, and each costs one evaluation of the objective.
pub fn enumeration(problem: &Problem) -> Option<Price> {
    let (objective, constraints) =
        (&problem.ingredients.objective, problem.bare.target()?.constraints());
    let size = sizes(problem, [objective, objective])?[1] - sizes(problem, [objective])?[1];
    let feasible =
        constraints.iter().fold(Target::minimize(&Cost::new([]).ok()?), Target::subject_to);
    let states = states_of(&problem.bare, feasible, problem.budget).ok()?.states;
    Some(Price::new(size.max(1.0) * states.to_f64().value(), 1.0))
}
