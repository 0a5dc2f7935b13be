//! Not in the paper: its BCST on rings of four to seven sites, at its depths.

use super::Rows;
use crate::experiments::batch::design::{Row, Trial};
use crate::experiments::batch::job::Job;
use crate::model::{Cost, Method, Mixer, ModelError, Optimizer, Stage};
use crate::problems::Graph;
use crate::problems::bcst::{Bcst, Costs, PAPER_REALIZATIONS, even_quotas};

const LABELS: usize = 6;
const OBJECTIVES: usize = 3;
const LP_DEPTHS: [usize; 3] = [12, 14, 11];
const UNIFORM_DEPTH: usize = 64;

type Recipe = fn(&Bcst, u64) -> Result<Job, ModelError>;

fn lp(bcst: &Bcst, seed: u64) -> Result<Job, ModelError> {
    Ok(Job::new(bcst.protocol(seed, LP_DEPTHS)?, 2))
}

fn uniform_projector(bcst: &Bcst, seed: u64) -> Result<Job, ModelError> {
    let costs = Costs::new(bcst, seed)?;
    let quota = Cost::sum([(1.0 / 48.0, &costs.quota)])?;
    let phases = [&quota, &costs.conflict_scaled, &costs.objective_scaled];
    let optimizer = Optimizer::new(Method::Lbfgs).with_starts(3)?.with_evaluations(800)?;
    let stage = Stage::new(Mixer::Projector, phases, &costs.total, UNIFORM_DEPTH)?;
    Ok(Job::new(costs.protocol([stage.with_optimizer(optimizer)])?, 0).with_sites(Some(2e4)))
}

pub fn rows() -> Rows {
    let mut rows = Vec::new();
    for sites in 4..=7 {
        let cardinalities = vec![2; sites];
        let quotas = even_quotas(&cardinalities, LABELS);
        let bcst = Bcst::new(Graph::ring(sites)?, cardinalities, quotas)?;
        let methods: [(_, _, Recipe); 2] =
            [("lp", LP_DEPTHS[2], lp), ("uniform-projector", UNIFORM_DEPTH, uniform_projector)];
        for (method, depth, job) in methods {
            let trial = |&seed: &u64| {
                let job = job(&bcst, seed)?;
                Ok(Trial { instance: seed.to_string(), start: None, job })
            };
            let trials = PAPER_REALIZATIONS[..OBJECTIVES].iter().map(trial);
            let trials = trials.collect::<Result<_, ModelError>>()?;
            rows.push(Row::new(&format!("N={}", LABELS * sites), method, depth, trials));
        }
    }
    Ok(rows)
}
