//! A cost's value on every state, computed a tile at a time.
//!
//! A tile fixes the higher factors, which turns each term into a coefficient of a monomial in the lower
//! ones. Horner's rule over the lower factors then fills the tile: a pruned Walsh or zeta transform,
//! which takes a few additions a state when the degree is low.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::horner::Node;
use super::lattice;
use crate::memory;
use crate::model::{Basis, Cost, Extra, Monomial, Observable, Space, Weighted};
use crate::parallel;
use crate::sim::SimError;
use crate::sim::axes::{PlacedAxis, axes, dimension};
use crate::sim::kernels::{Table, ValueSource, advise_huge_pages};

const LONGEST_TILE: usize = 1 << 14;
const SHORTEST_TILE: usize = 1 << 8;

/// The cost's value on each state of the space, in ascending order of basis index.
pub fn cost_values(space: &Space, cost: &Cost) -> Result<Vec<f64>, SimError> {
    values(space, &Observable::Value(cost.clone()))
}

/// 1 on each state where the cost is not zero, and 0 elsewhere.
pub(crate) fn violations(space: &Space, cost: &Cost) -> Result<Vec<f64>, SimError> {
    values(space, &Observable::Violation(cost.clone()))
}

fn values(space: &Space, observable: &Observable) -> Result<Vec<f64>, SimError> {
    observable.cost().check_fits(space)?;
    memory::check(8.0 * space.dimension() as f64, || "the table of costs".into())?;
    Ok(Diagonal::of(&axes(space), observable).to_vec())
}

/// The values `offset + step · polynomial + addends`.
pub struct Diagonal {
    /// Each factor's words; the first `inside` span a tile.
    words: Vec<Vec<u128>>,
    inside: usize,
    tile_length: usize,
    root: Node,
    coefficients: usize,
    /// Each term's part above the tile, its weight, and the coefficient that it adds to.
    terms: Vec<(Monomial, f64, usize)>,
    offset: f64,
    /// If there is a step, the weights are whole numbers of it.
    step: Option<f64>,
    addends: Vec<(f64, Addend)>,
    /// If set, each value becomes 0 where the cost is zero and 1 elsewhere.
    zero_test: Option<ZeroTest>,
}

enum Addend {
    Values(Arc<[f64]>),
    Excess(Diagonal),
}

struct ZeroTest {
    cost: Cost,
    /// Values up to this size are decided exactly. `None` if every value is exact already.
    uncertainty: Option<Box<Diagonal>>,
}

/// A bound on the number of distinct values of a cost.
pub fn most_levels(cost: &Cost) -> f64 {
    let terms = cost.constant_and_terms().1;
    let span =
        |term: &Weighted| term.weight.value.abs() * if term.monomial.z == 0 { 1.0 } else { 2.0 };
    let steps = lattice::common_step(cost).map(|step| terms.iter().map(span).sum::<f64>() / step);
    let own = steps.map_or(3f64.powi(terms.len().min(100) as i32), |steps| steps + 1.0);
    cost.extras().iter().fold(own, |levels, (_, extra)| match extra {
        Extra::Values(_) => f64::INFINITY,
        Extra::Excess(inner) => levels * most_levels(inner),
    })
}

impl Diagonal {
    pub fn of(factors: &[PlacedAxis], observable: &Observable) -> Self {
        let cost = observable.cost();
        let zero_test = match observable {
            Observable::Value(_) => None,
            Observable::Violation(_) => {
                let uncertainty = Self::of_uncertainty(factors, cost).map(Box::new);
                Some(ZeroTest { cost: cost.clone(), uncertainty })
            }
        };
        Self { zero_test, ..Self::of_cost(factors, cost) }
    }

    /// How far each value can be from what was meant, or `None` if all are exact.
    pub fn of_uncertainty(factors: &[PlacedAxis], cost: &Cost) -> Option<Self> {
        (!cost.is_exact()).then(|| Self::of_cost(factors, &cost.uncertainty()))
    }

    pub fn of_cost(factors: &[PlacedAxis], cost: &Cost) -> Self {
        let ((offset, terms), step) = (cost.constant_and_terms(), lattice::common_step(cost));
        let addends = cost.extras().iter().map(|(weight, extra)| match extra {
            Extra::Values(values) => (weight.value, Addend::Values(values.clone())),
            Extra::Excess(inner) => (weight.value, Addend::Excess(Self::of_cost(factors, inner))),
        });
        let is_enough = |&count: &usize| {
            dimension(&factors[..count]) >= SHORTEST_TILE
                && dimension(&factors[..=count]) > LONGEST_TILE
        };
        let inside = (0..factors.len()).find(is_enough).unwrap_or(factors.len());
        let low = factors[..inside].iter().fold(0, |mask, factor| mask | factor.mask);
        let mut indices = BTreeMap::from([(Monomial::default(), 0)]);
        let split = |term: &Weighted| {
            let next = indices.len();
            let weight = step.map_or(term.weight.value, |step| (term.weight.value / step).round());
            (
                term.monomial.within(!low),
                weight,
                *indices.entry(term.monomial.within(low)).or_insert(next),
            )
        };
        let terms = terms.iter().filter(|term| term.weight.value != 0.0).map(split).collect();
        Self {
            words: factors.iter().map(PlacedAxis::words).collect(),
            inside,
            tile_length: dimension(&factors[..inside]),
            coefficients: indices.len(),
            root: Node::new(&factors[..inside], indices.into_iter().collect()),
            terms,
            offset,
            step,
            addends: addends.collect(),
            zero_test: None,
        }
    }

    pub fn len(&self) -> usize {
        self.words.iter().map(Vec::len).product()
    }

    /// The state at a position.
    pub fn state(&self, position: usize) -> Basis {
        Basis { position, index: word_at(&self.words, position) }
    }

    /// The polynomial alone, without offset or step.
    pub fn fill_polynomial(&self, tile: usize, values: &mut [f64], scratch: &mut Vec<f64>) {
        let word = word_at(&self.words[self.inside..], tile);
        scratch.resize(self.coefficients + self.tile_length + self.inside, 0.0);
        let (coefficients, room) = scratch.split_at_mut(self.coefficients);
        coefficients.fill(0.0);
        for &(monomial, weight, index) in &self.terms {
            coefficients[index] += weight * monomial.value(word);
        }
        self.root.fill(&self.words[..self.inside], coefficients, values, room);
    }

    /// Calls `visit(first state, values)` on every tile in parallel, and lists the results in order.
    pub fn map_tiles<R: Send>(&self, visit: impl Fn(usize, &[f64]) -> R + Sync) -> Vec<R> {
        let room = || (vec![0.0; self.tile_length], Vec::new());
        let task = |(values, scratch): &mut (Vec<f64>, Vec<f64>), tile: usize| {
            self.fill_tile(tile, values, scratch);
            visit(tile * self.tile_length, values)
        };
        parallel::map_with(self.len() / self.tile_length, room, task)
    }

    /// The values of the whole tiles from state `start` on.
    pub fn fill(&self, start: usize, values: &mut [f64]) {
        parallel::for_chunks_with(values, self.tile_length, Vec::new, |scratch, first, values| {
            self.fill_tile((start + first) / self.tile_length, values, scratch);
        });
    }

    /// The values of one tile.
    pub fn tile(&self, tile: usize) -> Vec<f64> {
        let mut values = vec![0.0; self.tile_length];
        self.fill_tile(tile, &mut values, &mut Vec::new());
        values
    }

    pub fn to_vec(&self) -> Vec<f64> {
        let mut values = untouched(self.len());
        self.fill(0, &mut values);
        values
    }

    /// The smallest form that the kernels can read. `may_compute` allows one that is never stored.
    pub fn into_table(self, may_compute: bool) -> Table {
        if !self.addends.is_empty() || self.zero_test.is_some() {
            return Table::values(self.to_vec());
        }
        let is_positive = self.terms.iter().all(|term| term.1 > 0.0);
        let reach: f64 = self.terms.iter().map(|term| term.1.abs()).sum();
        let coded = self.step.and_then(|step| {
            let fits = |&(low, high): &(f64, f64)| high - low <= f64::from(u16::MAX);
            // A small reach saves the pass for the range, unless it would leave many levels unused.
            let range = Some((-reach, reach)).filter(|_| reach <= 1024.0 && !is_positive);
            range.or_else(|| Some(self.polynomial_range())).filter(fits).map(|(low, _)| (low, step))
        });
        let Some((low, step)) = coded else {
            let bound = self.offset.abs() + reach * self.step.unwrap_or(1.0);
            return if may_compute {
                Table::computed(Box::new(self), bound)
            } else {
                Table::values(self.to_vec())
            };
        };
        let mut codes: Vec<u16> = untouched(self.len());
        let room = || (vec![0.0; self.tile_length], Vec::new());
        parallel::for_chunks_with(
            &mut codes,
            self.tile_length,
            room,
            |(values, scratch), first, codes| {
                self.fill_polynomial(first / self.tile_length, values, scratch);
                // Adding 2^52 leaves a small whole number in the lowest bits.
                let shift = (1u64 << 52) as f64 - low;
                codes
                    .iter_mut()
                    .zip(values)
                    .for_each(|(code, value)| *code = (*value + shift).to_bits() as u16);
            },
        );
        Table::lattice(codes, self.offset + step * low, step)
    }

    fn polynomial_range(&self) -> (f64, f64) {
        let widen = |a: (f64, f64), b: (f64, f64)| {
            (if b.0 < a.0 { b.0 } else { a.0 }, if b.1 > a.1 { b.1 } else { a.1 })
        };
        let room = || (vec![0.0; self.tile_length], Vec::new());
        let task = |(values, scratch): &mut (Vec<f64>, Vec<f64>), tile: usize| {
            self.fill_polynomial(tile, values, scratch);
            values.iter().fold((values[0], values[0]), |range, &value| widen(range, (value, value)))
        };
        let ranges = parallel::map_with(self.len() / self.tile_length, room, task);
        ranges.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
    }
}

fn word_at(words: &[Vec<u128>], position: usize) -> u128 {
    let digit = |(rest, word): (usize, u128), words: &Vec<u128>| {
        (rest / words.len(), word | words[rest % words.len()])
    };
    words.iter().fold((position, 0), digit).1
}

/// Zeros that the system has not backed yet, with room to become a [`Table`].
fn untouched<T: bytemuck::Pod>(length: usize) -> Vec<T> {
    let mut values = bytemuck::zeroed_vec(length + Table::SPARE);
    values.truncate(length);
    advise_huge_pages(&mut values);
    values
}

impl ValueSource for Diagonal {
    fn tile_length(&self) -> usize {
        self.tile_length
    }

    fn fill_tile(&self, tile: usize, values: &mut [f64], scratch: &mut Vec<f64>) {
        self.fill_polynomial(tile, values, scratch);
        // Adding the offset also turns −0 into 0, so that equal values have equal bits.
        let (step, offset) = (self.step.unwrap_or(1.0), self.offset + 0.0);
        values.iter_mut().for_each(|value| *value = step * *value + offset);
        let start = tile * self.tile_length;
        for (factor, addend) in &self.addends {
            let mut add = |entries: &[f64], floor: f64| {
                let pairs = values.iter_mut().zip(entries);
                pairs.for_each(|(value, entry)| *value += factor * entry.max(floor));
            };
            match addend {
                Addend::Values(table) => add(&table[start..], f64::NEG_INFINITY),
                Addend::Excess(inner) => add(&inner.tile(tile), 0.0),
            }
        }
        if let Some(ZeroTest { cost, uncertainty }) = &self.zero_test {
            let margins = uncertainty.as_ref().map(|uncertainty| uncertainty.tile(tile));
            for (place, value) in values.iter_mut().enumerate() {
                let margin = margins.as_ref().map_or(0.0, |margins| margins[place]);
                let is_zero = value.abs() <= margin
                    && (margin == 0.0 || cost.is_zero_at(self.state(start + place)));
                *value = f64::from(!is_zero);
            }
        }
    }
}
