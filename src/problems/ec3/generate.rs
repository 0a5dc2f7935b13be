//! Random and planted instances. A seed fixes the instance for a given version of this crate.

use rand::seq::{IndexedRandom, SliceRandom, index};
use rand::{Rng, RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{Ec3, Ec3Error, check_sizes};
use crate::model::ModelError;

impl Ec3 {
    /// Independent clauses, each uniform over all triples. There may be no solution.
    ///
    /// # Errors
    /// If a size is out of range.
    pub fn random(variables: usize, clauses: usize, seed: u64) -> Result<Self, Ec3Error> {
        check_sizes(variables, clauses)?;
        let rng = &mut Pcg64::seed_from_u64(seed);
        let triple = |_| {
            let drawn = index::sample(rng, variables, 3);
            sorted([0, 1, 2].map(|place| drawn.index(place)))
        };
        Self::new(variables, (0..clauses).map(triple).collect())
    }

    /// Independent clauses, each uniform over the triples that a hidden assignment satisfies.
    ///
    /// Returns that assignment too; a third of its variables are one. There may be other solutions.
    ///
    /// # Errors
    /// If a size is out of range.
    pub fn planted(
        variables: usize,
        clauses: usize,
        seed: u64,
    ) -> Result<(Self, Vec<bool>), Ec3Error> {
        check_sizes(variables, clauses)?;
        let rng = &mut Pcg64::seed_from_u64(seed);
        let hidden = Hidden::new(variables, rng);
        let instance = Self::new(variables, (0..clauses).map(|_| hidden.clause(rng)).collect())?;
        Ok((instance, (0..variables).map(|variable| hidden.ones.contains(&variable)).collect()))
    }

    /// A planted instance with 0.62 clauses a variable, where random instances stop having solutions.
    ///
    /// # Errors
    /// If the size is out of range.
    pub fn at_threshold(variables: usize, seed: u64) -> Result<Self, Ec3Error> {
        Ok(Self::planted(variables, (0.62 * variables as f64).round() as usize, seed)?.0)
    }

    /// A planted instance that gains clauses until its solution is unique, as the gap theorem
    /// assumes. The levels are counted after each clause, which limits the size.
    ///
    /// # Errors
    /// Unless there are from 6 to 40 variables.
    pub fn with_unique_solution(variables: usize, seed: u64) -> Result<Self, Ec3Error> {
        // With fewer than two ones, no set of clauses can single out the hidden assignment.
        ModelError::check_range("the number of variables", variables, 6, 40)?;
        let rng = &mut Pcg64::seed_from_u64(seed);
        let hidden = Hidden::new(variables, rng);
        let mut instance = Self::new(variables, Vec::new())?;
        loop {
            let clause = hidden.clause(rng);
            if instance.clauses.contains(&clause) {
                continue;
            }
            instance.clauses.push(clause);
            if instance.idle_variables() > 0 {
                continue;
            }
            let feasible = instance.feasible_set(&instance.disjoint_clauses())?;
            if feasible.histogram(&|_| {})?[0] == 1 {
                return Ok(instance);
            }
        }
    }
}

struct Hidden {
    ones: Vec<usize>,
    zeros: Vec<usize>,
}

impl Hidden {
    fn new(variables: usize, rng: &mut impl Rng) -> Self {
        let mut ones: Vec<usize> = (0..variables).collect();
        ones.shuffle(rng);
        Self { zeros: ones.split_off(variables / 3), ones }
    }

    fn clause(&self, rng: &mut impl Rng) -> [usize; 3] {
        let [j, k] = self.zeros.sample_array(rng).expect("at least two variables are zero");
        sorted([self.ones[rng.random_range(..self.ones.len())], j, k])
    }
}

fn sorted(mut clause: [usize; 3]) -> [usize; 3] {
    clause.sort_unstable();
    clause
}
