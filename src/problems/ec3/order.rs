//! An order in which to sum out the factors of a feasible set, and what that will cost.
//!
//! Two factors are neighbours if a clause touches both. Summing one out takes a table over all its
//! neighbours, and makes them neighbours of each other.

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// A factor with more neighbours has a table that no memory holds.
const MAX_NEIGHBOURS: usize = 26;
/// The search for a better order may cost this share of the best order's work, and at most this much.
const SEARCH_SHARE: f64 = 0.2;
const MAX_SEARCH: f64 = 3e9;

#[derive(Clone, Debug)]
pub(crate) struct Order {
    /// Each factor once.
    pub(super) factors: Vec<usize>,
    /// Roughly the multiplications of machine integers, which take about a nanosecond each.
    pub work: f64,
    /// Roughly the most memory that the tables take at one time.
    pub bytes: f64,
    /// The most factors in one table.
    pub(super) width: usize,
    /// Whether it is costed for counts below `2¹²⁸`, or for big integers.
    pub(super) fits_u128: bool,
}

impl Order {
    /// Without disjoint clauses, the polynomials can be twice as long as the estimate takes them.
    pub(super) fn most_bytes(&self) -> f64 {
        2.0 * self.bytes
    }

    /// The cheapest of some greedy orders, improved, unless all are far too wide. Factor `f` has
    /// `choices[f]` values, and `scopes` lists the factors that each clause touches.
    pub(super) fn find(choices: &[usize], scopes: &[Vec<usize>], fits_u128: bool) -> Option<Self> {
        let mut neighbours = vec![BTreeSet::new(); choices.len()];
        for scope in scopes {
            connect(&mut neighbours, scope);
        }
        let attempt = |seed| {
            Some(Self::new(
                choices,
                scopes,
                least_fill(choices, neighbours.clone(), seed)?,
                fits_u128,
            ))
        };
        let attempts = (4096 / choices.len().max(1)).clamp(1, 64) as u64;
        let greedy = (0..attempts).filter_map(attempt).min_by(|a, b| a.work.total_cmp(&b.work))?;
        Some(greedy.improved(choices, scopes))
    }

    /// Moves one factor at a time, and keeps each move that costs no more. Least fill sees neither the
    /// lengths of the polynomials nor the steps ahead.
    fn improved(mut self, choices: &[usize], scopes: &[Vec<usize>]) -> Self {
        let (mut rng, count, mut spent) = (Pcg64::seed_from_u64(0), choices.len(), 0.0);
        let work_of_a_move = (count * (count + scopes.len() + 500)) as f64;
        while count > 1 && spent + work_of_a_move < MAX_SEARCH.min(SEARCH_SHARE * self.work) {
            let mut factors = self.factors.clone();
            let moved = factors.remove(rng.random_range(0..count));
            factors.insert(rng.random_range(0..count), moved);
            let other = Self::new(choices, scopes, factors, self.fits_u128);
            if other.work <= self.work {
                self = other;
            }
            spent += work_of_a_move;
        }
        self
    }

    /// Follows the elimination with each table reduced to its scope and its number of clauses.
    fn new(choices: &[usize], scopes: &[Vec<usize>], factors: Vec<usize>, fits_u128: bool) -> Self {
        // A clause adds about 2 to the degree of an entry, and up to 3 bits to its coefficients.
        let digits = |clauses: f64| if fits_u128 { 1.0 } else { (1.0 + clauses / 40.0).floor() };
        let words = |clauses: f64| (2.0 * clauses + 1.0) * digits(clauses);
        let entries = |scope: &[usize]| scope.iter().map(|&f| choices[f] as f64).product::<f64>();
        let size =
            |(scope, clauses): &(Vec<usize>, f64)| entries(scope) * 16.0 * (3.0 + words(*clauses));
        let mut tables = Vec::from_iter(scopes.iter().map(|scope| (scope.clone(), 1.0)));
        let mut held: f64 = tables.iter().map(size).sum();
        let (mut work, mut bytes, mut width) = (0.0, held, 0);
        for factor in &factors {
            let mut bucket = Vec::from_iter(tables.extract_if(.., |own| own.0.contains(factor)));
            bucket.sort_by(|a, b| a.1.total_cmp(&b.1));
            let (mut scope, mut clauses, mut longer, mut products) = (Vec::new(), 0.0, 0.0, 0.0);
            for (others, more) in &bucket {
                // Looking an entry up costs about 50. One of a single clause has one term.
                products += 50.0;
                if *more > 1.0 {
                    products += words(*more) * words(longer);
                    longer += more;
                }
                clauses += more;
                scope.extend(others.iter().filter(|&other| other != factor));
            }
            scope.sort_unstable();
            scope.dedup();
            work += entries(&scope) * choices[*factor] as f64 * products;
            let table = (scope, clauses);
            held += size(&table);
            (bytes, width) = (bytes.max(held), width.max(table.0.len()));
            held -= bucket.iter().map(size).sum::<f64>();
            tables.push(table);
        }
        let mut clauses = 0.0;
        for (_, more) in tables {
            work += words(clauses) * words(more);
            clauses += more;
        }
        Self { factors, work, bytes, width, fits_u128 }
    }
}

fn connect(neighbours: &mut [BTreeSet<usize>], group: &[usize]) {
    for &factor in group {
        neighbours[factor].extend(group.iter().filter(|&&other| other != factor));
    }
}

/// Each step takes the factor that makes the fewest new neighbours, weighted by their choices and
/// by a little noise, so that another seed gives another order.
fn least_fill(
    choices: &[usize],
    mut neighbours: Vec<BTreeSet<usize>>,
    seed: u64,
) -> Option<Vec<usize>> {
    let mut rng = Pcg64::seed_from_u64(seed);
    let mut fill = |neighbours: &[BTreeSet<usize>], factor: usize| {
        let around = &neighbours[factor];
        if around.len() > MAX_NEIGHBOURS {
            return f64::INFINITY;
        }
        let pairs = around.iter().flat_map(|&a| around.range(..a).map(move |&b| (a, b)));
        let strangers = pairs.filter(|(a, b)| !neighbours[*a].contains(b));
        strangers.map(|(a, b)| choices[a] * choices[b]).sum::<usize>() as f64
            * rng.random_range(1.0..1.5)
    };
    let mut left: Vec<usize> = (0..choices.len()).collect();
    let mut fills: Vec<f64> = left.iter().map(|&factor| fill(&neighbours, factor)).collect();
    let mut order = Vec::new();
    while let Some(place) =
        (0..left.len()).min_by(|&a, &b| fills[left[a]].total_cmp(&fills[left[b]]))
    {
        let factor = left.swap_remove(place);
        if fills[factor].is_infinite() {
            return None;
        }
        let around = Vec::from_iter(std::mem::take(&mut neighbours[factor]));
        around.iter().for_each(|&other| _ = neighbours[other].remove(&factor));
        connect(&mut neighbours, &around);
        let nearby = around.iter().flat_map(|&other| &neighbours[other]).chain(&around);
        for &other in BTreeSet::from_iter(nearby) {
            fills[other] = fill(&neighbours, other);
        }
        order.push(factor);
    }
    Some(order)
}
