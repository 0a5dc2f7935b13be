//! Chooses how to simulate a stage, and works out the memory that this takes, before anything large
//! is allocated.

use super::engines::{EVOLVERS, Evolution, Evolver, Needs, Task};
use super::state::Outline;
use super::{Settings, SimError, State};
use crate::memory;
use crate::model::{Mixer, Protocol};

/// Evaluations run side by side only while their working memory stays below this.
const CONCURRENT_BYTES: f64 = 32e6;

/// How many evaluations of `working` bytes each may run at once.
pub(crate) fn concurrent_evaluations(working: f64) -> usize {
    (CONCURRENT_BYTES / working).max(1.0) as usize
}

pub struct Plan {
    /// The engines to try, fastest first. Invariant: only the last cannot decline.
    engines: Vec<(&'static dyn Evolver, Needs)>,
    /// The most that any of them takes, with what every engine needs besides.
    prepared: f64,
    pub working: f64,
    output: f64,
}

impl Plan {
    pub fn new(task: &Task) -> Self {
        let offers = EVOLVERS.iter().filter_map(|&engine| Some((engine, engine.needs(task)?)));
        let mut engines: Vec<_> = offers.collect();
        engines.sort_by(|a, b| a.1.time.total_cmp(&b.1.time));
        let last = engines.iter().position(|(_, needs)| !needs.may_decline);
        engines.truncate(last.expect("some engine applies to every stage") + 1);
        let most = |bytes: fn(&Needs) -> f64| {
            engines.iter().map(|(_, needs)| bytes(needs)).fold(0.0, f64::max)
        };
        // The words of each factor for each cost, and the sums that fill a block that is one tile.
        let words: f64 = task.space.factors().iter().map(|factor| factor.dimension() as f64).sum();
        let words = (16.0 * (task.stage.phases().len() + 1) as f64 + 40.0) * words;
        let sorted = if task.is_cvar() { most(|needs| needs.sites) } else { 0.0 };
        Self {
            prepared: most(|needs| needs.prepared) + words + 16.0 * sorted,
            working: most(|needs| needs.working) + 40.0 * sorted,
            output: most(|needs| needs.output),
            engines,
        }
    }

    pub fn prepare(&self, task: &Task, input: &State, reference: &State) -> Box<dyn Evolution> {
        let rival = self.engines[self.engines.len() - 1].1.sites as usize;
        let mut attempts = self.engines.iter();
        let prepared =
            attempts.find_map(|(engine, _)| engine.prepare(task, input, reference, rival));
        prepared.expect("the last engine cannot decline")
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
    for (earlier, stage) in stages.iter().enumerate().rev() {
        let until = if stage.mixer() == Mixer::Projector { last[earlier + 1] } else { earlier + 1 };
        for read in [earlier, stage.source(earlier)] {
            last[read] = last[read].max(until);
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
    let outline = Outline::of_initial(protocol.space(), protocol.initial());
    let bytes = if outline.chances.is_some() { 0.0 } else { 16.0 * initial.dimension() as f64 };
    let (mut outputs, last_uses) = (vec![(outline, bytes)], last_uses(protocol));
    let mut peak: f64 = 0.0;
    for (earlier, stage) in protocol.stages().iter().enumerate() {
        let source = stage.source(earlier);
        let outlines = [&outputs[earlier].0, &outputs[source].0];
        let task = Task::new(protocol.space(), stage, outlines, source == earlier, settings);
        let plan = Plan::new(&task);
        let alive =
            outputs.iter().zip(&last_uses).filter(|&(_, &last)| keep_states || last > earlier);
        let frozen: f64 = alive.map(|((_, bytes), _)| bytes).sum();
        let starts =
            stage.optimizer().map_or(1, |optimizer| optimizer.starts().max(stage.starts().len()));
        let what =
            || format!("stage {}, on a space of {} states,", earlier + 1, initial.dimension());
        memory::check(frozen + plan.peak(starts), what)?;
        peak = peak.max(frozen + plan.peak(starts));
        outputs.push((task.symmetry.into(), plan.output));
    }
    Ok(peak)
}
