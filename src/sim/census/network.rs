//! A product state and some costs as small tables over the factors of a space, and the plan by which
//! those factors are summed out.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::elimination::{Polynomial, Table};
use super::order::{self, entries, members};
use super::semiring::{Semiring, WAVES, WithLoss};
use super::waves::frequencies;
use super::{Census, Grid, Keys};
use crate::model::{Cost, Factor, Space, Weighted};
use crate::progress::Activity;

/// The most words of a factor, and the most entries of a table that terms or amplitudes fill.
const LARGEST_TABLE: f64 = (1 << 20) as f64;

/// A state on some factors, of which the whole state is a product.
#[derive(Clone)]
pub struct Group {
    /// Bit `i` stands for factor `i`.
    pub factors: u128,
    /// The lowest factor's digit changes fastest.
    pub amplitudes: Vec<Complex64>,
}

impl Group {
    /// At a state with these digits in factors of these dimensions.
    pub fn amplitude(&self, dimensions: &[usize], digits: &[usize]) -> Complex64 {
        let place = |(place, stride), factor: usize| {
            (place + stride * digits[factor], stride * dimensions[factor])
        };
        self.amplitudes[members(self.factors).fold((0, 1), place).0]
    }
}

/// What one table holds.
#[derive(Default)]
struct Potential {
    /// Terms with their shares of the packed level.
    keyed: Vec<(Weighted, i64)>,
    loss: Vec<Weighted>,
    uneven: Vec<Weighted>,
    group: Option<usize>,
}

/// What a table's entry stands for.
pub struct Entry {
    pub mass: f64,
    pub loss: f64,
    /// Its part of the cost that is on the grid.
    pub uneven: f64,
    /// Its part of the basis index. Each factor's word is given by one table alone.
    pub index: u128,
}

/// One factor summed out, or at the end none. The tables are numbered: the potentials, then the steps.
pub struct Step {
    pub factor: Option<usize>,
    scope: u128,
    pub inputs: Vec<usize>,
    /// The share of all work that is done before it.
    behind: f64,
}

pub struct Network {
    factors: Vec<Factor>,
    pub dimensions: Vec<usize>,
    potentials: Vec<(u128, Potential)>,
    pub(super) has_loss: bool,
    grid: Option<Grid>,
    pub steps: Vec<Step>,
    /// The packed level of the constants.
    pub offset: i64,
    /// The most variables that a table spans.
    pub width: usize,
    /// Bounds on the products of coefficients, and on the coefficients of all tables.
    pub work: f64,
    pub coefficients: f64,
}

impl Network {
    /// `groups` are the sets of factors of the state, and cover them all. `None` if a table of terms
    /// would be too large.
    pub fn new(space: &Space, groups: &[u128], keys: &Keys, loss: Option<&Cost>) -> Option<Self> {
        keys.are_polynomials().then_some(())?;
        let factors = space.factors().to_vec();
        let dimensions: Vec<usize> =
            factors.iter().map(|factor| factor.dimension().min(1 << 40) as usize).collect();
        let ((keyed, offset), mut potentials) =
            (keys.packed_terms(), BTreeMap::<u128, Potential>::new());
        let scope = |term: &Weighted| space.factors_of(term.monomial.support());
        keyed
            .into_iter()
            .for_each(|term| potentials.entry(scope(&term.0)).or_default().keyed.push(term));
        for term in loss.iter().flat_map(|cost| cost.polynomial()) {
            potentials.entry(scope(term)).or_default().loss.push(*term);
        }
        for term in keys.grid().iter().flat_map(|grid| grid.cost.polynomial()) {
            potentials.entry(scope(term)).or_default().uneven.push(*term);
        }
        for (group, &scope) in groups.iter().enumerate() {
            potentials.entry(scope).or_default().group = Some(group);
        }
        potentials
            .keys()
            .all(|&scope| entries(&dimensions, scope) <= LARGEST_TABLE)
            .then_some(())?;
        let order = order::find(&dimensions, potentials.keys().copied());
        let potentials: Vec<_> = potentials.into_iter().collect();
        let mut network = Self {
            factors,
            dimensions,
            potentials,
            has_loss: loss.is_some(),
            grid: keys.grid().cloned(),
            steps: Vec::new(),
            offset,
            width: 0,
            work: 0.0,
            coefficients: 0.0,
        };
        network.plan(order);
        network.steps.iter_mut().for_each(|step| step.behind /= network.work.max(1.0));
        if let Some(grid) = keys.grid() {
            // Waves are several times as dear as one number, and each elimination takes only a few.
            network.work *= 3.0 * frequencies(grid).div_ceil(WAVES) as f64;
            network.coefficients *= 4.0;
        }
        Some(network)
    }

    fn plan(&mut self, order: Vec<usize>) {
        let span = |(term, share): &(Weighted, i64)| {
            share.abs() as f64 * if term.monomial.z == 0 { 1.0 } else { 2.0 }
        };
        // Each open table's number, its scope, and a bound on the length of its polynomials less one.
        let tables = self.potentials.iter().enumerate();
        let mut open: Vec<(usize, u128, f64)> = tables
            .map(|(table, (scope, own))| (table, *scope, own.keyed.iter().map(span).sum()))
            .collect();
        for factor in order.into_iter().map(Some).chain([None]) {
            let bit = factor.map_or(0, |factor| 1 << factor);
            let mut inputs: Vec<_> =
                open.extract_if(.., |(_, scope, _)| *scope & bit == bit).collect();
            // A potential's entry is a single term, however far its level ranges.
            let length = |&(table, _, span): &(usize, u128, f64)| {
                if table < self.potentials.len() { 1.0 } else { span + 1.0 }
            };
            inputs.sort_by(|a, b| length(a).total_cmp(&length(b)));
            let joint = inputs.iter().fold(bit, |joint, (_, scope, _)| joint | scope);
            let (products, _) = inputs.iter().fold((0.0, 1.0), |(products, so_far), input| {
                (products + so_far * length(input) + 40.0, so_far + length(input) - 1.0)
            });
            let (scope, span) = (joint ^ bit, inputs.iter().map(|input| input.2).sum::<f64>());
            let behind = self.work;
            self.work += entries(&self.dimensions, joint) * products;
            self.coefficients += entries(&self.dimensions, scope) * (span + 2.0);
            self.width =
                self.width.max(members(scope).map(|factor| self.factors[factor].size).sum());
            open.push((self.potentials.len() + self.steps.len(), scope, span));
            self.steps.push(Step {
                factor,
                scope,
                behind,
                inputs: inputs.iter().map(|input| input.0).collect(),
            });
        }
    }

    /// The step that makes a table, or `None` for a potential.
    pub fn step_of(&self, table: usize) -> Option<&Step> {
        self.steps.get(table.checked_sub(self.potentials.len())?)
    }

    /// All tables, of which the last is the generating polynomial. Unless they are `kept`, the others
    /// are dropped as soon as they are used. Without `groups`, every mass is 1.
    pub fn eliminate<W: Semiring>(
        &self,
        groups: Option<&[Group]>,
        weigh: &(dyn Fn(Entry) -> W + Sync),
        kept: bool,
    ) -> Vec<Option<Table<W>>> {
        let activity = Activity("counting the levels");
        self.tables(groups, weigh, kept, &|share| activity.reach(share))
    }

    /// The same, telling `advance` the share of the work that is done.
    pub(super) fn tables<W: Semiring>(
        &self,
        groups: Option<&[Group]>,
        weigh: &(dyn Fn(Entry) -> W + Sync),
        kept: bool,
        advance: &dyn Fn(f64),
    ) -> Vec<Option<Table<W>>> {
        let words: Vec<Vec<u128>> = self.factors.iter().map(Factor::words).collect();
        let table = |(scope, potential): &(u128, Potential)| {
            Some(Table::new(
                &self.dimensions,
                *scope,
                || (),
                |(), digits, sum| {
                    let word = members(*scope)
                        .fold(0, |word, factor| word | words[factor][digits[factor]]);
                    let level = potential
                        .keyed
                        .iter()
                        .map(|(term, share)| share * term.monomial.value(word) as i64);
                    let [loss, uneven] = [&potential.loss, &potential.uneven].map(|terms| {
                        terms.iter().map(|term| term.weight.value * term.monomial.value(word)).sum()
                    });
                    let amplitude = groups
                        .zip(potential.group)
                        .map(|(groups, group)| groups[group].amplitude(&self.dimensions, digits));
                    let index = potential.group.map_or(0, |_| word);
                    let weight = weigh(Entry {
                        mass: amplitude.map_or(1.0, |z| z.norm_sqr()),
                        loss,
                        uneven,
                        index,
                    });
                    let own = &[weight][..usize::from(weight != W::ZERO)];
                    sum.add_product(
                        Polynomial { lowest: level.sum(), coefficients: own },
                        Polynomial { lowest: 0, coefficients: &[W::ONE] },
                    );
                },
            ))
        };
        let mut tables: Vec<Option<Table<W>>> = self.potentials.iter().map(table).collect();
        for step in &self.steps {
            advance(step.behind);
            let inputs: Vec<&Table<W>> =
                step.inputs.iter().flat_map(|&input| &tables[input]).collect();
            tables.push(Some(Table::eliminate(&self.dimensions, step.scope, step.factor, &inputs)));
            step.inputs.iter().filter(|_| !kept).for_each(|&input| tables[input] = None);
        }
        tables
    }

    /// The basis index of the state with these digits.
    pub fn index(&self, digits: &[usize]) -> u128 {
        self.factors
            .iter()
            .zip(digits)
            .fold(0, |index, (factor, &digit)| index | factor.word(digit as u128))
    }

    /// Each level that has weight, with that weight.
    pub fn totals<W: Semiring>(&self, tables: &[Option<Table<W>>]) -> Vec<(u64, W)> {
        let root = tables
            .last()
            .into_iter()
            .flatten()
            .flat_map(|table| table.at(&[]).terms().collect::<Vec<_>>());
        root.map(|(level, weight)| ((level + self.offset) as u64, weight)).collect()
    }

    pub fn census(&self, groups: &[Group]) -> Census {
        if let Some(grid) = &self.grid {
            return self.census_on(groups, grid);
        }
        if !self.has_loss {
            let (levels, masses) = self
                .totals(&self.eliminate(Some(groups), &|entry| entry.mass, false))
                .into_iter()
                .unzip();
            return Census { levels, masses, ..Census::default() };
        }
        let weigh = |Entry { mass, loss, .. }| WithLoss { mass, moment: mass * loss };
        let totals = self.totals(&self.eliminate(Some(groups), &weigh, false)).into_iter();
        let (levels, (masses, moments)) =
            totals.map(|(level, total)| (level, (total.mass, total.moment))).unzip();
        Census { levels, masses, moments, values: Vec::new() }
    }
}
