//! Costs whose values are evenly spaced, and their joint levels packed into one number.

use super::Grid;
use crate::model::{Basis, Cost, Observable, Space, Weighted};
use crate::numerics::{Dyadic, EPS};
use crate::sim::axes::axes;
use crate::sim::cost::diagonal::Diagonal;
use crate::sim::cost::lattice::common_step;
use crate::sim::kernels::ValueSource;

/// One digit of the code: a cost without its constant, as a step times whole numbers.
#[derive(Clone)]
struct Digit {
    cost: Cost,
    step: f64,
    /// Bounds on its values, in steps.
    lowest: i64,
    span: u64,
    stride: u64,
}

/// A joint level is `Σ stride · (steps − lowest)` over the costs. One more cost
/// may be on a grid within each level.
#[derive(Clone, Default)]
pub struct LevelCode {
    digits: Vec<Digit>,
    grid: Option<Grid>,
}

impl Digit {
    fn terms(&self) -> &[Weighted] {
        self.cost.constant_and_terms().1
    }

    fn steps(&self, level: u64) -> i64 {
        (level / self.stride % self.span) as i64 + self.lowest
    }
}

impl LevelCode {
    /// This code with these costs too, or `None` if one is not evenly spaced or the levels pass `2⁶²`. A
    /// cost that was on the grid leaves it.
    pub fn with<'a>(mut self, costs: impl IntoIterator<Item = &'a Cost>) -> Option<Self> {
        for cost in costs {
            if self.contains(cost) {
                continue;
            }
            let cost = cost.without_constant();
            let (step, [lowest, highest]) = spacing(&cost)?;
            let (span, stride) = ((highest - lowest) as u64 + 1, self.levels());
            stride.checked_mul(span).filter(|&levels| levels < 1 << 62)?;
            self.grid.take_if(|grid| grid.cost.differs_by_constant(&cost));
            self.digits.push(Digit { cost, step, lowest, span, stride });
        }
        Some(self)
    }

    pub fn grid(&self) -> Option<&Grid> {
        self.grid.as_ref()
    }

    pub fn with_grid(&self, grid: Option<Grid>) -> Self {
        Self { digits: self.digits.clone(), grid }
    }

    pub fn is_on_grid(&self, cost: &Cost) -> bool {
        self.grid().is_some_and(|grid| grid.cost.differs_by_constant(cost))
    }

    /// Whether the two have the same costs in the same places. Their grids may differ in fineness.
    pub fn is_like(&self, other: &Self) -> bool {
        self.digits.len() == other.digits.len()
            && self.costs().zip(other.costs()).all(|(a, b)| a.differs_by_constant(b))
            && other.grid().map_or(self.grid.is_none(), |grid| self.is_on_grid(&grid.cost))
    }

    /// The digit that is this cost but for its constant.
    fn place(&self, cost: &Cost) -> Option<&Digit> {
        self.digits.iter().find(|digit| digit.cost.differs_by_constant(cost))
    }

    /// Only polynomials can be counted. An excess is streamed.
    pub fn are_polynomials(&self) -> bool {
        self.costs().all(Cost::is_polynomial)
    }

    pub fn contains(&self, cost: &Cost) -> bool {
        self.place(cost).is_some()
    }

    pub fn costs(&self) -> impl Iterator<Item = &Cost> {
        self.digits.iter().map(|digit| &digit.cost)
    }

    /// A bound on the number of joint levels.
    pub fn levels(&self) -> u64 {
        self.digits.last().map_or(1, |digit| digit.stride * digit.span)
    }

    /// From its levels to those of a code whose costs it includes.
    pub fn translation<'a>(&'a self, to: &'a Self) -> impl Fn(u64) -> u64 + 'a {
        let pairs: Vec<_> =
            to.digits.iter().map(|digit| (digit, self.digit(&digit.cost))).collect();
        move |level| pairs.iter().map(|(to, own)| to.stride * (level / own.stride % own.span)).sum()
    }

    fn digit(&self, cost: &Cost) -> &Digit {
        self.place(cost).expect("the cost is in the code")
    }

    /// A cost's value at each level. It must be in the code but for its constant.
    pub fn value_of(&self, cost: &Cost) -> impl Fn(u64) -> f64 + use<'_> {
        let (digit, constant) = (self.digit(cost), cost.constant_and_terms().0);
        move |level| constant + digit.step * digit.steps(level) as f64
    }

    /// The difference between neighbouring levels of a cost.
    pub fn step_of(&self, cost: &Cost) -> f64 {
        self.digit(cost).step
    }

    /// A cost's value in steps, which orders the levels exactly.
    pub fn steps_of(&self, cost: &Cost) -> impl Fn(u64) -> i64 + use<'_> {
        let digit = self.digit(cost);
        move |level| digit.steps(level)
    }

    /// An observable's value at each level.
    pub fn observed(&self, observable: &Observable) -> impl Fn(u64) -> f64 + use<'_> {
        let (value, is_zero) =
            (self.value_of(observable.cost()), self.zero_test(observable.cost()));
        let is_violation = matches!(observable, Observable::Violation(_));
        move |level| if is_violation { f64::from(!is_zero(level)) } else { value(level) }
    }

    /// A cost's value without rounding, if the cost's numbers carry none.
    pub fn exact_value_of(&self, cost: &Cost) -> impl Fn(u64) -> Dyadic + use<'_> {
        let (digit, constant) = (self.digit(cost), cost.exact_constant());
        move |level| {
            let mut value = &Dyadic::from(digit.step) * &Dyadic::new(digit.steps(level), 0);
            value += &constant;
            value
        }
    }

    /// Whether the cost is zero at each level, but for the rounding of its numbers and of its step.
    pub fn zero_test(&self, cost: &Cost) -> impl Fn(u64) -> bool + use<'_> {
        let (value, doubt) = (self.exact_value_of(cost), doubt(cost));
        let tolerance = if doubt == 0.0 && cost.without_constant().is_exact() {
            0.0
        } else {
            doubt + 2.0 * EPS * cost.size()
        };
        move |level| value(level).to_f64().abs() <= tolerance
    }

    /// Every term with its share of the packed level, and the level of the constants.
    pub fn packed_terms(&self) -> (Vec<(Weighted, i64)>, i64) {
        let of_digit = |digit: &Digit| {
            let share = |term: &Weighted| {
                (*term, (term.weight.value / digit.step).round() as i64 * digit.stride as i64)
            };
            digit.terms().iter().map(share).filter(|&(_, share)| share != 0).collect::<Vec<_>>()
        };
        (
            self.digits.iter().flat_map(of_digit).collect(),
            -self.digits.iter().map(|digit| digit.lowest * digit.stride as i64).sum::<i64>(),
        )
    }

    /// The joint level of one basis index.
    pub fn level_at(&self, index: u128) -> u64 {
        if !self.are_polynomials() {
            let share = |digit: &Digit| {
                let value = digit.cost.exact_at(Basis { position: 0, index }).to_f64();
                digit.stride * ((value / digit.step).round() as i64 - digit.lowest) as u64
            };
            return self.digits.iter().map(share).sum();
        }
        let (terms, offset) = self.packed_terms();
        terms
            .iter()
            .fold(offset, |level, (term, share)| level + share * term.monomial.value(index) as i64)
            as u64
    }

    /// The joint level of every state of a space that can be listed.
    pub fn on(&self, space: &Space) -> LevelTiles {
        let axes = axes(space);
        let diagonal = |digit: &Digit| (Diagonal::of_cost(&axes, &digit.cost), digit.clone());
        let nothing = Diagonal::of_cost(&axes, &Cost::new([]).expect("no term is wrong"));
        let gridded = self.grid().map(|grid| Diagonal::of_cost(&axes, &grid.cost));
        LevelTiles {
            gridded,
            length: nothing.tile_length(),
            digits: self.digits.iter().map(diagonal).collect(),
        }
    }
}

/// The step between a cost's values, and bounds on them in steps. It has no constant term.
fn spacing(cost: &Cost) -> Option<(f64, [i64; 2])> {
    if !cost.is_polynomial() {
        let step = cost.binary_step().filter(|_| !cost.has_table())?;
        let [lowest, highest] = cost.bounds().map(|end| (end / step) as i64);
        return (highest - lowest < 1 << 40).then_some((step, [lowest, highest]));
    }
    let step = common_step(cost)?;
    // Otherwise neighbouring levels could tie.
    (4.0 * doubt(cost) < step).then_some(())?;
    let (mut lowest, mut highest) = (0, 0);
    for term in cost.polynomial() {
        let steps = (term.weight.value / step).round() as i64;
        let other = if term.monomial.z == 0 { 0 } else { -steps };
        (lowest, highest) = (lowest + steps.min(other), highest + steps.max(other));
    }
    Some((step, [lowest, highest]))
}

fn doubt(cost: &Cost) -> f64 {
    cost.polynomial().iter().map(|term| term.weight.doubt).sum()
}

pub struct LevelTiles {
    pub length: usize,
    digits: Vec<(Diagonal, Digit)>,
    gridded: Option<Diagonal>,
}

/// One thread's levels of a tile, and the room to find them in.
#[derive(Default)]
pub struct LevelTile {
    pub levels: Vec<u64>,
    /// The cost that is on the grid, or zeros.
    pub values: Vec<f64>,
    steps: Vec<f64>,
    scratch: Vec<f64>,
}

impl LevelTiles {
    pub fn fill(&self, tile: usize, own: &mut LevelTile) {
        own.levels.clear();
        own.levels.resize(self.length, 0);
        own.steps.resize(self.length, 0.0);
        own.values.resize(self.length, 0.0);
        self.gridded
            .as_ref()
            .inspect(|cost| cost.fill_tile(tile, &mut own.values, &mut own.scratch));
        for (diagonal, digit) in &self.digits {
            if digit.cost.is_polynomial() {
                diagonal.fill_polynomial(tile, &mut own.steps, &mut own.scratch);
            } else {
                diagonal.fill_tile(tile, &mut own.steps, &mut own.scratch);
                own.steps.iter_mut().for_each(|value| *value *= digit.step.recip());
            }
            // Adding 2^52 leaves a whole number in the lowest bits.
            let shift = (1u64 << 52) as f64 - digit.lowest as f64;
            let digits = own.steps.iter().map(|steps| (steps + shift).to_bits() & ((1 << 52) - 1));
            match digit.stride {
                1 => own.levels.iter_mut().zip(digits).for_each(|(level, digit)| *level += digit),
                stride => own
                    .levels
                    .iter_mut()
                    .zip(digits)
                    .for_each(|(level, digit)| *level += stride * digit),
            }
        }
    }
}
