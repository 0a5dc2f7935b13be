//! Not in the paper: EC3 solved by one projector layer at its resonance, beside Grover's search.

use std::f64::consts::FRAC_PI_4;

use serde::Serialize;

use crate::certify::{CertifyError, certify};
use crate::problems::ec3::{Ec3, Ec3Error};
use crate::train::{RunOptions, TrainError, run};

pub const SIZES: [usize; 6] = [20, 40, 60, 80, 100, 120];
pub const METHODS: [&str; 4] = ["ideal", "learned", "grover-feasible", "grover"];
const LEARNED_DEPTH: usize = 4;

#[derive(Debug, thiserror::Error)]
pub enum WalkError {
    #[error(transparent)]
    Instance(#[from] Ec3Error),
    #[error(transparent)]
    Train(#[from] TrainError),
}

/// One method on one instance.
#[derive(Serialize)]
pub struct WalkRow {
    pub method: &'static str,
    pub variables: usize,
    /// The assignments that satisfy the disjoint clauses, and those that satisfy all.
    pub feasible_states: f64,
    pub solutions: f64,
    /// The layers, or Grover's rounds.
    pub depth: f64,
    /// For a walk the certified lower end, and for Grover's search its closed form.
    pub success_probability: Option<f64>,
    pub resource_units: Option<u64>,
    pub total_cost: Option<f64>,
    pub runs: usize,
    pub runs_in_paper: usize,
    /// Why a walk has no probability.
    pub note: Option<String>,
}

/// The row of one of the [`METHODS`], on the planted instance of this seed.
pub fn walk_row(method: &'static str, variables: usize, seed: u64) -> Result<WalkRow, WalkError> {
    let instance = Ec3::at_threshold(variables, seed)?;
    let levels = instance.feasible_set(&instance.disjoint_clauses())?.levels(&|_| ())?;
    let [feasible_states, solutions] =
        [levels.states(), levels.solutions()].map(|count| count.to_f64().value());
    let states = if method == "grover" { (variables as f64).exp2() } else { feasible_states };
    let angle = (solutions / states).sqrt().asin();
    let depth = (FRAC_PI_4 / angle).floor();
    let mut row = WalkRow {
        method,
        variables,
        feasible_states,
        solutions,
        depth,
        success_probability: Some(((2.0 * depth + 1.0) * angle).sin().powi(2)),
        resource_units: None,
        total_cost: None,
        runs: 1,
        runs_in_paper: 0,
        note: None,
    };
    if method.starts_with("grover") {
        return Ok(row);
    }
    let protocol =
        instance.walk((method == "learned").then_some(LEARNED_DEPTH)).map_err(TrainError::from)?;
    let result =
        run(&protocol, &RunOptions { seed, skips_gradients: true, ..RunOptions::default() })?;
    let certified = certify(result.protocol());
    let lower = certified
        .iter()
        .find_map(|own| own.success_probability())
        .map(|own| own.lower().to_f64().value().next_down());
    row.depth = result.stages().last().map_or(0, |stage| stage.repeat()) as f64;
    (row.success_probability, row.resource_units) = (lower, result.protocol().resource_units());
    row.total_cost = lower
        .zip(row.resource_units)
        .map(|(p, units)| crate::model::repetitions_to_solution(p) * units as f64);
    row.note = certified.as_ref().err().map(CertifyError::to_string);
    Ok(row)
}

/// The slope of the line of least squares through `ln depth` against `ln (feasible states / solutions)`.
pub fn fitted_slope<'a>(rows: impl Iterator<Item = &'a WalkRow>) -> f64 {
    let points = Vec::from_iter(
        rows.map(|row| [(row.feasible_states / row.solutions).ln(), row.depth.ln()]),
    );
    let [x, y] = [0, 1]
        .map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    let [square, product] = [(0, x), (1, y)].map(|(axis, mean)| {
        points.iter().map(|point| (point[0] - x) * (point[axis] - mean)).sum::<f64>()
    });
    product / square
}
