//! The assignments that satisfy a chosen set of disjoint clauses.

use std::collections::BTreeSet;

use super::{Ec3, Ec3Error, visit};
use crate::count::{Schedule, Semiring, Shape};
use crate::memory;
use crate::numerics::rational::{Rounding, to_decimal};
use crate::numerics::{LevelTable, RBig, UBig};

/// The most states that a count visits.
const MAX_VISITS: u64 = 20_000_000_000;
/// A rough rate for one core, used only to word a refusal.
const VISITS_PER_SECOND: u64 = 500_000_000;

/// Up to this many states, visiting them takes less time than looking for an order.
const FEW_VISITS: u64 = 10_000_000;
/// The most work that an elimination does, which takes a few minutes.
const MAX_WORK: f64 = 2e11;

/// The set `F` of assignments that satisfy `m` disjoint clauses. It has `3ᵐ 2^(N − 3m)` states.
#[derive(Clone, Debug)]
pub struct FeasibleSet<'a> {
    instance: &'a Ec3,
    disjoint: Vec<usize>,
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
        let (disjoint, idle) = (disjoint.to_vec(), self.idle_variables());
        Ok(FeasibleSet { instance: self, disjoint, factors, idle })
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

    /// Counts the states at each cost, in parallel and without storing them: by visiting each, or
    /// by variable elimination where that is less work.
    ///
    /// `progress` is called from several threads with the share of the work done so far.
    ///
    /// # Errors
    /// At once, if more than `2e10` states would have to be visited and no order of elimination is
    /// found that does better. Afterwards, if there is no solution or no excited level.
    pub fn levels(&self, progress: &(dyn Fn(f64) + Sync)) -> Result<LevelTable, Ec3Error> {
        let visits = self.visits();
        let order = (visits > UBig::from(FEW_VISITS)).then(|| self.order(self.is_vast())).flatten();
        let is_better = |order: &&Schedule| order.work() < self.rival_work();
        let fits = |order: &&Schedule| memory::check(most_bytes(order), String::new).is_ok();
        match order.as_ref().filter(is_better).filter(fits) {
            Some(order) => self.levels_along(order, progress),
            None => self.table(self.visited(order, progress)?.into_iter().map(UBig::from)),
        }
    }

    /// Whether its counts pass the machine's integers.
    fn is_vast(&self) -> bool {
        self.visits() > UBig::from(u128::MAX)
    }

    /// The most work that an elimination is worth.
    fn rival_work(&self) -> f64 {
        self.visits().to_f64().value().min(MAX_WORK)
    }

    /// A good order of elimination, unless all that are found are far too wide.
    pub(crate) fn order(&self, has_big_integers: bool) -> Option<Schedule> {
        // A clause adds about 2 to the degree of an entry, and up to 3 bits to its coefficients.
        let shapes = self.scopes().into_iter().map(|scope| Shape { scope, span: 2.0 }).collect();
        let span_per_word = if has_big_integers { 80.0 } else { f64::INFINITY };
        let choices = self.factors.iter().map(Vec::len).collect();
        let mut order = Schedule::new(choices, shapes, span_per_word).ok()?;
        order.improve(self.rival_work());
        Some(order)
    }

    /// The levels, by elimination along one of this set's orders.
    pub(crate) fn levels_along(
        &self,
        order: &Schedule,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<LevelTable, Ec3Error> {
        let counted = if self.is_vast() { Self::counted::<UBig> } else { Self::counted::<u128> };
        Ok(LevelTable::new(counted(self, order, progress))?)
    }

    fn counted<W: Semiring + Into<UBig>>(
        &self,
        order: &Schedule,
        progress: &dyn Fn(f64),
    ) -> Vec<(i64, UBig)> {
        let scopes = self.scopes();
        let cost = |clause: usize, digits: &[usize]| {
            let ones =
                scopes[clause].iter().filter_map(|&factor| self.factors[factor][digits[factor]]);
            let ones = ones.filter(|one| self.instance.clauses[clause].contains(one)).count();
            ((ones as i64 - 1).pow(2), W::ONE)
        };
        let totals = order.totals(&cost, progress).into_iter();
        totals.map(|(cost, count)| (cost, count.into() << self.idle)).collect()
    }

    /// Every variable once: those in no clause, and then the factors' in this order.
    pub(crate) fn variables_along(&self, order: &Schedule) -> Vec<usize> {
        let degrees = self.instance.degrees();
        let idle = (0..degrees.len()).filter(|&variable| degrees[variable] == 0);
        let own = |factor: usize| self.factors[factor].iter().flatten().copied();
        idle.chain(order.order().into_iter().flat_map(own)).collect()
    }

    pub(crate) fn instance(&self) -> &Ec3 {
        self.instance
    }

    /// The places of the disjoint clauses.
    pub(crate) fn disjoint(&self) -> &[usize] {
        &self.disjoint
    }

    /// For each clause, the factors that it touches, ascending.
    fn scopes(&self) -> Vec<Vec<usize>> {
        let mut owners = vec![0; self.instance.variables];
        for (factor, choices) in self.factors.iter().enumerate() {
            choices.iter().flatten().for_each(|&variable| owners[variable] = factor);
        }
        let scope = |clause: &[usize; 3]| BTreeSet::from(clause.map(|variable| owners[variable]));
        self.instance.clauses.iter().map(|clause| Vec::from_iter(scope(clause))).collect()
    }

    fn table(&self, counts: impl IntoIterator<Item = UBig>) -> Result<LevelTable, Ec3Error> {
        Ok(LevelTable::new(counts.into_iter().map(|count| count << self.idle).enumerate())?)
    }

    /// The number of states at each cost, with the idle variables held at zero.
    pub(crate) fn histogram(&self, progress: &(dyn Fn(f64) + Sync)) -> Result<Vec<u64>, Ec3Error> {
        self.visited(None, progress)
    }

    /// A refusal tells what the `declined` order would need.
    fn visited(
        &self,
        declined: Option<Schedule>,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Vec<u64>, Ec3Error> {
        let visits = self.visits();
        if visits > UBig::from(MAX_VISITS) {
            let needs = |order: Schedule| {
                let (width, work) = (order.width(), order.work());
                let gibibytes = most_bytes(&order) / f64::from(1 << 30);
                format!(
                    ": that has a width of {width}, and takes up to {gibibytes:.1} GiB and {work:.0e} steps"
                )
            };
            let visits = RBig::from(visits);
            return Err(Ec3Error::TooManyStates {
                states: to_decimal(&visits, 3, Rounding::Nearest),
                duration: duration(visits / RBig::from(VISITS_PER_SECOND)),
                limit: MAX_VISITS as f64,
                needs: declined.map(needs).unwrap_or_default(),
            });
        }
        Ok(visit::histogram(self.instance, &self.factors, progress))
    }

    fn visits(&self) -> UBig {
        self.factors.iter().map(|choices| UBig::from(choices.len())).product()
    }
}

/// Without disjoint clauses, the polynomials can be twice as long as their shapes say.
fn most_bytes(order: &Schedule) -> f64 {
    2.0 * order.bytes::<u128>()
}

fn duration(seconds: RBig) -> String {
    let units = [(31_557_600, "years"), (86_400, "days"), (3600, "hours"), (60, "minutes")];
    let fitting = units.into_iter().find(|&(length, _)| seconds >= RBig::from(2 * length));
    let (length, unit) = fitting.unwrap_or((1, "seconds"));
    format!("{} {unit}", to_decimal(&(seconds / RBig::from(length)), 2, Rounding::Nearest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn elimination_counts_what_visiting_counts() {
        for seed in 0..120 {
            let (variables, clauses) = (3 + seed as usize % 20, seed as usize % 23);
            let instance = match seed % 3 {
                0 => Ec3::random(variables, clauses, seed).unwrap(),
                _ => Ec3::planted(variables, clauses, seed).unwrap().0,
            };
            let mut disjoint = instance.disjoint_clauses();
            disjoint.truncate(seed as usize % 7);
            let set = instance.feasible_set(&disjoint).unwrap();
            let visited = set.table(set.histogram(&|_| {}).unwrap().into_iter().map(UBig::from));
            let order = set.order(false).unwrap();
            for order in [&order, &set.order(true).unwrap()] {
                assert_eq!(set.levels_along(order, &|_| {}), visited, "seed {seed}");
            }
            let mut listed = set.variables_along(&order);
            listed.sort_unstable();
            assert!(listed.into_iter().eq(0..variables), "seed {seed}");
        }
    }

    #[test]
    fn counts_sum_to_the_states_on_both_sides_of_the_largest_machine_integer() {
        for variables in [127, 128, 129, 200] {
            let chain = (0..variables - 2).map(|first| [first, first + 1, first + 2]);
            let instance = Ec3::new(variables, chain.collect()).unwrap();
            let set = instance.feasible_set(&[]).unwrap();
            assert_eq!(set.is_vast(), variables >= 128);
            let levels = set.levels(&|_| {}).unwrap();
            // The solutions have a one at every third place.
            assert_eq!(*levels.solutions(), UBig::from(3u8));
            assert_eq!(*levels.states(), UBig::ONE << variables);
        }
    }
}
