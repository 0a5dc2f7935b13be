//! How a space of one large block is stored, since it has no second factor to fill vectors with.
//!
//! The block is split into low and high variables. Each word of the high ones has a *row* of states,
//! and the rows with equally many low ones form a *sector*. Rotations within a row give the low
//! variables a total spin, reached by one of several *paths*. The mixer sees that spin but not the path,
//! so it acts across the rows of all sectors alike on every path. Lanes therefore hold rows during the
//! rotations, and paths during the rest.
//!
//! The store is made of *squares*: `lanes` rows, each one pack of `lanes` paths.

use super::rows::is_worth_threads;
use crate::model::binomial;
use crate::sim::kernels::mixers::axis::Sweep;
use crate::sim::kernels::mixers::rotations::{LowSpin, Rotations};
use crate::sim::kernels::simd::{MAX_LANES, Real, Simd};
use crate::sim::kernels::storage::table::Table;

pub struct Sector {
    /// Its rotations, on the columns.
    pub spectrum: Rotations,
    /// The column of each state of a row. The rest are padding.
    pub columns: Vec<u32>,
    /// For each pack of columns, the square of its first rows. Those of later rows follow it.
    pub squares: Vec<usize>,
    /// The first state of each row.
    pub starts: Vec<usize>,
}

/// Up to `lanes` rows of a sector.
#[derive(Clone, Copy)]
pub struct Tile {
    pub sector: usize,
    /// Its place among the sector's tiles.
    pub rank: usize,
    /// The amplitudes in the tiles before it, padding included.
    pub offset: usize,
}

pub struct SplitLayout {
    pub simd: Simd,
    pub lanes: usize,
    pub threaded: bool,
    pub dimension: usize,
    /// By their number of low ones; some have no rows.
    pub sectors: Vec<Sector>,
    pub tiles: Vec<Tile>,
    /// For each spin of the low variables, the rest of the mixer.
    pub sweeps: Vec<Sweep>,
    /// The store, in order: for each pack of paths, its spin and its number of squares.
    pub strips: Vec<(usize, usize)>,
    /// Each row's first state, its sector and its place there, in ascending order.
    pub rows: Vec<(usize, usize, usize)>,
}

fn low_variables(size: usize) -> usize {
    size / 2 + 1
}

/// The number of paths by which `low` spins reach the total `low / 2 − spin`.
fn paths(low: usize, spin: usize) -> usize {
    (binomial(low, spin) - spin.checked_sub(1).map_or(0, |less| binomial(low, less))) as usize
}

/// The number of rows with `low_ones`.
fn row_count(size: usize, ones: usize, low_ones: usize) -> usize {
    let high = size - low_variables(size);
    ones.checked_sub(low_ones)
        .filter(|&rest| rest <= high)
        .map_or(0, |rest| binomial(high, rest) as usize)
}

/// The number of ones among the low variables, for each word of `high` others in ascending order.
fn for_each_row(high: usize, low: usize, ones: usize, visit: &mut impl FnMut(usize)) {
    if high == 0 {
        return visit(ones);
    }
    for rest in [Some(ones), ones.checked_sub(1)].into_iter().flatten() {
        if rest < high + low {
            for_each_row(high - 1, low, rest, visit);
        }
    }
}

impl SplitLayout {
    /// A bound on the amplitudes that a state takes, padding included.
    pub fn most_amplitudes(size: usize, ones: usize) -> f64 {
        let (low, padded) = (low_variables(size), |count: usize| count.next_multiple_of(MAX_LANES));
        let sector = |low_ones: usize| match padded(row_count(size, ones, low_ones)) {
            0 => 0,
            rows => {
                (0..=low_ones.min(low - low_ones)).map(|spin| rows * padded(paths(low, spin))).sum()
            }
        };
        (0..=low).map(sector).sum::<usize>() as f64
    }

    /// About the most that a tile of one vector takes, in packs of the widest vectors.
    pub fn largest_tile_bytes(size: usize, ones: usize) -> f64 {
        let low = low_variables(size);
        128.0 * binomial(low, ones.min(size - ones).min(low / 2)) as f64
    }

    /// `is_halved` adds a top variable that is 0, for the even states of a half-filled block.
    pub fn new<T: Real>(size: usize, ones: usize, is_halved: bool, simd: Simd) -> Self {
        let (low, lanes) = (low_variables(size), simd.lanes::<T>());
        let tile_count = |low_ones: usize| row_count(size, ones, low_ones).div_ceil(lanes);
        let tiles_in = |sectors: std::ops::Range<usize>| sectors.map(tile_count).sum::<usize>();
        let (mut sweeps, mut strips, mut squares) = (Vec::new(), Vec::new(), vec![vec![]; low + 1]);
        let mut stored = 0;
        for spin in 0..=(low / 2).min(ones).min(size - ones) {
            let length = tiles_in(spin..low - spin + 1);
            let firsts: Vec<usize> = (0..=low).map(|low_ones| tiles_in(spin..low_ones)).collect();
            let mut next: Vec<usize> = firsts.iter().map(|first| first * lanes).collect();
            let place = &mut |low_ones: usize| {
                next[low_ones] += 1;
                next[low_ones] as u32 - 1
            };
            let low_spin = LowSpin { variables: low, spin, place };
            let spectrum = Rotations::above(size, ones, low_spin, length * lanes).0;
            sweeps.push(Sweep::of_spectrum(if is_halved { spectrum.even(size) } else { spectrum }));
            for _ in 0..paths(low, spin).div_ceil(lanes) {
                (spin..=low - spin)
                    .for_each(|sector| squares[sector].push(stored + firsts[sector]));
                strips.push((spin, length));
                stored += length;
            }
        }
        let sector = |(low_ones, squares)| match tile_count(low_ones) {
            0 => Sector::new(0, 0, lanes, Vec::new()),
            _ => Sector::new(low, low_ones, lanes, squares),
        };
        let mut sectors: Vec<Sector> = squares.into_iter().enumerate().map(sector).collect();
        let (mut rows, mut dimension) = (Vec::new(), 0);
        for_each_row(size - low, low, ones, &mut |low_ones| {
            let sector = &mut sectors[low_ones];
            rows.push((dimension, low_ones, sector.starts.len()));
            sector.starts.push(dimension);
            dimension += sector.columns.len();
        });
        let (mut tiles, mut offset) = (Vec::new(), 0);
        for (sector, Sector { squares, .. }) in sectors.iter().enumerate() {
            for rank in 0..tile_count(sector) {
                tiles.push(Tile { sector, rank, offset });
                offset += squares.len() * lanes * lanes;
            }
        }
        let threaded = is_worth_threads::<T>(4 * dimension);
        Self { simd, lanes, threaded, dimension, sectors, tiles, sweeps, strips, rows }
    }

    /// The numbers that a square takes.
    pub fn square(&self) -> usize {
        2 * self.lanes * self.lanes
    }

    /// The numbers that a state takes.
    pub fn storage(&self) -> usize {
        self.strips.iter().map(|(_, squares)| squares * self.square()).sum()
    }

    /// The first state of each row of a tile.
    pub fn starts(&self, tile: Tile) -> &[usize] {
        let starts = &self.sectors[tile.sector].starts[tile.rank * self.lanes..];
        &starts[..starts.len().min(self.lanes)]
    }

    /// Appends the entries of the tiles, which then begin at `dimension + Table::SPARE`.
    pub fn extend_table(&self, table: &mut Table) {
        table.reserve(self.storage() / 2);
        for &tile in &self.tiles {
            let sector = &self.sectors[tile.sector];
            let mut states = vec![0; sector.squares.len() * self.square() / 2];
            for (lane, &start) in self.starts(tile).iter().enumerate() {
                for (state, &column) in (start..).zip(&sector.columns) {
                    states[column as usize * self.lanes + lane] = state;
                }
            }
            table.repeat(&states);
        }
    }
}

impl Sector {
    /// Numbers the columns so that the rotations leave the paths of each spin in whole packs.
    fn new(low: usize, low_ones: usize, lanes: usize, squares: Vec<usize>) -> Self {
        let (mut spectrum, places) = Rotations::coupled(low, low_ones);
        let (mut columns, mut first) = (vec![0; spectrum.eigenspaces.len()], 0);
        for places in places {
            (first as u32..).zip(&places).for_each(|(column, &at)| columns[at as usize] = column);
            first += places.len().next_multiple_of(lanes);
        }
        for [a, b, _] in &mut spectrum.rotations {
            (*a, *b) = (columns[*a as usize], columns[*b as usize]);
        }
        Self { spectrum, columns, squares, starts: Vec::new() }
    }
}
