//! Integer programs, linear or quadratic, and the staged protocols that solve them.
//!
//! [`interpret_program`](crate::formats::instances::interpret_program) reads a [`Program`], and
//! [`Program::formulate`] takes it through these steps, in exact rational arithmetic:
//!
//! 1. `presolve` eliminates the variables that an equality defines, and `tightening` bounds the others.
//! 2. `encoding` writes those in bits, and each constraint as a `condition` on a whole number, which
//!    takes in the `tolerance` of solvers.
//! 3. `blocks` takes disjoint small conditions into the space.
//! 4. `families` groups the rest by their names, and `staging` gives each group a stage.

mod blocks;
mod condition;
mod encoding;
mod families;
mod penalty;
mod polynomial;
mod presolve;
mod staging;
mod tightening;
mod tolerance;

pub(crate) use polynomial::Polynomial;
pub use staging::{Formulation, Staging};

use crate::model::ModelError;
use crate::numerics::RBig;

/// An objective to minimize or maximize over named variables, under named constraints.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub(crate) variables: Vec<Variable>,
    pub(crate) objective: Polynomial,
    /// Each adds its weight to the objective where its row is violated. Invariant: none if the
    /// program maximizes, and all their variables are binary.
    pub(crate) soft_rows: Vec<(RBig, Row)>,
    pub(crate) maximizes: bool,
    pub(crate) rows: Vec<Row>,
}

/// A closed interval, in which `None` is no bound.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Bounds {
    pub lower: Option<RBig>,
    pub upper: Option<RBig>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Variable {
    pub name: String,
    pub is_integer: bool,
    pub bounds: Bounds,
}

/// A constraint: the sum lies within the bounds.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Row {
    pub name: String,
    pub sum: Polynomial,
    pub bounds: Bounds,
    /// Whether it was given in whole numbers, and so must be met with no tolerance.
    is_exact: bool,
}

impl Variable {
    /// Whether it takes at most two values.
    fn is_binary(&self) -> bool {
        self.is_integer && self.bounds.width().is_some_and(|width| width <= RBig::ONE)
    }
}

impl Row {
    pub fn new(name: String, sum: Polynomial, bounds: Bounds) -> Self {
        let is_exact = bounds.is_whole() && sum.terms().all(|(_, weight)| weight.is_int());
        Self { name, sum, bounds, is_exact }
    }

    fn infeasible(&self) -> ProgramError {
        ProgramError::Infeasible { what: format!("constraint `{}`", self.name) }
    }
}

impl Bounds {
    pub fn between(lower: RBig, upper: RBig) -> Self {
        Self { lower: Some(lower), upper: Some(upper) }
    }

    /// The upper bound less the lower, if there are both.
    fn width(&self) -> Option<RBig> {
        Some(self.upper.as_ref()? - self.lower.as_ref()?)
    }

    fn is_empty(&self) -> bool {
        self.width().is_some_and(|width| width < RBig::ZERO)
    }

    /// The bounds of `factor · x + shift`, for a factor other than zero.
    fn affine(&self, factor: &RBig, shift: &RBig) -> Self {
        let [a, b] = [&self.lower, &self.upper].map(|end| Some(end.as_ref()? * factor + shift));
        if *factor > RBig::ZERO { Self { lower: a, upper: b } } else { Self { lower: b, upper: a } }
    }

    /// The end that stops a value from rising, or from falling.
    fn end(&self, rises: bool) -> Option<&RBig> {
        if rises { self.upper.as_ref() } else { self.lower.as_ref() }
    }

    /// The one value that it allows, if it is a point.
    fn point(&self) -> Option<&RBig> {
        self.lower.as_ref().filter(|_| self.lower == self.upper)
    }

    pub fn intersect(&mut self, other: Self) {
        self.lower = self.lower.take().max(other.lower);
        self.upper = [self.upper.take(), other.upper].into_iter().flatten().min();
    }
}

/// Why a program has no protocol.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the fields")]
pub enum ProgramError {
    #[error(
        "variable `{name}` is continuous, and no equality defines it; declare it binary or integer"
    )]
    Continuous { name: String },
    #[error(
        "integer `{name}` has no {side} bound, and no linear constraint alone implies one; give it one"
    )]
    Unbounded { name: String, side: &'static str },
    #[error("the program is infeasible: {what} can never be met")]
    Infeasible { what: String },
    #[error("{what}; the limit is {limit}")]
    TooLarge { what: String, limit: usize },
    #[error("the program has no variable")]
    NoChoice,
    #[error("`{pattern}` names no further constraint; the families are: {families}")]
    NoMatch { pattern: String, families: String },
    #[error(transparent)]
    Model(#[from] ModelError),
}

/// The most terms that a program may have, at any step on its way to a protocol.
pub(crate) const MAX_TERMS: usize = 1_000_000;

fn check_terms(count: usize) -> Result<(), ProgramError> {
    let what = || "the program multiplies out to too many terms".into();
    (count <= MAX_TERMS)
        .then_some(())
        .ok_or_else(|| ProgramError::TooLarge { what: what(), limit: MAX_TERMS })
}

/// Some names in a sentence: the first few, and how many more.
fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 6;
    let names: Vec<&str> = names.into_iter().collect();
    match names.split_at_checked(SHOWN) {
        Some((shown, more @ [_, _, ..])) => format!("{} and {} more", shown.join(", "), more.len()),
        _ => names.join(", "),
    }
}
