//! States that are known by their structure, so that no amplitude need be stored or even listed.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_complex::Complex64;

use super::{Gains, Reader};
use crate::model::{Cost, Loss, LossKind, Space};
use crate::sim::SimError;
use crate::sim::census::{
    Census, Group, Keys, LevelTile, MOST_STREAMED, Network, QUICK_COUNT, first_states, members,
    streamed, surprise,
};

/// The most states that are visited to rank them, which takes about a minute.
const MOST_RANKED: u128 = 1 << 32;

/// The probability of each level, and its part of the mean of a cost.
type Shares = BTreeMap<u64, (f64, f64)>;

/// What a chain of projector stages began from.
#[derive(Default)]
pub struct Origin {
    /// The sets of factors over which it is a product, if it is one.
    pub groups: Option<Vec<u128>>,
}

/// A base state, times a factor on each joint level of some costs. Projector stages keep this form.
#[derive(Clone)]
pub struct Form {
    /// `None` if it is uniform.
    pub base: Option<Reader>,
    pub groups: Option<Arc<[Group]>>,
    pub keys: Keys,
    pub gains: Gains,
    /// A bound on the error of each amplitude of each group.
    pub base_error: f64,
}

/// How a census is taken.
pub enum Way {
    Counted(Network),
    Streamed,
}

impl Way {
    /// The faster way, with roughly its nanoseconds, or else the width that stands in the way.
    pub fn choose(
        space: &Space,
        groups: Option<&[u128]>,
        keys: &Keys,
        loss: Option<&Loss>,
    ) -> Result<(Self, f64), Option<usize>> {
        let is_sum = loss
            .is_none_or(|loss| loss.kind() == LossKind::Expectation && loss.cost().is_polynomial());
        let network = groups
            .filter(|_| is_sum)
            .and_then(|groups| Network::new(space, groups, keys, loss.map(Loss::cost)));
        let (states, width) =
            (space.dimension() as f64, network.as_ref().map(|network| network.width));
        let streaming = (states <= MOST_STREAMED)
            .then_some(states * if keys.grid().is_some() { 12.0 } else { 4.0 });
        // Streaming takes no memory, so it is preferred to a count that takes gigabytes.
        let counted = network.and_then(|network| Some((network.time()?, network))).filter(
            |(time, network)| {
                streaming.is_none_or(|streaming| {
                    *time < streaming.max(QUICK_COUNT) && network.bytes() < 2e9
                })
            },
        );
        match counted {
            Some((time, network)) => Ok((Self::Counted(network), time)),
            None => streaming.map(|time| (Self::Streamed, time)).ok_or(width),
        }
    }
}

impl Form {
    pub fn plain(base: Option<Reader>, groups: Option<Arc<[Group]>>, base_error: f64) -> Self {
        Self { base, groups, keys: Keys::default(), gains: Gains::one(), base_error }
    }

    /// The factor on the base at one basis index.
    pub fn gain_at(&self, index: u128) -> Complex64 {
        self.gains.at(
            self.keys.level_at(index),
            self.keys.grid().map_or(0.0, |grid| grid.value_at(index)),
        )
    }

    pub(super) fn method(
        &self,
        space: &Space,
        keys: &Keys,
        loss: Option<&Loss>,
    ) -> Result<Way, SimError> {
        let sets = self
            .groups
            .as_ref()
            .map(|groups| Vec::from_iter(groups.iter().map(|group| group.factors)));
        let chosen = Way::choose(space, sets.as_deref(), keys, loss);
        Ok(chosen.map_err(|width| SimError::too_wide("measuring the state", space, width))?.0)
    }

    /// The census of the base, on keys that begin with its own.
    pub fn census(
        &self,
        space: &Space,
        method: &Way,
        keys: &Keys,
        loss: Option<&Loss>,
    ) -> Result<Census, SimError> {
        if loss.is_none() && keys.grid().is_none() && keys.levels() == self.keys.levels() {
            let (levels, masses) = self.gains.levels.iter().copied().unzip();
            return Ok(Census { levels, masses, ..Census::default() });
        }
        Ok(match (method, &self.groups) {
            (Way::Counted(network), Some(groups)) => {
                crate::memory::check(network.bytes(), || {
                    format!("a count of width {}", network.width)
                })?;
                network.census(groups)
            }
            _ => streamed(space, self.base.as_ref(), keys, loss)?,
        })
    }

    /// The shares of the levels of other keys, for a cost without a constant.
    /// `None` if all keys together have too many levels.
    pub fn distribution(
        &self,
        space: &Space,
        keys: &Keys,
        cost: Option<&Cost>,
    ) -> Result<Option<Shares>, SimError> {
        let Some(joint) = self.keys.clone().with(keys.costs()) else { return Ok(None) };
        let loss = cost.map(Loss::expectation);
        let method = self.method(space, &joint, loss.as_ref())?;
        let census = self.census(space, &method, &joint, loss.as_ref())?;
        let (theirs, mut shares) = (joint.translation(keys), Shares::new());
        for (place, (&level, mass)) in census.levels.iter().zip(&census.masses).enumerate() {
            let gain = self.gains.at(level % self.keys.levels(), census.value(place)).norm_sqr();
            let share = shares.entry(theirs(level)).or_default();
            share.0 += mass * gain;
            share.1 += census.moments.get(place).map_or(0.0, |moment| moment * gain);
        }
        shares.values_mut().for_each(|share| share.0 = share.0.max(0.0));
        Ok(Some(shares))
    }

    /// `None` where only a visit to every amplitude will do.
    pub fn most_likely(&self, space: &Space, count: usize) -> Option<Vec<(u128, f64)>> {
        if self.keys.grid().is_some() {
            // The state whose cost is nearest to a factor's peak is the answer to a subset sum.
            return (space.dimension() > MOST_RANKED).then(Vec::new);
        }
        let gain = |level| self.gains.at(level, 0.0).norm_sqr();
        if let (Ok(Way::Counted(network)), Some(groups)) =
            (self.method(space, &self.keys, None), &self.groups)
        {
            return Some(network.most_likely(groups, &gain, count));
        }
        // On a uniform base a level's states are equally likely, and its weight says how many they are.
        let states = self.base.is_none().then_some(space.dimension() as f64)?;
        let mut ranks = BTreeMap::<i64, Vec<(u64, usize)>>::new();
        for &(level, mass) in self.gains.levels.iter() {
            ranks
                .entry(surprise(gain(level)))
                .or_default()
                .push((level, ((mass * states).round() as usize).min(count)));
        }
        let mut covered = 0;
        let is_needed = |tied: &Vec<(u64, usize)>| {
            covered += tied.iter().map(|&(_, states)| states).sum::<usize>();
            covered - tied.iter().map(|&(_, states)| states).sum::<usize>() < count
        };
        let wanted: Vec<(u64, usize)> =
            ranks.into_values().take_while(is_needed).flatten().collect();
        let found = wanted.iter().zip(first_states(space, &self.keys, &wanted));
        let mut found: Vec<_> = found
            .flat_map(|(&(level, _), positions)| {
                positions.into_iter().map(move |p| (gain(level), p))
            })
            .collect();
        found.sort_by_key(|&(gain, position)| (surprise(gain), position));
        found
            .into_iter()
            .take(count)
            .map(|(gain, position)| Some((space.basis_index(position)?, gain / states)))
            .collect()
    }

    /// `None` where only a visit to every amplitude will do.
    pub fn sample(&self, space: &Space, shots: usize, seed: u64) -> Option<Vec<(u128, usize)>> {
        let Way::Counted(network) = self.method(space, &self.keys.with_grid(None), None).ok()?
        else {
            return None;
        };
        // A factor that varies within a level is met by rejection, from its bound on that level.
        let bounds: BTreeMap<u64, f64> = self
            .gains
            .levels
            .iter()
            .map(|&(level, _)| (level, self.gains.size_on(level).powi(2)))
            .collect();
        let bound = |level| bounds.get(&level).copied().unwrap_or(0.0);
        let chance = |level, index| {
            self.keys.grid().map_or(1.0, |grid| {
                self.gains.at(level, grid.value_at(index)).norm_sqr() / bound(level)
            })
        };
        let mut counts = BTreeMap::new();
        for index in network.sample(self.groups.as_ref()?, &bound, &chance, shots, seed) {
            *counts.entry(index).or_insert(0) += 1;
        }
        Some(counts.into_iter().collect())
    }

    /// Works out amplitudes as they are asked for. It prepares nothing until then, since the space may
    /// be too large to list.
    pub fn reader(self: Arc<Self>, space: Space) -> Reader {
        let tiles = std::sync::OnceLock::new();
        Arc::new(move |mut start, mut values| {
            match &self.base {
                Some(read) => read(start, values),
                None => values.fill((space.dimension() as f64).sqrt().recip().into()),
            }
            if let ([value], Some(index)) = (&mut *values, space.basis_index(start)) {
                return *value *= self.gain_at(index);
            }
            let (tiles, mut own) =
                (tiles.get_or_init(|| self.keys.on(&space)), LevelTile::default());
            while !values.is_empty() {
                tiles.fill(start / tiles.length, &mut own);
                let levels = own.levels[start % tiles.length..]
                    .iter()
                    .zip(&own.values[start % tiles.length..]);
                let (now, later) = values.split_at_mut(values.len().min(levels.len()));
                now.iter_mut()
                    .zip(levels)
                    .for_each(|(value, (&level, &cost))| *value *= self.gains.at(level, cost));
                (start, values) = (start + now.len(), later);
            }
        })
    }
}

/// Reads a product state amplitude by amplitude, with a running product for each factor.
pub fn product_reader(space: &Space, groups: Arc<[Group]>) -> Reader {
    let dimensions: Vec<usize> =
        space.factors().iter().map(|factor| factor.dimension() as usize).collect();
    // Each factor's group, and its stride there.
    let mut homes = vec![(0, 0); dimensions.len()];
    for (group, own) in groups.iter().enumerate() {
        members(own.factors).fold(1, |stride, factor| {
            homes[factor] = (group, stride);
            stride * dimensions[factor]
        });
    }
    Arc::new(move |start, values| {
        let (mut rest, mut digits, mut places) = (start, Vec::new(), vec![0; groups.len()]);
        for (&dimension, &(group, stride)) in dimensions.iter().zip(&homes) {
            digits.push(rest % dimension);
            (places[group], rest) = (places[group] + stride * (rest % dimension), rest / dimension);
        }
        // `tails[g]` is the product over the groups from `g` on, which are in order of their lowest factor.
        let (mut tails, mut stale) = (vec![Complex64::ONE; groups.len() + 1], groups.len());
        for value in values {
            (0..stale)
                .rev()
                .for_each(|g| tails[g] = tails[g + 1] * groups[g].amplitudes[places[g]]);
            (*value, stale) = (tails[0], 0);
            for ((digit, &dimension), &(group, stride)) in
                digits.iter_mut().zip(&dimensions).zip(&homes)
            {
                (*digit, places[group], stale) =
                    (*digit + 1, places[group] + stride, stale.max(group + 1));
                if *digit < dimension {
                    break;
                }
                (*digit, places[group]) = (0, places[group] - stride * dimension);
            }
        }
    })
}
