//! The histogram of the cost over a product set, without visiting its states.
//!
//! The count at cost `e` is the coefficient of `Xᵉ` in `Σ Π X^cost`, summed over the states and
//! multiplied over the clauses. Each factor is summed out of the tables that depend on it.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::Ec3;
use super::order::Order;
use crate::numerics::UBig;

type Factor = Vec<Option<usize>>;

/// An exact count. A machine integer is many times faster, and serves wherever all the states fit in it.
trait Count: Clone + PartialEq + Send + Sync + Into<UBig> {
    const ZERO: Self;
    const ONE: Self;
    fn add_product(&mut self, a: &Self, b: &Self);
}

impl Count for u128 {
    const ZERO: Self = 0;
    const ONE: Self = 1;
    fn add_product(&mut self, a: &Self, b: &Self) {
        *self = self.wrapping_add(a.wrapping_mul(*b));
    }
}

impl Count for UBig {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;
    fn add_product(&mut self, a: &Self, b: &Self) {
        *self += a * b;
    }
}

/// `X^lowest` times the polynomial with these coefficients, of which there is at least one.
struct Polynomial<C> {
    lowest: usize,
    coefficients: Vec<C>,
}

impl<C: Count> Polynomial<C> {
    fn monomial(lowest: usize) -> Self {
        Self { lowest, coefficients: vec![C::ONE] }
    }

    fn sum_of_products(pairs: &[(Self, &Self)]) -> Self {
        let start = |(a, b): &(Self, &Self)| a.lowest + b.lowest;
        let end = |pair: &(Self, &Self)| {
            start(pair) + pair.0.coefficients.len() + pair.1.coefficients.len() - 1
        };
        let lowest = pairs.iter().map(start).min().unwrap_or(0);
        let mut coefficients = vec![C::ZERO; pairs.iter().map(end).max().unwrap_or(1) - lowest];
        for pair in pairs {
            let terms = (start(pair) - lowest..).zip(&pair.0.coefficients);
            for (shift, a) in terms.filter(|(_, a)| **a != C::ZERO) {
                let sums = coefficients[shift..].iter_mut().zip(&pair.1.coefficients);
                sums.for_each(|(sum, b)| sum.add_product(a, b));
            }
        }
        Self { lowest, coefficients }
    }

    fn product<'a>(polynomials: impl Iterator<Item = &'a Self>) -> Self
    where
        C: 'a,
    {
        polynomials.fold(Self::monomial(0), |a, b| Self::sum_of_products(&[(a, b)]))
    }
}

/// A polynomial for each joint choice of the factors in `scope`; the first varies fastest.
struct Table<C> {
    scope: Vec<usize>,
    entries: Vec<Polynomial<C>>,
}

impl<C: Count> Table<C> {
    /// `entry` is given the choice of each factor in `scope`.
    fn new(
        factors: &[Factor],
        scope: Vec<usize>,
        entry: impl Fn(&[usize]) -> Polynomial<C> + Sync,
    ) -> Self {
        let at = |mut index: usize| {
            let choose = |&factor: &usize| {
                let choice = index % factors[factor].len();
                index /= factors[factor].len();
                choice
            };
            entry(&scope.iter().map(choose).collect::<Vec<_>>())
        };
        let size = scope.iter().map(|&factor| factors[factor].len()).product();
        Self { entries: (0..size).into_par_iter().with_min_len(64).map(at).collect(), scope }
    }

    fn at(&self, factors: &[Factor], choice: impl Fn(usize) -> usize) -> &Polynomial<C> {
        let digit = |index, &factor: &usize| index * factors[factor].len() + choice(factor);
        &self.entries[self.scope.iter().rev().fold(0, digit)]
    }
}

pub(super) fn histogram(
    instance: &Ec3,
    factors: &[Factor],
    scopes: &[Vec<usize>],
    order: &Order,
    progress: &(dyn Fn(f64) + Sync),
) -> Vec<UBig> {
    let eliminate = if order.fits_u128 { eliminate::<u128> } else { eliminate::<UBig> };
    eliminate(instance, factors, scopes, order, progress)
}

fn eliminate<C: Count>(
    instance: &Ec3,
    factors: &[Factor],
    scopes: &[Vec<usize>],
    order: &Order,
    progress: &(dyn Fn(f64) + Sync),
) -> Vec<UBig> {
    let clause_table = |(clause, scope): (&[usize; 3], &Vec<usize>)| {
        Table::new(factors, scope.clone(), |choices| {
            let ones = scope.iter().zip(choices).filter_map(|(&f, &choice)| factors[f][choice]);
            Polynomial::monomial(ones.filter(|one| clause.contains(one)).count().abs_diff(1).pow(2))
        })
    };
    let mut tables =
        Vec::<Table<C>>::from_iter(instance.clauses.iter().zip(scopes).map(clause_table));
    for (step, &factor) in order.factors.iter().enumerate() {
        let mut bucket = Vec::from_iter(tables.extract_if(.., |t| t.scope.contains(&factor)));
        bucket.sort_by_key(|table| table.entries[0].coefficients.len());
        tables.push(sum_out(factors, factor, &bucket));
        progress((step + 1) as f64 / order.factors.len() as f64);
    }
    let total = Polynomial::product(tables.iter().map(|table| &table.entries[0]));
    let counts = total.coefficients.into_iter().map(Into::into);
    std::iter::repeat_n(UBig::ZERO, total.lowest).chain(counts).collect()
}

/// The longest polynomials should come last in the `bucket`, where they are multiplied only once.
fn sum_out<C: Count>(factors: &[Factor], factor: usize, bucket: &[Table<C>]) -> Table<C> {
    let others = bucket.iter().flat_map(|table| &table.scope).filter(|&&other| other != factor);
    let scope = Vec::from_iter(BTreeSet::from_iter(others.copied()));
    let one = Polynomial::monomial(0);
    Table::new(factors, scope.clone(), |choices| {
        let given = |own: usize| {
            let choice = |other| scope.binary_search(&other).map_or(own, |place| choices[place]);
            let mut entries = bucket.iter().map(|table| table.at(factors, choice));
            let last = entries.next_back().unwrap_or(&one);
            (Polynomial::product(entries), last)
        };
        Polynomial::sum_of_products(&Vec::from_iter((0..factors[factor].len()).map(given)))
    })
}
