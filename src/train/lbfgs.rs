//! L-BFGS with the line search of Moré and Thuente, in the stage's natural units.

use std::cell::RefCell;

use argmin::core::{CostFunction, Error, Executor, Gradient};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;

use super::TrainError;
use super::search::Search;
use super::starts::Units;

/// In natural units. The loss is then within about the square of this of its minimum.
const SMALLEST_GRADIENT: f64 = 1e-8;

/// In natural units.
const STEP_ASIDE: f64 = 0.1;

/// The evaluations that must agree for a descent to end.
const WINDOW: usize = 4;

/// How a descent goes, and when it ends.
#[derive(Clone, Copy)]
pub struct Manner {
    pub memory: usize,
    /// In natural units. A long one can leave the basin of the start.
    pub longest_first_step: f64,
    /// It ends when its last losses differ by less than this share of its whole fall, or than `floor`.
    pub share: f64,
    pub floor: f64,
}

impl Manner {
    /// That of an optimizer that is spelled out: it goes on as far as rounding allows.
    pub const THOROUGH: Self =
        Self { memory: 20, longest_first_step: f64::INFINITY, share: 0.0, floor: 0.0 };

    fn has_ended(self, losses: &[f64]) -> bool {
        let Some(last) = losses.last_chunk::<WINDOW>() else { return false };
        let (lowest, highest) = last
            .iter()
            .fold((last[0], last[0]), |(low, high), &loss| (loss.min(low), loss.max(high)));
        highest - lowest < (self.share * (losses[0] - lowest)).max(self.floor)
    }
}

struct Scaled<'s, 'a> {
    search: &'s mut Search<'a>,
    angle_units: Vec<f64>,
    loss_unit: f64,
    manner: Manner,
    losses: Vec<f64>,
    /// The solver asks for the loss and the gradient of one point separately.
    last: (Vec<f64>, f64, Vec<f64>),
}

struct Problem<'s, 'a>(RefCell<Scaled<'s, 'a>>);

impl Scaled<'_, '_> {
    fn visit(&mut self, point: &[f64]) -> Result<&(Vec<f64>, f64, Vec<f64>), Error> {
        if self.last.0 != point {
            if self.search.used == self.search.budget || self.manner.has_ended(&self.losses) {
                return Err(Error::msg("the descent has ended"));
            }
            let angles: Vec<f64> =
                point.iter().zip(&self.angle_units).map(|(x, unit)| x * unit).collect();
            let found = self.search.evaluate(&angles)?;
            if self.losses.is_empty() {
                // The first step is the gradient of the scaled loss.
                let slopes = found.gradient.iter().zip(&self.angle_units).map(|(g, unit)| g * unit);
                self.loss_unit = self
                    .loss_unit
                    .max(slopes.fold(0.0, f64::hypot) / self.manner.longest_first_step);
            }
            self.losses.push(found.loss);
            let slopes = found
                .gradient
                .iter()
                .zip(&self.angle_units)
                .map(|(g, unit)| g * unit / self.loss_unit);
            self.last = (point.to_vec(), found.loss / self.loss_unit, slopes.collect());
        }
        Ok(&self.last)
    }
}

impl CostFunction for Problem<'_, '_> {
    type Param = Vec<f64>;
    type Output = f64;
    fn cost(&self, point: &Vec<f64>) -> Result<f64, Error> {
        Ok(self.0.borrow_mut().visit(point)?.1)
    }
}

impl Gradient for Problem<'_, '_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;
    fn gradient(&self, point: &Vec<f64>) -> Result<Vec<f64>, Error> {
        Ok(self.0.borrow_mut().visit(point)?.2.clone())
    }
}

/// The manner's tolerance, a spent budget or a line search that rounding defeats ends the descent, and the best
/// point stands. Says whether it ended within its budget.
pub fn minimize(search: &mut Search, units: &Units, manner: Manner) -> Result<bool, TrainError> {
    // Powers of two, so that the start is evaluated exactly as it was given.
    let angle_units: Vec<f64> =
        units.parameters(search.best.1.depth()).map(|unit| unit.log2().round().exp2()).collect();
    let start: Vec<f64> =
        search.point().iter().zip(&angle_units).map(|(angle, unit)| angle / unit).collect();
    // A start with no slope may be a saddle, as all zeros are. A step in no special direction leaves it.
    let aside = start.iter().zip(1..).map(|(x, k)| x + STEP_ASIDE * f64::from(k).sin()).collect();
    let before = search.used;
    for start in [start, aside] {
        let (losses, last, loss_unit) = (Vec::new(), Default::default(), units.loss);
        let angle_units = angle_units.clone();
        descend(Scaled { search, manner, losses, angle_units, loss_unit, last }, start)?;
        if search.used > before + 1 {
            break;
        }
    }
    Ok(search.used < search.budget)
}

fn descend(scaled: Scaled, start: Vec<f64>) -> Result<(), TrainError> {
    let (memory, problem) = (scaled.manner.memory, Problem(RefCell::new(scaled)));
    let descend = || {
        let solver = LBFGS::new(MoreThuenteLineSearch::new(), memory)
            .with_tolerance_grad(SMALLEST_GRADIENT)?;
        Executor::new(problem, solver)
            .configure(|state| state.param(start))
            .ctrlc(false)
            .run()
            .map(drop)
    };
    match descend().map_err(Error::downcast) {
        Err(Ok(TrainError::Cancelled)) => Err(TrainError::Cancelled),
        _ => Ok(()),
    }
}
