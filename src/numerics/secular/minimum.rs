//! A fast search for the minimum gap.

use super::{Place, SecularSolver};
use crate::numerics::rational::exactly;

/// The smallest gap that a search found. Nothing proves that it is the global minimum; for that,
/// use [`CertifiedGap`](crate::numerics::CertifiedGap).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GapMinimum {
    /// The gap, with the accuracy of [`SecularSolver::gap`].
    pub gap: f64,
    /// Where it was found, as the nearest double.
    pub s: f64,
}

impl SecularSolver {
    /// Scans outward from the avoided crossing in doubling steps, refines every dip by golden
    /// section, and compares with both ends.
    pub fn minimum_gap(&self) -> GapMinimum {
        let grid = self.detuning_grid();
        let gaps: Vec<f64> = grid.iter().map(|&eta| self.at_detuning(eta).gap).collect();
        let dips = (1..grid.len() - 1).filter(|&k| gaps[k] < gaps[k - 1] && gaps[k] <= gaps[k + 1]);
        dips.map(|k| self.golden_section(grid[k - 1], grid[k + 1]))
            .chain([self.candidate(&Place::End)])
            .fold(self.candidate(&Place::Start), smaller)
    }

    fn detuning_grid(&self) -> Vec<f64> {
        let a1 = self.tails[0].to_f64().value();
        let a2: f64 = self.weights.iter().zip(&self.poles).skip(1).map(|(w, e)| w / (e * e)).sum();
        let finest = (a2 * self.weights[0]).sqrt().min(a1) / 8.0;
        let doubling = |from: f64, to: f64| {
            std::iter::successors(Some(from), |x| Some(2.0 * x)).take_while(move |&x| x < to)
        };
        // Beyond 2⁶⁰ / e₁ the gap equals its limit to all digits.
        let mut grid: Vec<f64> = doubling(finest, 2f64.powi(60) / self.poles[1].min(1.0))
            .chain(doubling(finest, 0.5 * a1).map(|eta| -eta))
            .chain(doubling(a1 * 2f64.powi(-40), 0.5 * a1).map(|odds| odds - a1))
            .chain([0.0])
            .collect();
        grid.sort_by(f64::total_cmp);
        grid
    }

    fn golden_section(&self, mut low: f64, mut high: f64) -> GapMinimum {
        let ratio = 0.5 * (5f64.sqrt() - 1.0);
        // The gap is flat to second order, so ten digits of the place give all digits of the value.
        for _ in 0..48 {
            let (left, right) = (high - ratio * (high - low), low + ratio * (high - low));
            if self.at_detuning(left).gap < self.at_detuning(right).gap {
                high = right;
            } else {
                low = left;
            }
        }
        self.at_detuning(low.midpoint(high))
    }

    fn at_detuning(&self, eta: f64) -> GapMinimum {
        self.candidate(&Place::from_odds(&self.tails[0] + exactly(eta).relax()))
    }

    fn candidate(&self, place: &Place) -> GapMinimum {
        GapMinimum { gap: self.gap_at(place), s: place.schedule() }
    }
}

fn smaller(a: GapMinimum, b: GapMinimum) -> GapMinimum {
    if b.gap < a.gap { b } else { a }
}
