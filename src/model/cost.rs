//! Diagonal costs: polynomials in the variables, tables of values, and weighted sums of these.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{MAX_NESTING, MAX_VARIABLES, ModelError, Space};

/// A product of `x_i` over the bits of `x` and `z_i` over the bits of `z`. No bit is in both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Monomial {
    pub x: u128,
    pub z: u128,
}

impl Monomial {
    pub fn support(self) -> u128 {
        self.x | self.z
    }

    /// The factors whose variables lie in `mask`.
    pub fn within(self, mask: u128) -> Self {
        Self { x: self.x & mask, z: self.z & mask }
    }

    pub fn value(self, word: u128) -> f64 {
        match (word & self.x == self.x, (word & self.z).count_ones() % 2) {
            (false, _) => 0.0,
            (true, 0) => 1.0,
            (true, _) => -1.0,
        }
    }
}

/// A weight times a product of variables.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    weight: f64,
    monomial: Monomial,
}

impl Term {
    /// `weight · ∏ x_i · ∏ z_j`. Repeats obey `x² = x`, `z² = 1` and `x z = −x`.
    pub fn new(weight: f64, x: &[usize], z: &[usize]) -> Result<Self, ModelError> {
        ModelError::check_finite("the weight", weight)?;
        for &variable in x.iter().chain(z) {
            ModelError::check_range("a variable", variable, 0, MAX_VARIABLES - 1)?;
        }
        let x: u128 = x.iter().fold(0, |mask, variable| mask | 1 << variable);
        let z: u128 = z.iter().fold(0, |mask, variable| mask ^ 1 << variable);
        let weight = if (x & z).count_ones() % 2 == 1 { -weight } else { weight };
        Ok(Self { weight, monomial: Monomial { x, z: z & !x } })
    }

    /// The weight.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// The variables that enter as `x_i`, ascending.
    pub fn x(&self) -> Vec<usize> {
        set_bits(self.monomial.x)
    }

    /// The variables that enter as `z_i`, ascending.
    pub fn z(&self) -> Vec<usize> {
        set_bits(self.monomial.z)
    }
}

fn set_bits(mask: u128) -> Vec<usize> {
    (0..MAX_VARIABLES).filter(|bit| mask >> bit & 1 == 1).collect()
}

/// A monomial's total weight in a cost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Weighted {
    pub monomial: Monomial,
    pub weight: f64,
    /// The summed sizes of what was added into `weight`: the scale of its rounding error.
    pub magnitude: f64,
}

/// A real function of the basis state. Cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Cost {
    name: Option<Arc<str>>,
    body: Arc<Body>,
}

#[derive(Debug)]
struct Body {
    terms: Vec<Term>,
    parts: Vec<(f64, Cost)>,
    nesting: usize,
    /// The terms and parts multiplied out: distinct monomials, in order.
    polynomial: Vec<Weighted>,
    /// Values by state, added to the polynomial.
    table: Option<Vec<f64>>,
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
        let (terms, parts, polynomial) = Default::default();
        Self::checked(Body { terms, parts, nesting: 0, polynomial, table: Some(values) })
    }

    /// The sum of the terms and of the weighted parts.
    pub(crate) fn with_parts(
        terms: Vec<Term>,
        parts: Vec<(f64, Cost)>,
    ) -> Result<Self, ModelError> {
        let mut totals = BTreeMap::<Monomial, (f64, f64)>::new();
        let mut add = |monomial, weight: f64, magnitude: f64| {
            let total = totals.entry(monomial).or_default();
            *total = (total.0 + weight, total.1 + magnitude);
        };
        terms.iter().for_each(|term| add(term.monomial, term.weight, term.weight.abs()));
        let mut table: Option<Vec<f64>> = None;
        for (factor, part) in &parts {
            ModelError::check_finite("the weight in a sum", *factor)?;
            for term in part.polynomial() {
                add(term.monomial, factor * term.weight, factor.abs() * term.magnitude);
            }
            if let Some(values) = part.table() {
                let sums = table.get_or_insert_with(|| vec![0.0; values.len()]);
                check_table_length(values.len(), sums.len() as u128)?;
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
            }
        }
        let nesting = parts.iter().map(|(_, part)| part.body.nesting + 1).max().unwrap_or(0);
        ModelError::check_range("the nesting of sums", nesting, 0, MAX_NESTING)?;
        let polynomial = (totals.into_iter())
            .map(|(monomial, (weight, magnitude))| Weighted { monomial, weight, magnitude })
            .collect();
        Self::checked(Body { terms, parts, nesting, polynomial, table })
    }

    fn checked(body: Body) -> Result<Self, ModelError> {
        let magnitude = body.polynomial.iter().map(|term| term.magnitude).sum();
        ModelError::check_finite("the sum of the sizes of the weights", magnitude)?;
        for &value in body.table.iter().flatten() {
            ModelError::check_finite("a value of the cost", value)?;
        }
        Ok(Self { name: None, body: Arc::new(body) })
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

    /// The cost as distinct monomials, with its sums multiplied out; `None` if it holds a table.
    pub fn terms(&self) -> Option<Vec<Term>> {
        let term = |&Weighted { weight, monomial, .. }| Term { weight, monomial };
        self.table().is_none().then(|| self.polynomial().iter().map(term).collect())
    }

    /// The terms and weighted parts, as they were given.
    pub(crate) fn definition(&self) -> (&[Term], &[(f64, Cost)]) {
        (&self.body.terms, &self.body.parts)
    }

    pub(crate) fn polynomial(&self) -> &[Weighted] {
        &self.body.polynomial
    }

    pub(crate) fn table(&self) -> Option<&[f64]> {
        self.body.table.as_deref()
    }

    /// Whether the two are clones of one cost.
    pub(crate) fn is(&self, other: &Cost) -> bool {
        Arc::ptr_eq(&self.body, &other.body)
    }

    pub(crate) fn check_fits(&self, space: &Space) -> Result<(), ModelError> {
        let used = self.polynomial().iter().fold(0, |mask, term| mask | term.monomial.support());
        let variables = space.variables();
        match used.checked_ilog2().map(|highest| highest as usize) {
            Some(variable) if variable >= variables => {
                let cost = self.name().unwrap_or("unnamed").into();
                Err(ModelError::VariableOutOfRange { cost, variable, variables })
            }
            _ => self.table().map_or(Ok(()), |t| check_table_length(t.len(), space.dimension())),
        }
    }
}

fn check_table_length(found: usize, expected: u128) -> Result<(), ModelError> {
    ModelError::check_length("a table of costs", found, expected, "one a state")
}
