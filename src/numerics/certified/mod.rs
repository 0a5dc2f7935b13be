//! A rigorous, global enclosure of the minimum gap, by branch and bound in exact arithmetic.

mod roots;
mod sample;

use std::collections::BTreeMap;

use dashu::rational::RBig;

use sample::{Sampler, floor_between, stretch_below};

use super::rational::power;
use super::{Enclosure, LevelTable};

/// The minimum over all of `0 ≤ s ≤ 1` of the gap of a [`LevelTable`]'s interpolation `H(s)`.
///
/// No floating-point number takes part, and the gap is not assumed to have a single dip.
///
/// ```
/// use lpqaoa::numerics::{CertifiedGap, LevelTable, RBig};
///
/// // Grover search on 49 states has the minimum gap 1/7.
/// let certified = CertifiedGap::new(&LevelTable::new([(0, 1u8), (1, 48)])?, 64);
/// assert!(certified.gap().contains(&(RBig::ONE / RBig::from(7))));
/// assert!(certified.gap().relative_width() < 1e-19);
/// # Ok::<(), lpqaoa::numerics::NumericsError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CertifiedGap {
    gap: Enclosure,
    minimizers: Enclosure,
    witness: RBig,
    samples: usize,
}

impl CertifiedGap {
    /// Encloses the minimum gap to a relative width of `2^−bits`.
    ///
    /// The work is bounded. Should it run out, the enclosure is wider but still valid.
    pub fn new(table: &LevelTable, bits: u16) -> Self {
        // About two samples halve the distance to the minimum; this is tenfold what that needs.
        Self::with_budget(table, bits, 10 * (usize::from(bits) + table.precision() + 256))
    }

    /// As [`CertifiedGap::new`], evaluating the gap at no more than `budget` interior points.
    pub fn with_budget(table: &LevelTable, bits: u16, budget: usize) -> Self {
        let sampler = Sampler::new(table, usize::from(bits) + 8);
        let margin = RBig::ONE + power(2, -(bits as isize));
        let mut samples = vec![sampler.start(), sampler.end()];
        let mut best = usize::from(samples[1].gap.upper() < samples[0].gap.upper());
        // The intervals cover [0, 1]. Each is keyed by its floor and left end, and holds its right.
        let mut intervals = BTreeMap::from([((floor_between(&samples[0], &samples[1]), 0), 1)]);
        let floor = loop {
            let lowest = intervals.first_entry().expect("the intervals cover [0, 1]");
            let floor = &lowest.key().0;
            if *samples[best].gap.upper() <= floor * &margin || samples.len() - 2 >= budget {
                break floor.clone();
            }
            let ((_, left), right) = lowest.remove_entry();
            let middle = samples.len();
            samples.push(sampler.between(&samples[left], &samples[right]));
            if samples[middle].gap.upper() < samples[best].gap.upper() {
                best = middle;
            }
            for (left, right) in [(left, middle), (middle, right)] {
                intervals.insert((floor_between(&samples[left], &samples[right]), left), right);
            }
        };

        let (witness, ceiling) = (&samples[best].s, samples[best].gap.upper());
        let undecided = intervals.iter().take_while(|((floor, _), _)| floor <= ceiling);
        let stretches = undecided
            .map(|(&(_, left), &right)| stretch_below(&samples[left], &samples[right], ceiling));
        let (first, last) = stretches.fold((witness.clone(), witness.clone()), |hull, [a, b]| {
            (hull.0.min(a), hull.1.max(b))
        });
        Self {
            gap: Enclosure::between(floor, ceiling.clone()),
            minimizers: Enclosure::between(first, last),
            witness: witness.clone(),
            samples: samples.len() - 2,
        }
    }

    /// Contains the minimum gap.
    pub fn gap(&self) -> &Enclosure {
        &self.gap
    }

    /// Contains every `s` at which the minimum is attained.
    pub fn minimizers(&self) -> &Enclosure {
        &self.minimizers
    }

    /// An `s` at which the gap lies inside [`CertifiedGap::gap`].
    pub fn witness(&self) -> &RBig {
        &self.witness
    }

    /// The number of interior points at which the gap was evaluated.
    pub fn samples(&self) -> usize {
        self.samples
    }
}
