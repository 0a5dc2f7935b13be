//! A target whose objective is not evenly spaced: its states, listed in order of cost by elimination.

use super::{Keys, Network};
use crate::memory;
use crate::model::{Basis, Cost, Space, Target};
use crate::numerics::{Dyadic, EPS};
use crate::sim::SimError;

/// The most states that are listed.
const LONGEST_LIST: usize = 1 << 17;

pub struct ListedTarget {
    /// Basis indices.
    pub states: Vec<u128>,
    pub value: f64,
    pub span: [f64; 2],
}

/// The plan of a search among the states that meet a target's constraints.
struct Search<'a> {
    target: &'a Target,
    keys: Keys,
    network: Network,
}

impl Search<'_> {
    /// The `count` states of lowest `sign · objective`, but for the rounding of their ranks.
    fn first(&self, sign: f64, count: usize) -> Vec<u128> {
        let unit = sign * self.target.objective().without_constant().size() / (1u64 << 60) as f64;
        let tests =
            Vec::from_iter(self.target.constraints().iter().map(|cost| self.keys.zero_test(cost)));
        let of_level =
            |level| if tests.iter().all(|is_zero| is_zero(level)) { 0 } else { i64::MAX };
        let found =
            self.network.least(None, &|entry| (entry.loss / unit).round() as i64, &of_level, count);
        found.into_iter().map(|(_, digits)| self.network.index(&digits)).collect()
    }
}

fn at(index: u128) -> Basis {
    Basis { position: 0, index }
}

impl ListedTarget {
    /// `None` unless counting applies and is faster than a visit. Ties are those of `TargetSet`.
    pub fn new(space: &Space, target: &Target) -> Result<Option<Self>, SimError> {
        let (cost, best) = (target.objective().without_constant(), target.best());
        let Some(keys) = Keys::default().with(target.constraints()) else { return Ok(None) };
        let network = Some(&cost).filter(|cost| cost.is_polynomial() && best < LONGEST_LIST);
        let network = network.and_then(|cost| Network::of_counts(space, &keys, Some(cost)));
        let Some(network) =
            network.filter(|network| network.is_faster_than(space.dimension() as f64))
        else {
            return Ok(None);
        };
        memory::check(3.0 * network.bytes(), || {
            format!("target: a search of width {}", network.width)
        })?;
        let search = Search { target, keys, network };
        let mut count = best + 3;
        loop {
            let mut states = search.first(1.0, count);
            if states.len() < best {
                return Err(SimError::TooFewTargets { best, feasible: states.len() });
            }
            let exact = |state: &u128| cost.exact_at(at(*state));
            let (is_all, last) = (states.len() < count, exact(&states[states.len() - 1]));
            states.sort_by_cached_key(|state| (exact(state), *state));
            let (marginal, threshold) = (at(states[best - 1]), exact(&states[best - 1]));
            if is_all || &last - &threshold > Dyadic::from(margin(&cost)) {
                states.retain(|state| {
                    &exact(state) - &threshold <= cost.doubt_between(at(*state), marginal).into()
                });
                let value = target.objective().exact_at(at(states[0])).to_f64();
                let span = [states[0], search.first(-1.0, 1)[0]].map(|end| exact(&end).to_f64());
                return Ok(Some(Self { states, value, span }));
            }
            if count > LONGEST_LIST {
                let obstacle = format!(
                    "more than {LONGEST_LIST} of them tie, at a cost that is not evenly spaced"
                );
                return Err(SimError::too_long("target: listing its states", space, obstacle));
            }
            count *= 8;
        }
    }
}

/// A state that the search has not reached costs at most this much less than the last that it has, and
/// then ties with nothing below that.
fn margin(cost: &Cost) -> f64 {
    let doubt: f64 = cost.polynomial().iter().map(|term| term.weight.doubt).sum();
    2.0 * (doubt + (cost.work() + 2) as f64 * EPS * cost.size())
}
