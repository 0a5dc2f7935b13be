//! The assignments that satisfy a chosen set of disjoint clauses.

use super::{Ec3, Ec3Error, count};
use crate::numerics::rational::{Rounding, to_decimal};
use crate::numerics::{LevelTable, RBig, UBig};

/// The most states that a count visits.
const MAX_VISITS: u64 = 20_000_000_000;
/// A rough rate for one core, used only to word a refusal.
const VISITS_PER_SECOND: u64 = 500_000_000;

/// The set `F` of assignments that satisfy `m` disjoint clauses. It has `3ᵐ 2^(N − 3m)` states.
#[derive(Clone, Debug)]
pub struct FeasibleSet<'a> {
    instance: &'a Ec3,
    /// `F` is a product. A factor lists its choices: which of its variables is one, if any.
    factors: Vec<Vec<Option<usize>>>,
    /// Variables that are in no clause belong to no factor: each only doubles every count.
    idle: usize,
}

impl Ec3 {
    /// The assignments that satisfy the clauses listed in `disjoint`, numbered from 0.
    ///
    /// # Errors
    /// If one of the clauses does not exist, or two share a variable.
    pub fn feasible_set(&self, disjoint: &[usize]) -> Result<FeasibleSet<'_>, Ec3Error> {
        let mut owners = vec![None; self.variables];
        let mut factors = Vec::new();
        for &clause in disjoint {
            let missing = Ec3Error::NoSuchClause { clause, clauses: self.clauses.len() };
            let members = self.clauses.get(clause).ok_or(missing)?;
            for &variable in members {
                if let Some(first) = owners[variable].replace(clause) {
                    return Err(Ec3Error::NotDisjoint { first, second: clause, variable });
                }
            }
            factors.push(members.map(Some).to_vec());
        }
        let degrees = self.degrees();
        let free = (0..self.variables).filter(|&i| owners[i].is_none() && degrees[i] > 0);
        factors.extend(free.map(|variable| vec![None, Some(variable)]));
        Ok(FeasibleSet { instance: self, factors, idle: self.idle_variables() })
    }

    /// The number of variables that are in no clause.
    pub(crate) fn idle_variables(&self) -> usize {
        self.degrees().into_iter().filter(|&degree| degree == 0).count()
    }

    /// For each variable, the number of clauses that it is in.
    pub(super) fn degrees(&self) -> Vec<usize> {
        let mut degrees = vec![0; self.variables];
        self.clauses.iter().flatten().for_each(|&variable| degrees[variable] += 1);
        degrees
    }
}

impl FeasibleSet<'_> {
    /// The number of states, `L`.
    pub fn states(&self) -> UBig {
        self.visits() << self.idle
    }

    /// Counts the states at each cost, in parallel and without storing them.
    ///
    /// `progress` is called from several threads with the share of the work done so far.
    ///
    /// # Errors
    /// At once, if more than `2e10` states would have to be visited. Afterwards, if there is no
    /// solution or no excited level.
    pub fn levels(&self, progress: &(dyn Fn(f64) + Sync)) -> Result<LevelTable, Ec3Error> {
        let counts = self.histogram(progress)?.into_iter();
        Ok(LevelTable::new(counts.map(|count| UBig::from(count) << self.idle).enumerate())?)
    }

    /// The number of states at each cost, with the idle variables held at zero.
    pub(crate) fn histogram(&self, progress: &(dyn Fn(f64) + Sync)) -> Result<Vec<u64>, Ec3Error> {
        let visits = self.visits();
        if visits > UBig::from(MAX_VISITS) {
            let visits = RBig::from(visits);
            return Err(Ec3Error::TooManyStates {
                states: to_decimal(&visits, 3, Rounding::Nearest),
                duration: duration(visits / RBig::from(VISITS_PER_SECOND)),
                limit: MAX_VISITS as f64,
            });
        }
        Ok(count::histogram(self.instance, &self.factors, progress))
    }

    fn visits(&self) -> UBig {
        self.factors.iter().map(|choices| UBig::from(choices.len())).product()
    }
}

fn duration(seconds: RBig) -> String {
    let units = [(31_557_600, "years"), (86_400, "days"), (3600, "hours"), (60, "minutes")];
    let fitting = units.into_iter().find(|&(length, _)| seconds >= RBig::from(2 * length));
    let (length, unit) = fitting.unwrap_or((1, "seconds"));
    format!("{} {unit}", to_decimal(&(seconds / RBig::from(length)), 2, Rounding::Nearest))
}
