//! Finds when a polynomial is a step times one with whole weights.
//!
//! Sums of whole numbers are exact in any order, so equal costs then give equal floats, and level sets
//! can be found without a tolerance.

use crate::model::Cost;
use crate::numerics::EPS;

/// The most steps that the weights may sum to.
const MOST_STEPS: f64 = (1u64 << 40) as f64;

/// A step of which every weight but the constant is a whole multiple: exactly if the cost is free of
/// rounding, and otherwise to two units in the weight's last place.
pub fn common_step(cost: &Cost) -> Option<f64> {
    let (terms, play) =
        (cost.constant_and_terms().1, if cost.is_exact() { 0.0 } else { 2.0 * EPS });
    let sizes = || terms.iter().map(|term| term.weight.value.abs()).filter(|&size| size > 0.0);
    let smallest = sizes().reduce(f64::min).unwrap_or(1.0);
    let most_parts = MOST_STEPS * smallest / sizes().sum::<f64>().max(smallest);
    let is_multiple =
        |size: f64, step: f64| (size / step).round().mul_add(step, -size).abs() <= play * size;
    let mut parts = 1.0;
    for size in sizes() {
        // The denominators of the continued fraction of size / step are the candidates.
        let (mut rest, mut previous, mut denominator) =
            ((size / (smallest / parts)).fract(), 0.0, 1.0);
        while !is_multiple(size, smallest / (parts * denominator)) {
            (previous, denominator) = (denominator, rest.recip().floor() * denominator + previous);
            rest = rest.recip().fract();
            if denominator.is_nan() || parts * denominator > most_parts.min(1e6) {
                return None;
            }
        }
        parts *= denominator;
    }
    let step = smallest / parts;
    (step.is_normal() && parts <= most_parts && sizes().all(|size| is_multiple(size, step)))
        .then_some(step)
}
