//! Everything that does not depend on the angles: exact costs, checked partitions, and whether the
//! work is affordable.

use std::sync::Arc;

use super::cells::Cells;
use super::costs::{Costs, Levels, count_terms};
use super::counted::Counted;
use super::error::{CertifyError, LONGEST, check_time, too_large};
use super::evolve::{ExactStage, Step};
use super::graph::{Graph, spectrum};
use super::initial::Ray;
use super::polynomial::{Matrix, series_terms};
use crate::fixed::matrix::product_seconds;
use crate::memory;
use crate::model::{
    Angles, Generator, Mixing, ModelError, Observable, Preparation, Protocol, Space, Stage,
};

/// Every state is listed, with its exact costs.
const MOST_STATES: f64 = (1 << 22) as f64;
const STATE_BYTES: f64 = 600.0;

// Measured seconds of one core, at the usual precision.
const TERM_SECONDS: f64 = 2e-9;
const NEIGHBOUR_SECONDS: f64 = 4e-8;
const PRODUCT_SECONDS: f64 = 1e-6;
const TURN_SECONDS: f64 = 1.2e-5;

pub struct Plan {
    pub protocol: Protocol,
    pub start: Start,
    /// Those after the start.
    pub stages: Vec<ExactStage>,
    pub target: Option<Levels>,
}

/// The state that the first of a plan's stages acts on.
pub enum Start {
    Initial(Ray),
    /// A product state, by the weights of its levels.
    Counted(Box<Counted>),
}

/// The seconds that the exponential of a graph takes for each cell.
fn graph_seconds(eigenvalues: Option<&[i64]>, norm: f64, beta: f64) -> f64 {
    let terms =
        eigenvalues.map_or_else(|| series_terms(beta.abs() * norm, 192), |all| all.len() as f64);
    // The exact vectors lengthen with each term.
    let length = 1.0 + terms * (norm + 1.0).log2() / 400.0;
    terms * length * (norm * NEIGHBOUR_SECONDS + length * PRODUCT_SECONDS)
}

/// The generators whose exponential is taken as one. Complete ones commute, so their sum is.
fn groups<'a>(space: &Space, mixing: &'a Mixing) -> Vec<&'a [Generator]> {
    match mixing {
        Mixing::Projector => Vec::new(),
        Mixing::Fixed(generators) if mixing.is_complete(space) => vec![generators],
        Mixing::Fixed(generators) => generators.chunks(1).collect(),
    }
}

fn norm(group: &[Generator]) -> f64 {
    group.iter().map(Generator::norm).sum()
}

/// The seconds that a stage takes for each cell, at these angles or at ordinary ones.
fn cell_seconds(space: &Space, stage: &Stage, angles: Option<&Angles>) -> f64 {
    let mixing = &stage.mixing(space);
    let largest = |angles: &Angles| angles.beta().iter().fold(0.0, |top, beta| beta.abs().max(top));
    let beta = stage.mixer_scale() * angles.map_or(1.0, largest);
    let steps = groups(space, mixing).into_iter().map(|group| match group {
        [Generator::Projector(_)] => 5.0 * PRODUCT_SECONDS,
        _ => graph_seconds(spectrum(group).as_deref(), norm(group), beta),
    });
    let products = stage.phases().len() as f64 + 5.0 * f64::from(*mixing == Mixing::Projector);
    stage.depth() as f64 * (steps.sum::<f64>() + products * PRODUCT_SECONDS)
}

fn stage_seconds(stage: &ExactStage, depth: usize, each_cell: f64) -> f64 {
    let levels: usize = stage.phases.iter().map(|cost| cost.values.len()).sum();
    let cells = stage.cells.count() as f64;
    let once = each_cell * cells + TURN_SECONDS * (depth * levels) as f64;
    match stage.is_squared() {
        true => once * cells + f64::from(stage.repeat.ilog2()) * product_seconds(cells, 192),
        false => once * stage.repeat as f64,
    }
}

/// Refuses, before any state is listed, what cannot even be listed.
fn check_size(protocol: &Protocol) -> Result<(), CertifyError> {
    let space = protocol.space();
    let target = protocol.target().into_iter().flat_map(|target| target.costs());
    let terms = count_terms(protocol.stages().iter().flat_map(Stage::costs).chain(target));
    let (states, what) =
        (space.dimension() as f64, || format!("a space of {} states", space.dimension()));
    let moves = protocol.stages().iter().map(|stage| stage.mixing(space).norm()).sum::<f64>();
    let exact_state =
        if protocol.initial().0 == Preparation::Uniform { 0.0 } else { 2.0 * TURN_SECONDS };
    let listing =
        states * (terms as f64 * TERM_SECONDS + 4.0 * moves * NEIGHBOUR_SECONDS + exact_state);
    check_time(listing, what)?;
    let bytes = states * (STATE_BYTES + 200.0 * protocol.stages().len() as f64);
    if states > MOST_STATES {
        return Err(too_large(what(), bytes, format!("{MOST_STATES} states")));
    }
    memory::check(bytes, String::new).map_err(|short| too_large(what(), bytes, short.limit.into()))
}

impl Plan {
    /// Only a listing gives amplitudes, so it goes first. But before repeated layers it can leave far more
    /// cells than there are levels.
    pub fn new(protocol: &Protocol) -> Result<Self, CertifyError> {
        let is_repeated =
            protocol.stages().iter().any(|stage| stage.repeat() > 1 || stage.is_resonant());
        if is_repeated
            && protocol.space().dimension() > 1 << 10
            && let Ok(Some(plan)) = Self::counted(protocol)
        {
            return Ok(plan);
        }
        match Self::listed(protocol) {
            Err(refusal @ CertifyError::TooLarge { .. }) => Self::counted(protocol)?.ok_or(refusal),
            other => other,
        }
    }

    fn counted(protocol: &Protocol) -> Result<Option<Self>, CertifyError> {
        let Some(counted) = Counted::new(protocol)? else { return Ok(None) };
        let cells = Arc::new(Cells::by(0..counted.levels()));
        let exact = |(earlier, stage): (usize, &Stage)| ExactStage {
            cells: cells.clone(),
            phases: stage
                .phases()
                .iter()
                .map(|cost| Arc::new(counted.observed(&Observable::Value(cost.clone()))))
                .collect(),
            steps: vec![Step::Projector],
            mixer_scale: stage.mixer_scale(),
            repeat: stage.repeat(),
            source: stage.source(earlier),
            observable: Arc::new(counted.observed(&stage.loss().observable())),
            loss: stage.loss().kind(),
        };
        let stages = protocol.stages().iter().enumerate().skip(counted.stages).map(exact).collect();
        let target = protocol.target().map(|target| counted.target(target)).transpose()?;
        Ok(Some(Self {
            protocol: protocol.clone(),
            start: Start::Counted(counted.into()),
            stages,
            target,
        }))
    }

    pub fn listed(protocol: &Protocol) -> Result<Self, CertifyError> {
        check_size(protocol)?;
        let (space, basis) = (protocol.space(), protocol.space().basis());
        let (mut costs, initial) = (Costs::new(&basis), Ray::initial(protocol, &basis));
        let (mut stages, mut seconds) = (Vec::<ExactStage>::new(), 0.0);
        for (earlier, stage) in protocol.stages().iter().enumerate() {
            let phases: Vec<_> = stage.phases().iter().map(|cost| costs.levels(cost)).collect();
            // Each stage refines the cells before it, so every earlier state is constant on them.
            let input = stages.last().map_or(&*initial.cells, |last| &last.cells).clone();
            let levels = phases.iter().fold(input, |cells, cost| cells.split(&cost.of_state));
            let mixing = stage.mixing(space);
            let each_cell = cell_seconds(space, stage, stage.starts().first());
            let graph = |group: &[Generator]| Graph::new(space, &basis, group);
            let cells = match &mixing {
                Mixing::Projector => Some(levels),
                Mixing::Fixed(generators) if mixing.is_complete(space) => {
                    graph(generators).equitable(levels, ((LONGEST - seconds) / each_cell) as usize)
                }
                Mixing::Fixed(_) => None,
            };
            let cells = cells.unwrap_or_else(|| Cells::by(0..basis.len()));
            let mut exact = ExactStage {
                cells: Arc::new(cells),
                phases,
                steps: Vec::new(),
                mixer_scale: stage.mixer_scale(),
                repeat: stage.repeat(),
                source: stage.source(earlier),
                observable: costs.observable(stage.loss()),
                loss: stage.loss().kind(),
            };
            seconds += stage_seconds(&exact, stage.depth(), each_cell);
            check_time(seconds, || {
                format!("stage {}, on {} amplitudes,", earlier + 1, exact.cells.count())
            })?;
            let step = |group: &[Generator]| match group {
                [Generator::Projector(factor)] => {
                    let chances = protocol.initial().chances(space).unwrap_or_default();
                    let ray = Ray::of_product(
                        &factor.words(),
                        factor.first..factor.first + factor.size,
                        &chances,
                    );
                    Step::Local {
                        stride: space.stride(factor.first),
                        vector: Box::new(move |bits| ray.ball(bits)),
                    }
                }
                _ => Step::Graph(Matrix {
                    rows: graph(group).rows(&exact.cells),
                    norm: norm(group) as usize,
                    eigenvalues: spectrum(group),
                }),
            };
            exact.steps = match mixing {
                Mixing::Projector => vec![Step::Projector],
                Mixing::Fixed(_) => groups(space, &mixing).into_iter().map(step).collect(),
            };
            stages.push(exact);
        }
        let target = protocol.target().map(|target| costs.target(target)).transpose()?;
        Ok(Self { protocol: protocol.clone(), start: Start::Initial(initial), stages, target })
    }

    /// The length of a series depends on the angles, so the time is checked again.
    pub fn check_angles(&self, angles: &[&Angles]) -> Result<(), CertifyError> {
        let stages = self.protocol.stages();
        if let Some(earlier) = stages.iter().position(Stage::is_resonant) {
            return Err(CertifyError::Untrained { stage: earlier + 1 });
        }
        ModelError::check_length(
            "the list of angles",
            angles.len(),
            stages.len() as u128,
            "one set a stage",
        )?;
        for (earlier, (stage, angles)) in stages.iter().zip(angles).enumerate() {
            let number = earlier + 1;
            stage.check_shape(angles).map_err(|error| error.at(format!("stage {number}")))?;
            let Some(exact) =
                (earlier + self.stages.len()).checked_sub(stages.len()).map(|at| &self.stages[at])
            else {
                continue;
            };
            let each_cell = cell_seconds(self.protocol.space(), stage, Some(angles));
            check_time(stage_seconds(exact, stage.depth(), each_cell), || {
                format!("stage {number}, at these angles,")
            })?;
        }
        Ok(())
    }
}
