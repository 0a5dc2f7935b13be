//! Greedy orders of elimination, by least fill-in.
//!
//! Two factors are neighbours if a table depends on both. Summing one out takes a table over all its
//! neighbours, and makes them neighbours of each other.

use fixedbitset::FixedBitSet;
use rand::RngExt;
use rand_pcg::Pcg64;

use super::Shape;

/// No memory holds a table with more entries.
const MOST_ENTRIES: f64 = (1u64 << 33) as f64;

/// The number of entries of a table over these factors.
pub fn entries(dimensions: &[usize], scope: impl IntoIterator<Item = usize>) -> f64 {
    scope.into_iter().map(|factor| dimensions[factor] as f64).product()
}

pub fn neighbours(factors: usize, shapes: &[Shape]) -> Vec<FixedBitSet> {
    let mut near = vec![FixedBitSet::with_capacity(factors); factors];
    for Shape { scope, .. } in shapes {
        scope.iter().for_each(|&a| near[a].extend(scope.iter().copied().filter(|&b| b != a)));
    }
    near
}

/// Each step takes the factor that makes the fewest new neighbours, with that number up to `1 + noise`
/// times too large. If it meets a table that is far too large, the error is that table's width.
pub fn least_fill(
    dimensions: &[usize],
    mut near: Vec<FixedBitSet>,
    noise: f64,
    random: &mut Pcg64,
) -> Result<Vec<usize>, usize> {
    let mut fill = |near: &[FixedBitSet], factor: usize| {
        let around = &near[factor];
        if entries(dimensions, around.ones()) > MOST_ENTRIES {
            return f64::INFINITY;
        }
        let strangers: usize = around.ones().map(|a| around.difference_count(&near[a]) - 1).sum();
        // Among equals, fewer neighbours go first.
        let ties = (around.count_ones(..) as f64 + random.random::<f64>()) / 256.0;
        strangers as f64 * (1.0 + noise * random.random::<f64>()) + ties
    };
    let mut left = Vec::from_iter(0..near.len());
    let mut fills = Vec::from_iter(left.iter().map(|&factor| fill(&near, factor)));
    let mut order = Vec::new();
    while let Some(place) =
        (0..left.len()).min_by(|&a, &b| fills[left[a]].total_cmp(&fills[left[b]]))
    {
        if fills[left[place]].is_infinite() {
            return Err(left.iter().map(|&factor| near[factor].count_ones(..)).min().unwrap_or(0));
        }
        let factor = left.swap_remove(place);
        let around = std::mem::take(&mut near[factor]);
        let mut changed = around.clone();
        for other in around.ones() {
            near[other].union_with(&around);
            near[other].remove(other);
            near[other].remove(factor);
            changed.union_with(&near[other]);
        }
        changed.ones().for_each(|other| fills[other] = fill(&near, other));
        order.push(factor);
    }
    Ok(order)
}
