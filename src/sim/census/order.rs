//! An order of elimination with small tables: least fill-in, with ties broken at random over many tries.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

/// The members of a set of factors.
pub fn members(mut set: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

/// The number of entries of a table over these factors.
pub fn entries(dimensions: &[usize], set: u128) -> f64 {
    members(set).map(|factor| dimensions[factor] as f64).product()
}

/// One greedy order, and the summed entries of its tables.
fn greedy(dimensions: &[usize], mut near: Vec<u128>, random: &mut Pcg64) -> (f64, Vec<usize>) {
    let (mut left, mut order, mut total) = (crate::model::low_bits(near.len()), Vec::new(), 0.0);
    while left != 0 {
        let merit = |&factor: &usize| {
            let fill = members(near[factor]).map(|a| (near[factor] & !near[a]).count_ones() - 1);
            (fill.sum::<u32>(), near[factor].count_ones(), random.next_u32())
        };
        let chosen = members(left).min_by_key(merit).expect("some factor is left");
        let others = near[chosen];
        members(others).for_each(|a| near[a] = (near[a] | others) & !(1 << a | 1 << chosen));
        total += entries(dimensions, others | 1 << chosen);
        left ^= 1 << chosen;
        order.push(chosen);
    }
    (total, order)
}

/// `scopes` are the sets of factors that must meet in a table.
pub fn find(dimensions: &[usize], scopes: impl Iterator<Item = u128>) -> Vec<usize> {
    let mut near = vec![0; dimensions.len()];
    scopes.for_each(|scope| members(scope).for_each(|a| near[a] |= scope & !(1 << a)));
    let mut random = Pcg64::seed_from_u64(0);
    let mut best = greedy(dimensions, near.clone(), &mut random);
    // A try costs about as much as 2,000 entries, and none can rescue an order beyond reach.
    for tries in 1..400 {
        if best.0 < 2e4 * f64::from(tries) || best.0 > 1e11 {
            break;
        }
        let other = greedy(dimensions, near.clone(), &mut random);
        best = if other.0 < best.0 { other } else { best };
    }
    best.1
}
