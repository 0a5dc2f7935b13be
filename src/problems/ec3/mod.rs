//! Exact Cover 3: each clause asks that exactly one of its three variables be one.
//!
//! ```
//! use lpqaoa::problems::ec3::Ec3;
//!
//! let instance = Ec3::new(5, vec![[0, 1, 2], [2, 3, 4]])?;
//! let levels = instance.feasible_set(&[0])?.levels(&|_| {})?;
//! // Either the shared variable is one, or one of the other two in each clause.
//! assert_eq!((levels.states(), levels.solutions()), (&12u8.into(), &5u8.into()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod feasible;
mod generate;
mod protocol;
mod visit;

use std::fmt;

pub use feasible::FeasibleSet;

use crate::model::ModelError;
use crate::numerics::NumericsError;

/// The most variables in an instance.
pub(crate) const MAX_VARIABLES: usize = 4096;
/// The most clauses in an instance.
pub(crate) const MAX_CLAUSES: usize = 100_000;

/// An instance or a request that is refused. Messages count clauses and variables from 1, as files
/// do.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the fields")]
pub enum Ec3Error {
    #[error(transparent)]
    Size(#[from] ModelError),
    #[error("clause {} names variable {}, but there are {variables}", clause + 1, variable.saturating_add(1))]
    NoSuchVariable { clause: usize, variable: usize, variables: usize },
    #[error("clause {} names variable {} twice", clause + 1, variable + 1)]
    RepeatedVariable { clause: usize, variable: usize },
    #[error("there is no clause {}: the instance has {clauses}", clause.saturating_add(1))]
    NoSuchClause { clause: usize, clauses: usize },
    #[error("clauses {} and {} are not disjoint: both have variable {}", first + 1, second + 1, variable + 1)]
    NotDisjoint { first: usize, second: usize, variable: usize },
    #[error(
        "counting the levels means visiting {states} states, which would take about {duration} on \
         one core; the limit is {limit:e} states. The clauses are also too entangled to sum the \
         variables out one by one{needs}. Choose more disjoint clauses, or give the levels as a table"
    )]
    TooManyStates { states: String, duration: String, limit: f64, needs: String },
    #[error(transparent)]
    Levels(#[from] NumericsError),
}

/// An instance, with the cost `Σ (xᵢ + xⱼ + xₖ − 1)²` over its clauses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ec3 {
    variables: usize,
    /// Invariant: each holds three different variables, all below `variables`.
    clauses: Vec<[usize; 3]>,
}

impl Ec3 {
    /// An instance whose variables are numbered from 0.
    ///
    /// # Errors
    /// If a clause repeats a variable or names one out of range, or a limit is exceeded.
    pub fn new(variables: usize, clauses: Vec<[usize; 3]>) -> Result<Self, Ec3Error> {
        check_sizes(variables, clauses.len())?;
        for (clause, members) in clauses.iter().enumerate() {
            for (place, &variable) in members.iter().enumerate() {
                if variable >= variables {
                    return Err(Ec3Error::NoSuchVariable { clause, variable, variables });
                }
                if members[..place].contains(&variable) {
                    return Err(Ec3Error::RepeatedVariable { clause, variable });
                }
            }
        }
        Ok(Self { variables, clauses })
    }

    /// The number of variables, `N`.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The clauses.
    pub fn clauses(&self) -> &[[usize; 3]] {
        &self.clauses
    }

    /// The cost of the assignment in which `is_one` gives each variable's value.
    pub fn cost(&self, is_one: impl Fn(usize) -> bool) -> usize {
        let ones =
            |clause: &[usize; 3]| clause.iter().filter(|&&variable| is_one(variable)).count();
        self.clauses.iter().map(|clause| ones(clause).abs_diff(1).pow(2)).sum()
    }

    /// A maximal set of disjoint clauses: each clause, in order, that shares no variable with one
    /// already taken. It need not be the largest such set.
    pub fn disjoint_clauses(&self) -> Vec<usize> {
        let mut taken = vec![false; self.variables];
        let mut take = |clause: &[usize; 3]| {
            let free = clause.iter().all(|&variable| !taken[variable]);
            clause.iter().for_each(|&variable| taken[variable] |= free);
            free
        };
        (0..self.clauses.len()).filter(|&index| take(&self.clauses[index])).collect()
    }
}

fn check_sizes(variables: usize, clauses: usize) -> Result<(), ModelError> {
    ModelError::check_range("the number of variables", variables, 3, MAX_VARIABLES)?;
    ModelError::check_range("the number of clauses", clauses, 0, MAX_CLAUSES).map(drop)
}

/// Prints the instance as an EC3 file, with variables counted from 1.
impl fmt::Display for Ec3 {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "p ec3 {} {}", self.variables, self.clauses.len())?;
        let line = |[i, j, k]: &[usize; 3]| writeln!(formatter, "{} {} {} 0", i + 1, j + 1, k + 1);
        self.clauses.iter().try_for_each(line)
    }
}
