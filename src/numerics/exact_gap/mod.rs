//! A rigorous, global enclosure of the minimum gap, by branch and bound in exact arithmetic.

mod roots;
mod sample;
mod search;

use dashu_ratio::RBig;

pub(crate) use roots::{ExactSecular, Side};
use sample::Sampler;
use search::BranchAndBound;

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
        let mut search = BranchAndBound::new(Sampler::new(table, usize::from(bits) + 8));
        let margin = RBig::ONE + power(2, -(bits as isize));
        while search.samples() < budget && *search.ceiling() > search.floor() * &margin {
            search.split_lowest();
        }
        // A lucky sample can settle the value long before the place. The gap is flat to second
        // order, so the place is worth half the bits.
        let resolution = power(2, 2 - bits as isize / 2);
        let budget = budget.min(search.samples() + 2 * usize::from(bits));
        while search.samples() < budget && search.split_stretch_wider_than(&resolution) {}
        Self {
            gap: Enclosure::between(search.floor().clone(), search.ceiling().clone()),
            minimizers: search.minimizers(),
            witness: search.witness().clone(),
            samples: search.samples(),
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
