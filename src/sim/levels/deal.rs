//! The stream of any state onto any number of levels.

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::{LevelCode, LevelTile, LevelWeights};
use crate::memory::{self, Shortage};
use crate::model::{Observable, Space};
use crate::numerics::summation::Compensated;
use crate::parallel;
use crate::progress::Activity;
use crate::sim::axes::axes;
use crate::sim::base::Base;
use crate::sim::cost::diagonal::Diagonal;

/// What a level takes in a table that has just grown, and then in the answer.
const LEVEL_BYTES: f64 = 160.0;
/// About the states that one task deals, and that are dealt before they are summed.
const PIECE: usize = 1 << 14;
const BATCH: usize = 1 << 20;
const BUCKETS: usize = 64;
/// A compensated sum of about so many terms is still good to one rounding.
const TERMS_TO_SETTLE: usize = 1 << 24;

/// The uniform state's amplitudes are left at 1, so that its sums are whole numbers.
pub fn read(base: &Base, space: &Space, tile: usize, amplitudes: &mut [Complex64]) {
    if !matches!(base, Base::Uniform) {
        base.read(space, tile * amplitudes.len(), amplitudes);
    }
}

/// A tile's states, each as its level, weight and moment, sorted by bucket and otherwise in order.
#[derive(Clone, Default)]
struct Hand {
    states: Vec<(u64, [f64; 2])>,
    ends: Vec<usize>,
}

impl Hand {
    /// A counting sort, so that the room is that of the tile however the levels fall.
    fn deal(&mut self, levels: &[u64], terms: impl Fn(usize) -> [f64; 2]) {
        let mut counts = [0; BUCKETS];
        levels.iter().for_each(|&level| counts[bucket_of(level)] += 1);
        let mut dealt = 0;
        let mut next = counts.map(|count| {
            dealt += count;
            dealt - count
        });
        self.states.resize(levels.len(), Default::default());
        for (place, &level) in levels.iter().enumerate() {
            let slot = &mut next[bucket_of(level)];
            self.states[*slot] = (level, terms(place));
            *slot += 1;
        }
        next[..].clone_into(&mut self.ends);
    }

    fn share(&self, bucket: usize) -> &[(u64, [f64; 2])] {
        let start = bucket.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.states[start..self.ends[bucket]]
    }
}

/// The sums of the levels that [`bucket_of`] sends to one place.
#[derive(Clone, Default)]
struct Bucket {
    sums: FxHashMap<u64, [Compensated; 2]>,
    unsettled: usize,
}

impl Bucket {
    fn add(&mut self, states: &[(u64, [f64; 2])]) {
        for &(level, terms) in states {
            let sums = self.sums.entry(level).or_default().iter_mut();
            sums.zip(terms).for_each(|(sum, term)| sum.add(term));
        }
        self.unsettled += states.len();
        if self.unsettled >= TERMS_TO_SETTLE {
            self.sums.values_mut().flatten().for_each(Compensated::settle);
            self.unsettled = 0;
        }
    }
}

/// The weights on any number of levels. Each batch of states is dealt to buckets by level, and each bucket
/// then adds its own in their order. So threads share no sum, no table is ever merged, and the size of a
/// batch changes no bit.
pub fn dealt(
    space: &Space,
    base: &Base,
    code: &LevelCode,
    observable: Option<&Observable>,
) -> Result<LevelWeights, Shortage> {
    let (levels, states) = (code.on(space), space.dimension() as usize);
    let diagonal = observable.map(|observable| Diagonal::of(&axes(space), observable));
    let (tiles, piece) = (states / levels.length, (PIECE / levels.length).max(1));
    let batch = (BATCH / levels.length).max(rayon::current_num_threads());
    let (mut hands, mut buckets) = (Vec::new(), vec![Bucket::default(); BUCKETS]);
    let (activity, mut granted) = (Activity("streaming the states"), 0);
    let room = || (LevelTile::default(), vec![Complex64::ONE; levels.length]);
    for first in (0..tiles).step_by(batch) {
        activity.reach(first as f64 / tiles as f64);
        hands.resize(batch.min(tiles - first), Hand::default());
        parallel::for_chunks_with(&mut hands, piece, room, |(own, amplitudes), start, hands| {
            for (tile, hand) in (first + start..).zip(hands) {
                levels.fill(tile, own);
                read(base, space, tile, amplitudes);
                let observed = diagonal.as_ref().map(|diagonal| diagonal.tile(tile));
                hand.deal(&own.levels, |place| {
                    let weight = amplitudes[place].norm_sqr();
                    [weight, observed.as_ref().map_or(0.0, |observed| weight * observed[place])]
                });
            }
        });
        parallel::for_each(&mut buckets, 1, |index, bucket| {
            hands.iter().for_each(|hand| bucket.add(hand.share(index)));
        });
        let found: usize = buckets.iter().map(|bucket| bucket.sums.len()).sum();
        if found > 2 * granted {
            granted = found;
            let bytes = 2.0 * LEVEL_BYTES * granted as f64;
            memory::check(bytes, || format!("a table of more than {granted} levels"))?;
        }
    }
    let sums = buckets.into_iter().flat_map(|bucket| bucket.sums);
    let totals = sums.map(|(level, sums)| (level, sums.map(Compensated::total)));
    let mut totals = Vec::from_iter(totals.filter(|(_, [mass, _])| *mass > 0.0));
    totals.sort_unstable_by_key(|&(level, _)| level);
    let scale = if matches!(base, Base::Uniform) { states as f64 } else { 1.0 };
    let column = |which: usize| totals.iter().map(|(_, sums)| sums[which] / scale).collect();
    Ok(LevelWeights {
        levels: totals.iter().map(|&(level, _)| level).collect(),
        masses: column(0),
        moments: if diagonal.is_some() { column(1) } else { Vec::new() },
        ..LevelWeights::default()
    })
}

/// Fibonacci hashing, which spreads levels that are evenly spaced.
fn bucket_of(level: u64) -> usize {
    (level.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - BUCKETS.ilog2())) as usize
}
