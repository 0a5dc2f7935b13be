//! Chooses how to simulate a stage, and works out the memory that this takes, before anything large
//! is allocated.

use super::cost::diagonal::most_levels;
use super::engines::product::ProductSpace;
use super::engines::projector::most_distinct_levels;
use super::engines::quotient;
use super::factors::{dimension, factors};
use super::kernels::{Axis, Footprint, Table};
use super::reduce::symmetry::Symmetry;
use super::{Engine, Precision, Settings, SimError, State};
use crate::memory;
use crate::model::{Mixer, Protocol, Space, Stage};

/// Evaluations run side by side only while their working memory stays below this.
const CONCURRENT_BYTES: f64 = 32e6;

pub enum Method {
    Reference,
    Product(ProductSpace),
    Projector,
}

pub struct Plan {
    pub method: Method,
    /// What the output is known to have.
    pub symmetry: Symmetry,
    /// Bytes that the prepared stage holds.
    prepared: f64,
    /// Bytes for each evaluation under way.
    pub working: f64,
    /// Bytes that the output state holds.
    output: f64,
}

/// What a plan needs to know of the states that a stage starts from.
pub struct Inputs<'a> {
    pub input: &'a Symmetry,
    pub reference: &'a Symmetry,
    pub is_uniform: bool,
    pub is_own_reference: bool,
}

/// How many evaluations of `working` bytes each may run at once.
pub(crate) fn concurrent_evaluations(working: f64) -> usize {
    (CONCURRENT_BYTES / working).max(1.0) as usize
}

/// The working memory of each level of a projector stage.
pub fn level_bytes(is_own_reference: bool) -> f64 {
    if is_own_reference { 56.0 } else { 104.0 }
}

impl Plan {
    /// The space's dimension must have passed [`State::uniform`].
    pub fn new(space: &Space, stage: &Stage, inputs: &Inputs, settings: Settings) -> Self {
        let (states, phases) = (space.dimension() as f64, stage.phases().len() as f64);
        let reduce = settings.engine == Engine::Auto;
        let shared =
            if reduce { inputs.input.shared_with(inputs.reference) } else { Symmetry::default() };
        let symmetry = stage.phases().iter().fold(shared, |symmetry, cost| symmetry.kept_by(cost));
        let is_plain = settings.engine == Engine::Dense && settings.precision == Precision::F64;
        let is_projector = stage.mixer() == Mixer::Projector;
        let whole = factors(space);
        // The words of each factor for each cost, and the sums that fill a block that is one tile.
        let words = (16.0 * (phases + 1.0) + 40.0)
            * whole.iter().map(|f| f.dimension() as f64).sum::<f64>();
        let (method, sites, prepared, working, output) = if is_plain {
            let graph = whole.iter().map(|f| {
                f.dimension() as f64 * 120.0
                    + match f.axis {
                        Axis::Block { size, ones } => {
                            4.0 * (f.dimension() * ones * (size - ones)) as f64
                        }
                        _ => 0.0,
                    }
            });
            let mixer = if is_projector { 16.0 * states } else { graph.sum() };
            (
                Method::Reference,
                states,
                8.0 * (phases + 1.0) * states + mixer,
                32.0 * states,
                16.0 * states,
            )
        } else if is_projector {
            let keys = stage
                .phases()
                .iter()
                .chain(stage.loss().cvar_fraction().map(|_| stage.loss().cost()));
            let levels: f64 = keys.map(most_levels).product();
            let is_few = reduce && levels <= most_distinct_levels(states as usize) as f64;
            let (sites, cells) =
                if is_few { (levels.min(states), 4.0 * states) } else { (states, 0.0) };
            let (parts, columns) = if inputs.is_own_reference { (1.0, 2.0) } else { (2.0, 7.0) };
            let prepared = 2.0 * cells + 8.0 * (phases + columns + 1.0) * sites;
            (
                Method::Projector,
                sites,
                prepared,
                level_bytes(inputs.is_own_reference) * sites,
                cells + 16.0 * parts * sites,
            )
        } else {
            let product = ProductSpace::new(space, &symmetry.kept_by(stage.loss().cost()));
            let sites = dimension(&product.factors) as f64;
            let Footprint { amplitudes, entries, sweep_bytes } = product.footprint();
            let vector = amplitudes * if settings.precision == Precision::F32 { 8.0 } else { 16.0 };
            let is_new = |index: usize, cost| {
                !stage.phases()[..index].iter().any(|earlier| earlier.is(cost))
            };
            let distinct = stage.costs().enumerate().filter(|&(index, cost)| is_new(index, cost));
            let tables = distinct.map(|(_, cost)| {
                Table::lattice_bytes(most_levels(cost)).unwrap_or(if product.computes(cost) {
                    4.0
                } else {
                    8.0
                })
            });
            let tables = tables.sum::<f64>() + 8.0 * f64::from(stage.loss().is_infeasibility());
            let counts = if product.is_counted { 32.0 * sites } else { 0.0 };
            let input = if inputs.is_uniform { 0.0 } else { vector };
            let prepared = tables * entries + counts + sweep_bytes + input;
            let search = if reduce && states <= quotient::LARGEST_SPACE as f64 {
                12.0 * states
            } else {
                0.0
            };
            let output = if product.is_counted { counts } else { vector };
            (Method::Product(product), sites, prepared, (2.0 * vector).max(search), output)
        };
        let sorted = if stage.loss().cvar_fraction().is_some() { sites } else { 0.0 };
        Self {
            method,
            symmetry,
            prepared: prepared + words + 16.0 * sorted,
            working: working + 40.0 * sorted,
            output,
        }
    }

    /// The most bytes that the stage holds at a time, with this many starts.
    pub fn peak(&self, starts: usize) -> f64 {
        let concurrent =
            concurrent_evaluations(self.working).min(starts).min(rayon::current_num_threads());
        self.prepared + self.working * concurrent as f64
    }
}

/// For the initial state and each stage's output, the last stage that reads it, counted from 1. A
/// projector stage's output is kept as a multiple of the states that it read, which then live as long.
pub(crate) fn last_uses(protocol: &Protocol) -> Vec<usize> {
    let stages = protocol.stages();
    let mut last: Vec<usize> = (1..=stages.len() + 1).collect();
    for (earlier, stage) in
        stages.iter().enumerate().rev().filter(|(_, s)| s.mixer() == Mixer::Projector)
    {
        for read in [earlier, stage.reference().unwrap_or(earlier)] {
            last[read] = last[read].max(last[earlier + 1]);
        }
    }
    last
}

/// Refuses a protocol at once if any of its stages would not fit in memory. Returns the most
/// bytes that it holds at a time.
pub(crate) fn check_protocol_memory(
    protocol: &Protocol,
    settings: Settings,
    keep_states: bool,
) -> Result<f64, SimError> {
    let initial = State::uniform(protocol.space())?;
    let (mut outputs, last_uses) = (vec![(initial.symmetry.clone(), 0.0)], last_uses(protocol));
    let mut peak: f64 = 0.0;
    for (earlier, stage) in protocol.stages().iter().enumerate() {
        let reference = stage.reference().unwrap_or(earlier);
        let inputs = Inputs {
            input: &outputs[earlier].0,
            reference: &outputs[reference].0,
            is_uniform: earlier == 0,
            is_own_reference: reference == earlier,
        };
        let plan = Plan::new(protocol.space(), stage, &inputs, settings);
        let alive =
            outputs.iter().zip(&last_uses).filter(|&(_, &last)| keep_states || last > earlier);
        let frozen: f64 = alive.map(|((_, bytes), _)| bytes).sum();
        let starts =
            stage.optimizer().map_or(1, |optimizer| optimizer.starts().max(stage.starts().len()));
        let what =
            || format!("stage {}, on a space of {} states,", earlier + 1, initial.dimension());
        memory::check(frozen + plan.peak(starts), what)?;
        peak = peak.max(frozen + plan.peak(starts));
        outputs.push((plan.symmetry, plan.output));
    }
    Ok(peak)
}
