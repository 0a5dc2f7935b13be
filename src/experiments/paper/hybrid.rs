//! Two-level BCST with the hybrid objectives of degrees 4 and 6, trained by Adam in double precision.

use std::f64::consts::{PI, TAU};

use rayon::prelude::*;
use serde_json::json;

use super::Rows;
use crate::experiments::batch::design::{Row, Trial};
use crate::experiments::batch::job::{Job, Task};
use crate::model::{Angles, Cost, Mixer, ModelError, Protocol, Stage, Target, Term};
use crate::problems::bcst::paper::adam;
use crate::problems::bcst::two_level::{TwoLevel, hashed_integer};
use crate::sim::{SimError, cost_values};

const FIRST_PLAN: &str = "20476043adf7233c5cd721e620ec4cd620ca58c5becfd1a192bd0495c25baf08";
const SECOND_PLAN: &str = "32062b3c9da14d0b9c24c360e4353a7116e4ebe941f46a115d702d41907c8558";
const FIXED_BUDGET_PLAN: &str = "172d2267b18745b3518e4efccc58b367aeff9a2ec9169ff5ef322dd04762e7f6";
const FIRST_DEPTH: usize = 12;

/// The labels that the authors hashed into a set of instances' starting angles.
#[derive(Clone, Copy)]
struct Cohort {
    variables: usize,
    phase: &'static str,
    plan: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
enum Phases {
    Objective,
    Penalized,
    Separate,
}

#[derive(Clone, Copy)]
struct Circuit {
    /// The authors' name for it.
    label: &'static str,
    has_first_stage: bool,
    mixer: Mixer,
    reference: Option<usize>,
    phases: Phases,
}

const fn circuit(
    label: &'static str,
    has_first_stage: bool,
    mixer: Mixer,
    phases: Phases,
) -> Circuit {
    Circuit { label, has_first_stage, mixer, reference: None, phases }
}

const LP: Circuit = circuit("learned_projector", true, Mixer::Projector, Phases::Objective);
const LP_PENALIZED: Circuit = circuit("projector_hd", true, Mixer::Projector, Phases::Penalized);
const FIXED_REFERENCE: Circuit =
    Circuit { label: "known_projector_hd", reference: Some(0), ..LP_PENALIZED };
const WARM: Circuit = circuit("same_stage1_state_direct", true, Mixer::Xy, Phases::Penalized);
const WARM_OBJECTIVE: Circuit = circuit("xy_hf", true, Mixer::Xy, Phases::Objective);
const COMBINED: Circuit = circuit("ordinary_native_direct", false, Mixer::Xy, Phases::Penalized);
const SEPARATE: Circuit = circuit("decoupled_native_direct", false, Mixer::Xy, Phases::Separate);
const UNIFORM: Circuit = circuit("native_grover_d", false, Mixer::Projector, Phases::Separate);

/// A row's name, and its last stage's circuit, depth and number of updates. `None` is stage 1 alone.
type Method = (&'static str, Option<(Circuit, usize, usize)>);

impl Cohort {
    fn angle(
        &self,
        method: &str,
        families: &[&str],
        depth: usize,
        seed: u64,
        (restart, layer, family): (usize, usize, &str),
    ) -> f64 {
        let key = if self.plan == FIXED_BUDGET_PLAN {
            let setting = match method {
                "stage1" => json!({ "role": "stage1_conflict_only" }),
                _ => {
                    json!({ "d4_den": 2, "d4_num": 1, "label": "d4_1of2_r6_1of16", "r6_den": 16, "r6_num": 1 })
                }
            };
            json!({
                "N": self.variables, "campaign": "corrected_bcst_campaign_20260730_v2", "component_index": layer,
                "depth": depth, "hyperparameter_arm": { "learning_rate": 0.035 }, "lean_execution_plan_hash": self.plan,
                "method": method, "optimizer": "Adam", "parameter_family": family, "phase": self.phase,
                "problem_master_seed": seed, "restart_index": restart, "setting": setting,
            })
        } else {
            json!({
                "N": self.variables, "arm": "adam_lr_0x1.1eb851eb851ecp-5",
                "campaign": "lp_qaoa_reviewer_appendix_v3_20260731", "component_index": layer, "depth": depth,
                "method": method, "optimizer": "Adam", "parameter_family": family,
                "parameter_layout": families.iter().map(|family| (family, depth)).collect::<Vec<_>>(),
                "phase": self.phase, "plan_sha256": self.plan,
                "predecessor_source_manifest_sha256": "20c1c688d7d91be9eeed33af6ad22d4578634eb1d4728492561fbf49820cc3bc",
                "problem_seed": seed, "restart_index": restart,
                "schema": "lp-qaoa-reviewer-appendix-sha256-component-v3", "setting": "d4_1of2_r6_1of16",
            })
        };
        -PI + TAU * ((hashed_integer(&key.to_string()) as f64 + 0.5) / (1u64 << 53) as f64)
    }

    /// The stage with the authors' three restarts, and their scale on an XY mixer.
    fn trained(
        &self,
        stage: Stage,
        method: &str,
        gammas: &[&str],
        updates: usize,
        seed: u64,
    ) -> Result<Stage, ModelError> {
        let (is_xy, depth) = (stage.mixer() == Mixer::Xy, stage.depth());
        let beta = [if is_xy { "xy_beta" } else { "projector_beta" }];
        let families = [gammas, &beta].concat();
        let draw = |restart: usize, of: &[&str]| {
            let places =
                (0..depth).flat_map(|layer| of.iter().map(move |&family| (restart, layer, family)));
            places
                .map(|place| self.angle(method, &families, depth, seed, place))
                .collect::<Vec<_>>()
        };
        let starts =
            (0..3).map(|restart| Angles::new(&draw(restart, gammas), &draw(restart, &beta)));
        let scale = if is_xy { 0.5 / (self.variables - 5) as f64 } else { 1.0 };
        stage
            .with_mixer_scale(scale)?
            .with_optimizer(adam(updates + 1)?.with_starts(3)?)
            .with_starts(starts.collect::<Result<_, _>>()?)
    }

    fn first_stage(&self, conflict: &Cost) -> Result<Stage, ModelError> {
        let (plan, seed) = match self.plan {
            FIXED_BUDGET_PLAN => (FIXED_BUDGET_PLAN, 830000025),
            _ => (FIRST_PLAN, 840000000 + 1000 * self.variables as u64),
        };
        let scaled = Cost::sum([(0.1, conflict)])?;
        let stage = Stage::new(Mixer::Xy, [&scaled], &scaled, FIRST_DEPTH)?;
        Self { phase: "stage1_generation", plan, ..*self }.trained(
            stage,
            "stage1",
            &["conflict_gamma"],
            400,
            seed,
        )
    }

    fn jobs(
        &self,
        structure: &TwoLevel,
        first: &Stage,
        seed: u64,
        methods: &[Method],
    ) -> Result<Vec<Job>, SimError> {
        // Maps a cost's range over the space to [0, 1], and gives the factor that this took.
        let normalized = |cost: &Cost| {
            let values = cost_values(&structure.space, cost)?;
            let (low, high) =
                values.iter().fold((f64::MAX, f64::MIN), |(a, b), &v| (a.min(v), b.max(v)));
            let (factor, shift) = ((high - low).recip(), Cost::new([Term::new(-low, &[], &[])?])?);
            Ok::<_, SimError>((Cost::sum([(factor, cost), (factor, &shift)])?, factor))
        };
        let raw = structure.hybrid_objective(seed)?;
        let (objective, _) = normalized(&raw)?;
        let (penalized, factor) =
            normalized(&Cost::sum([(1.0, &objective), (1.1, &structure.conflict)])?)?;
        let separate =
            [Cost::sum([(1.1 * factor, &structure.conflict)])?, Cost::sum([(factor, &objective)])?];
        let job = |&(_, last): &Method| {
            let mut stages: Vec<Stage> = last
                .is_none_or(|last| last.0.has_first_stage)
                .then(|| first.clone())
                .into_iter()
                .collect();
            let (shared, mut sites) = (stages.len(), None);
            if let Some((circuit, depth, updates)) = last {
                let (phases, loss, gammas): (&[Cost], _, &[&str]) = match circuit.phases {
                    Phases::Objective => {
                        (std::slice::from_ref(&objective), &objective, &["objective_gamma"])
                    }
                    Phases::Penalized => {
                        (std::slice::from_ref(&penalized), &penalized, &["shared_cost_gamma"])
                    }
                    Phases::Separate => {
                        (&separate, &penalized, &["conflict_gamma", "objective_gamma"])
                    }
                };
                let stage = circuit.reference.into_iter().try_fold(
                    Stage::new(circuit.mixer, phases, loss, depth)?,
                    Stage::with_reference,
                )?;
                stages.push(self.trained(stage, circuit.label, gammas, updates, seed)?);
                sites = (circuit.mixer == Mixer::Projector).then_some(200.0);
            }
            let target = Target::minimize(&raw).subject_to(&structure.conflict);
            let protocol = Protocol::new(structure.space.clone(), stages)?.with_target(target)?;
            Ok(Job::new(protocol, shared).with_task(Task::TrainWithWiderTargets).with_sites(sites))
        };
        methods.iter().map(job).collect()
    }

    fn rows(&self, suffix: &str, seeds: std::ops::RangeInclusive<u64>, methods: &[Method]) -> Rows {
        let (structure, group) =
            (TwoLevel::new(self.variables)?, format!("N={}{suffix}", self.variables));
        let first = self.first_stage(&structure.conflict)?;
        let row = |&(name, last): &Method| {
            Row::new(&group, name, last.map_or(FIRST_DEPTH, |last| last.1), Vec::new())
        };
        let mut rows: Vec<Row> = methods.iter().map(row).collect();
        let jobs: Vec<_> = seeds
            .clone()
            .into_par_iter()
            .map(|seed| self.jobs(&structure, &first, seed, methods))
            .collect();
        for (seed, jobs) in seeds.zip(jobs) {
            for (row, job) in rows.iter_mut().zip(jobs?) {
                row.trials.push(Trial { instance: seed.to_string(), start: None, job });
            }
        }
        Ok(rows)
    }
}

/// The five tabulated instances at each size, then the other fifteen, whose depths differ.
pub fn matched() -> Rows {
    let mut rows = Vec::new();
    for (variables, suffix, plan, seeds, [lp, separate, combined]) in [
        (25, "", FIRST_PLAN, 840025102..=840025106, [16, 12, 8]),
        (30, "", FIRST_PLAN, 840030101..=840030105, [96, 24, 4]),
        (25, " further", SECOND_PLAN, 840025401..=840025415, [12, 16, 12]),
        (30, " further", SECOND_PLAN, 840030401..=840030415, [80, 64, 4]),
    ] {
        let mut methods = vec![
            ("lp", Some((LP, lp, 800))),
            ("stage1", None),
            ("warm-xy", Some((WARM, 1, 400))),
            ("xy-separate", Some((SEPARATE, separate, 400))),
            ("xy-combined", Some((COMBINED, combined, if variables == 25 { 800 } else { 400 }))),
        ];
        methods
            .extend(suffix.is_empty().then_some(("uniform-projector", Some((UNIFORM, 24, 400)))));
        rows.extend(
            Cohort { variables, phase: "external_validation", plan }
                .rows(suffix, seeds, &methods)?,
        );
    }
    Ok(rows)
}

pub fn fixed_budget() -> Rows {
    let methods = [("lp", Some((LP, 12, 400))), ("warm-xy", Some((WARM, 1, 400)))];
    Cohort { variables: 25, phase: "confirmation_N25", plan: FIXED_BUDGET_PLAN }.rows(
        "",
        830006001..=830006010,
        &methods,
    )
}

pub fn depths() -> Rows {
    let methods = [1, 2, 4, 8, 12, 16, 24, 36, 48, 64, 80, 96, 112, 128]
        .map(|depth| ("lp", Some((LP, depth, 800))));
    Cohort { variables: 30, phase: "depth_reselection", plan: FIRST_PLAN }.rows(
        "",
        840030011..=840030012,
        &methods,
    )
}

pub fn ablations() -> Rows {
    let mut rows = Vec::new();
    for (variables, seeds, depth) in
        [(25, 840025201..=840025203, 12), (30, 840030201..=840030203, 24)]
    {
        let circuits = [
            ("lp", Some(LP)),
            ("warm-xy", Some(WARM_OBJECTIVE)),
            ("stage1", None),
            ("lp-penalized", Some(LP_PENALIZED)),
            ("warm-xy-penalized", Some(WARM)),
            ("fixed-reference", Some(FIXED_REFERENCE)),
        ];
        let methods =
            circuits.map(|(name, circuit)| (name, circuit.map(|circuit| (circuit, depth, 800))));
        rows.extend(
            Cohort { variables, phase: "causal_ablation", plan: FIRST_PLAN }
                .rows("", seeds, &methods)?,
        );
    }
    Ok(rows)
}
