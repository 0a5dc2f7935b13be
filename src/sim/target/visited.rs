//! A target's states, by a visit to every state.

use super::set::{Members, TargetSet};
use crate::memory;
use crate::model::{Cost, Observable, Space, Target};
use crate::numerics::Dyadic;
use crate::sim::axes::axes;
use crate::sim::cost::diagonal::Diagonal;
use crate::sim::kernels::ValueSource;
use crate::sim::levels::MOST_STREAMED;
use crate::sim::{SimError, State};

pub const NAME: &str = "visited";

/// The positions in the space of a target's states, ascending. There is at least one.
pub fn target_positions(space: &Space, target: &Target) -> Result<Vec<usize>, SimError> {
    let Members::Listed(positions) = TargetSet::new(space, target)?.members else {
        unreachable!("a visit lists the states")
    };
    Ok(positions.into_iter().map(|position| position as usize).collect())
}

/// A feasible state, with its cost as summed in doubles and a bound on that cost's uncertainty.
#[derive(Clone, Copy)]
struct Candidate {
    position: usize,
    value: f64,
    margin: f64,
}

/// Keeps the `best` lowest, with the highest of them last. The earlier position wins a tie.
fn keep_lowest(mut states: Vec<(Dyadic, usize)>, best: usize) -> Vec<(Dyadic, usize)> {
    if states.len() >= best {
        states.select_nth_unstable(best - 1);
        states.truncate(best);
    }
    states
}

impl TargetSet {
    /// Visits every state to find the target's. Two costs are equal, and a constraint is zero, if the
    /// rounding of their given numbers could explain the difference.
    pub fn new(space: &Space, target: &Target) -> Result<Self, SimError> {
        if space.dimension() as f64 > MOST_STREAMED {
            State::uniform(space)?;
        }
        let words: f64 = space.factors().iter().map(|factor| factor.dimension() as f64).sum();
        memory::check(64.0 * words, || "target: the words of the space".into())?;
        target.costs().try_for_each(|cost| cost.check_fits(space))?;
        let factors = axes(space);
        let violated = |cost: &Cost| Diagonal::of(&factors, &Observable::Violation(cost.clone()));
        let violations: Vec<Diagonal> = target.constraints().iter().map(violated).collect();
        let (cost, best) = (target.objective().without_constant(), target.best());
        let (objective, margins) =
            (Diagonal::of_cost(&factors, &cost), Diagonal::of_uncertainty(&factors, &cost));
        let feasible = |start: usize, values: &[f64], keep: &dyn Fn(&Candidate) -> bool| {
            let tile = |diagonal: &Diagonal| diagonal.tile(start / values.len());
            let (margins, violations) =
                (margins.as_ref().map(tile), violations.iter().map(tile).collect::<Vec<_>>());
            let places = (0..values.len()).filter(|&i| violations.iter().all(|v| v[i] == 0.0));
            let candidate = |i: usize| Candidate {
                position: start + i,
                value: values[i],
                margin: margins.as_ref().map_or(0.0, |margins| margins[i]),
            };
            places.map(candidate).filter(keep).collect::<Vec<_>>()
        };
        let exact = |state: &Candidate| match state.margin {
            0.0 => state.value.into(),
            _ => cost.exact_at(objective.state(state.position)),
        };
        let candidates = (objective.len() / objective.tile_length()) as f64
            * best.min(objective.tile_length()) as f64;
        memory::check(96.0 * candidates, || {
            format!("target: a search for the best {best} states")
        })?;
        let lowest = objective.map_tiles(|start, values| {
            let mut states = feasible(start, values, &|_| true);
            let worst = states.iter().fold(f64::MIN, |worst, state| worst.max(state.value));
            if states.len() > best {
                let highest = |state: &Candidate| state.value + state.margin;
                let order = |a: &Candidate, b: &Candidate| {
                    highest(a).total_cmp(&highest(b)).then(a.position.cmp(&b.position))
                };
                let ceiling = highest(states.select_nth_unstable_by(best - 1, order).1);
                let mut rank = 0..;
                states.retain(|state| {
                    rank.next() < Some(best) || state.value - state.margin < ceiling
                });
            }
            let states = states.iter().map(|state| (exact(state), state.position));
            (keep_lowest(states.collect(), best), worst)
        });
        let (lowest, worsts): (Vec<_>, Vec<_>) = lowest.into_iter().unzip();
        let lowest = keep_lowest(lowest.concat(), best);
        let (threshold, last) =
            lowest.get(best - 1).ok_or(SimError::TooFewTargets { best, feasible: lowest.len() })?;
        let (last, rounded) = (objective.state(*last), threshold.to_f64());
        let length = objective.tile_length();
        let slack = margins
            .as_ref()
            .map_or(0.0, |m| m.tile(last.position / length)[last.position % length]);
        let is_member = |state: &Candidate| {
            let doubt = || cost.doubt_between(objective.state(state.position), last).into();
            state.value + state.margin + slack <= rounded
                || state.value - state.margin - slack <= rounded
                    && &exact(state) - threshold <= doubt()
        };
        let members = objective.map_tiles(|start, values| {
            let chosen = feasible(start, values, &is_member);
            chosen.iter().map(|state| (state.position - start) as u32).collect::<Vec<_>>()
        });
        let first = lowest.iter().min().map_or(last, |&(_, position)| objective.state(position));
        let value = target.objective().exact_at(first).to_f64();
        let span = [cost.exact_at(first).to_f64(), worsts.into_iter().fold(f64::MIN, f64::max)];
        let count: usize = members.iter().map(Vec::len).sum();
        memory::check(16.0 * count as f64, || format!("target: a set of {count} states"))?;
        let mut positions = Vec::with_capacity(count);
        for (start, members) in (0..).step_by(objective.tile_length()).zip(members) {
            positions.extend(members.into_iter().map(|member| (start + member as usize) as u128));
        }
        let members = Members::Listed(positions);
        Ok(Self { space: space.clone(), members, value, states: count.into(), span, search: NAME })
    }
}
