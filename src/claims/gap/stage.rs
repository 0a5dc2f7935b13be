//! The minimum gap of one stage of a protocol.

use serde::Serialize;

use super::graph::HoppingGraph;
use super::interpolation::{Interpolation, SLACK, TOLERANCE};
use super::reference::ReferenceGap;
use crate::claims::ClaimError;
use crate::claims::engine::seeded;
use crate::model::{Cost, Mixer, Mixing, Protocol, Stage};
use crate::numerics::NumericsError;
use crate::sim::{State, check_memory, cost_values};
use crate::train::{self, RunOptions};

/// The most states on which Lanczos iteration is tried.
const MOST_STATES: u128 = 1 << 20;

/// Serializes to what `lpqaoa gap --stage` prints.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct StageGap {
    /// The version of this layout.
    format: u32,
    /// The version of the library.
    version: &'static str,
    stage: usize,
    mixer: &'static str,
    #[serde(flatten)]
    finding: GapFinding,
}

/// What is known of a stage's minimum gap. Neither kind depends on the stage's angles or mixer scale.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "status", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum GapFinding {
    /// For a projector: of `(1 − s)(I − |φ⟩⟨φ|) + s C`, among the levels that the reference `φ` touches.
    Enclosed {
        /// The stage whose output is the reference; 0 is the initial state.
        reference: usize,
        /// The gap with that reference.
        #[serde(flatten)]
        actual: Box<ReferenceGap>,
        /// The gap with the ideal reference: the part of the initial state on which the cost of each loss
        /// up to the reference is lowest, in turn.
        ideal: Option<Box<ReferenceGap>>,
        /// Why `ideal` is missing, if it is.
        why_no_ideal: Option<String>,
    },
    /// For an X or XY mixer `M`: of `s C − (1 − s) M` on the whole space, by Lanczos iteration. Nothing is
    /// guaranteed, since the iteration can miss an eigenvalue.
    Measured {
        /// The least gap that was found.
        measured_gap: f64,
        /// Where it was found.
        s: f64,
        /// The least that the minimum can be, if no eigenvalue was missed.
        floor: f64,
    },
}

impl StageGap {
    /// The gap of a stage, counted from 1. The stages up to its reference are run first, with `options`.
    ///
    /// # Errors
    /// If there is no such stage, or it has several phases or a local projector; if the reference touches one
    /// level only, or has a weight on its lowest levels that cannot be told from zero; or if it is too large.
    pub fn new(
        protocol: &Protocol,
        stage: usize,
        options: &RunOptions,
    ) -> Result<Self, ClaimError> {
        let stages = protocol.stages();
        let own = stage.checked_sub(1).and_then(|earlier| stages.get(earlier));
        let own = own.ok_or(ClaimError::NoSuchStage { stage, stages: stages.len() })?;
        let refuse = |cause: String| Err(ClaimError::NoStageGap { stage, cause });
        let [cost] = own.phases() else {
            return refuse(format!("it has {} phases, and a gap needs one", own.phases().len()));
        };
        let states = protocol.space().dimension();
        let finding = match own.mixer() {
            Mixer::Projector => enclose(protocol, own.source(stage - 1), cost, options)?,
            Mixer::LocalProjector => {
                return refuse(
                    "its mixer is `local-projector`, not `projector`, `x` or `xy`".into(),
                );
            }
            _ if states > MOST_STATES => {
                return refuse(format!(
                    "its space has {states} states, and Lanczos iteration takes at most {MOST_STATES}"
                ));
            }
            Mixer::X | Mixer::Xy => measure(protocol, own, cost, options.seed)?,
        };
        Ok(Self { format: 1, version: crate::VERSION, stage, mixer: own.mixer().name(), finding })
    }

    /// The enclosure or the measurement.
    pub fn finding(&self) -> &GapFinding {
        &self.finding
    }
}

fn enclose(
    protocol: &Protocol,
    reference: usize,
    cost: &Cost,
    options: &RunOptions,
) -> Result<GapFinding, ClaimError> {
    let (actual, ideal) = if reference == 0 {
        let gap = ReferenceGap::of_initial(protocol, cost)?;
        (gap.clone(), Ok(gap))
    } else {
        let run = train::run(&protocol.prefix(reference), options)?;
        let losses = protocol.stages()[..reference].iter().map(|stage| stage.loss().cost());
        let ideal =
            ReferenceGap::of_state(&State::initial(protocol)?, cost, &Vec::from_iter(losses));
        (ReferenceGap::of_state(run.state(), cost, &[])?, ideal)
    };
    Ok(GapFinding::Enclosed {
        reference,
        actual: Box::new(actual),
        why_no_ideal: ideal.as_ref().err().map(ClaimError::to_string),
        ideal: ideal.ok().map(Box::new),
    })
}

fn measure(
    protocol: &Protocol,
    stage: &Stage,
    cost: &Cost,
    seed: u64,
) -> Result<GapFinding, ClaimError> {
    let (space, mixing) = (protocol.space(), stage.mixing(protocol.space()));
    if space.dimension() < 2 {
        return Err(NumericsError::NoExcitedLevel.into());
    }
    // Each state has its neighbours, and an entry in about thirty vectors.
    let bytes = space.dimension() as f64 * (8.0 * mixing.norm() + 256.0);
    check_memory(bytes, || "the Lanczos iteration".into())?;
    let Mixing::Fixed(generators) = mixing else { unreachable!("X and XY are fixed mixers") };
    let graph = HoppingGraph::of_generators(space, &generators);
    let least = Interpolation::on(graph, cost_values(space, &cost.without_constant())?)
        .minimum(&mut seeded("stage gap", seed, 0))?;
    // The search stops within one tolerance, and each of the two eigenvalues errs by another.
    let floor = ((1.0 - SLACK) * least.gap - 3.0 * TOLERANCE).max(0.0);
    Ok(GapFinding::Measured { measured_gap: least.gap.max(0.0), s: least.s, floor })
}
