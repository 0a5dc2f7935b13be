//! The states that a target selects.

use rayon::prelude::*;

use super::CHUNK;
use crate::memory;
use crate::model::{Cost, Loss, Space, Target};
use crate::sim::cost::diagonal::Diagonal;
use crate::sim::factors::factors;
use crate::sim::kernels::ValueSource;
use crate::sim::{SimError, State};

/// A set of states of a space.
#[derive(Clone, Debug)]
pub struct TargetSet {
    space: Space,
    /// Ascending positions in the space.
    positions: Vec<usize>,
}

impl TargetSet {
    /// Finds the target's states. Two costs are equal, and a constraint is zero, if rounding in their
    /// terms could explain the difference.
    pub fn new(space: &Space, target: &Target) -> Result<Self, SimError> {
        State::uniform(space)?;
        target.costs().try_for_each(|cost| cost.check_fits(space))?;
        let factors = factors(space);
        let violated = |cost: &Cost| Diagonal::of_loss(&factors, &Loss::infeasibility(cost));
        let violations: Vec<Diagonal> = target.constraints().iter().map(violated).collect();
        let objective = Diagonal::of_cost(&factors, target.objective());
        let errors = Diagonal::rounding_error(&factors, target.objective());
        // The position, cost and rounding error of each feasible state of a tile that passes `keep`.
        let select = |start: usize, values: &[f64], keep: &dyn Fn(f64, f64) -> bool| {
            let tile = |diagonal: &Diagonal| {
                let mut own = vec![0.0; values.len()];
                diagonal.fill_tile(start / values.len(), &mut own, &mut Vec::new());
                own
            };
            let (errors, violations) =
                (tile(&errors), violations.iter().map(tile).collect::<Vec<_>>());
            let chosen = (0..values.len())
                .filter(|&i| keep(values[i], errors[i]) && violations.iter().all(|v| v[i] == 0.0));
            chosen.map(|i| (start + i, values[i], errors[i])).collect::<Vec<_>>()
        };
        let best = target.best();
        let lowest = |mut states: Vec<(usize, f64, f64)>| {
            if states.len() >= best {
                states.select_nth_unstable_by(best - 1, |a, b| {
                    a.1.total_cmp(&b.1).then(a.0.cmp(&b.0))
                });
            }
            states[..best.min(states.len())].to_vec()
        };
        let candidates = (objective.len() / objective.tile_length()) as f64
            * best.min(objective.tile_length()) as f64;
        memory::check(72.0 * candidates, || {
            format!("target: a search for the best {best} states")
        })?;
        let lowest = lowest(
            objective
                .map_tiles(|start, values| lowest(select(start, values, &|_, _| true)))
                .concat(),
        );
        let &(_, threshold, slack) =
            lowest.get(best - 1).ok_or(SimError::TooFewTargets { best, feasible: lowest.len() })?;
        let members = objective.map_tiles(|start, values| {
            let chosen = select(start, values, &|value, error| value <= threshold + slack + error);
            chosen.iter().map(|state| (state.0 - start) as u32).collect::<Vec<_>>()
        });
        let count: usize = members.iter().map(Vec::len).sum();
        memory::check(8.0 * count as f64, || format!("target: a set of {count} states"))?;
        let mut positions = Vec::with_capacity(count);
        for (start, members) in (0..).step_by(objective.tile_length()).zip(members) {
            positions.extend(members.into_iter().map(|member| start + member as usize));
        }
        Ok(Self { space: space.clone(), positions })
    }

    /// The positions of its states in the space, ascending. There is at least one.
    pub fn positions(&self) -> &[usize] {
        &self.positions
    }

    /// The probability of measuring one of its states.
    pub fn probability(&self, state: &State) -> Result<f64, SimError> {
        if state.space() != &self.space {
            return Err(SimError::SpaceMismatch);
        }
        let mass = |near: &[usize]| {
            let amplitudes = state.chunk(near[0]);
            near.iter().map(|position| amplitudes[position - near[0]].norm_sqr()).sum()
        };
        let masses: Vec<f64> =
            self.positions.par_chunk_by(|a, b| a / CHUNK == b / CHUNK).map(mass).collect();
        Ok(masses.iter().sum::<f64>().min(1.0))
    }
}
