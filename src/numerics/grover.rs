//! The mean and variance of the loss of a deep Grover-mixer circuit.

use super::error::{require_equal, require_moderate};
use super::rounding::mul_up;
use super::summation::sum;
use super::{EPS, Estimate, NumericsError, UnitVector};

/// The moments of `⟨ξ|U† C U|ξ⟩` for Haar-random `U` in the group that `|ξ⟩⟨ξ|` and `C` generate.
///
/// They depend only on which distinct costs `λ₁, …, λ_d` the reference `ξ` touches: neither on its
/// amplitudes nor on how many states share a cost.
#[derive(Clone, Debug, PartialEq)]
pub struct GroverMoments {
    /// Invariant: not empty, finite and strictly ascending.
    levels: Vec<f64>,
    /// The range of all costs if the reference's error leaves it open which are touched, and else 0.
    doubtful_range: f64,
}

impl GroverMoments {
    /// For the diagonal cost `costs` and the reference state `reference`.
    ///
    /// Costs are distinct unless exactly equal, and any nonzero amplitude counts. If the
    /// reference's error could hide or add a level, the moments' errors allow for any set of levels.
    ///
    /// # Errors
    /// If the lengths differ, or a cost is not finite or exceeds `1e100`.
    pub fn new(costs: &[f64], reference: &UnitVector) -> Result<Self, NumericsError> {
        require_equal("the numbers of costs and amplitudes", costs.len(), reference.dimension())?;
        require_moderate("the costs", costs.iter().copied())?;
        let levels_where = |keep: &dyn Fn(usize) -> bool| {
            let mut levels: Vec<f64> =
                (0..costs.len()).filter(|&state| keep(state)).map(|state| costs[state]).collect();
            levels.sort_by(f64::total_cmp);
            levels.dedup();
            levels
        };
        let levels = levels_where(&|state| reference.ray()[state].l1_norm() > 0.0);
        let mut doubtful_range = 0.0;
        if reference.error() > 0.0 {
            let (all, noise) = (levels_where(&|_| true), 2.0 * reference.error() + 8.0 * EPS);
            if levels_where(&|state| reference.amplitudes()[state].norm() > noise) != all {
                doubtful_range = (all[all.len() - 1] - all[0]).next_up();
            }
        }
        Ok(Self { levels, doubtful_range })
    }

    /// The `d` distinct costs that the reference touches, ascending.
    pub fn levels(&self) -> &[f64] {
        &self.levels
    }

    /// `λ̄ = Σ λ / d`, with error at most `2 ε max |λ|`.
    pub fn mean(&self) -> Estimate {
        let largest = self.levels.iter().fold(0.0, |largest, level| level.abs().max(largest));
        let mean = sum(self.levels.iter().copied()) / self.levels.len() as f64;
        Estimate::new(mean, mul_up(2.0 * EPS, largest)).widened(self.doubtful_range)
    }

    /// `Σ (λ − λ̄)² / (d (d + 1))`, with relative error at most `(8 + 2 √d) ε` at any offset,
    /// unless it underflows.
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
        variance.widened(mul_up(self.doubtful_range, self.doubtful_range))
    }
}
