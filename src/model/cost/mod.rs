//! Diagonal costs: polynomials in the variables, tables of values, excesses, and weighted sums of these.

mod rounding;
mod term;
mod weight;

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

pub(crate) use rounding::Basis;
pub(crate) use term::Monomial;
pub use term::Term;
use weight::Total;
pub(crate) use weight::Weight;

use super::{MAX_NESTING, ModelError, Space};
use crate::numerics::Dyadic;

/// The most terms that one value of a cost may take, with those inside its excesses.
const MAX_WORK: usize = 100_000_000;

/// The most excesses inside other excesses, each counted as often as it is evaluated.
const MAX_INNER_EXCESSES: usize = 1000;

/// A monomial's total weight in a cost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Weighted {
    pub monomial: Monomial,
    pub weight: Weight,
}

/// A real function of the basis state. Cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Cost {
    name: Option<Arc<str>>,
    body: Arc<Body>,
}

/// A cost as it was given.
#[derive(Debug)]
pub(crate) enum Definition {
    Sum { terms: Vec<Term>, parts: Vec<(f64, Cost)> },
    Extra(Extra),
}

/// A cost that is no polynomial.
#[derive(Clone, Debug)]
pub(crate) enum Extra {
    Values(Arc<[f64]>),
    Excess(Cost),
}

impl Extra {
    fn address(&self) -> usize {
        match self {
            Self::Values(values) => values.as_ptr().addr(),
            Self::Excess(cost) => Arc::as_ptr(&cost.body).addr(),
        }
    }

    fn size(&self) -> f64 {
        match self {
            Self::Values(values) => values.iter().fold(0.0, |top, value| value.abs().max(top)),
            Self::Excess(cost) => cost.size(),
        }
    }
}

#[derive(Debug)]
struct Body {
    definition: Definition,
    nesting: usize,
    /// The definition multiplied out: distinct monomials in order, plus distinct extras.
    polynomial: Vec<Weighted>,
    extras: Vec<(Weight, Extra)>,
    size: f64,
    work: usize,
    /// Its excesses at every depth, each counted as often as it is evaluated.
    excesses: usize,
    grain: OnceLock<Option<isize>>,
}

impl Cost {
    /// The sum of the terms.
    pub fn new(terms: impl IntoIterator<Item = Term>) -> Result<Self, ModelError> {
        Self::with_parts(terms.into_iter().collect(), Vec::new())
    }

    /// A weighted sum of other costs.
    pub fn sum<'a>(parts: impl IntoIterator<Item = (f64, &'a Cost)>) -> Result<Self, ModelError> {
        let parts = parts.into_iter().map(|(weight, cost)| (weight, cost.clone()));
        Self::with_parts(Vec::new(), parts.collect())
    }

    /// A cost given by its value on each state of a space, in ascending order of basis index.
    ///
    /// It has no circuit, and so no resource units.
    pub fn from_values(values: Vec<f64>) -> Result<Self, ModelError> {
        for &value in &values {
            ModelError::check_finite("a value of the cost", value)?;
        }
        Self::of_extra(Extra::Values(values.into()), 0)
    }

    /// `max(0, cost)`. It is zero where the inequality `cost ≤ 0` holds, with no slack variable.
    ///
    /// Its circuit needs ancillas, and is not exported.
    pub fn excess(cost: &Cost) -> Result<Self, ModelError> {
        Self::of_extra(Extra::Excess(cost.clone()), cost.body.nesting + 1)
    }

    fn of_extra(extra: Extra, nesting: usize) -> Result<Self, ModelError> {
        let extras = vec![(Weight::ONE, extra.clone())];
        Self::checked(Definition::Extra(extra), nesting, Vec::new(), extras)
    }

    /// The sum of the terms and of the weighted parts.
    pub(crate) fn with_parts(
        terms: Vec<Term>,
        parts: Vec<(f64, Cost)>,
    ) -> Result<Self, ModelError> {
        let mut totals = BTreeMap::<Monomial, Total>::new();
        for term in &terms {
            totals.entry(term.monomial).or_default().add(Weight::ONE, Weight::given(term.weight));
        }
        let (mut extras, mut places) = (Vec::<(Total, Extra)>::new(), BTreeMap::new());
        for (factor, part) in &parts {
            let factor = Weight::given(ModelError::check_finite("the weight in a sum", *factor)?);
            for term in part.polynomial() {
                totals.entry(term.monomial).or_default().add(factor, term.weight);
            }
            for (weight, extra) in part.extras() {
                let place = *places.entry(extra.address()).or_insert_with(|| {
                    extras.push((Total::default(), extra.clone()));
                    extras.len() - 1
                });
                extras[place].0.add(factor, *weight);
            }
        }
        let nesting = parts.iter().map(|(_, part)| part.body.nesting + 1).max().unwrap_or(0);
        let polynomial = (totals.into_iter())
            .map(|(monomial, total)| Weighted { monomial, weight: total.finish() })
            .collect();
        let extras = extras.into_iter().map(|(total, extra)| (total.finish(), extra)).collect();
        Self::checked(Definition::Sum { terms, parts }, nesting, polynomial, extras)
    }

    fn checked(
        definition: Definition,
        nesting: usize,
        polynomial: Vec<Weighted>,
        extras: Vec<(Weight, Extra)>,
    ) -> Result<Self, ModelError> {
        ModelError::check_range("the nesting of sums", nesting, 0, MAX_NESTING)?;
        let cost = Self::assembled(definition, nesting, polynomial, extras);
        ModelError::check_finite("the sum of the sizes of the weights", cost.size())?;
        ModelError::check_range("the number of terms", cost.body.work, 0, MAX_WORK)?;
        let inner = cost.body.excesses.saturating_sub(cost.extras().len());
        ModelError::check_range(
            "the number of excesses inside others",
            inner,
            0,
            MAX_INNER_EXCESSES,
        )?;
        for (weight, _) in cost.extras() {
            ModelError::check_finite("the weight in a sum", weight.value)?;
        }
        let first = cost.tables().next().map_or(0, |(_, table)| table.len());
        cost.tables().try_for_each(|(_, table)| check_table_length(table.len(), first as u128))?;
        Ok(cost)
    }

    fn assembled(
        definition: Definition,
        nesting: usize,
        polynomial: Vec<Weighted>,
        extras: Vec<(Weight, Extra)>,
    ) -> Self {
        let sizes = polynomial.iter().map(|term| term.weight.value.abs());
        let extra_sizes = extras.iter().map(|(weight, extra)| weight.value.abs() * extra.size());
        let size = sizes.chain(extra_sizes).fold(0.0, |sum, size| sum + size);
        let work = extras.iter().fold(polynomial.len(), |work, (_, extra)| match extra {
            Extra::Values(_) => work + 1,
            Extra::Excess(cost) => work.saturating_add(cost.body.work + 1),
        });
        let excesses = extras.iter().fold(0, |count, (_, extra)| match extra {
            Extra::Values(_) => count,
            Extra::Excess(cost) => count + cost.body.excesses + 1,
        });
        let grain = OnceLock::new();
        let body = Body { definition, nesting, polynomial, extras, size, work, excesses, grain };
        Self { name: None, body: Arc::new(body) }
    }

    /// A cost for the simulator's own use, which has no definition to write to a file.
    fn derived(polynomial: Vec<Weighted>, extras: Vec<(Weight, Extra)>) -> Self {
        let definition = Definition::Sum { terms: Vec::new(), parts: Vec::new() };
        Self::assembled(definition, 0, polynomial, extras)
    }

    /// The same cost, under the name that files and messages will use.
    #[must_use]
    pub fn named(self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The name, if it was given one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The cost as distinct monomials, with its sums multiplied out; `None` if it holds a table or
    /// an excess.
    pub fn terms(&self) -> Option<Vec<Term>> {
        let term = |&Weighted { weight, monomial }| Term { weight: weight.value, monomial };
        self.is_polynomial().then(|| self.polynomial().iter().map(term).collect())
    }

    pub(crate) fn definition(&self) -> &Definition {
        &self.body.definition
    }

    pub(crate) fn polynomial(&self) -> &[Weighted] {
        &self.body.polynomial
    }

    /// What is added to the polynomial.
    pub(crate) fn extras(&self) -> &[(Weight, Extra)] {
        &self.body.extras
    }

    pub(crate) fn is_polynomial(&self) -> bool {
        self.extras().is_empty()
    }

    fn tables(&self) -> impl Iterator<Item = (Weight, &[f64])> {
        self.extras().iter().filter_map(|(weight, extra)| match extra {
            Extra::Values(values) => Some((*weight, &values[..])),
            Extra::Excess(_) => None,
        })
    }

    /// The entries of the tables that are added to the polynomial.
    pub(crate) fn table_entries(&self) -> usize {
        self.tables().map(|(_, table)| table.len()).sum()
    }

    /// A bound on the size of every value, and of every partial sum on the way to it.
    pub(crate) fn size(&self) -> f64 {
        self.body.size
    }

    /// The number of terms that one value takes.
    pub(crate) fn work(&self) -> usize {
        self.body.work
    }

    /// The constant term, and the others.
    pub(crate) fn constant_and_terms(&self) -> (f64, &[Weighted]) {
        match self.polynomial() {
            [first, rest @ ..] if first.monomial.support() == 0 => (first.weight.value, rest),
            terms => (0.0, terms),
        }
    }

    pub(crate) fn exact_constant(&self) -> Dyadic {
        let constant = self.polynomial().first().filter(|term| term.monomial.support() == 0);
        constant.map_or(Dyadic::ZERO, |term| term.weight.exact())
    }

    /// The cost without its constant term, which no difference between states depends on.
    pub(crate) fn without_constant(&self) -> Self {
        Self::derived(self.constant_and_terms().1.to_vec(), self.extras().to_vec())
    }

    /// The terms that lie within some variables, with their variables renumbered.
    pub(crate) fn within(&self, mask: u128, renumber: &dyn Fn(u128) -> u128) -> Self {
        let inside = self.polynomial().iter().filter(|term| term.monomial.support() & !mask == 0);
        let moved = |&Weighted { monomial: Monomial { x, z }, weight }| Weighted {
            monomial: Monomial { x: renumber(x), z: renumber(z) },
            weight,
        };
        Self::derived(inside.map(moved).collect(), Vec::new())
    }

    /// The cost as a constant plus the rest, so that a large constant takes no digit from the rest.
    pub(crate) fn split_constant(&self) -> (f64, Self) {
        let (mut constant, terms) = self.constant_and_terms();
        let mut extras = self.extras().to_vec();
        let mut is_whole = terms.len() == self.polynomial().len();
        for (weight, extra) in &mut extras {
            // Numbers within a factor of two subtract exactly (Sterbenz).
            if let Extra::Values(values) = extra
                && let Some(&first) = values.first().filter(|&&first| first != 0.0)
                && values.iter().all(|value| (0.51..1.99).contains(&(value / first)))
            {
                (constant, is_whole) = (constant + weight.value * first, false);
                *values = values.iter().map(|value| value - first).collect();
            }
        }
        (constant, if is_whole { self.clone() } else { Self::derived(terms.to_vec(), extras) })
    }

    /// Whether the two are clones of one cost.
    pub(crate) fn is(&self, other: &Cost) -> bool {
        Arc::ptr_eq(&self.body, &other.body)
    }

    /// Whether the two differ at most in their constant terms. Extras must be clones.
    pub(crate) fn differs_by_constant(&self, other: &Cost) -> bool {
        let extra = |(weight, extra): &(Weight, Extra)| (*weight, extra.address());
        self.constant_and_terms().1 == other.constant_and_terms().1
            && self.extras().iter().map(extra).eq(other.extras().iter().map(extra))
    }

    /// Bounds on its values, term by term. They are exact sums if the cost [`Cost::is_exact`].
    pub(crate) fn bounds(&self) -> [f64; 2] {
        let terms = self.polynomial().iter().map(|Weighted { monomial, weight }| {
            let low = if monomial.z != 0 { -1.0 } else { f64::from(monomial.x == 0) };
            (weight.value, [low, 1.0])
        });
        let extras = self.extras().iter().map(|(weight, extra)| match extra {
            Extra::Values(_) => (weight.value, [-extra.size(), extra.size()]),
            Extra::Excess(cost) => (weight.value, cost.bounds().map(|end| end.max(0.0))),
        });
        terms.chain(extras).fold([0.0; 2], |[low, high], (weight, ends)| {
            let [a, b] = ends.map(|end| weight * end);
            [low + a.min(b), high + a.max(b)]
        })
    }

    /// Whether a table of values stands anywhere in it.
    pub(crate) fn has_table(&self) -> bool {
        self.extras().iter().any(|(_, extra)| match extra {
            Extra::Values(_) => true,
            Extra::Excess(cost) => cost.has_table(),
        })
    }

    pub(crate) fn check_fits(&self, space: &Space) -> Result<(), ModelError> {
        let used = self.polynomial().iter().fold(0, |mask, term| mask | term.monomial.support());
        let variables = space.variables();
        if let Some(variable) = used.checked_ilog2().filter(|&top| top as usize >= variables) {
            let (cost, variable) = (self.name().unwrap_or("unnamed").into(), variable as usize);
            return Err(ModelError::VariableOutOfRange { cost, variable, variables });
        }
        self.extras().iter().try_for_each(|(_, extra)| match extra {
            Extra::Values(values) => check_table_length(values.len(), space.dimension()),
            Extra::Excess(cost) => cost.check_fits(space),
        })
    }
}

fn check_table_length(found: usize, expected: u128) -> Result<(), ModelError> {
    ModelError::check_length("a table of costs", found, expected, "one a state")
}
