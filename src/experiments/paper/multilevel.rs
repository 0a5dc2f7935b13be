//! Multilevel BCST: eight constructions, ten objectives, four starts.

use std::f64::consts::FRAC_PI_2;

use super::Rows;
use crate::experiments::batch::design::{Row, Trial};
use crate::experiments::batch::job::Job;
use crate::model::{Angles, Cost, Mixer, ModelError, Protocol, Space, Stage, Target};
use crate::problems::Graph;
use crate::problems::bcst::paper::{adam, from_stream, generators, structural_stages};
use crate::problems::bcst::{Bcst, Costs, PAPER_REALIZATIONS};
use crate::problems::numpy::Numpy;

const EVALUATIONS: usize = 2400;
const STARTS: u32 = 4;
const LP_DEPTHS: [usize; 13] = [1, 2, 4, 6, 8, 10, 12, 14, 16, 24, 32, 40, 48];
const DOUBLING_DEPTHS: [usize; 7] = [1, 2, 4, 8, 16, 32, 64];

#[derive(Clone, Copy)]
enum Phase {
    Quota,
    QuotaScaled,
    Conflict,
    Objective,
    QuotaAndObjective,
    Total,
}

struct Construction {
    name: &'static str,
    /// How many of the conflict and quota stages come first.
    frozen: usize,
    mixer: Mixer,
    phases: &'static [Phase],
    stream: u64,
    selected_depth: usize,
    depths: [&'static [usize]; 2],
    /// About how many sites a projector stage evolves.
    sites: Option<f64>,
}

#[rustfmt::skip]
const CONSTRUCTIONS: [Construction; 8] = {
    use {Mixer::*, Phase::*};
    const SEPARATE: &[Phase] = &[QuotaScaled, Conflict, Objective];
    [
        Construction { name: "lp", frozen: 2, mixer: Projector, phases: &[Objective], stream: 95001, selected_depth: 11, depths: [&LP_DEPTHS, &[0, 11]], sites: Some(200.0) },
        Construction { name: "lp2-separate", frozen: 1, mixer: Projector, phases: &[Quota, Objective], stream: 95003, selected_depth: 40, depths: [&LP_DEPTHS, &[]], sites: Some(2500.0) },
        Construction { name: "lp2-combined", frozen: 1, mixer: Projector, phases: &[QuotaAndObjective], stream: 95002, selected_depth: 12, depths: [&LP_DEPTHS, &[]], sites: Some(500.0) },
        Construction { name: "xy-separate", frozen: 0, mixer: Xy, phases: SEPARATE, stream: 95064, selected_depth: 16, depths: [&DOUBLING_DEPTHS, &[6, 10, 12, 14]], sites: None },
        Construction { name: "xy-combined", frozen: 0, mixer: Xy, phases: &[Total], stream: 97064, selected_depth: 1, depths: [&DOUBLING_DEPTHS, &[]], sites: None },
        Construction { name: "no-feasibility", frozen: 1, mixer: Projector, phases: &[Objective], stream: 95001, selected_depth: 4, depths: [&DOUBLING_DEPTHS, &[]], sites: Some(200.0) },
        Construction { name: "warm-xy", frozen: 1, mixer: Xy, phases: &[Total], stream: 97141, selected_depth: 32, depths: [&DOUBLING_DEPTHS, &[]], sites: None },
        Construction { name: "uniform-projector", frozen: 0, mixer: Projector, phases: SEPARATE, stream: 97224, selected_depth: 64, depths: [&DOUBLING_DEPTHS, &[]], sites: Some(10_000.0) },
    ]
};

/// `±0.001`, by the top bit of each byte of the stream.
fn small_angles(mut random: Numpy, count: usize) -> Vec<f64> {
    let bytes = std::iter::repeat_with(|| random.next_u64().to_le_bytes()).flatten();
    bytes.take(count).map(|byte| if byte >= 128 { 1e-3 } else { -1e-3 }).collect()
}

impl Construction {
    fn phases(&self, costs: &Costs) -> Result<Vec<Cost>, ModelError> {
        let cost = |phase: &Phase| match phase {
            Phase::Quota => Ok(costs.quota.clone()),
            Phase::QuotaScaled => Cost::sum([(1.0 / 48.0, &costs.quota)]),
            Phase::Conflict => Ok(costs.conflict_scaled.clone()),
            Phase::Objective => Ok(costs.objective_scaled.clone()),
            Phase::QuotaAndObjective => {
                Cost::sum([(1.0, &costs.quota), (1.0, &costs.objective_scaled)])
            }
            Phase::Total => Ok(costs.total.clone()),
        };
        self.phases.iter().map(cost).collect()
    }

    fn job(
        &self,
        costs: &Costs,
        phases: &[Cost],
        depth: usize,
        start: u32,
    ) -> Result<Job, ModelError> {
        let mut stages = structural_stages(costs, start)?[..self.frozen].to_vec();
        if depth > 0 {
            let stage = from_stream(
                Stage::new(self.mixer, phases, &costs.total, depth)?,
                start,
                self.stream,
                EVALUATIONS,
            )?;
            let [gamma, beta] =
                generators(start, self.stream).map(|random| small_angles(random, depth));
            let is_warm = self.mixer == Mixer::Xy && self.frozen > 0;
            stages.push(if is_warm {
                stage.with_angles(Angles::new(&gamma, &beta)?)?
            } else {
                stage
            });
        }
        let job = Job::new(costs.protocol(stages)?, self.frozen).with_sites(self.sites);
        // The authors ran these in single precision too.
        Ok(if self.mixer == Mixer::Xy { job.in_f32() } else { job })
    }
}

fn rows(depths: impl Fn(&Construction) -> Vec<usize>) -> Rows {
    let instances = PAPER_REALIZATIONS
        .map(|seed| Costs::new(&Bcst::paper(), seed))
        .into_iter()
        .collect::<Result<Vec<_>, _>>()?;
    let mut rows = Vec::new();
    for construction in &CONSTRUCTIONS {
        let phases = instances
            .iter()
            .map(|costs| construction.phases(costs))
            .collect::<Result<Vec<_>, _>>()?;
        for depth in depths(construction) {
            let mut trials = Vec::new();
            for ((seed, costs), phases) in PAPER_REALIZATIONS.iter().zip(&instances).zip(&phases) {
                for start in 0..STARTS {
                    let job = construction.job(costs, phases, depth, start)?;
                    trials.push(Trial {
                        instance: seed.to_string(),
                        start: Some(start.into()),
                        job,
                    });
                }
            }
            rows.push(Row::new("", construction.name, depth, trials));
        }
    }
    Ok(rows)
}

pub fn selected() -> Rows {
    rows(|construction| vec![construction.selected_depth])
}

pub fn lp() -> Rows {
    rows(|own| Vec::from_iter((own.name == "lp").then_some(own.selected_depth)))
}

pub fn depths() -> Rows {
    rows(|construction| {
        let mut depths = construction.depths.concat();
        depths.sort_unstable();
        depths
    })
}

/// Three sites in a path, with every constraint as a penalty on the full basis of 18 qubits.
pub fn standard() -> Rows {
    let bcst =
        Bcst::new(Graph::new(3, [(0, 1, 1.0), (1, 2, 1.0)])?, vec![2; 3], vec![2, 1, 1, 1, 1, 0])?;
    let penalty =
        Cost::sum([(1.0, &bcst.cardinality()?), (1.0, &bcst.quota()?), (1.0, &bcst.conflict()?)])?;
    let mut rows: Vec<Row> = [0]
        .iter()
        .chain(&DOUBLING_DEPTHS)
        .map(|&depth| Row::new("", "standard", depth, Vec::new()))
        .collect();
    for seed in 2026081804..=2026081810u64 {
        let objective = bcst.objective_with(seed, true)?;
        let energy = Cost::sum([(1.0 / 377.0, &objective), (1.0, &penalty)])?;
        for (row, start) in
            (0..rows.len()).flat_map(|row| (0..STARTS).map(move |start| (row, start)))
        {
            let (depth, [mut gamma, mut beta]) = (rows[row].depth, generators(start, 812096));
            let beta: Vec<f64> = (0..depth).map(|_| beta.uniform(-FRAC_PI_2, FRAC_PI_2)).collect();
            let stage = (depth > 0).then(|| {
                let stage = Stage::new(Mixer::X, [&energy], &energy, depth)?
                    .with_optimizer(adam(EVALUATIONS)?);
                stage.with_angles(Angles::new(&gamma.angles(depth), &beta)?)
            });
            let protocol =
                Protocol::new(Space::qubits(18)?, stage.transpose()?)?.with_preparation_units(18);
            let job = Job::new(
                protocol.with_target(Target::minimize(&objective).subject_to(&penalty))?,
                0,
            )
            .in_f32();
            rows[row].trials.push(Trial {
                instance: seed.to_string(),
                start: Some(start.into()),
                job,
            });
        }
    }
    Ok(rows)
}
