//! A state's likeliest bitstrings.

use std::collections::BTreeMap;

use super::Measurement;
use super::weighing::visit_seconds;
use crate::numerics::Estimate;
use crate::parallel;
use crate::sim::base::Base;
use crate::sim::levels::{Census, first_states};
use crate::sim::state::CHUNK;
use crate::sim::{SimError, State};

/// `−log₂` of a probability, in whole units, so that sums in any order tie exactly.
fn surprise(mass: f64) -> i64 {
    (-mass.log2() * f64::from(1 << 30)).round() as i64
}

impl State {
    pub(super) fn index_at(&self, position: usize) -> u128 {
        self.space().basis_index(position).expect("positions come from the state's own range")
    }

    /// The `count` likeliest basis indices with their probabilities. States that tie but for rounding
    /// are listed by ascending index, so every engine gives one order.
    ///
    /// # Errors
    /// If the space is too large to visit, and the levels of the state's costs are too many to count.
    pub fn most_likely(&self, count: usize) -> Result<Vec<(u128, f64)>, SimError> {
        let found = (self.likeliest(count)?.take)()?;
        Ok(found.into_iter().map(|(index, probability)| (index, probability.value())).collect())
    }

    pub(crate) fn likeliest(
        &self,
        count: usize,
    ) -> Result<Measurement<'_, Vec<(u128, Estimate)>>, SimError> {
        let (space, code) = (self.space(), self.structure.code());
        let too_long =
            |obstacle| SimError::too_long("finding the likeliest bitstrings", space, obstacle);
        // The state whose cost is nearest to a multiplier's peak is the answer to a subset sum.
        let exact = code.clone().with(code.grid().map(|grid| &grid.cost));
        let census = exact.filter(|_| self.structure.prefers_census(space));
        let census =
            census.ok_or_else(|| "the weights of a phase are not multiples of one step".into());
        let census = census.and_then(|code| self.structure.census_of(space, code, None).hopeful());
        let (seconds, census) = match census {
            _ if count == 0 => (0.0, None),
            Ok(census) if census.network().is_some() => (2.0 * census.seconds(), Some(census)),
            Ok(census) if self.has_even_levels() => (census.seconds(), Some(census)),
            other => {
                let refusal = || too_long(other.err().unwrap_or_default());
                (visit_seconds(space, &self.structure).ok_or_else(refusal)?, None)
            }
        };
        let take = move || {
            let found = match census {
                _ if count == 0 => Vec::new(),
                Some(census) => self.ranked(&census.refined().map_err(too_long)?, count)?,
                None => self.visited(count),
            };
            Ok(found
                .into_iter()
                .map(|(index, mass)| (index, self.with_error_at(&[index], mass)))
                .collect())
        };
        Ok(Measurement { seconds, take: Box::new(take) })
    }

    /// From the levels. It leaves out states of probability zero.
    fn ranked(&self, census: &Census, count: usize) -> Result<Vec<(u128, f64)>, SimError> {
        let rescaled = self.rescaled();
        let multiplier = rescaled.multiplier_in(&census.code);
        let rank = |level| surprise(multiplier(level, 0.0).norm_sqr());
        let wanted = self.has_even_levels().then(|| self.likeliest_levels(&rank, count));
        let indices = match (census.network(), wanted) {
            (Some(network), wanted) => {
                let wanted = wanted.map(BTreeMap::from_iter);
                let is_wanted = |level| wanted.as_ref().is_none_or(|all| all.contains_key(&level));
                let rank = |level| if is_wanted(level) { rank(level) } else { i64::MAX };
                network.least(&rescaled.base, &|entry| surprise(entry.mass), &rank, count)?
            }
            (None, wanted) => self.scanned(&wanted.unwrap_or_default(), &rank, count),
        };
        Ok(indices.into_iter().filter_map(|index| Some((index, self.mass_at(index)?))).collect())
    }

    /// Whether a level's states are equally likely, so that its weight says how many they are.
    fn has_even_levels(&self) -> bool {
        matches!(self.rescaled().base, Base::Uniform) && self.structure.code().grid().is_none()
    }

    /// Those of such levels that may hold the likeliest states, each with the most that it could give.
    fn likeliest_levels(&self, rank: &dyn Fn(u64) -> i64, count: usize) -> Vec<(u64, usize)> {
        let (rescaled, states) = (self.rescaled(), self.space().dimension() as f64);
        let mut ranks = BTreeMap::<i64, Vec<(u64, usize)>>::new();
        for (&level, mass) in rescaled.weights.levels.iter().zip(&rescaled.weights.masses) {
            ranks
                .entry(rank(level))
                .or_default()
                .push((level, count.min((mass * states).round() as usize)));
        }
        let mut wanted: Vec<(u64, usize)> = Vec::new();
        for tied in ranks.into_values() {
            if wanted.iter().fold(0, |sum, level| level.1.saturating_add(sum)) >= count {
                break;
            }
            wanted.extend(tied);
        }
        wanted
    }

    fn scanned(
        &self,
        wanted: &[(u64, usize)],
        rank: &dyn Fn(u64) -> i64,
        count: usize,
    ) -> Vec<u128> {
        let found = wanted.iter().zip(first_states(self.space(), &self.rescaled().code, wanted));
        let found =
            found.flat_map(|(&(level, _), own)| own.into_iter().map(move |at| (rank(level), at)));
        let mut found = Vec::from_iter(found);
        found.sort_unstable();
        found.into_iter().take(count).map(|(_, position)| self.index_at(position)).collect()
    }

    fn visited(&self, count: usize) -> Vec<(u128, f64)> {
        let mut rest = &self.heaviest(count.saturating_add(1).min(self.dimension()))[..];
        // Rounding spreads over the amplitudes in proportion to their size.
        let blur = 2.0 * self.error().min(0.01) * rest[0].1.sqrt();
        let mut listed: Vec<(usize, f64)> = Vec::new();
        while let Some(&(_, top)) = rest.first().filter(|_| listed.len() < count) {
            let tie = (top.sqrt() - blur).max(0.0).powi(2).min(top)..=top;
            let (tied, later) = rest.split_at(rest.partition_point(|(_, mass)| tie.contains(mass)));
            let (first, room) = (listed.len(), count - listed.len());
            if tied.len() > room {
                let masses = self.chunks().flatten().map(|amplitude| amplitude.norm_sqr());
                listed.extend(masses.enumerate().filter(|(_, mass)| tie.contains(mass)).take(room));
            } else {
                listed.extend(tied);
                listed[first..].sort_by_key(|&(position, _)| position);
            }
            rest = later;
        }
        listed.into_iter().map(|(position, mass)| (self.index_at(position), mass)).collect()
    }

    /// The positions of the `count ≥ 1` largest probabilities as computed, in descending order.
    fn heaviest(&self, count: usize) -> Vec<(usize, f64)> {
        let keep_best = |mut found: Vec<(usize, f64)>| {
            found.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
            found.truncate(count);
            found
        };
        let scan = |mut best: Vec<(usize, f64)>, chunk: usize| {
            let floor = best.get(count - 1).map_or(-1.0, |last| last.1);
            let masses =
                self.chunk(chunk * CHUNK).into_iter().map(|amplitude| amplitude.norm_sqr());
            best.extend((chunk * CHUNK..).zip(masses).filter(|&(_, mass)| mass > floor));
            keep_best(best)
        };
        let chunks = self.dimension().div_ceil(CHUNK);
        keep_best(parallel::map_ranges(chunks, |chunks| chunks.fold(Vec::new(), scan)).concat())
    }
}
