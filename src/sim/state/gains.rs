//! The factor that a chain of projector stages has put on each level of its base.

use std::sync::Arc;

use num_complex::Complex64;

use crate::sim::census::{Census, Curve, Grid, NODES};

#[derive(Clone)]
pub struct Gains {
    /// The levels on which the base has weight, ascending, with that weight.
    pub levels: Arc<[(u64, f64)]>,
    factors: Factors,
    /// A bound on the error of each factor.
    pub error: f64,
    /// On a grid, the factor is a sum of waves whose frequencies span this much.
    pub bandwidth: f64,
}

#[derive(Clone)]
enum Factors {
    Numbers(Arc<[Complex64]>),
    /// Each level's bins.
    Curves(Grid, Arc<[Curve]>),
}

impl Gains {
    pub fn one() -> Self {
        let factors = Factors::Numbers([Complex64::ONE].into());
        Self { levels: [(0, 1.0)].into(), factors, error: 0.0, bandwidth: 0.0 }
    }

    /// From the factor on each entry of the base's census.
    pub fn new(census: &Census, grid: Option<&Grid>, factors: Vec<Complex64>) -> Self {
        let each = grid.map_or(1, |grid| grid.bins as usize * NODES);
        let levels = census.levels.iter().step_by(each).zip(census.masses.chunks(each));
        let factors = match grid {
            Some(grid) => Factors::Curves(
                grid.clone(),
                factors.as_chunks().0.iter().map(Curve::through).collect(),
            ),
            None => Factors::Numbers(factors.into()),
        };
        let levels = levels.map(|(&level, masses)| (level, masses.iter().sum())).collect();
        Self { levels, factors, ..Self::one() }
    }

    fn place(&self, level: u64) -> Option<usize> {
        self.levels.binary_search_by_key(&level, |entry| entry.0).ok()
    }

    /// `value` is that of the cost on the grid, if there is one.
    pub fn at(&self, level: u64, value: f64) -> Complex64 {
        self.place(level).map_or(Complex64::ZERO, |place| match &self.factors {
            Factors::Numbers(numbers) => numbers[place],
            Factors::Curves(grid, curves) => {
                let (bin, x) = grid.locator()(value);
                curves[place * grid.bins as usize + bin].at(x)
            }
        })
    }

    /// A bound on the factor's size within a level.
    pub fn size_on(&self, level: u64) -> f64 {
        self.place(level).map_or(0.0, |place| match &self.factors {
            Factors::Numbers(numbers) => numbers[place].norm(),
            Factors::Curves(grid, curves) => curves[place * grid.bins as usize..]
                [..grid.bins as usize]
                .iter()
                .map(Curve::size)
                .fold(0.0, f64::max),
        })
    }

    /// The same on all levels.
    pub fn size(&self) -> f64 {
        self.levels.iter().map(|&(level, _)| self.size_on(level)).fold(0.0, f64::max)
    }
}
