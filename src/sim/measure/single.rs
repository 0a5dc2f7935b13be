//! The probability of listed states, and errors in proportion to a probability however small it is.

use crate::numerics::{EPS, Estimate};
use crate::parallel;
use crate::sim::State;
use crate::sim::state::CHUNK;

/// Up to this many states are worked out one by one from a compact form.
const LONGEST_LIST: usize = 1 << 20;

impl State {
    /// A probability with the smaller of its error and one in proportion to its weight in the base.
    ///
    /// On 100 variables a target's probability is far below the error in norm. But an amplitude is a
    /// product of the groups' amplitudes and a multiplier, and each of those has a small error of its own.
    /// `plain` is the weight in the base, `wide` that in the [widened](crate::sim::base::Base::widened)
    /// one, and a sum behind them is off by at most `roundings`.
    pub(super) fn sharpened(
        &self,
        found: Estimate,
        [plain, wide]: [f64; 2],
        roundings: f64,
    ) -> Estimate {
        let size = self.rescaled().size();
        let highest = (size + self.errors.multiplier).powi(2) * wide * (1.0 + roundings * EPS);
        let lowest = size * size * plain * (1.0 - roundings * EPS);
        Estimate::new(
            found.value(),
            found.error().min(highest - lowest + roundings * f64::MIN_POSITIVE),
        )
    }

    /// The probability that some basis indices were found to have, with its error.
    pub(super) fn with_error_at(&self, indices: &[u128], probability: f64) -> Estimate {
        let (space, base) = (self.space(), &self.rescaled().base);
        let found = self.probability_with_error(probability.min(1.0));
        let sharpened = || {
            let widened = base.widened(space, self.errors.base)?.0;
            let [plain, wide] = [base, &widened].map(|base| {
                indices.iter().map(|&index| base.mass_at(space, index)).sum::<Option<f64>>()
            });
            Some(self.sharpened(
                found,
                [plain?, wide?],
                (8 * space.variables() + indices.len()) as f64,
            ))
        };
        self.structure.prefers_census(space).then(sharpened).flatten().unwrap_or(found)
    }

    /// The probability of a basis index, if its form gives that without a position being read.
    pub(super) fn mass_at(&self, index: u128) -> Option<f64> {
        let rescaled = self.rescaled();
        Some(rescaled.base.mass_at(self.space(), index)? * rescaled.multiplier_at(index).norm_sqr())
    }

    /// The probability of the states at these positions, which ascend.
    pub(in crate::sim) fn probability_of(&self, positions: &[u128]) -> Estimate {
        let space = self.space();
        if self.structure.prefers_census(space) && positions.len() <= LONGEST_LIST {
            let indices = Vec::from_iter(positions.iter().filter_map(|&at| space.index_at(at)));
            if let Some(mass) = indices.iter().map(|&index| self.mass_at(index)).sum() {
                return self.with_error_at(&indices, mass);
            }
        }
        let mass = |near: &[u128]| {
            let amplitudes = self.chunk(near[0] as usize);
            near.iter().map(|position| amplitudes[(position - near[0]) as usize].norm_sqr()).sum()
        };
        let groups =
            Vec::from_iter(positions.chunk_by(|a, b| a / CHUNK as u128 == b / CHUNK as u128));
        let masses: Vec<f64> = parallel::map(groups.len(), |group| mass(groups[group]));
        self.probability_with_error(masses.iter().sum::<f64>().min(1.0))
    }
}
