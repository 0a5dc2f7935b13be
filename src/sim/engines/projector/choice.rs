//! Which census a projector stage takes: exact levels for all its costs, or a grid for one of them.

use std::sync::Arc;

use super::counted::{self, gridded_phases};
use super::gridded::{ENTRY_BYTES, Gridded, MOST_BINS};
use super::levels::level_needs;
use super::power::repeated;
use crate::model::{Cost, Mixing, Observable};
use crate::sim::State;
use crate::sim::engines::{Needs, Offer, Prepared, Task};
use crate::sim::levels::{Census, Grid, LevelCode};
use crate::sim::reduce::quadrature::bandwidth;
use crate::sim::state::Structure;

/// More levels than this are unlikely to be far fewer than the states.
const MANY_LEVELS: f64 = (1 << 22) as f64;
/// Up to this many states, an index of them serves better than a grid, and at any angles.
const INDEXED_STATES: f64 = (1 << 24) as f64;
/// Exact levels serve any angles and any later loss, so they are taken up to these seconds.
const QUICK_LEVELS: f64 = 0.02;
/// Training may widen the sums of `γ` until the grid has so many bins, and so many more for each layer.
/// On a cost whose size is 20 times its spread, that is over three times as far as a ramp starts.
const TRAINING_BINS: (f64, f64) = (512.0, 64.0);

/// A census, and the bandwidth that it allows the stage's own angles.
type Candidate = (Census, f64);

/// The costs that the input and the reference have on a grid.
fn inherited(task: &Task) -> Vec<Cost> {
    let grids = [&task.input, &task.reference]
        .into_iter()
        .flat_map(|state| state.census.as_ref()?.code.grid());
    grids.map(|grid| grid.cost.clone()).collect()
}

/// The sketch with this cost on a grid, or with none.
fn candidate(task: &Task, gridded: Option<&Cost>) -> Option<Candidate> {
    let (inherited, loss) = (inherited(task), task.stage.loss());
    let is_coded = |cost: &&Cost| gridded.is_none_or(|gridded| !gridded.differs_by_constant(cost));
    let code = task.input.code().with_grid(None).with(task.reference.code().costs())?;
    let mut code = code.with(inherited.iter().chain(task.site_costs()).filter(is_coded))?;
    let mut reach = 0.0;
    if let Some(cost) = gridded {
        let is_large = task.states() > INDEXED_STATES || task.settings.treats_as_large;
        (is_large
            && !task.is_powered()
            && loss.is_mean()
            && cost.is_polynomial()
            && cost.size() > 0.0
            && !code.contains(cost))
        .then_some(())?;
        let coarsest = Grid::new(cost.without_constant());
        reach = planned_reach(task, &code.with_grid(Some(coarsest.clone())), &coarsest);
        let grid = coarsest.resolving(task.input.bandwidth + task.reference.bandwidth + reach);
        code = code.with_grid(Some(Some(grid).filter(|grid| grid.bins <= MOST_BINS)?));
    }
    let observable = loss.observable();
    let is_value = matches!(observable, Observable::Value(_));
    if !is_value && !code.is_on_grid(loss.cost()) {
        code = code.clone().with([loss.cost()]).unwrap_or(code);
    }
    let is_known = code.contains(loss.cost()) || is_value && code.is_on_grid(loss.cost());
    Some((task.input.census_of(&task.space, code, (!is_known).then_some(observable)), reach))
}

/// The bandwidth of the given angles, with room to train.
fn planned_reach(task: &Task, code: &LevelCode, grid: &Grid) -> f64 {
    let (stage, phases) = (&task.stage, gridded_phases(task, code));
    let given = stage.starts().iter().map(|angles| bandwidth(angles, &phases)).fold(0.0, f64::max);
    match stage.optimizer().filter(|_| !phases.is_empty()) {
        Some(_) => ((TRAINING_BINS.0 + TRAINING_BINS.1 * stage.depth() as f64) / grid.reach())
            .max(2.0 * given),
        None => given,
    }
}

/// Training may come to need every coarser grid too, and those add up to as much again.
fn censuses(task: &Task, census: &Census) -> f64 {
    if census.code.grid().is_some() && task.stage.optimizer().is_some() { 2.0 } else { 1.0 }
}

/// The cheapest census, or what stands in the way of all.
fn choose(task: &Task) -> Result<Candidate, String> {
    let (exact, inherited) = (candidate(task, None), inherited(task));
    let is_quick = exact.as_ref().is_some_and(|own| own.0.seconds() < QUICK_LEVELS);
    let gridded = inherited.iter().take(1).chain(task.stage.phases()).filter(|_| !is_quick);
    let gridded = gridded.flat_map(|cost| candidate(task, Some(cost)));
    let seconds = |(census, _): &Candidate| census.seconds() * censuses(task, census);
    let best = exact.into_iter().chain(gridded).min_by(|a, b| seconds(a).total_cmp(&seconds(b)));
    let (census, reach) = best.ok_or(
        "counting needs costs that are evenly spaced, but for one polynomial; and with that one, modest \
         angles and a loss that is a mean",
    )?;
    Ok((census.refined()?, reach))
}

pub fn offer(task: &Task) -> Result<Offer, Option<String>> {
    let has_one_base =
        task.is_own_reference || Arc::ptr_eq(&task.input.groups, &task.reference.groups);
    if task.mixing != Mixing::Projector || !task.settings.is_large(&task.space) || !has_one_base {
        return Err(None);
    }
    let (census, reach) = choose(task)?;
    let sites = match (census.network(), census.entries()) {
        (Some(_), entries) => entries,
        // Where an index of the states is affordable, it copes better with many levels.
        (None, entries) if entries > MANY_LEVELS && task.states() < 16.0 * MANY_LEVELS => {
            return Err(None);
        }
        // The bound is often far too high, so a stream checks its memory as the levels appear.
        (None, entries) => entries.min(MANY_LEVELS / 16.0),
    };
    let (needs, censuses) = (level_needs(task, sites), censuses(task, &census));
    let needs = Needs {
        set_up_seconds: censuses * census.seconds(),
        prepared: census.bytes() + censuses * (needs.prepared + ENTRY_BYTES * sites),
        output: 56.0 * sites,
        ..needs
    };
    let inherited =
        task.input.bandwidth + if task.is_own_reference { 0.0 } else { task.reference.bandwidth };
    let output = Structure {
        symmetry: task.symmetry.clone(),
        groups: task.input.groups.clone(),
        census: Some(census.clone()),
        bandwidth: census.code.grid().map_or(0.0, |_| inherited + reach),
        ..Structure::default()
    };
    let prepare = move |task: &Task, input: &State, reference: &State| -> Prepared {
        let states = [reference.rescaled(), input.rescaled()];
        Ok(match census.code.grid() {
            Some(grid) => Box::new(Gridded::new(task, states, &census, grid, reach)?),
            None => repeated(task, counted::prepare(task, &states, &census)?, |_| {
                counted::counts(task, &census)
            })?,
        })
    };
    Ok(Offer { needs, output, prepare: Box::new(prepare) })
}
