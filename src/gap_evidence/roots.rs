//! Short bounds on the two secular roots, kept clear of them so that Coq's rounding cannot matter.

use dashu_base::BitTest;
use dashu_ratio::RBig;

use crate::numerics::rational::{Rounding, binary_exponent, power, round};
use crate::numerics::{ExactSecular, LevelTable, Side};

/// A bound is at least a relative `2^−CLEARANCE` from its root: far less than the narrowest margin.
const CLEARANCE: usize = 68;

/// A positive bound on the size of a root, where the secular function equals `ratio > 0`; `None` if
/// the solver's steps ran out before it had one.
pub(super) fn bound(
    table: &LevelTable,
    side: Side,
    ratio: &RBig,
    rounding: Rounding,
) -> Option<RBig> {
    let root = ExactSecular::new(table, CLEARANCE).root(side, ratio, None);
    let clearance = power(2, -(CLEARANCE as isize));
    let clear = match rounding {
        Rounding::Up => root.upper() * (RBig::ONE + clearance),
        _ => root.lower() * (RBig::ONE - clearance),
    };
    (!clear.is_zero()).then(|| round(&clear, CLEARANCE, rounding))
}

/// The binary places to which sums must be taken to confirm bounds no larger than `largest`.
///
/// Over its clearance, a bound `x` moves the secular function by at least that share of `w₀ / x`.
pub(super) fn precision(table: &LevelTable, largest: &RBig) -> usize {
    let guard = table.levels().len().bit_len() + 6;
    CLEARANCE + guard + binary_exponent(&(largest / table.weight(0))).max(0).unsigned_abs()
}
