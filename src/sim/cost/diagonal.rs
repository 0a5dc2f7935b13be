//! A cost's value on every state, computed a tile at a time.
//!
//! A tile fixes the higher factors, which turns each term into a coefficient of a monomial in the lower
//! ones. Horner's rule over the lower factors then fills the tile: a pruned Walsh or zeta transform,
//! which takes a few additions a state when the degree is low.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::horner::Node;
use super::lattice;
use crate::memory;
use crate::model::{Cost, Loss, Monomial, Space, Weighted};
use crate::sim::SimError;
use crate::sim::factors::{Factor, dimension, factors};
use crate::sim::kernels::{Table, ValueSource, advise_huge_pages};

const LONGEST_TILE: usize = 1 << 14;
const SHORTEST_TILE: usize = 1 << 8;

/// The cost's value on each state of the space, in ascending order of basis index.
pub fn cost_values(space: &Space, cost: &Cost) -> Result<Vec<f64>, SimError> {
    cost.check_fits(space)?;
    memory::check(8.0 * space.dimension() as f64, || "the table of costs".into())?;
    Ok(Diagonal::of_cost(&factors(space), cost).to_vec())
}

/// The values `offset + step · polynomial + table`.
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
    table: Option<Cost>,
    /// If set, a value is 0 where its size is at most this, and 1 elsewhere.
    zero_within: Option<Box<Diagonal>>,
}

fn split_constant(terms: &[Weighted]) -> (f64, &[Weighted]) {
    match terms {
        [first, rest @ ..] if first.monomial.support() == 0 => (first.weight, rest),
        _ => (0.0, terms),
    }
}

/// A bound on the number of distinct values of a cost.
pub fn most_levels(cost: &Cost) -> f64 {
    let (_, terms) = split_constant(cost.polynomial());
    let span = |term: &Weighted| term.weight.abs() * if term.monomial.z == 0 { 1.0 } else { 2.0 };
    let steps = lattice::common_step(terms).map(|step| terms.iter().map(span).sum::<f64>() / step);
    match cost.table() {
        Some(_) => f64::INFINITY,
        None => steps.map_or(3f64.powi(terms.len().min(100) as i32), |steps| steps + 1.0),
    }
}

impl Diagonal {
    pub fn of_cost(factors: &[Factor], cost: &Cost) -> Self {
        let step = lattice::common_step(split_constant(cost.polynomial()).1);
        Self::with_step(factors, cost, step)
    }

    /// The same with the weights exactly as given, for the reference engine.
    pub fn of_raw_cost(factors: &[Factor], cost: &Cost) -> Self {
        Self::with_step(factors, cost, None)
    }

    pub fn of_loss(factors: &[Factor], loss: &Loss) -> Self {
        let tolerance = loss.is_infeasibility().then(|| Self::rounding_error(factors, loss.cost()));
        Self { zero_within: tolerance.map(Box::new), ..Self::of_cost(factors, loss.cost()) }
    }

    /// How far rounding can have moved each value of the cost.
    ///
    /// With `n` terms that is `(n + 8) ε / 2` times the summed sizes of the terms that do not vanish
    /// there: `n` additions, and a few roundings in each weight.
    pub fn rounding_error(factors: &[Factor], cost: &Cost) -> Self {
        let relative = (cost.polynomial().len() + 8) as f64 * f64::EPSILON / 2.0;
        let error = |term: &Weighted| Weighted {
            monomial: Monomial { x: term.monomial.x, z: 0 },
            weight: relative * term.magnitude,
            ..*term
        };
        let terms: Vec<Weighted> = cost.polynomial().iter().map(error).collect();
        // The history of a table is unknown, so its largest entry sets the scale.
        let largest =
            cost.table().into_iter().flatten().fold(0.0, |top, value| value.abs().max(top));
        Self::new(factors, &terms, relative * largest, None)
    }

    fn with_step(factors: &[Factor], cost: &Cost, step: Option<f64>) -> Self {
        let (offset, terms) = split_constant(cost.polynomial());
        Self {
            table: cost.table().map(|_| cost.clone()),
            ..Self::new(factors, terms, offset, step)
        }
    }

    fn new(factors: &[Factor], terms: &[Weighted], offset: f64, step: Option<f64>) -> Self {
        let is_enough = |&count: &usize| {
            dimension(&factors[..count]) >= SHORTEST_TILE
                && dimension(&factors[..=count]) > LONGEST_TILE
        };
        let inside = (0..factors.len()).find(is_enough).unwrap_or(factors.len());
        let low = factors[..inside].iter().fold(0, |mask, factor| mask | factor.mask);
        let mut indices = BTreeMap::from([(Monomial::default(), 0)]);
        let split = |term: &Weighted| {
            let next = indices.len();
            let weight = step.map_or(term.weight, |step| (term.weight / step).round());
            (
                term.monomial.within(!low),
                weight,
                *indices.entry(term.monomial.within(low)).or_insert(next),
            )
        };
        let terms = terms.iter().filter(|term| term.weight != 0.0).map(split).collect();
        Self {
            words: factors.iter().map(Factor::words).collect(),
            inside,
            tile_length: dimension(&factors[..inside]),
            coefficients: indices.len(),
            root: Node::new(&factors[..inside], indices.into_iter().collect()),
            terms,
            offset,
            step,
            table: None,
            zero_within: None,
        }
    }

    pub fn len(&self) -> usize {
        self.words.iter().map(Vec::len).product()
    }

    /// The polynomial alone, without offset or step.
    fn fill_polynomial(&self, tile: usize, values: &mut [f64], scratch: &mut Vec<f64>) {
        let (mut rest, mut word) = (tile, 0);
        for words in &self.words[self.inside..] {
            (rest, word) = (rest / words.len(), word | words[rest % words.len()]);
        }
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
        (0..self.len() / self.tile_length).into_par_iter().map_init(room, task).collect()
    }

    /// The values of the whole tiles from state `start` on.
    pub fn fill(&self, start: usize, values: &mut [f64]) {
        let tiles = values.par_chunks_mut(self.tile_length).enumerate();
        tiles.for_each_init(Vec::new, |scratch, (tile, values)| {
            self.fill_tile(start / self.tile_length + tile, values, scratch);
        });
    }

    pub fn to_vec(&self) -> Vec<f64> {
        let mut values = untouched(self.len());
        self.fill(0, &mut values);
        values
    }

    /// The smallest form that the kernels can read. `may_compute` allows one that is never stored.
    pub fn into_table(self, may_compute: bool) -> Table {
        if self.table.is_some() || self.zero_within.is_some() {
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
        let tiles = codes.par_chunks_mut(self.tile_length).enumerate();
        tiles.for_each_init(room, |(values, scratch), (tile, codes)| {
            self.fill_polynomial(tile, values, scratch);
            // Adding 2^52 leaves a small whole number in the lowest bits.
            let shift = (1u64 << 52) as f64 - low;
            codes
                .iter_mut()
                .zip(values)
                .for_each(|(code, value)| *code = (*value + shift).to_bits() as u16);
        });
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
        let ranges = (0..self.len() / self.tile_length).into_par_iter().map_init(room, task);
        ranges.reduce(|| (f64::INFINITY, f64::NEG_INFINITY), widen)
    }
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
        if let Some(table) = self.table.as_ref().and_then(Cost::table) {
            values
                .iter_mut()
                .zip(&table[tile * self.tile_length..])
                .for_each(|(value, entry)| *value += entry);
        }
        if let Some(tolerance) = &self.zero_within {
            let mut tolerances = vec![0.0; values.len()];
            tolerance.fill_tile(tile, &mut tolerances, scratch);
            for (value, tolerance) in values.iter_mut().zip(tolerances) {
                *value = f64::from(value.abs() > tolerance);
            }
        }
    }
}
