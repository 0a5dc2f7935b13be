//! A target of few states, which elimination lists in order of any polynomial objective.

use super::set::{Members, TargetSet};
use crate::model::{Basis, Cost, Space, Target};
use crate::numerics::{Dyadic, EPS};
use crate::sim::SimError;
use crate::sim::base::Base;
use crate::sim::levels::Census;

pub const NAME: &str = "traced";

/// The most states that a search may be asked for before it gives up.
const LONGEST_LIST: usize = 1 << 17;

pub fn takes(target: &Target) -> bool {
    target.best() < LONGEST_LIST
}

fn at(index: u128) -> Basis {
    Basis { position: 0, index }
}

/// `None` if too many states tie. The census counts the constraints, and observes the objective.
pub fn find(
    space: &Space,
    target: &Target,
    census: &Census,
) -> Result<Option<TargetSet>, SimError> {
    let (cost, best) = (target.objective().without_constant(), target.best());
    let Some(network) = census.network() else { return Ok(None) };
    let tests = Vec::from_iter(target.constraints().iter().map(|cost| census.code.zero_test(cost)));
    let of_level = |level| if tests.iter().all(|is_zero| is_zero(level)) { 0 } else { i64::MAX };
    // The states of lowest `sign · objective`, but for the rounding of their ranks.
    let first = |sign: f64, count: usize| {
        let unit = sign * cost.size() / (1u64 << 60) as f64;
        network.least(
            &Base::Uniform,
            &|entry| (entry.observed / unit).round() as i64,
            &of_level,
            count,
        )
    };
    let (exact, mut count) = (|state: &u128| cost.exact_at(at(*state)), best + 3);
    loop {
        let mut states = first(1.0, count)?;
        if states.len() < best {
            return Err(SimError::TooFewTargets { best, feasible: states.len() });
        }
        let (is_all, last) = (states.len() < count, exact(&states[states.len() - 1]));
        states.sort_by_cached_key(|state| (exact(state), *state));
        let (marginal, threshold) = (at(states[best - 1]), exact(&states[best - 1]));
        if is_all || &last - &threshold > Dyadic::from(margin(&cost)) {
            states.retain(|state| {
                &exact(state) - &threshold <= cost.doubt_between(at(*state), marginal).into()
            });
            let mut positions = Vec::from_iter(states.iter().map(|&index| space.position(index)));
            positions.sort_unstable();
            return Ok(Some(TargetSet {
                space: space.clone(),
                members: Members::Listed(positions),
                value: target.objective().exact_at(at(states[0])).to_f64(),
                states: states.len().into(),
                span: [states[0], first(-1.0, 1)?[0]].map(|end| exact(&end).to_f64()),
                search: NAME,
            }));
        } else if count > LONGEST_LIST {
            return Ok(None);
        }
        count = (8 * count).min(4 * LONGEST_LIST);
    }
}

/// A state that the search has not reached costs at most this much less than the last that it has, and
/// then ties with nothing below that.
fn margin(cost: &Cost) -> f64 {
    let doubt: f64 = cost.polynomial().iter().map(|term| term.weight.doubt).sum();
    2.0 * (doubt + (cost.work() + 2) as f64 * EPS * cost.size())
}
