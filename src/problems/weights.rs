//! Between the decimals that people write and the doubles of a cost.

use dashu_base::{BitTest, PowerOfTwo, UnsignedAbs};

use crate::numerics::rational::{Rounding, exactly, power, round, to_f64};
use crate::numerics::{RBig, UBig};

/// The shortest decimal that rounds to a finite double: one tenth for 0.10000000000000001. A whole
/// number is itself.
pub(crate) fn shortest_decimal(number: f64) -> RBig {
    let text = number.abs().to_string();
    let Some((whole, fraction)) = text.split_once('.') else { return exactly(number) };
    let digits: UBig = [whole, fraction].concat().parse().expect("a double prints as digits");
    let size = digits * power(10, -(fraction.len() as isize));
    if number < 0.0 { -size } else { size }
}

/// Doubles that add up to the weight. It is one, the nearest, unless that would round a whole number
/// or a binary fraction. Those come in pieces that a cost takes as exact, and adds exactly.
pub(crate) fn pieces(weight: &RBig) -> Vec<f64> {
    // Rounding to 30 bits leaves at most 32, which is the most that a cost always takes as exact.
    const PIECE_BITS: usize = 30;
    let is_short = weight.is_int() && weight.numerator().unsigned_abs().bit_len() <= 53;
    if is_short || !weight.denominator().is_power_of_two() {
        return vec![to_f64(weight)];
    }
    let (mut rest, mut pieces) = (weight.clone(), Vec::new());
    while !rest.is_zero() {
        let piece = round(&rest, PIECE_BITS, Rounding::Nearest);
        pieces.push(to_f64(&piece));
        rest -= piece;
    }
    pieces
}
