//! The histogram of the cost over a product set, by a visit to each state.
//!
//! On bits, a clause costs `1 − Σ xᵢ + 2 Σ xᵢ xⱼ`. Once the outer factors are fixed, the cost is a
//! fixed table over the inner factors plus a term linear in them, so a state takes two additions.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::Ec3;

/// The inner factors have at most this many states, so that their tables stay in cache.
const INNER_STATES: usize = 1 << 13;

type Factor = Vec<Option<usize>>;

pub(super) fn histogram(
    instance: &Ec3,
    factors: &[Factor],
    progress: &(dyn Fn(f64) + Sync),
) -> Vec<u64> {
    let split =
        (0..=factors.len()).take_while(|&k| size(&factors[..k]) <= INNER_STATES).count() - 1;
    let (inner, outer) = factors.split_at(split);
    let cost = Quadratic::new(instance);
    let inner_costs: Vec<i32> = (0..size(inner)).map(|k| cost.within(&ones(inner, k))).collect();
    let empty = || vec![0; 4 * instance.clauses.len() + 1];
    let done = AtomicUsize::new(0);

    let add_block = |(mut counts, mut linear): (Vec<u64>, Vec<i32>), index| {
        let fixed = ones(outer, index);
        linear.clear();
        linear.push(instance.clauses.len() as i32 + cost.within(&fixed));
        for choices in inner {
            let fields = choices.iter().map(|one| one.map_or(0, |one| cost.between(one, &fixed)));
            let known = linear.len();
            (1..choices.len()).for_each(|_| linear.extend_from_within(..known));
            for (block, field) in linear.chunks_exact_mut(known).zip(fields) {
                block.iter_mut().for_each(|value| *value += field);
            }
        }
        linear.iter().zip(&inner_costs).for_each(|(a, b)| counts[(a + b) as usize] += 1);
        if index % 256 == 255 {
            progress((done.fetch_add(256, Ordering::Relaxed) + 256) as f64 / size(outer) as f64);
        }
        (counts, linear)
    };
    (0..size(outer))
        .into_par_iter()
        .fold(|| (empty(), Vec::new()), add_block)
        .map(|(counts, _)| counts)
        .reduce(empty, |a, b| a.iter().zip(b).map(|(a, b)| a + b).collect())
}

fn size(factors: &[Factor]) -> usize {
    factors.iter().map(Vec::len).product()
}

/// The variables that are one in state `index`; the first factor varies fastest.
fn ones(factors: &[Factor], mut index: usize) -> Vec<usize> {
    let choose = |choices: &Factor| {
        let choice = choices[index % choices.len()];
        index /= choices.len();
        choice
    };
    factors.iter().filter_map(choose).collect()
}

/// The cost without its constant.
struct Quadratic {
    degrees: Vec<usize>,
    /// Twice the number of clauses that two variables share. An idle variable's row is empty.
    couplings: Vec<Vec<i32>>,
}

impl Quadratic {
    fn new(instance: &Ec3) -> Self {
        let mut couplings = vec![Vec::new(); instance.variables];
        for &[i, j, k] in &instance.clauses {
            for (row, others) in [(i, [j, k]), (j, [i, k]), (k, [i, j])] {
                couplings[row].resize(instance.variables, 0);
                others.into_iter().for_each(|column| couplings[row][column] += 2);
            }
        }
        Self { degrees: instance.degrees(), couplings }
    }

    fn between(&self, variable: usize, ones: &[usize]) -> i32 {
        ones.iter().map(|&other| self.couplings[variable][other]).sum()
    }

    fn within(&self, ones: &[usize]) -> i32 {
        let term = |(k, &one)| self.between(one, &ones[..k]) - self.degrees[one] as i32;
        ones.iter().enumerate().map(term).sum()
    }
}
