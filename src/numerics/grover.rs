//! The mean and variance of the loss of a deep Grover-mixer circuit.

use super::error::{require_equal, require_moderate};
use super::rounding::mul_up;
use super::summation::sum;
use super::{Dyadic, EPS, Estimate, NumericsError, UnitVector, is_meant_exactly};

/// Summing a few hundred terms in another order moves a cost by less than this share of the largest.
const SUMMING: f64 = 32.0 * EPS;
/// Ties are clear only if all other costs are this many times further apart.
const CLEARANCE: f64 = 1024.0;
/// An amplitude up to this size may be the rounding of a zero.
const NOISE: f64 = 8.0 * EPS;

/// The moments of `⟨ξ|U† C U|ξ⟩` for Haar-random `U` in the group that `|ξ⟩⟨ξ|` and `C` generate.
///
/// They depend only on which distinct costs `λ₁, …, λ_d` the reference `ξ` touches: neither on its
/// amplitudes nor on how many states share a cost.
#[derive(Clone, Debug, PartialEq)]
pub struct GroverMoments {
    /// Invariant: not empty, finite and strictly ascending.
    levels: Vec<f64>,
    /// How far a cost may lie from the level that stands for it.
    tie_width: f64,
    /// The range of the costs if rounding leaves it open which levels there are, and else 0.
    doubtful_range: f64,
}

/// Whether a difference looks like a rounding error, which is a small multiple of some last place.
fn is_residue(difference: f64) -> bool {
    let significand = Dyadic::parts(difference).0;
    significand >> significand.trailing_zeros() < 1 << 24
}

impl GroverMoments {
    /// For the diagonal cost `costs` and the reference state `reference`.
    ///
    /// Costs that differ by the rounding of a sum, such as `0.1 + 0.2` and `0.3`, are one level: those
    /// within `32 ε` of the largest in size, unless all are whole numbers or short binary fractions. An
    /// amplitude of at most `8 ε` touches no level. Where another reading is possible, because of such an
    /// amplitude, the reference's error or an unclear tie, the moments' errors allow for any set of levels.
    ///
    /// # Errors
    /// If the lengths differ, or a cost is not finite or exceeds `1e100`.
    pub fn new(costs: &[f64], reference: &UnitVector) -> Result<Self, NumericsError> {
        require_equal("the numbers of costs and amplitudes", costs.len(), reference.dimension())?;
        require_moderate("the costs", costs.iter().copied())?;
        let largest = costs.iter().fold(0.0, |largest, cost| cost.abs().max(largest));
        let tie =
            if costs.iter().all(|&cost| is_meant_exactly(cost)) { 0.0 } else { SUMMING * largest };
        let values_where = |keep: &dyn Fn(usize) -> bool| {
            let mut values: Vec<f64> =
                (0..costs.len()).filter(|&state| keep(state)).map(|state| costs[state]).collect();
            values.sort_by(f64::total_cmp);
            values.dedup();
            values
        };
        let are_tied = |low: &f64, high: &f64| high - low <= tie;
        let levels_above = |noise: f64| -> Vec<f64> {
            let values = values_where(&|state| reference.amplitudes()[state].norm() > noise);
            values.chunk_by(are_tied).map(|tied| tied[tied.len() / 2]).collect()
        };

        let possible = values_where(&|state| {
            reference.error() > 0.0 || reference.ray()[state].l1_norm() > 0.0
        });
        let widths = || possible.chunk_by(are_tied).map(|tied| tied[tied.len() - 1] - tied[0]);
        let tie_width = widths().fold(0.0, f64::max);
        let mut gaps = possible.windows(2).map(|pair| pair[1] - pair[0]);
        let are_ties_clear = tie_width == 0.0
            || tie_width <= tie
                && gaps.all(|gap| if gap <= tie { is_residue(gap) } else { gap > CLEARANCE * tie });
        let is_clear = are_ties_clear
            && levels_above(2.0 * reference.error() + NOISE).len() == widths().count();
        let range = (possible[possible.len() - 1] - possible[0]).next_up();
        Ok(Self {
            levels: levels_above(NOISE),
            tie_width,
            doubtful_range: if is_clear { 0.0 } else { range },
        })
    }

    /// The `d` distinct costs that the reference touches, ascending.
    pub fn levels(&self) -> &[f64] {
        &self.levels
    }

    /// `λ̄ = Σ λ / d`, with error at most `2 ε max |λ|` and the width of a tie.
    pub fn mean(&self) -> Estimate {
        let largest = self.levels.iter().fold(0.0, |largest, level| level.abs().max(largest));
        let mean = sum(self.levels.iter().copied()) / self.levels.len() as f64;
        Estimate::new(mean, mul_up(2.0 * EPS, largest))
            .widened(self.tie_width)
            .widened(self.doubtful_range)
    }

    /// `Σ (λ − λ̄)² / (d (d + 1))`, with relative error at most `(8 + 2 √d) ε` at any offset,
    /// unless it underflows or costs tie.
    pub fn variance(&self) -> Estimate {
        let d = self.levels.len() as f64;
        // Measured from the lowest level, a common offset cannot swamp the spread. Each height is
        // off by ε/2 of the range, and the range is at most √(2 Σ (λ − λ̄)²).
        let range = self.levels[self.levels.len() - 1] - self.levels[0];
        let unit = if range > 0.0 && range < 1e-100 { 2f64.powi(-600) } else { 1.0 };
        let heights = || self.levels.iter().map(|level| (level - self.levels[0]) / unit);
        let center = sum(heights()) / d;
        let squares = sum(heights().map(|height| (height - center).powi(2)));
        let scaled = Estimate::rounded(squares / (d * (d + 1.0)), 8.0 + 2.0 * d.sqrt());
        let back = Estimate::exact(unit);
        let variance = if unit == 1.0 { scaled } else { scaled * back * back };
        // Moving each level by w moves the deviation by at most w, and that is at most half the range.
        let ties = mul_up(self.tie_width, range + self.tie_width);
        variance.widened(ties).widened(mul_up(self.doubtful_range, self.doubtful_range))
    }
}
