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

pub struct Plan<'a> {
    task: &'a Task,
    /// The engines to try, fastest first. Invariant: only the last cannot decline.
    engines: Vec<(&'static dyn Evolver, Needs)>,
}

/// An engine's needs, with what every engine needs besides.
fn with_overheads(task: &Task, needs: Needs) -> Needs {
    // The words of each factor for each cost, and the sums that fill a block that is one tile.
    let words: f64 = task.space.factors().iter().map(|factor| factor.dimension() as f64).sum();
    let words = (16.0 * (task.stage.phases().len() + 1) as f64 + 40.0) * words;
    let sorted = if task.is_cvar() { needs.sites } else { 0.0 };
    Needs {
        prepared: needs.prepared + words + 16.0 * sorted,
        working: needs.working + 40.0 * sorted,
        ..needs
    }
}

/// The most bytes that a stage holds at a time, with this many starts.
fn peak(needs: &Needs, starts: usize) -> f64 {
    let concurrent =
        concurrent_evaluations(needs.working).min(starts).min(rayon::current_num_threads());
    needs.prepared + needs.working * concurrent as f64
}

/// Refuses with what stands in the way of the engines that would need less.
fn check(task: &Task, bytes: f64, stage: &str) -> Result<(), SimError> {
    let what = || {
        let obstacles = EVOLVERS.iter().filter_map(|engine| engine.obstacle(task));
        let obstacles: String = obstacles.map(|obstacle| format!(" where {obstacle}")).collect();
        format!("{stage}, on a space of {} states{obstacles},", task.space.dimension())
    };
    Ok(memory::check(bytes, what)?)
}

impl<'a> Plan<'a> {
    /// `stage` names the stage in a refusal.
    pub fn new(task: &'a Task, stage: &str) -> Result<Self, SimError> {
        // Targets and likely bitstrings visit every state, so even a small reduction needs this much.
        let listing = 4.0 * task.states();
        let listable = check(task, listing, stage);
        let is_listable = listable.is_ok();
        let offers = EVOLVERS.iter().filter(|engine| is_listable || !engine.lists_states());
        let offers =
            offers.filter_map(|&engine| Some((engine, with_overheads(task, engine.needs(task)?))));
        let mut engines: Vec<_> = offers.collect();
        engines.sort_by(|a, b| a.1.time.total_cmp(&b.1.time));
        let Some(last) = engines.iter().position(|(_, needs)| !needs.may_decline) else {
            return Err(listable.expect_err("some engine lists the states of any stage"));
        };
        engines.truncate(last + 1);
        Ok(Self { task, engines })
    }

    fn last(&self) -> &(&'static dyn Evolver, Needs) {
        &self.engines[self.engines.len() - 1]
    }

    pub fn outline(&self) -> Outline {
        self.last().0.outline(self.task)
    }

    /// The prepared stage, and the bytes of one evaluation.
    pub fn prepare(
        &self,
        input: &State,
        reference: &State,
    ) -> Result<(Box<dyn Evolution>, f64), SimError> {
        for (engine, needs) in &self.engines {
            check(self.task, peak(needs, 1), "the stage")?;
            if let Some(evolution) =
                engine.prepare(self.task, input, reference, self.last().1.sites as usize)?
            {
                let working = evolution.working_bytes().unwrap_or(needs.working);
                return Ok((evolution, working));
            }
        }
        unreachable!("the last engine cannot decline")
    }

    /// The most bytes that the stage holds at a time, and those of its output. If only a search for a
    /// reduction fits beside the `frozen` bytes, the stage gets its chance.
    fn bytes(&self, starts: usize, frozen: f64) -> (f64, f64) {
        let all = self.engines.iter().map(|(_, needs)| (peak(needs, starts), needs.output));
        let most =
            all.fold((0.0, 0.0), |most: (f64, f64), own| (most.0.max(own.0), most.1.max(own.1)));
        let (first, fits) =
            (&self.engines[0].1, memory::check(frozen + most.0, String::new).is_ok());
        let is_worth_a_search = self.task.settings.is_large(&self.task.space);
        if fits || !is_worth_a_search { most } else { (peak(first, starts), first.output) }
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
    Ok(survey(protocol, settings, keep_states)?.0)
}

/// The same, with what is known of the final state.
pub fn survey(
    protocol: &Protocol,
    settings: Settings,
    keep_states: bool,
) -> Result<(f64, Outline), SimError> {
    let outline = Outline::of_initial(protocol.space(), protocol.initial());
    let bytes =
        if outline.chances.is_some() { 0.0 } else { 16.0 * protocol.space().dimension() as f64 };
    let (mut outputs, last_uses) = (vec![(outline, bytes)], last_uses(protocol));
    let mut peak: f64 = 0.0;
    for (earlier, stage) in protocol.stages().iter().enumerate() {
        let source = stage.source(earlier);
        let outlines = [&outputs[earlier].0, &outputs[source].0];
        let task = Task::new(protocol.space(), stage, outlines, source == earlier, settings);
        let name = format!("stage {}", earlier + 1);
        let plan = Plan::new(&task, &name)?;
        let alive =
            outputs.iter().zip(&last_uses).filter(|&(_, &last)| keep_states || last > earlier);
        let frozen: f64 = alive.map(|((_, bytes), _)| bytes).sum();
        let starts =
            stage.optimizer().map_or(1, |optimizer| optimizer.starts().max(stage.starts().len()));
        let (held, output) = plan.bytes(starts, frozen);
        check(&task, frozen + held, &name)?;
        peak = peak.max(frozen + held);
        outputs.push((plan.outline(), output));
    }
    Ok((peak, outputs.swap_remove(protocol.stages().len()).0))
}
