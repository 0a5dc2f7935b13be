//! Two-level BCST with the pure degree-6 objectives, which the SPSA and gradient analyses use.

use super::Rows;
use crate::experiments::batch::design::{Row, Trial};
use crate::experiments::batch::job::{Job, Task};
use crate::model::{Angles, Cost, Mixer, ModelError, Protocol, Stage, Target};
use crate::problems::bcst::two_level::{TwoLevel, hashed_seed};
use crate::problems::numpy::Numpy;

/// The authors' first stage. Eight layers of zeros follow, which they count as resources.
const FIRST_GAMMA: [f64; 4] =
    [-0.24674952030181885, 0.8889092803001404, 1.3673925399780273, 1.5867286920547485];
const FIRST_BETA: [f64; 4] =
    [0.5830802321434021, -0.14146986603736877, -0.1035299152135849, -0.0548664852976799];

#[derive(Clone, Copy)]
pub enum Circuit {
    Lp,
    /// Each with its conflict penalty, in root-mean-square weights of the objective.
    Warm(f64),
    Combined(f64),
    Separate(f64),
}

/// One row for each circuit and depth. `finish` gives the last stage its task, by row and instance.
pub fn rows(
    methods: &[(Circuit, usize)],
    finish: impl Fn(usize, Stage, u64) -> Result<(Stage, Task), ModelError>,
) -> Rows {
    let structure = TwoLevel::new(30)?;
    let (conflict, padded) =
        (&structure.conflict, |angles: [f64; 4]| [&angles[..], &[0.0; 8]].concat());
    let first = Stage::new(Mixer::Xy, [conflict], conflict, 12)?
        .with_angles(Angles::new(&padded(FIRST_GAMMA), &padded(FIRST_BETA))?)?;
    let name = |circuit| match circuit {
        Circuit::Lp => "lp",
        Circuit::Warm(_) => "warm-xy",
        Circuit::Combined(_) => "xy-combined",
        Circuit::Separate(_) => "xy-separate",
    };
    let mut rows: Vec<Row> = methods
        .iter()
        .map(|&(circuit, depth)| Row::new("N=30", name(circuit), depth, Vec::new()))
        .collect();
    for seed in 101..=106 {
        let objective = structure.degree_six_objective(seed)?;
        let terms = objective.polynomial();
        let rms = (terms.iter().map(|term| term.weight.value.powi(2)).sum::<f64>()
            / terms.len() as f64)
            .sqrt();
        let penalized = |kappa: f64| Cost::sum([(1.0, &objective), (kappa * rms, conflict)]);
        for (index, (row, &(circuit, depth))) in rows.iter_mut().zip(methods).enumerate() {
            let last = match circuit {
                Circuit::Lp => Stage::new(Mixer::Projector, [&objective], &objective, depth),
                Circuit::Warm(kappa) | Circuit::Combined(kappa) => penalized(kappa)
                    .and_then(|total| Stage::new(Mixer::Xy, [&total], &total, depth)),
                Circuit::Separate(kappa) => Stage::new(
                    Mixer::Xy,
                    [&objective, &Cost::sum([(kappa * rms, conflict)])?],
                    &penalized(kappa)?,
                    depth,
                ),
            };
            let (last, task) = finish(index, last?, seed)?;
            let frozen = matches!(circuit, Circuit::Lp | Circuit::Warm(_)).then(|| first.clone());
            let shared = usize::from(frozen.is_some());
            let protocol =
                Protocol::new(structure.space.clone(), frozen.into_iter().chain([last]))?;
            let mut job = Job::new(
                protocol.with_target(Target::minimize(&objective).subject_to(conflict))?,
                shared,
            )
            .with_task(task);
            job.seed = seed;
            row.trials.push(Trial { instance: seed.to_string(), start: None, job });
        }
    }
    Ok(rows)
}

pub fn gradients() -> Rows {
    let circuits =
        [Circuit::Lp, Circuit::Combined(6.0), Circuit::Separate(8.0), Circuit::Warm(3.0)];
    let methods: Vec<_> =
        circuits.iter().flat_map(|&circuit| [26, 29, 32].map(|depth| (circuit, depth))).collect();
    rows(&methods, |_, stage, seed| {
        let (depth, phases) = (stage.depth(), stage.phases().len());
        let point = |index: usize| {
            let stream = |purpose: &str| {
                Numpy::dxsm(hashed_seed(&format!(
                    "n30-degree6-trainability-v1|{seed}|{depth}|{index}|{purpose}"
                )))
            };
            let (shared, conflict) = (
                stream("shared-objective-and-beta").angles(2 * depth),
                stream("separated-conflict-angle").angles(depth),
            );
            let gamma = (0..depth)
                .flat_map(|layer| [shared[layer], conflict[layer]].into_iter().take(phases));
            Angles::new(&gamma.collect::<Vec<_>>(), &shared[depth..])
        };
        Ok((stage, Task::Gradients((0..12).map(point).collect::<Result<_, _>>()?)))
    })
}
