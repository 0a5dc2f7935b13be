//! Which doubles are taken at their word, and which may carry rounding.

use super::Dyadic;

/// Whether a number is taken to be exactly what was meant: a whole number below `2⁵³`, a binary
/// fraction that 17 decimal digits write out in full, or any number of at most 32 significant bits.
pub(crate) fn is_meant_exactly(number: f64) -> bool {
    let (significand, exponent) = Dyadic::parts(number.abs());
    let zeros = significand.trailing_zeros().min(53);
    let (odd, places) = ((significand >> zeros) as u128, -exponent - zeros as isize);
    let is_written_out = match places {
        ..=0 => number.abs() < 2f64.powi(53),
        1..=24 => odd * 5u128.pow(places as u32) < 10u128.pow(17),
        _ => false,
    };
    odd >> 32 == 0 || is_written_out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_numbers_and_short_binary_fractions_are_free_of_rounding() {
        let largest = 2f64.powi(53) - 1.0;
        for exact in [0.0, -3.0, largest, 0.375, 1e14 + 0.25, 3.0 * 2f64.powi(-900), 2f64.powi(70)]
        {
            assert!(is_meant_exactly(exact), "{exact}");
        }
        for rounded in [0.1, -1.0 / 3.0, largest + 3.0, 1e16, 1e14 + 0.1, 1e-300] {
            assert!(!is_meant_exactly(rounded), "{rounded}");
        }
    }
}
