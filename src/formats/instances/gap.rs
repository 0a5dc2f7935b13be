//! The input of a gap computation.

use super::ec3::is_ec3;
use super::{InstanceError, interpret_ec3, levels};
use crate::numerics::LevelTable;
use crate::problems::ec3::Ec3;

/// An EC3 instance or a table of levels.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GapInstance {
    /// An instance, whose levels are still to be counted.
    Ec3(Ec3),
    /// Levels that were counted elsewhere.
    Levels(LevelTable),
}

impl GapInstance {
    /// Reads an EC3 instance if the text has a `p ec3` line or Qibo's layout, and otherwise a table
    /// with the columns `energy` and `count`, or `energy` and `weight`.
    pub fn parse(text: &str) -> Result<Self, InstanceError> {
        if is_ec3(text) {
            interpret_ec3(text).map(|reading| Self::Ec3(reading.instance))
        } else {
            levels::read(text).map(Self::Levels)
        }
    }

    /// The levels, and for an EC3 instance the disjoint clauses that they were counted under:
    /// `disjoint`, or else [`Ec3::disjoint_clauses`]. Clauses are numbered from 0.
    ///
    /// # Errors
    /// If clauses are given for a table, and those of [`Ec3::feasible_set`] and
    /// [`FeasibleSet::levels`](crate::problems::ec3::FeasibleSet::levels), which calls `progress`.
    pub fn into_levels(
        self,
        disjoint: Option<Vec<usize>>,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<(LevelTable, Option<Vec<usize>>), InstanceError> {
        match (self, disjoint) {
            (Self::Levels(table), None) => Ok((table, None)),
            (Self::Levels(_), Some(_)) => {
                Err(InstanceError::whole("a table of levels has no clauses to choose from"))
            }
            (Self::Ec3(instance), disjoint) => {
                let disjoint = disjoint.unwrap_or_else(|| instance.disjoint_clauses());
                Ok((instance.feasible_set(&disjoint)?.levels(progress)?, Some(disjoint)))
            }
        }
    }
}
