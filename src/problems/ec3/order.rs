//! An order in which to sum out the factors of a feasible set, and what that will cost.
//!
//! Two factors are neighbours if a clause touches both. Summing one out takes a table over all its
//! neighbours, and makes them neighbours of each other.

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// The most numbers in one table, which keeps it within a few hundred megabytes.
const MAX_TABLE: f64 = 3e7;

#[derive(Clone, Debug)]
pub(crate) struct Order {
    /// Each factor once.
    pub(super) factors: Vec<usize>,
    /// A rough upper count of the multiplications of machine words.
    pub work: f64,
}

impl Order {
    /// The cheapest of some greedy orders, unless all need too large a table. Factor `f` has
    /// `choices[f]` values, and `scopes` lists the factors that each clause touches.
    pub(super) fn find(choices: &[usize], scopes: &[Vec<usize>]) -> Option<Self> {
        let mut neighbours = vec![BTreeSet::new(); choices.len()];
        for scope in scopes {
            connect(&mut neighbours, scope);
        }
        let attempt = |seed| {
            let factors = least_fill(choices, neighbours.clone(), seed)?;
            Some(Self { work: work(choices, scopes, &factors)?, factors })
        };
        let attempts = (2048 / choices.len().max(1)).clamp(1, 64) as u64;
        (0..attempts).filter_map(attempt).min_by(|a, b| a.work.total_cmp(&b.work))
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
        if around.len() as f64 > MAX_TABLE.log2() {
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

/// Follows the elimination with each table reduced to its scope and its number of clauses.
fn work(choices: &[usize], scopes: &[Vec<usize>], order: &[usize]) -> Option<f64> {
    // A clause adds up to 4 to the degree of an entry, and up to 3 bits to its coefficients.
    let words = |clauses: f64| (4.0 * clauses + 1.0) * (1.0 + clauses / 40.0).floor();
    let mut tables: Vec<(Vec<usize>, f64)> = scopes.iter().map(|s| (s.clone(), 1.0)).collect();
    let mut total = 0.0;
    for factor in order {
        let (mut scope, mut clauses, mut products) = (BTreeSet::new(), 0.0, 0.0);
        for (others, more) in tables.extract_if(.., |(scope, _)| scope.contains(factor)) {
            // An entry of a single clause has one term, as has a product of them.
            products += if more == 1.0 { 1.0 } else { words(more) * words(clauses) };
            clauses += more;
            scope.extend(others);
        }
        scope.remove(factor);
        let entries: f64 = scope.iter().map(|&other| choices[other] as f64).product();
        if entries * words(clauses) > MAX_TABLE {
            return None;
        }
        total += entries * choices[*factor] as f64 * products;
        tables.push((Vec::from_iter(scope), clauses));
    }
    let mut clauses = 0.0;
    for (_, more) in tables {
        total += words(clauses) * words(more);
        clauses += more;
    }
    Some(total)
}
