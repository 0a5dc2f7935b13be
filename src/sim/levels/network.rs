//! A product state and some costs, as small tables over the factors of a space.

use std::collections::BTreeMap;

use dashu_base::Gcd;

use super::LevelCode;
use crate::count::{self, Least, Schedule, Semiring, Shape, Trace};
use crate::memory::{self, Shortage};
use crate::model::{Cost, Factor, Space, Weighted, members};
use crate::progress::Activity;
use crate::sim::base::Base;

/// The most words of a factor, and the most entries of a table that terms or amplitudes fill.
const LARGEST_TABLE: f64 = (1 << 20) as f64;

/// The terms that one table holds, and the group of the state whose factors it spans, if any.
#[derive(Default)]
struct Terms {
    /// With their shares of the packed level.
    coded: Vec<(Weighted, i64)>,
    observed: Vec<Weighted>,
    gridded: Vec<Weighted>,
    group: Option<usize>,
}

/// A table's part of a state.
pub struct Entry {
    pub mass: f64,
    /// Its parts of the observable, and of the cost on the grid.
    pub observed: f64,
    pub gridded: f64,
    /// Its part of the basis index. Each factor's word is given by one table alone.
    pub index: u128,
}

pub struct Network {
    factors: Vec<Factor>,
    tables: Vec<(u128, Terms)>,
    pub(super) schedule: Schedule,
    /// The packed level is `offset + unit` times that of the elimination.
    offset: i64,
    unit: i64,
}

/// A product of spins is 1 or −1, and is counted from 1. Any other term can be 0.
fn is_spin(term: &Weighted) -> bool {
    term.monomial.x == 0
}

impl Network {
    /// `groups` are the state's sets of factors, and cover them all. The error is the width that stands in
    /// the way, unless counting does not apply at all.
    pub(super) fn new(
        space: &Space,
        groups: &[u128],
        code: &LevelCode,
        observable: Option<&Cost>,
    ) -> Result<Self, Option<usize>> {
        code.costs().chain(observable).all(Cost::is_polynomial).then_some(()).ok_or(None)?;
        let ((coded, mut offset), mut tables) =
            (code.packed_terms(), BTreeMap::<u128, Terms>::new());
        let scope = |term: &Weighted| space.factors_of(term.monomial.support());
        // Spins move the level in even steps, and polynomials need no room for the odd ones.
        let mut unit = 0;
        for (term, share) in coded {
            offset += share * i64::from(is_spin(&term));
            unit = (share.unsigned_abs() << u8::from(is_spin(&term))).gcd(unit);
            tables.entry(scope(&term)).or_default().coded.push((term, share));
        }
        for term in observable.iter().flat_map(|cost| cost.polynomial()) {
            tables.entry(scope(term)).or_default().observed.push(*term);
        }
        for term in code.grid().iter().flat_map(|grid| grid.cost.polynomial()) {
            tables.entry(scope(term)).or_default().gridded.push(*term);
        }
        for (group, &scope) in groups.iter().enumerate() {
            tables.entry(scope).or_default().group = Some(group);
        }
        let (factors, unit) = (space.factors().to_vec(), unit.max(1) as i64);
        let dimensions =
            Vec::from_iter(factors.iter().map(|own| own.dimension().min(1 << 40) as usize));
        let fits = |&scope: &u128| count::entries(&dimensions, members(scope)) <= LARGEST_TABLE;
        tables.keys().all(fits).then_some(()).ok_or(None)?;
        let span = |(term, share): &(Weighted, i64)| {
            (share.abs() << u8::from(term.monomial.z != 0)) as f64 / unit as f64
        };
        let shapes = tables.iter().map(|(&scope, terms)| Shape {
            scope: members(scope).collect(),
            span: terms.coded.iter().map(span).sum(),
        });
        let schedule = Schedule::new(dimensions, shapes.collect(), f64::INFINITY)?;
        Ok(Self { factors, tables: tables.into_iter().collect(), schedule, offset, unit })
    }

    /// The tables of a base that is uniform, or a product over the network's groups.
    fn entries<'a, W>(
        &'a self,
        base: &'a Base,
        weigh: &'a (dyn Fn(Entry) -> W + Sync),
    ) -> impl Fn(usize, &[usize]) -> (i64, W) + Sync + 'a {
        let words = Vec::from_iter(self.factors.iter().map(Factor::words));
        move |table, digits| {
            let (scope, terms) = &self.tables[table];
            let word = members(*scope).fold(0, |word, factor| word | words[factor][digits[factor]]);
            let level = terms.coded.iter().map(|(term, share)| {
                share * (term.monomial.value(word) as i64 - i64::from(is_spin(term)))
            });
            let [observed, gridded] = [&terms.observed, &terms.gridded].map(|terms| {
                terms.iter().map(|term| term.weight.value * term.monomial.value(word)).sum()
            });
            let mass = terms.group.map_or(1.0, |group| match base {
                Base::Product(product) => product.mass(group, digits),
                _ => members(*scope)
                    .map(|factor| words[factor].len() as f64)
                    .product::<f64>()
                    .recip(),
            });
            let index = terms.group.map_or(0, |_| word);
            (level.sum::<i64>() / self.unit, weigh(Entry { mass, observed, gridded, index }))
        }
    }

    /// The packed level of one of the elimination's.
    pub fn packed(&self, level: i64) -> u64 {
        (self.offset + self.unit * level) as u64
    }

    /// The basis index of the state with these digits.
    pub fn index(&self, digits: &[usize]) -> u128 {
        let words = self.factors.iter().zip(digits).map(|(own, &digit)| own.word(digit as u128));
        words.fold(0, |index, word| index | word)
    }

    /// Each packed level that has weight, with that weight.
    pub(super) fn totals<W: Semiring>(
        &self,
        base: &Base,
        weigh: &(dyn Fn(Entry) -> W + Sync),
        advance: &dyn Fn(f64),
    ) -> Vec<(u64, W)> {
        let totals = self.schedule.totals(&self.entries(base, weigh), advance);
        totals.into_iter().map(|(level, weight)| (self.packed(level), weight)).collect()
    }

    pub fn trace<W: Semiring + Copy>(
        &self,
        base: &Base,
        weigh: &(dyn Fn(Entry) -> W + Sync),
        is_wanted: &dyn Fn(u64) -> bool,
    ) -> Result<Trace<'_, W>, Shortage> {
        let what = || format!("a search of width {}", self.schedule.width());
        memory::check(self.schedule.trace_bytes::<W>(), what)?;
        let activity = Activity("searching the levels");
        let is_wanted = |level| is_wanted(self.packed(level));
        Ok(Trace::new(&self.schedule, &self.entries(base, weigh), &is_wanted, &|share| {
            activity.reach(share)
        }))
    }

    /// The `count` basis indices of least rank, in ascending order of it. A state's rank sums those of its
    /// entries and of its level, and `i64::MAX` leaves it out.
    pub fn least(
        &self,
        base: &Base,
        of_entry: &(dyn Fn(&Entry) -> i64 + Sync),
        of_level: &dyn Fn(u64) -> i64,
        count: usize,
    ) -> Result<Vec<u128>, Shortage> {
        let weigh = |entry| Least::new(of_entry(&entry), entry.index);
        let trace = self.trace(base, &weigh, &|level| of_level(level) != i64::MAX)?;
        let found = trace.least(&|level| of_level(self.packed(level)), count);
        Ok(found.iter().map(|digits| self.index(digits)).collect())
    }
}
