//! Polynomials with exact coefficients.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use dashu_base::{Gcd, UnsignedAbs};

use super::{ProgramError, check_terms};
use crate::model::{ModelError, Term};
use crate::numerics::{RBig, UBig};
use crate::problems::weights::pieces;

/// Invariant: each product lists its variables in ascending order, and no coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Polynomial(BTreeMap<Vec<usize>, RBig>);

impl FromIterator<(Vec<usize>, RBig)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Vec<usize>, RBig)>>(terms: I) -> Self {
        let mut sum = Self::default();
        terms.into_iter().for_each(|(product, weight)| sum.add(product, weight));
        sum
    }
}

impl Polynomial {
    pub fn constant(value: RBig) -> Self {
        Self::from_iter([(Vec::new(), value)])
    }

    pub fn variable(variable: usize) -> Self {
        Self::from_iter([(vec![variable], RBig::ONE)])
    }

    pub fn add(&mut self, mut product: Vec<usize>, weight: RBig) {
        product.sort_unstable();
        match self.0.entry(product) {
            _ if weight.is_zero() => {}
            Entry::Vacant(place) => drop(place.insert(weight)),
            Entry::Occupied(mut place) => {
                *place.get_mut() += weight;
                place.get().is_zero().then(|| place.remove());
            }
        }
    }

    pub fn add_multiple(&mut self, factor: &RBig, other: &Self) {
        other.terms().for_each(|(product, weight)| self.add(product.to_vec(), factor * weight));
    }

    /// `factor · self + shift`.
    pub fn affine(&self, factor: &RBig, shift: RBig) -> Self {
        let mut image = Self::constant(shift);
        image.add_multiple(factor, self);
        image
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&[usize], &RBig)> {
        self.0.iter().map(|(product, weight)| (&product[..], weight))
    }

    /// The terms but the constant.
    pub fn varying(&self) -> impl Iterator<Item = (&[usize], &RBig)> {
        self.terms().filter(|(product, _)| !product.is_empty())
    }

    pub fn coefficient(&self, product: &[usize]) -> RBig {
        self.0.get(product).cloned().unwrap_or_default()
    }

    pub fn is_linear(&self) -> bool {
        self.0.keys().all(|product| product.len() <= 1)
    }

    pub fn has(&self, variable: usize) -> bool {
        self.0.keys().any(|product| product.contains(&variable))
    }

    /// Whether the variable stands in a product, or in a square.
    pub fn multiplies(&self, variable: usize) -> bool {
        self.0.keys().any(|product| product.len() > 1 && product.contains(&variable))
    }

    /// The positive factor that makes the weights whole with no common divisor, the constant aside.
    pub fn whole_factor(&self) -> RBig {
        let (mut divisor, mut multiple) = (UBig::ZERO, UBig::ONE);
        for (_, weight) in self.varying() {
            divisor = divisor.gcd(weight.numerator().unsigned_abs());
            multiple = weight.denominator() / (&multiple).gcd(weight.denominator()) * multiple;
        }
        RBig::from_parts(multiple.into(), divisor.max(UBig::ONE))
    }

    pub fn times(&self, other: &Self) -> Result<Self, ProgramError> {
        check_terms(self.0.len().saturating_mul(other.0.len()))?;
        let products = self.terms().flat_map(|(a, left)| {
            other.terms().map(move |(b, right)| ([a, b].concat(), left * right))
        });
        Ok(products.collect())
    }

    /// The polynomial with each variable replaced by its `value`, if it has one.
    pub fn substituted<'a>(
        &self,
        value: impl Fn(usize) -> Option<&'a Self>,
    ) -> Result<Self, ProgramError> {
        let (mut sum, mut work) = (Self::default(), 0);
        for (product, weight) in self.terms() {
            let kept = product.iter().copied().filter(|&variable| value(variable).is_none());
            let term = Self::from_iter([(kept.collect(), weight.clone())]);
            let mut values = product.iter().filter_map(|&variable| value(variable));
            let term = values.try_fold(term, |term, value| term.times(value))?;
            work += term.0.len();
            check_terms(work)?;
            term.0.into_iter().for_each(|(product, weight)| sum.add(product, weight));
        }
        Ok(sum)
    }

    /// The same function of bits, where `x² = x`.
    pub fn on_bits(self) -> Self {
        let reduce = |(mut product, weight): (Vec<usize>, RBig)| {
            product.dedup();
            (product, weight)
        };
        self.0.into_iter().map(reduce).collect()
    }

    /// Bounds on a function of bits, term by term. They are attained if it is linear.
    pub fn range(&self) -> [RBig; 2] {
        let mut ends = [self.coefficient(&[]), self.coefficient(&[])];
        for (_, weight) in self.varying() {
            ends[usize::from(*weight > RBig::ZERO)] += weight;
        }
        ends
    }

    /// The terms of a cost in which bit `i` is variable `places[i]`. A weight is rounded at most once.
    pub fn placed(&self, places: &[usize]) -> Result<Vec<Term>, ModelError> {
        let terms = |(product, weight): (&[usize], _)| {
            let variables = Vec::from_iter(product.iter().map(|&bit| places[bit]));
            pieces(weight).into_iter().map(move |piece| Term::new(piece, &variables, &[]))
        };
        self.terms().flat_map(terms).collect()
    }
}
