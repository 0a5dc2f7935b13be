//! A base with one multiplier on each joint level of some costs.
//!
//! A projector stage treats all states of one level alike, so a chain of such stages keeps this form.

use std::sync::{Arc, OnceLock};

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use crate::model::Space;
use crate::sim::base::Base;
use crate::sim::levels::{Curve, Grid, LevelCode, LevelTile, LevelTiles, LevelWeights};

pub struct Rescaled {
    pub base: Base,
    pub code: LevelCode,
    /// Those of the base.
    pub weights: Arc<LevelWeights>,
    /// As in [`Structure`](super::Structure).
    pub bandwidth: f64,
    /// The levels on which the base has weight, ascending.
    levels: Vec<u64>,
    /// Their places, for reading many amplitudes.
    places: OnceLock<FxHashMap<u64, usize>>,
    multipliers: Multipliers,
    /// Made only when amplitudes are read, since the space may be too large to list.
    tiles: OnceLock<LevelTiles>,
}

enum Multipliers {
    Numbers(Vec<Complex64>),
    /// For each level, a function on each bin of the grid.
    Curves(Grid, Vec<Curve>),
}

impl Rescaled {
    /// From the multiplier on each entry of the weights.
    pub fn new(
        base: Base,
        code: LevelCode,
        weights: Arc<LevelWeights>,
        multipliers: Vec<Complex64>,
        bandwidth: f64,
    ) -> Self {
        let levels =
            weights.levels.iter().step_by(code.grid().map_or(1, Grid::size)).copied().collect();
        let curves = || multipliers.as_chunks().0.iter().map(Curve::through).collect();
        let multipliers = match code.grid() {
            Some(grid) => Multipliers::Curves(grid.clone(), curves()),
            None => Multipliers::Numbers(multipliers),
        };
        Self {
            base,
            code,
            weights,
            bandwidth,
            levels,
            places: OnceLock::new(),
            multipliers,
            tiles: OnceLock::new(),
        }
    }

    /// The base as it is, all on one level.
    pub fn plain(base: Base) -> Self {
        let weights =
            LevelWeights { levels: vec![0], masses: vec![1.0], ..LevelWeights::default() };
        Self::new(base, LevelCode::default(), Arc::new(weights), vec![Complex64::ONE], 0.0)
    }

    /// `value` is that of the cost on the grid, if there is one.
    pub fn multiplier(&self, level: u64, value: f64) -> Complex64 {
        self.multiplier_of(self.levels.binary_search(&level).ok(), value)
    }

    fn multiplier_of(&self, place: Option<usize>, value: f64) -> Complex64 {
        place.map_or(Complex64::ZERO, |place| match &self.multipliers {
            Multipliers::Numbers(numbers) => numbers[place],
            Multipliers::Curves(grid, curves) => {
                let (bin, x) = grid.locator()(value);
                curves[place * grid.bins as usize + bin].at(x)
            }
        })
    }

    /// The multiplier at one basis index.
    pub fn multiplier_at(&self, index: u128) -> Complex64 {
        let value = self.code.grid().map_or(0.0, |grid| grid.value_at(index));
        self.multiplier(self.code.level_at(index), value)
    }

    /// The multiplier at a level and a node of a code that has all of this one's costs.
    pub fn multiplier_in<'a>(&'a self, code: &'a LevelCode) -> impl Fn(u64, f64) -> Complex64 + 'a {
        let own = code.translation(&self.code);
        let gridded = self.code.grid().filter(|grid| code.contains(&grid.cost));
        let value = gridded.map(|grid| code.value_of(&grid.cost));
        move |level, node| {
            self.multiplier(own(level), value.as_ref().map_or(node, |value| value(level)))
        }
    }

    /// A bound on the multiplier's size within a level.
    pub fn size_on(&self, level: u64) -> f64 {
        self.levels.binary_search(&level).map_or(0.0, |place| match &self.multipliers {
            Multipliers::Numbers(numbers) => numbers[place].norm(),
            Multipliers::Curves(grid, curves) => {
                let own = &curves[place * grid.bins as usize..][..grid.bins as usize];
                own.iter().map(Curve::size).fold(0.0, f64::max)
            }
        })
    }

    /// The same on all levels.
    pub fn size(&self) -> f64 {
        self.levels.iter().map(|&level| self.size_on(level)).fold(0.0, f64::max)
    }

    pub fn read(&self, space: &Space, mut start: usize, mut amplitudes: &mut [Complex64]) {
        self.base.read(space, start, amplitudes);
        if let ([amplitude], Some(index)) = (&mut *amplitudes, space.basis_index(start)) {
            return *amplitude *= self.multiplier_at(index);
        }
        let (tiles, mut tile) =
            (self.tiles.get_or_init(|| self.code.on(space)), LevelTile::default());
        let places = self.places.get_or_init(|| self.levels.iter().copied().zip(0..).collect());
        while !amplitudes.is_empty() {
            tiles.fill(start / tiles.length, &mut tile);
            let levels = tile.levels.iter().zip(&tile.values).skip(start % tiles.length);
            let (now, later) = amplitudes.split_at_mut(amplitudes.len().min(levels.len()));
            for (amplitude, (&level, &value)) in now.iter_mut().zip(levels) {
                *amplitude *= self.multiplier_of(places.get(&level).copied(), value);
            }
            (start, amplitudes) = (start + now.len(), later);
        }
    }
}
