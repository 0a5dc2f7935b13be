//! The joint levels of some exact polynomials, and the weight of a product state on each.

use std::collections::BTreeMap;

use dashu_base::{BitTest, Gcd};
use dashu_int::UBig;

use crate::count::{self, Schedule, Semiring, Shape};
use crate::model::{Cost, Space, members};
use crate::numerics::Dyadic;

/// The most entries of a table that terms or amplitudes fill, and the most joint levels.
const LARGEST_TABLE: f64 = (1 << 16) as f64;
const MOST_LEVELS: f64 = (1 << 22) as f64;

/// A positive number that is cut to so many bits after each operation, and so falls short by a known share.
#[derive(Clone, PartialEq)]
pub struct Truncated {
    pub units: UBig,
    pub exponent: isize,
    pub bits: usize,
}

impl Semiring for Truncated {
    const ZERO: Self = Self { units: UBig::ZERO, exponent: 0, bits: 0 };
    const ONE: Self = Self { units: UBig::ONE, exponent: 0, bits: 0 };

    /// It loses less than `2^(3 − bits)` of the result, for the most bits among the three.
    fn add_product(&mut self, a: &Self, b: &Self) {
        let (product, exponent) = (&a.units * &b.units, a.exponent + b.exponent);
        if product.is_zero() {
            return;
        }
        self.bits = self.bits.max(a.bits).max(b.bits);
        let top = |units: &UBig, exponent: isize| {
            (!units.is_zero()).then(|| units.bit_len() as isize + exponent)
        };
        let top = top(&self.units, self.exponent).max(top(&product, exponent)).unwrap_or(0);
        let last = if self.bits == 0 { 0 } else { top - self.bits as isize };
        let at_last = |units: UBig, from: isize| {
            if from < last {
                units >> (last - from) as usize
            } else {
                units << (from - last) as usize
            }
        };
        self.units =
            at_last(std::mem::take(&mut self.units), self.exponent) + at_last(product, exponent);
        self.exponent = last;
    }
}

/// A cost is `least + step · digit`, where the digit is one of the joint level's.
struct Digit {
    cost: Cost,
    least: Dyadic,
    step: Dyadic,
    stride: i64,
    span: i64,
}

pub struct JointLevels {
    digits: Vec<Digit>,
    dimensions: Vec<usize>,
    /// Each table's factors, and its part of the joint level at each entry. The groups' tables come first.
    tables: Vec<(Vec<usize>, Vec<i64>)>,
    pub schedule: Schedule,
}

impl JointLevels {
    /// `groups` are the sets of factors of the product. `None` unless the costs are polynomials that carry no
    /// rounding, with few enough levels and an order of elimination that is within reach.
    pub fn new<'a>(
        space: &Space,
        groups: &[u128],
        costs: impl Iterator<Item = &'a Cost>,
    ) -> Option<Self> {
        let dimensions =
            Vec::from_iter(space.factors().iter().map(|own| own.dimension().min(1 << 40) as usize));
        // The basis index of each entry of a table, with the lowest factor's digit changing fastest.
        let words = |scope: u128| {
            (count::entries(&dimensions, members(scope)) <= LARGEST_TABLE).then_some(())?;
            Some(members(scope).fold(vec![0], |lower, factor| {
                space.factors()[factor]
                    .words()
                    .iter()
                    .flat_map(|word| lower.iter().map(move |rest| word | rest))
                    .collect()
            }))
        };
        let blank = |&scope: &u128| Some((members(scope).collect(), vec![0; words(scope)?.len()]));
        let mut tables: Vec<(Vec<usize>, Vec<i64>)> =
            groups.iter().map(blank).collect::<Option<_>>()?;
        let (mut digits, mut stride) = (Vec::<Digit>::new(), 1);
        for cost in costs {
            if digits.iter().any(|digit| digit.cost.differs_by_constant(cost)) {
                continue;
            }
            let grain = cost.binary_step().filter(|_| cost.is_polynomial())?;
            let mut own = BTreeMap::<u128, Vec<i64>>::new();
            for term in cost.constant_and_terms().1.iter().filter(|term| term.weight.value != 0.0) {
                let scope = space.factors_of(term.monomial.support());
                let words = words(scope)?;
                let entries =
                    own.entry(scope).or_insert_with(|| vec![0; words.len()]).iter_mut().zip(words);
                entries.for_each(|(entry, word)| {
                    *entry += (term.weight.value / grain * term.monomial.value(word)) as i64
                });
            }
            let (mut least, mut range, mut unit) = (0, 0, 0u64);
            for entries in own.values_mut() {
                let (lowest, highest) = (*entries.iter().min()?, *entries.iter().max()?);
                entries.iter_mut().for_each(|entry| *entry -= lowest);
                unit = entries
                    .iter()
                    .filter(|&&entry| entry > 0)
                    .fold(unit, |unit, &entry| (entry as u64).gcd(unit));
                (least, range) = (least + lowest, range + highest - lowest);
            }
            let (unit, grain) = (unit.max(1) as i64, Dyadic::from(grain));
            let span = range / unit + 1;
            (stride as f64 * span as f64 <= MOST_LEVELS).then_some(())?;
            let packed = |entries: Vec<i64>| {
                entries.into_iter().map(|entry| entry / unit * stride).collect()
            };
            tables.extend(
                own.into_iter().map(|(scope, entries)| (members(scope).collect(), packed(entries))),
            );
            let [least, step] = [least, unit].map(|grains| &Dyadic::new(grains, 0) * &grain);
            digits.push(Digit { cost: cost.clone(), least, step, stride, span });
            stride *= span;
        }
        let shape = |(scope, levels): &(Vec<usize>, Vec<i64>)| Shape {
            scope: scope.clone(),
            span: levels.iter().fold(0, |top, &own| own.max(top)) as f64,
        };
        let mut schedule =
            Schedule::new(dimensions.clone(), tables.iter().map(shape).collect(), f64::INFINITY)
                .ok()?;
        schedule.improve(1e11);
        Some(Self { digits, dimensions, tables, schedule })
    }

    /// The exact value on a level of a cost that differs from one of its own by a constant.
    pub fn value(&self, cost: &Cost, level: i64) -> Dyadic {
        let digit = self
            .digits
            .iter()
            .find(|digit| digit.cost.differs_by_constant(cost))
            .expect("it is among the costs");
        let mut value = &digit.step * &Dyadic::new(level / digit.stride % digit.span, 0);
        value += &digit.least;
        value += &cost.exact_constant();
        value
    }

    /// Each level that has weight, with that weight. `weight` gives a group's, at a position in it.
    pub fn totals<W: Semiring>(
        &self,
        weight: &(dyn Fn(usize, usize) -> Option<W> + Sync),
    ) -> Vec<(i64, W)> {
        let entry = |table: usize, digits: &[usize]| {
            let (scope, levels) = &self.tables[table];
            let position = scope
                .iter()
                .rev()
                .fold(0, |higher, &factor| higher * self.dimensions[factor] + digits[factor]);
            (levels[position], weight(table, position).unwrap_or(W::ONE))
        };
        self.schedule.totals(&entry, &|_| ())
    }
}
