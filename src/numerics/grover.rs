//! The mean and variance of the loss of a deep Grover-mixer circuit.

use super::error::{require_equal, require_moderate};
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
}

impl GroverMoments {
    /// For the diagonal cost `costs` and the reference state `reference`.
    ///
    /// Costs are distinct unless exactly equal, and any nonzero amplitude counts.
    ///
    /// # Errors
    /// If the lengths differ, or a cost is not finite or exceeds `1e100`.
    pub fn new(costs: &[f64], reference: &UnitVector) -> Result<Self, NumericsError> {
        require_equal("the numbers of costs and amplitudes", costs.len(), reference.dimension())?;
        require_moderate("the costs", costs.iter().copied())?;
        let touched = costs.iter().zip(reference.amplitudes()).filter(|(_, a)| a.l1_norm() > 0.0);
        let mut levels: Vec<f64> = touched.map(|(&cost, _)| cost).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        Ok(Self { levels })
    }

    /// The `d` distinct costs that the reference touches, ascending.
    pub fn levels(&self) -> &[f64] {
        &self.levels
    }

    /// `λ̄ = Σ λ / d`, with error at most `2 ε max |λ|`.
    pub fn mean(&self) -> Estimate {
        let largest = self.levels.iter().fold(0.0, |largest, level| level.abs().max(largest));
        let mean = sum(self.levels.iter().copied()) / self.levels.len() as f64;
        Estimate::new(mean, 2.0 * EPS * largest)
    }

    /// `Σ (λ − λ̄)² / (d (d + 1))`, with relative error at most `(8 + 2 √d) ε` at any offset.
    pub fn variance(&self) -> Estimate {
        let d = self.levels.len() as f64;
        // Measured from the lowest level, a common offset cannot swamp the spread. Each height is
        // off by ε/2 of the range, and the range is at most √(2 Σ (λ − λ̄)²).
        let heights = || self.levels.iter().map(|level| level - self.levels[0]);
        let center = sum(heights()) / d;
        let squares = sum(heights().map(|height| (height - center).powi(2)));
        Estimate::rounded(squares / (d * (d + 1.0)), 8.0 + 2.0 * d.sqrt())
    }
}
