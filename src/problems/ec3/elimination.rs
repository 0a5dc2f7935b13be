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

/// `X^lowest` times the polynomial with these coefficients, of which there is at least one.
#[derive(Clone)]
struct Polynomial {
    lowest: usize,
    coefficients: Vec<UBig>,
}

impl Polynomial {
    fn monomial(lowest: usize) -> Self {
        Self { lowest, coefficients: vec![UBig::ONE] }
    }

    fn end(&self) -> usize {
        self.lowest + self.coefficients.len()
    }

    fn plus(self, other: Self) -> Self {
        let (mut sum, other) =
            if self.lowest <= other.lowest { (self, other) } else { (other, self) };
        sum.coefficients.resize(sum.end().max(other.end()) - sum.lowest, UBig::ZERO);
        let overlap = &mut sum.coefficients[other.lowest - sum.lowest..];
        overlap.iter_mut().zip(other.coefficients).for_each(|(sum, term)| *sum += term);
        sum
    }

    fn times(self, other: &Self) -> Self {
        let mut product = vec![UBig::ZERO; self.coefficients.len() + other.coefficients.len() - 1];
        for (shift, a) in self.coefficients.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
            product[shift..].iter_mut().zip(&other.coefficients).for_each(|(sum, b)| *sum += a * b);
        }
        Self { lowest: self.lowest + other.lowest, coefficients: product }
    }
}

/// A polynomial for each joint choice of the factors in `scope`; the first varies fastest.
struct Table {
    scope: Vec<usize>,
    entries: Vec<Polynomial>,
}

impl Table {
    /// `entry` is given the choice of each factor in `scope`.
    fn new(
        factors: &[Factor],
        scope: Vec<usize>,
        entry: impl Fn(&[usize]) -> Polynomial + Sync,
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

    fn at(&self, factors: &[Factor], choice: impl Fn(usize) -> usize) -> &Polynomial {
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
    let clause_table = |(clause, scope): (&[usize; 3], &Vec<usize>)| {
        Table::new(factors, scope.clone(), |choices| {
            let ones = scope.iter().zip(choices).filter_map(|(&f, &choice)| factors[f][choice]);
            Polynomial::monomial(ones.filter(|one| clause.contains(one)).count().abs_diff(1).pow(2))
        })
    };
    let mut tables: Vec<Table> = instance.clauses.iter().zip(scopes).map(clause_table).collect();
    for (step, &factor) in order.factors.iter().enumerate() {
        let bucket: Vec<Table> = tables.extract_if(.., |t| t.scope.contains(&factor)).collect();
        tables.push(sum_out(factors, factor, &bucket));
        progress((step + 1) as f64 / order.factors.len() as f64);
    }
    let total = product(tables.iter().map(|table| &table.entries[0]));
    std::iter::repeat_n(UBig::ZERO, total.lowest).chain(total.coefficients).collect()
}

fn sum_out(factors: &[Factor], factor: usize, bucket: &[Table]) -> Table {
    let others = bucket.iter().flat_map(|table| &table.scope).filter(|&&other| other != factor);
    let scope = Vec::from_iter(BTreeSet::from_iter(others.copied()));
    Table::new(factors, scope.clone(), |choices| {
        let given = |own: usize| {
            let choice = |other| scope.binary_search(&other).map_or(own, |place| choices[place]);
            product(bucket.iter().map(|table| table.at(factors, choice)))
        };
        (1..factors[factor].len()).map(given).fold(given(0), Polynomial::plus)
    })
}

fn product<'a>(polynomials: impl Iterator<Item = &'a Polynomial>) -> Polynomial {
    polynomials.fold(Polynomial::monomial(0), Polynomial::times)
}
