//! The weight that a state has on the joint levels of some observables.

use num_complex::Complex64;

use crate::model::{Cost, Observable, Space};
use crate::numerics::Estimate;
use crate::parallel;
use crate::sim::axes::axes;
use crate::sim::cost::diagonal::Diagonal;
use crate::sim::kernels::ValueSource;
use crate::sim::levels::{Census, LevelCode, LevelWeights, MOST_STREAMED};
use crate::sim::state::Structure;
use crate::sim::{SimError, State};

/// The tiles are cut into this many shares, whatever the threads.
const SHARES: usize = 64;
/// The seconds to read one amplitude that is stored, and one that is worked out.
const STORED_SECONDS: f64 = 4e-9;
const RESCALED_SECONDS: f64 = 25e-9;
/// A relative error that is not worth another census.
const SHARP_ENOUGH: f64 = 1e-7;

/// Rows of states on which each observable has one value. Several rows may have the same values.
pub struct Table {
    pub weights: Vec<f64>,
    /// One for each observable, and then the averaged cost's mean.
    pub columns: Vec<Vec<f64>>,
}

/// A plan to weigh a state of some structure.
pub struct Weighing {
    observables: Vec<Observable>,
    /// A cost without a constant, whose mean on each row will do. It need not be evenly spaced.
    averaged: Option<Cost>,
    /// `None` for a visit to every amplitude.
    census: Option<Census>,
    /// Whether the state holds that census's answer.
    is_known: bool,
    pub seconds: f64,
}

/// The seconds of a visit to every amplitude, unless there are too many.
pub fn visit_seconds(space: &Space, structure: &Structure) -> Option<f64> {
    let pace = if structure.census.is_some() { RESCALED_SECONDS } else { STORED_SECONDS };
    Some(space.dimension() as f64)
        .filter(|&states| states <= MOST_STREAMED)
        .map(|states| pace * states)
}

fn too_long(space: &Space, obstacle: String) -> SimError {
    SimError::too_long("measuring the state", space, obstacle)
}

impl Weighing {
    pub fn new(
        space: &Space,
        structure: &Structure,
        observables: Vec<Observable>,
        averaged: Option<Cost>,
    ) -> Result<Self, SimError> {
        let code = structure.code().with(observables.iter().map(Observable::cost));
        let census = code.filter(|_| structure.prefers_census(space)).map(|code| {
            let moment =
                averaged.iter().find(|cost| !code.contains(cost) && !code.is_on_grid(cost));
            let moment = moment.cloned().map(Observable::Value);
            match structure.known(&code, moment.as_ref()) {
                Some(census) => (Ok(census.clone()), true),
                None => (structure.census_of(space, code, moment).hopeful(), false),
            }
        });
        let (census, is_known, seconds) = match census {
            Some((census, is_known)) => {
                let census = census.map_err(|obstacle| too_long(space, obstacle))?;
                let seconds = if is_known { 0.0 } else { census.seconds() };
                (Some(census), is_known, seconds)
            }
            None => {
                let uneven =
                    || too_long(space, "counting needs costs that are evenly spaced".into());
                let columns = 2e-9 * (observables.len() + 1) as f64 * space.dimension() as f64;
                (None, false, visit_seconds(space, structure).ok_or_else(uneven)? + columns)
            }
        };
        Ok(Self { observables, averaged, census, is_known, seconds })
    }

    /// The plan with its census refined, which must come before it is used.
    pub fn refined(self, space: &Space) -> Result<Self, SimError> {
        let census = self.census.map(Census::refined).transpose();
        let census = census.map_err(|obstacle| too_long(space, obstacle))?;
        let seconds = census.as_ref().map_or(self.seconds, Census::seconds).min(self.seconds);
        Ok(Self { census, seconds, ..self })
    }

    /// One row for each level. `scale` multiplies the weight at a level and a node.
    fn table(
        &self,
        code: &LevelCode,
        found: &LevelWeights,
        scale: &dyn Fn(u64, f64) -> f64,
    ) -> Table {
        let (mut levels, mut weights, mut means, mut entry) = (vec![], vec![], vec![], 0);
        let is_on_grid = self.averaged.as_ref().is_some_and(|cost| code.is_on_grid(cost));
        for nodes in found.levels.chunk_by(|a, b| a == b) {
            let (mut weight, mut moment) = (0.0, 0.0);
            for entry in entry..entry + nodes.len() {
                let (mass, node) = (found.masses[entry], found.node(entry));
                let own = if is_on_grid {
                    mass * node
                } else {
                    *found.moments.get(entry).unwrap_or(&0.0)
                };
                let scale = scale(nodes[0], node);
                (weight, moment) = (weight + scale * mass, moment + scale * own);
            }
            entry += nodes.len();
            levels.push(nodes[0]);
            weights.push(f64::max(weight, 0.0));
            means.push(if weight > 0.0 { moment / weight } else { 0.0 });
        }
        let column = |value: &dyn Fn(u64) -> f64| levels.iter().copied().map(value).collect();
        let mut columns =
            Vec::from_iter(self.observables.iter().map(|own| column(&code.observed(own))));
        columns.extend(self.averaged.as_ref().map(|cost| match code.contains(cost) {
            true => column(&code.value_of(cost)),
            false => means,
        }));
        Table { weights, columns }
    }

    /// The census at the state's own grid, its answer, and the state's table.
    fn counted(&self, state: &State, census: &Census) -> Result<Counted, SimError> {
        let rescaled = state.rescaled();
        let census = census.on(rescaled.code.grid());
        let weights = match self.is_known {
            true => rescaled.weights.clone(),
            false => census.take(&rescaled.base)?.into(),
        };
        let multiplier = rescaled.multiplier_in(&census.code);
        let table =
            self.table(&census.code, &weights, &|level, node| multiplier(level, node).norm_sqr());
        drop(multiplier);
        Ok((census, weights, table))
    }

    /// Adds every table of the answer to one of some clones of `empty`, which are returned in a fixed order.
    pub fn fold<T: Clone + Send + Sync>(
        &self,
        state: &State,
        empty: T,
        add: &(dyn Fn(&mut T, &Table) + Sync),
    ) -> Result<Vec<T>, SimError> {
        if let Some(census) = &self.census {
            let mut sum = empty;
            add(&mut sum, &self.counted(state, census)?.2);
            return Ok(vec![sum]);
        }
        let (axes, averaged) = (axes(state.space()), self.averaged.clone().map(Observable::Value));
        let diagonals =
            self.observables.iter().chain(&averaged).map(|own| Diagonal::of(&axes, own));
        let diagonals = Vec::from_iter(diagonals);
        let length = Diagonal::of_cost(&axes, &Cost::new([])?).tile_length();
        let tiles = state.dimension() / length;
        Ok(parallel::map_chunks(tiles, tiles.div_ceil(SHARES), |tiles| {
            let (mut sum, mut amplitudes) = (empty.clone(), vec![Complex64::ZERO; length]);
            for tile in tiles {
                state.read(tile * length, &mut amplitudes);
                let weights = amplitudes.iter().map(Complex64::norm_sqr).collect();
                let columns = diagonals.iter().map(|diagonal| diagonal.tile(tile)).collect();
                add(&mut sum, &Table { weights, columns });
            }
            sum
        }))
    }

    /// The means of some functions with values from 0 to 1, each with its error. `sums` gives a table's
    /// part of each.
    pub fn means(
        &self,
        state: &State,
        sums: &(dyn Fn(&Table) -> Vec<f64> + Sync),
    ) -> Result<Vec<Estimate>, SimError> {
        let estimates = |means: Vec<f64>, roundings| {
            Vec::from_iter(means.into_iter().map(|mean| state.summed(mean.min(1.0), roundings)))
        };
        let Some(census) = &self.census else {
            let add = |total: &mut Vec<f64>, part: &[f64]| {
                total.resize(part.len(), 0.0);
                total.iter_mut().zip(part).for_each(|(total, part)| *total += part);
            };
            let (shares, mut total) = (
                self.fold(state, Vec::new(), &|total, table| add(total, &sums(table)))?,
                Vec::new(),
            );
            shares.iter().for_each(|share| add(&mut total, share));
            return Ok(estimates(total, f64::INFINITY));
        };
        let (census, weights, table) = self.counted(state, census)?;
        // Counted weights without a grid are sums of positive terms, so each is off in proportion.
        let is_positive = census.network().is_some() && census.code.grid().is_none();
        let roundings = weights.roundings + table.weights.len() as f64;
        let found = estimates(sums(&table), if is_positive { roundings } else { f64::INFINITY });
        let is_sharp = found.iter().all(|mean| mean.error() <= SHARP_ENOUGH * mean.value());
        let widened = state.rescaled().base.widened(state.space(), state.errors.base);
        let Some((widened, ratio)) = widened.filter(|_| !is_sharp) else { return Ok(found) };
        let in_base =
            |weights: &LevelWeights| sums(&self.table(&census.code, weights, &|_, _| 1.0));
        let plain = in_base(&weights);
        let wide = match ratio < 1.0 + 0.01 * SHARP_ENOUGH || census.network().is_none() {
            true => plain.iter().map(|mass| mass * ratio).collect(),
            false => in_base(&census.take(&widened)?),
        };
        let sharpened =
            |((mean, plain), wide)| state.sharpened(mean, [plain, wide], weights.roundings);
        Ok(found.into_iter().zip(plain).zip(wide).map(sharpened).collect())
    }
}

type Counted = (Census, std::sync::Arc<LevelWeights>, Table);
