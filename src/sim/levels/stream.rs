//! Level weights by visiting every state once.

use std::ops::Range;

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::deal::{dealt, read};
use super::weights::Histograms;
use super::{Grid, LevelCode, LevelTile, LevelWeights};
use crate::memory::{self, Shortage};
use crate::model::{Observable, Space};
use crate::parallel;
use crate::progress::Activity;
use crate::sim::axes::axes;
use crate::sim::base::Base;
use crate::sim::cost::diagonal::Diagonal;
use crate::sim::reduce::symmetry::Symmetry;

/// The tiles are cut into this many shares, or more if a share would have more tiles than the next
/// number, whatever the threads. So many are summed at a time.
pub const SHARES: usize = 64;
const LONGEST_SHARE: usize = 256;
const TOGETHER: usize = 16;
/// Up to this many levels, the uniform state is counted in a plain array.
pub const DENSE_LEVELS: u64 = 1 << 16;

/// Sums each share of the tiles, and hands the sums to `merge` in order.
fn by_shares<S: Send>(
    tiles: usize,
    share: impl Fn(Range<usize>) -> Result<S, Shortage> + Sync,
    mut merge: impl FnMut(S),
) -> Result<(), Shortage> {
    let (length, activity) =
        (tiles.div_ceil(SHARES).min(LONGEST_SHARE), Activity("streaming the states"));
    for first in (0..tiles).step_by(length * TOGETHER) {
        activity.reach(first as f64 / tiles as f64);
        let count = (length * TOGETHER).min(tiles - first);
        for sums in parallel::map_chunks(count, length, |range| {
            share(first + range.start..first + range.end)
        }) {
            merge(sums?);
        }
    }
    Ok(())
}

fn streamed_on(
    grid: &Grid,
    space: &Space,
    base: &Base,
    code: &LevelCode,
    observable: Option<&Observable>,
) -> Result<LevelWeights, Shortage> {
    let (levels, states, locate) = (code.on(space), space.dimension() as usize, grid.locator());
    let diagonal = observable.map(|observable| Diagonal::of(&axes(space), observable));
    let share = |tiles: Range<usize>| {
        let (mut own, mut sums) = (LevelTile::default(), Histograms::new(grid, diagonal.is_some()));
        let (mut amplitudes, mut granted) = (vec![Complex64::ONE; levels.length], 0);
        for tile in tiles {
            levels.fill(tile, &mut own);
            read(base, space, tile, &mut amplitudes);
            let (observed, mut place) = (diagonal.as_ref().map(|diagonal| diagonal.tile(tile)), 0);
            for run in own.levels.chunk_by(|a, b| a == b) {
                let histograms = sums.of_level(run[0]);
                for place in place..place + run.len() {
                    let ((bin, x), mass) =
                        (locate(own.values[place]), amplitudes[place].norm_sqr());
                    histograms[0][bin].add(mass, x);
                    observed
                        .as_ref()
                        .inspect(|observed| histograms[1][bin].add(mass * observed[place], x));
                }
                place += run.len();
                if sums.sites() > 2 * granted {
                    granted = sums.sites();
                    let bytes = 2.0 * 16.0 * (TOGETHER * granted) as f64;
                    memory::check(bytes, || format!("a table of more than {granted} nodes"))?;
                }
            }
        }
        Ok(sums)
    };
    let mut totals = Histograms::new(grid, diagonal.is_some());
    by_shares(states / levels.length, share, |sums| totals.merge(sums))?;
    Ok(totals.into_weights(grid, if matches!(base, Base::Uniform) { states as f64 } else { 1.0 }))
}

fn survives_flip(space: &Space, code: &LevelCode) -> bool {
    let even = Symmetry::of_product(space, &vec![0.5; space.variables()]);
    code.costs()
        .fold(Symmetry { classes: Vec::new(), ..even }, |kept, cost| kept.kept_by(cost))
        .flip
}

/// The uniform state's weights on a code of few levels, from a plain array of counts.
fn counted(space: &Space, code: &LevelCode) -> Result<LevelWeights, Shortage> {
    let (levels, mut totals) = (code.on(space), vec![0u64; code.levels() as usize]);
    let mut tiles = space.dimension() as usize / levels.length;
    // Flipping every variable reverses the order of the states.
    if tiles.is_multiple_of(2) && survives_flip(space, code) {
        tiles /= 2;
    }
    let share = |tiles: Range<usize>| {
        // Neighbours often share a level, so they count in different places.
        let (mut own, mut counts) = (LevelTile::default(), vec![[0u64; 4]; code.levels() as usize]);
        for tile in tiles {
            levels.fill(tile, &mut own);
            for (place, &level) in own.levels.iter().enumerate() {
                counts[level as usize][place % 4] += 1;
            }
        }
        Ok(counts)
    };
    by_shares(tiles, share, |counts| {
        totals.iter_mut().zip(counts).for_each(|(total, own)| *total += own.iter().sum::<u64>());
    })?;
    let (found, states) =
        ((0..).zip(totals).filter(|&(_, count)| count > 0), tiles * levels.length);
    let (levels, masses) =
        found.map(|(level, count)| (level, count as f64 / states as f64)).unzip();
    Ok(LevelWeights { levels, masses, ..LevelWeights::default() })
}

pub fn streamed(
    space: &Space,
    base: &Base,
    code: &LevelCode,
    observable: Option<&Observable>,
) -> Result<LevelWeights, Shortage> {
    match (code.grid(), base, observable) {
        (Some(grid), ..) => streamed_on(grid, space, base, code, observable),
        (None, Base::Uniform, None) if code.levels() <= DENSE_LEVELS => counted(space, code),
        (None, ..) => dealt(space, base, code, observable),
    }
}

/// For each wanted level, the positions of its first states, up to the number that is given with it.
/// The scan stops once it has them all.
pub fn first_states(space: &Space, code: &LevelCode, wanted: &[(u64, usize)]) -> Vec<Vec<usize>> {
    const TILES: usize = 1024;
    let (levels, mut found) = (code.on(space), vec![Vec::new(); wanted.len()]);
    let tiles = space.dimension() as usize / levels.length;
    let activity = Activity("finding the likeliest states");
    for first in (0..tiles).step_by(TILES) {
        activity.reach(first as f64 / tiles as f64);
        let missing =
            wanted.iter().enumerate().filter(|&(place, &(_, count))| found[place].len() < count);
        let missing: FxHashMap<u64, (usize, usize)> =
            missing.map(|(place, &(level, count))| (level, (place, count))).collect();
        if missing.is_empty() {
            break;
        }
        // Most states are turned away by one bit.
        let mut filter = [false; 1 << 12];
        missing.keys().for_each(|&level| filter[level as usize % (1 << 12)] = true);
        let hits = parallel::map_with(TILES.min(tiles - first), LevelTile::default, |own, tile| {
            levels.fill(first + tile, own);
            let states = ((first + tile) * levels.length..).zip(&own.levels);
            let hits = states.filter(|&(_, &level)| filter[level as usize % (1 << 12)]);
            let mut taken = FxHashMap::<usize, usize>::default();
            let keep = |(position, level): (usize, &u64)| {
                let &(place, count) = missing.get(level)?;
                (*taken.entry(place).and_modify(|taken| *taken += 1).or_insert(1) <= count)
                    .then_some((place, position))
            };
            hits.filter_map(keep).collect::<Vec<_>>()
        });
        for (place, position) in hits.into_iter().flatten() {
            if found[place].len() < wanted[place].1 {
                found[place].push(position);
            }
        }
    }
    found
}
