//! L-BFGS with the line search of Moré and Thuente, in the stage's natural units.

use std::cell::RefCell;

use argmin::core::{CostFunction, Error, Executor, Gradient, LineSearch, State};
use argmin::solver::linesearch::MoreThuenteLineSearch;

use super::TrainError;
use super::curvature::{Curvature, dot};
use super::search::Search;
use super::starts::Units;

/// In natural units. The loss is then within about the square of this of its minimum.
const SMALLEST_GRADIENT: f64 = 1e-8;

/// In natural units.
const STEP_ASIDE: f64 = 0.1;

/// The evaluations that must agree for a descent to end.
const WINDOW: usize = 4;

/// What a step promises counts only after so many have been taken.
const TRUSTED_STEPS: usize = 2;

/// How a descent goes, and when it ends.
#[derive(Clone, Copy)]
pub struct Manner {
    pub memory: usize,
    /// In natural units. A long one can leave the basin of the start.
    pub longest_first_step: f64,
    /// It ends when its last losses differ by less than this share of its whole fall, or than `floor`.
    pub share: f64,
    pub floor: f64,
    /// It also ends when its next step promises too little.
    pub promise: Option<Promise>,
}

/// The least fall that is worth a step: `floor`, or this share of the distance from a loss to beat.
#[derive(Clone, Copy)]
pub struct Promise {
    pub share: f64,
    pub rival: f64,
    pub floor: f64,
}

impl Manner {
    /// That of an optimizer that is spelled out: it goes on as far as rounding allows.
    pub const THOROUGH: Self = Self {
        memory: 20,
        longest_first_step: f64::INFINITY,
        share: 0.0,
        floor: 0.0,
        promise: None,
    };

    fn has_ended(self, losses: &[f64]) -> bool {
        let Some(last) = losses.last_chunk::<WINDOW>() else { return false };
        let (lowest, highest) = last
            .iter()
            .fold((last[0], last[0]), |(low, high), &loss| (loss.min(low), loss.max(high)));
        highest - lowest < (self.share * (losses[0] - lowest)).max(self.floor)
    }
}

/// A point in natural units, with its loss and gradient in the descent's unit of loss.
#[derive(Clone, Default)]
struct Visit {
    point: Vec<f64>,
    loss: f64,
    gradient: Vec<f64>,
}

struct Scaled<'s, 'a> {
    search: &'s mut Search<'a>,
    angle_units: &'s [f64],
    loss_unit: f64,
    manner: Manner,
    losses: Vec<f64>,
    /// The line search asks for the loss and the gradient of one point separately.
    last: Visit,
}

struct Problem<'s, 'a>(RefCell<Scaled<'s, 'a>>);

impl Scaled<'_, '_> {
    fn visit(&mut self, point: &[f64]) -> Result<&Visit, Error> {
        if self.last.point != point {
            if self.search.used == self.search.budget || self.manner.has_ended(&self.losses) {
                return Err(Error::msg("the descent has ended"));
            }
            let angles: Vec<f64> =
                point.iter().zip(self.angle_units).map(|(x, unit)| x * unit).collect();
            let found = self.search.evaluate(&angles)?;
            let slopes = || found.gradient.iter().zip(self.angle_units).map(|(g, unit)| g * unit);
            if self.losses.is_empty() {
                // With no curvature, the first step is the gradient of the scaled loss.
                let slope = slopes().fold(0.0, f64::hypot);
                self.loss_unit = self.loss_unit.max(slope / self.manner.longest_first_step);
            }
            self.losses.push(found.loss);
            let gradient = slopes().map(|slope| slope / self.loss_unit).collect();
            self.last =
                Visit { point: point.to_vec(), loss: found.loss / self.loss_unit, gradient };
        }
        Ok(&self.last)
    }
}

impl CostFunction for &Problem<'_, '_> {
    type Param = Vec<f64>;
    type Output = f64;
    fn cost(&self, point: &Vec<f64>) -> Result<f64, Error> {
        Ok(self.0.borrow_mut().visit(point)?.loss)
    }
}

impl Gradient for &Problem<'_, '_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;
    fn gradient(&self, point: &Vec<f64>) -> Result<Vec<f64>, Error> {
        Ok(self.0.borrow_mut().visit(point)?.gradient.clone())
    }
}

impl Problem<'_, '_> {
    fn search_line(&self, from: &Visit, step: Vec<f64>) -> Result<Visit, Error> {
        let (mut method, from) = (MoreThuenteLineSearch::new(), from.clone());
        method.search_direction(step);
        let ended = Executor::new(self, method)
            .configure(|state| state.param(from.point).gradient(from.gradient).cost(from.loss))
            .ctrlc(false)
            .run()?;
        let point = ended.state.get_param().expect("a line search ends at a point");
        self.0.borrow_mut().visit(point).cloned()
    }

    /// The curvature is that of the loss itself, in natural units of the angles.
    fn descend(&self, start: &[f64], curvature: &mut Curvature) -> Result<(), Error> {
        let mut here = self.0.borrow_mut().visit(start)?.clone();
        let Scaled { manner, loss_unit, .. } = *self.0.borrow();
        let in_unit = |curvature: &Curvature, unit: f64| {
            let scaled = |change: &[f64]| change.iter().map(|slope| slope / unit).collect();
            curvature.mapped(&<[f64]>::to_vec, &scaled)
        };
        let mut learnt = in_unit(curvature, loss_unit);
        let mut steps = || {
            for taken in 0.. {
                let mut step = learnt.step(&here.gradient);
                let length = dot(&step, &step).sqrt();
                if taken == 0 && !learnt.is_empty() && length > manner.longest_first_step {
                    step.iter_mut().for_each(|entry| *entry *= manner.longest_first_step / length);
                }
                let promised = -0.5 * dot(&step, &here.gradient) * loss_unit;
                let is_near = |Promise { share, rival, floor }| {
                    taken >= TRUSTED_STEPS
                        && promised < floor.max(share * (rival - here.loss * loss_unit).abs())
                };
                if dot(&here.gradient, &here.gradient).sqrt() < SMALLEST_GRADIENT
                    || manner.promise.is_some_and(is_near)
                {
                    break;
                }
                let next = self.search_line(&here, step)?;
                let pair = [(&next.point, &here.point), (&next.gradient, &here.gradient)]
                    .map(|(new, old)| new.iter().zip(old).map(|(new, old)| new - old).collect());
                learnt.learn(pair, manner.memory);
                let fall = here.loss - next.loss;
                here = next;
                if fall.abs() < f64::EPSILON {
                    break;
                }
            }
            Ok(())
        };
        let ending = steps();
        *curvature = in_unit(&learnt, loss_unit.recip());
        ending
    }
}

/// The manner's tolerance, a spent budget or a line search that rounding defeats ends the descent, and the best
/// point stands. Says whether it ended within its budget.
pub fn minimize(search: &mut Search, units: &Units, manner: Manner) -> Result<bool, TrainError> {
    // Powers of two, so that the start is evaluated exactly as it was given.
    let angle_units = &Vec::from_iter(
        units.parameters(search.best.1.depth()).map(|unit| unit.log2().round().exp2()),
    );
    let start: Vec<f64> =
        search.point().iter().zip(angle_units).map(|(angle, unit)| angle / unit).collect();
    // A start with no slope may be a saddle, as all zeros are. A step in no special direction leaves it.
    let aside = start.iter().zip(1..).map(|(x, k)| x + STEP_ASIDE * f64::from(k).sin()).collect();
    let (before, mut curvature) = (search.used, std::mem::take(&mut search.curvature));
    for start in [start, aside] {
        let (losses, last, loss_unit) = (Vec::new(), Visit::default(), units.loss);
        let scaled = Scaled { search, manner, losses, angle_units, loss_unit, last };
        let ending = Problem(RefCell::new(scaled)).descend(&start, &mut curvature);
        if let Err(Ok(TrainError::Cancelled)) = ending.map_err(Error::downcast) {
            return Err(TrainError::Cancelled);
        }
        if search.used > before + 1 {
            break;
        }
    }
    search.curvature = curvature;
    Ok(search.used < search.budget)
}
