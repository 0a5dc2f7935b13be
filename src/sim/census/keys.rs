//! Costs whose values are evenly spaced, and their joint levels packed into one number.

use super::Grid;
use crate::model::{Basis, Cost, Space, Weighted};
use crate::numerics::{Dyadic, EPS};
use crate::sim::axes::axes;
use crate::sim::cost::diagonal::Diagonal;
use crate::sim::cost::lattice::common_step;
use crate::sim::kernels::ValueSource;

/// A cost without its constant, as a step times whole numbers.
#[derive(Clone)]
struct Key {
    cost: Cost,
    step: f64,
    /// Bounds on its values, in steps.
    lowest: i64,
    span: u64,
    stride: u64,
}

/// A joint level is `Σ stride · (steps − lowest)` over the keys. One more cost, which is not evenly spaced,
/// may be on a grid within each level.
#[derive(Clone, Default)]
pub struct Keys(Vec<Key>, Option<Grid>);

impl Key {
    fn terms(&self) -> &[Weighted] {
        self.cost.constant_and_terms().1
    }

    fn steps(&self, level: u64) -> i64 {
        (level / self.stride % self.span) as i64 + self.lowest
    }
}

impl Keys {
    /// These keys and then the costs', or `None` if one is not evenly spaced or the levels pass `2⁶²`.
    pub fn with<'a>(mut self, costs: impl IntoIterator<Item = &'a Cost>) -> Option<Self> {
        for cost in costs {
            if self.place(cost).is_some() {
                continue;
            }
            let cost = cost.without_constant();
            let (step, [lowest, highest]) = spacing(&cost)?;
            let (span, stride) = ((highest - lowest) as u64 + 1, self.levels());
            stride.checked_mul(span).filter(|&levels| levels < 1 << 62)?;
            self.0.push(Key { cost, step, lowest, span, stride });
        }
        Some(self)
    }

    /// The same, but the first polynomial that is not evenly spaced is put on the grid.
    pub fn with_any<'a>(self, costs: impl IntoIterator<Item = &'a Cost>) -> Option<Self> {
        costs.into_iter().try_fold(self, |keys, cost| match keys.clone().with([cost]) {
            None if keys.is_on_grid(cost) => Some(keys),
            None => (keys.1.is_none() && cost.is_polynomial())
                .then(|| Self(keys.0, Some(Grid::new(cost.without_constant())))),
            even => even,
        })
    }

    pub fn grid(&self) -> Option<&Grid> {
        self.1.as_ref()
    }

    pub fn with_grid(&self, grid: Option<Grid>) -> Self {
        Self(self.0.clone(), grid)
    }

    pub fn is_on_grid(&self, cost: &Cost) -> bool {
        self.grid().is_some_and(|grid| {
            cost.is_polynomial() && grid.cost.polynomial() == cost.constant_and_terms().1
        })
    }

    /// Whether they tell no two states apart.
    pub fn are_trivial(&self) -> bool {
        self.levels() == 1 && self.1.is_none()
    }

    /// The key that is this cost but for its constant.
    fn place(&self, cost: &Cost) -> Option<&Key> {
        self.0.iter().find(|key| key.cost.differs_by_constant(cost))
    }

    /// Only polynomials can be counted. An excess is streamed.
    pub fn are_polynomials(&self) -> bool {
        self.costs().all(Cost::is_polynomial)
    }

    pub fn contains(&self, cost: &Cost) -> bool {
        self.place(cost).is_some()
    }

    pub fn costs(&self) -> impl Iterator<Item = &Cost> {
        self.0.iter().map(|key| &key.cost)
    }

    /// A bound on the number of joint levels. Keys that are added later take higher strides, so a level
    /// modulo this is the level of the keys so far.
    pub fn levels(&self) -> u64 {
        self.0.last().map_or(1, |key| key.stride * key.span)
    }

    /// The level of keys that these include, at one of their own.
    pub fn translation<'a>(&'a self, to: &'a Self) -> impl Fn(u64) -> u64 + 'a {
        let pairs: Vec<_> = to.0.iter().map(|key| (key, self.key(&key.cost))).collect();
        move |level| pairs.iter().map(|(to, own)| to.stride * (level / own.stride % own.span)).sum()
    }

    fn key(&self, cost: &Cost) -> &Key {
        self.place(cost).expect("the cost is one of the keys")
    }

    /// A cost's value at each level. It must be one of the keys but for its constant.
    pub fn value_of(&self, cost: &Cost) -> impl Fn(u64) -> f64 + use<'_> {
        let (key, constant) = (self.key(cost), cost.constant_and_terms().0);
        move |level| constant + key.step * key.steps(level) as f64
    }

    /// The same in steps, which orders the levels exactly.
    pub fn steps_of(&self, cost: &Cost) -> impl Fn(u64) -> i64 + use<'_> {
        let key = self.key(cost);
        move |level| key.steps(level)
    }

    /// The same without rounding, if the cost's numbers carry none.
    pub fn exact_value_of(&self, cost: &Cost) -> impl Fn(u64) -> Dyadic + use<'_> {
        let (key, constant) = (self.key(cost), cost.exact_constant());
        move |level| {
            let mut value = &Dyadic::from(key.step) * &Dyadic::new(key.steps(level), 0);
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
        let of_key = |key: &Key| {
            let share = |term: &Weighted| {
                (*term, (term.weight.value / key.step).round() as i64 * key.stride as i64)
            };
            key.terms().iter().map(share).filter(|&(_, share)| share != 0).collect::<Vec<_>>()
        };
        (
            self.0.iter().flat_map(of_key).collect(),
            -self.0.iter().map(|key| key.lowest * key.stride as i64).sum::<i64>(),
        )
    }

    /// The joint level of one basis index.
    pub fn level_at(&self, index: u128) -> u64 {
        if !self.are_polynomials() {
            let share = |key: &Key| {
                let value = key.cost.exact_at(Basis { position: 0, index }).to_f64();
                key.stride * ((value / key.step).round() as i64 - key.lowest) as u64
            };
            return self.0.iter().map(share).sum();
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
        let diagonal = |key: &Key| (Diagonal::of_cost(&axes, &key.cost), key.clone());
        let nothing = Diagonal::of_cost(&axes, &Cost::new([]).expect("no term is wrong"));
        let uneven = self.grid().map(|grid| Diagonal::of_cost(&axes, &grid.cost));
        LevelTiles {
            uneven,
            length: nothing.tile_length(),
            keys: self.0.iter().map(diagonal).collect(),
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
    keys: Vec<(Diagonal, Key)>,
    uneven: Option<Diagonal>,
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
        self.uneven
            .as_ref()
            .inspect(|cost| cost.fill_tile(tile, &mut own.values, &mut own.scratch));
        for (diagonal, key) in &self.keys {
            if key.cost.is_polynomial() {
                diagonal.fill_polynomial(tile, &mut own.steps, &mut own.scratch);
            } else {
                diagonal.fill_tile(tile, &mut own.steps, &mut own.scratch);
                own.steps.iter_mut().for_each(|value| *value *= key.step.recip());
            }
            // Adding 2^52 leaves a whole number in the lowest bits.
            let shift = (1u64 << 52) as f64 - key.lowest as f64;
            let digits = own.steps.iter().map(|steps| (steps + shift).to_bits() & ((1 << 52) - 1));
            match key.stride {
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
