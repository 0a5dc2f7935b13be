//! Short bounds on the two secular roots, kept clear of them so that Coq's rounding cannot matter.

use dashu::base::BitTest;
use dashu::integer::IBig;
use dashu::rational::RBig;

use crate::numerics::LevelTable;
use crate::numerics::rational::{Rounding, binary_exponent, power, round};

/// A bound is at least a relative `2^−CLEARANCE` from its root: far less than the narrowest margin.
const CLEARANCE: usize = 68;

/// The root `−m` below zero or `p` above it; also the direction in which that root grows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Below,
    Above,
}

/// A positive bound on the size of a root, where the secular function equals `ratio > 0`.
pub(super) fn bound(table: &LevelTable, side: Side, ratio: &RBig, rounding: Rounding) -> RBig {
    let mut far = match side {
        Side::Below => RBig::ONE / ratio,
        Side::Above => table.levels()[1].energy().clone(),
    };
    let mut near = &far * table.weight(0);
    let clearance = power(2, -(CLEARANCE as isize));
    while &far - &near > &near * &clearance {
        let exponents = [&near, &far].map(binary_exponent);
        let middle = if exponents[1] - exponents[0] > 4 {
            power(2, (exponents[0] + exponents[1]) / 2)
        } else {
            round(&((&near + &far) / RBig::from(2)), CLEARANCE + 8, Rounding::Nearest)
        };
        if is_beyond(table, side, ratio, &middle) { far = middle } else { near = middle }
    }
    let clear = match rounding {
        Rounding::Up => far * (RBig::ONE + clearance),
        _ => near * (RBig::ONE - clearance),
    };
    round(&clear, CLEARANCE, rounding)
}

/// The binary places to which sums must be taken to confirm bounds no larger than `largest`.
///
/// Over its clearance, a bound `x` moves the secular function by at least that share of `w₀ / x`.
pub(super) fn precision(table: &LevelTable, largest: &RBig) -> usize {
    guarded_bits(table) + binary_exponent(&(largest / table.weight(0))).max(0).unsigned_abs()
}

fn guarded_bits(table: &LevelTable) -> usize {
    CLEARANCE + table.levels().len().bit_len() + 6
}

/// Whether `size` exceeds the root's, from `Σ count · size / (energy ∓ size) = ratio · L · size`.
fn is_beyond(table: &LevelTable, side: Side, ratio: &RBig, size: &RBig) -> bool {
    let bits = guarded_bits(table);
    let terms = table.levels().iter().map(|level| {
        let shift = size.numerator() * level.energy().denominator();
        let energy = level.energy().numerator() * size.denominator();
        let distance = if side == Side::Below { energy + &shift } else { energy - &shift };
        ((shift * level.count()) << bits) / distance
    });
    let target = (ratio * size * (table.states() << bits)).floor();
    (terms.sum::<IBig>() > target) == (side == Side::Above)
}
