//! How a protocol will be simulated, and the memory and time that this takes.
//!
//! A plan is made once, from the costs' polynomials and before anything large is allocated. The refusal, the
//! forecast and the run all read it.

use std::sync::Arc;

use super::engines::{COMPACT_ENGINES, Evolution, LISTING_ENGINES, Needs, Offer, Task, quotient};
use super::state::Structure;
use super::target::TargetPlan;
use super::{Settings, SimError, State};
use crate::memory;
use crate::model::{Mixer, Protocol, Space, Stage};

/// Evaluations run side by side only while their working memory stays below this.
const CONCURRENT_BYTES: f64 = 32e6;
/// Measuring a state that is not compact visits every amplitude, so even a small reduction is held to these
/// bytes for each state. Beyond so many states, that is checked before the engines are asked.
const LISTING_BYTES: f64 = 4.0;
const VAST: f64 = (1u64 << 40) as f64;

/// How many evaluations of `working` bytes each may run at once.
pub(crate) fn concurrent_evaluations(working: f64) -> usize {
    (CONCURRENT_BYTES / working).max(1.0) as usize
}

pub struct StagePlan {
    pub(super) stage: Stage,
    pub(super) task: Task,
    pub(super) offer: Offer,
    /// What it takes to search for a smaller space first, if that is worth trying.
    search: Option<Needs>,
    /// Its name in a refusal, with what stands in the way of the engines that would need less.
    title: String,
}

impl StagePlan {
    pub(super) fn new(
        name: &str,
        space: &Space,
        stage: &Stage,
        structures: [&Structure; 2],
        is_own_reference: bool,
        settings: Settings,
    ) -> Result<Self, SimError> {
        let task = Task::new(space, stage, structures, is_own_reference, settings)
            .map_err(|error| error.at(name))?;
        let mut title = format!("{name}, on a space of {} states", space.dimension());
        let compact = COMPACT_ENGINES.iter().find_map(|engine| {
            engine(&task)
                .map_err(|obstacle| title.extend(obstacle.map(|own| format!(" where {own}"))))
                .ok()
        });
        title.push(',');
        if compact.is_none() && task.states() > VAST {
            memory::check(LISTING_BYTES * task.states(), || title.clone())?;
        }
        let search = quotient::search_needs(&task).filter(|_| compact.is_none());
        let offer =
            compact.or_else(|| LISTING_ENGINES.iter().find_map(|engine| engine(&task).ok()));
        let offer = offer.expect("the reference engine takes any task");
        Ok(Self { stage: stage.clone(), task, offer, search, title })
    }

    /// What it takes if a search succeeds, which only the run can tell.
    pub(crate) fn needs(&self) -> Needs {
        self.search.unwrap_or(self.offer.needs)
    }

    /// For a stage on which the search has already failed.
    pub(super) fn without_search(self) -> Self {
        Self { search: None, ..self }
    }

    /// The most bytes that it holds at a time, with what every engine needs besides its own.
    fn bytes(&self, needs: &Needs, starts: usize) -> f64 {
        let Task { space, stage, .. } = &self.task;
        // The words of each factor for each cost, and the sums that fill a block that is one tile.
        let words: f64 = space.factors().iter().map(|factor| factor.dimension() as f64).sum();
        let words = (16.0 * stage.costs().count() as f64 + 40.0) * words;
        let ranked = if stage.loss().is_mean() { 0.0 } else { needs.sites };
        let working = needs.working + 40.0 * ranked;
        let concurrent =
            concurrent_evaluations(working).min(starts).min(rayon::current_num_threads());
        let listing =
            if self.offer.output.is_compact() { 0.0 } else { LISTING_BYTES * self.task.states() };
        listing.max(needs.prepared + words + 16.0 * ranked + working * concurrent as f64)
    }

    /// The bytes that it holds beside the `frozen` ones, and those of its output. If only the search fits,
    /// a large stage gets its chance.
    fn check_memory(&self, frozen: f64) -> Result<(f64, f64), SimError> {
        let starts =
            self.stage.optimizer().map_or(1, |own| own.starts().max(self.stage.starts().len()));
        let [first, last] =
            [self.needs(), self.offer.needs].map(|own| (self.bytes(&own, starts), own.output));
        let check =
            |own: (f64, f64)| memory::check(frozen + own.0, || self.title.clone()).map(|()| own);
        Ok(match check((first.0.max(last.0), first.1.max(last.1))) {
            Err(_) if self.task.settings.is_large(&self.task.space) => check(first)?,
            other => other?,
        })
    }

    /// The prepared stage, and the needs of the method that it took.
    pub(super) fn prepare(
        &self,
        input: &State,
        reference: &State,
    ) -> Result<(Box<dyn Evolution>, Needs), SimError> {
        let check = |needs| memory::check(self.bytes(needs, 1), || self.title.clone());
        if let Some(needs) = &self.search {
            check(needs)?;
            if let Some(evolution) =
                quotient::search(&self.task, input, self.offer.needs.sites as usize)
            {
                return Ok((evolution, *needs));
            }
        }
        check(&self.offer.needs)?;
        Ok(((self.offer.prepare)(&self.task, input, reference)?, self.offer.needs))
    }
}

pub struct Plan {
    /// Those that are still to run.
    pub stages: Vec<Arc<StagePlan>>,
    pub target: Option<TargetPlan>,
    /// For the initial state and each stage's output, the last stage that reads it, counted from 1.
    pub last_uses: Vec<usize>,
    initial_bytes: f64,
}

impl Plan {
    /// `done` are the initial state and the outputs of the stages that have been run, if any have.
    pub fn new(protocol: &Protocol, settings: Settings, done: &[&State]) -> Result<Self, SimError> {
        let (space, mut stages) = (protocol.space(), Vec::new());
        let mut structures = Vec::from_iter(done.iter().map(|state| state.structure.clone()));
        structures
            .extend(done.is_empty().then(|| Structure::of_initial(space, protocol.initial())));
        for (earlier, stage) in protocol.stages().iter().enumerate().skip(structures.len() - 1) {
            let (name, source) = (format!("stage {}", earlier + 1), stage.source(earlier));
            let given = [&structures[earlier], &structures[source]];
            let plan = StagePlan::new(&name, space, stage, given, source == earlier, settings)?;
            structures.push(plan.offer.output.clone());
            stages.push(Arc::new(plan));
        }
        let is_listed = done.is_empty() && structures[0].chances.is_none();
        let initial_bytes = if is_listed { 16.0 * space.dimension() as f64 } else { 0.0 };
        let last = &structures[protocol.stages().len()];
        let target = protocol.target().map(|target| TargetPlan::new(space, target, last, settings));
        Ok(Self {
            stages,
            target: target.transpose()?,
            last_uses: last_uses(protocol),
            initial_bytes,
        })
    }

    /// Refuses it if a stage would not fit in memory. Returns the most bytes that it holds at a time.
    pub fn check_memory(&self, keeps_states: bool) -> Result<f64, SimError> {
        let mut held = vec![0.0; self.last_uses.len() - self.stages.len()];
        let mut peak: f64 = 0.0;
        held[0] = self.initial_bytes;
        for stage in &self.stages {
            let alive = held
                .iter()
                .zip(&self.last_uses)
                .filter(|&(_, &last)| keeps_states || last >= held.len());
            let frozen: f64 = alive.map(|(bytes, _)| bytes).sum();
            let (own, output) = stage.check_memory(frozen)?;
            peak = peak.max(frozen + own);
            held.push(output);
        }
        Ok(peak)
    }
}

/// A projector stage's output is kept as a multiple of the states that it read, which then live as long.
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
