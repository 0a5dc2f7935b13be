//! Random EC3 instances of any size, with the solutions that the paper's arguments assume.

use rand::{Rng, RngExt};

use super::solver::solve;
use crate::claims::ClaimError;
use crate::model::{Block, Space};
use crate::numerics::LevelTable;
use crate::problems::ec3::{Ec3, Ec3Error};
use crate::sim::level_counts;

/// Clauses for each variable. Random instances stop having solutions at about this ratio.
const THRESHOLD: f64 = 0.62;

/// Independent uniform clauses at the threshold, drawn again until there is a solution.
pub(super) fn near_threshold(variables: usize, rng: &mut impl Rng) -> Result<Ec3, Ec3Error> {
    let clauses = (THRESHOLD * variables as f64).round() as usize;
    loop {
        let instance = Ec3::random(variables, clauses, rng.random())?;
        if solve(variables, instance.clauses(), None, rng).is_some() {
            return Ok(instance);
        }
    }
}

/// A planted instance with one solution, from which every clause that is not needed for that has been
/// dropped. Few clauses are what lets its levels be counted. It needs six variables or more.
pub(super) fn barely_unique(variables: usize, rng: &mut impl Rng) -> Result<Ec3, Ec3Error> {
    loop {
        let (dense, hidden) = Ec3::planted(variables, 4 * variables, rng.random())?;
        let mut clauses = dense.clauses().to_vec();
        if solve(variables, &clauses, Some(&hidden), rng).is_some() {
            continue;
        }
        for place in (0..clauses.len()).rev() {
            let dropped = clauses.remove(place);
            if solve(variables, &clauses, Some(&hidden), rng).is_some() {
                clauses.insert(place, dropped);
            }
        }
        return Ec3::new(variables, clauses);
    }
}

/// The clauses that define the feasible set.
pub(super) fn triples(instance: &Ec3) -> Vec<[usize; 3]> {
    instance.disjoint_clauses().iter().map(|&clause| instance.clauses()[clause]).collect()
}

/// The levels on that set, for up to 128 variables. The simulator's count reaches wider instances than
/// that of [`Ec3::feasible_set`], but needs the variables of each triple to be consecutive.
pub(super) fn levels(instance: &Ec3) -> Result<LevelTable, ClaimError> {
    let (variables, triples) = (instance.variables(), triples(instance));
    let blocked = triples.as_flattened();
    let free = (0..variables).filter(|variable| !blocked.contains(variable));
    let mut places = vec![0; variables];
    blocked.iter().copied().chain(free).enumerate().for_each(|(place, i)| places[i] = place);
    let clauses = instance.clauses().iter().map(|clause| clause.map(|i| places[i]));
    let cost = Ec3::new(variables, clauses.collect())?.polynomial()?;

    let mut blocks = vec![Block::with_ones(3, 1)?; triples.len()];
    blocks.extend(vec![Block::free(1)?; variables - blocked.len()]);
    Ok(LevelTable::new(level_counts(&Space::new(blocks)?, &cost)?)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claims::engine::seeded;

    #[test]
    fn both_counts_agree_and_every_clause_is_needed_for_one_solution() {
        let rng = &mut seeded("test", 0, 0);
        let solutions = |instance: &Ec3| {
            let own = instance.feasible_set(&instance.disjoint_clauses()).unwrap().levels(&|_| {});
            assert_eq!(own, Ok(levels(instance).unwrap()));
            own.unwrap().solutions().clone()
        };
        solutions(&near_threshold(50, rng).unwrap());
        let instance = barely_unique(15, rng).unwrap();
        assert!(solutions(&instance).is_one());
        for dropped in 0..instance.clauses().len() {
            let mut clauses = instance.clauses().to_vec();
            clauses.remove(dropped);
            assert!(!solutions(&Ec3::new(15, clauses).unwrap()).is_one());
        }
    }
}
