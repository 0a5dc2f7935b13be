//! Exact numbers of states on each level, and the targets that follow from them.

use super::{Keys, Network, streamed};
use crate::memory;
use crate::model::{Cost, ModelError, Space, Target};
use crate::numerics::{RBig, UBig};
use crate::sim::SimError;

/// The most states that are streamed, and the most products that a count may take. Each is about
/// twenty minutes of one core.
pub const MOST_STREAMED: f64 = (1u64 << 38) as f64;
const MOST_WORK: f64 = 2e12;
/// The nanoseconds of a count that is too quick to be worth comparing.
pub const QUICK_COUNT: f64 = 1e7;

impl Network {
    /// Roughly its nanoseconds, or `None` if it would take too long.
    pub fn time(&self) -> Option<f64> {
        (self.work <= MOST_WORK).then_some(0.5 * self.work)
    }

    /// Whether it is to be preferred to streaming so many states.
    pub(super) fn is_faster_than(&self, states: f64) -> bool {
        self.time().is_some_and(|time| time < states.max(QUICK_COUNT) || states > MOST_STREAMED)
    }

    /// The bytes of all tables in the largest semiring. A polynomial takes about half its bound.
    pub fn bytes(&self) -> f64 {
        12.0 * self.coefficients
    }

    /// With each factor on its own.
    pub(super) fn of_counts(space: &Space, keys: &Keys, loss: Option<&Cost>) -> Option<Self> {
        let singles = Vec::from_iter((0..space.factors().len()).map(|factor| 1 << factor));
        Self::new(space, &singles, keys, loss)
    }
}

/// The number of states on each joint level that has any, by the faster of counting and streaming.
fn counts(space: &Space, keys: &Keys) -> Result<Vec<(u64, UBig)>, SimError> {
    let (network, states) = (Network::of_counts(space, keys, None), space.dimension() as f64);
    if let Some(network) = network.as_ref().filter(|network| network.is_faster_than(states)) {
        memory::check(network.bytes(), || format!("a count of width {}", network.width))?;
        let totals = network.totals(&network.eliminate::<u128>(None, &|_| 1, false));
        // Only all 2¹²⁸ states on one level wrap to nothing.
        let wrapped = totals.is_empty().then(|| (network.offset as u64, UBig::ONE << 128));
        return Ok(totals
            .into_iter()
            .map(|(level, count)| (level, count.into()))
            .chain(wrapped)
            .collect());
    }
    if states > MOST_STREAMED {
        return Err(SimError::too_wide("the levels", space, network.map(|network| network.width)));
    }
    // A share of at most 2³⁸ states is exact to far better than one state.
    let census = streamed(space, None, keys, None)?;
    Ok(census
        .levels
        .into_iter()
        .zip(census.masses)
        .map(|(level, mass)| (level, ((mass * states).round() as u64).into()))
        .collect())
}

/// Each value that a cost takes on a space, in ascending order, with the exact number of its states.
///
/// A sparse cost is counted by variable elimination, which reaches a hundred variables and more. Any
/// other is streamed, up to `2³⁸` states. The weights must be whole multiples of one step; if they are
/// so only to rounding, as 0.1 and 0.3 are, the values are multiples of that rounded step.
///
/// ```
/// use lpqaoa::model::Space;
/// use lpqaoa::problems::{Graph, maxcut};
///
/// // A ring of 100 has two best cuts, and 2 · C(100, 2) that miss two edges.
/// let levels = lpqaoa::sim::level_counts(&Space::qubits(100)?, &maxcut::cost(&Graph::ring(100)?)?)?;
/// assert_eq!(levels[..2], [((-100).into(), 2u8.into()), ((-98).into(), 9900u16.into())]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn level_counts(space: &Space, cost: &Cost) -> Result<Vec<(RBig, UBig)>, SimError> {
    cost.check_fits(space)?;
    let allowed = "a polynomial whose weights are whole multiples of one step";
    let uneven = || {
        ModelError::out_of_range(
            "the cost",
            format!("`{}`", cost.name().unwrap_or("unnamed")),
            allowed,
        )
    };
    let keys = Keys::default().with([cost]).ok_or_else(uneven)?;
    let value = keys.exact_value_of(cost);
    Ok(counts(space, &keys)?
        .into_iter()
        .map(|(level, count)| (value(level).to_rational(), count))
        .collect())
}

/// A target as a set of joint levels.
pub struct LevelTarget {
    pub keys: Keys,
    /// Ascending.
    pub levels: Vec<u64>,
    pub value: f64,
    pub states: UBig,
    pub span: [f64; 2],
}

/// `None` unless its costs are evenly spaced.
pub fn counted_target(space: &Space, target: &Target) -> Result<Option<LevelTarget>, SimError> {
    let Some(keys) = Keys::default().with(target.costs()) else { return Ok(None) };
    let (tests, mut feasible) = (
        Vec::from_iter(target.constraints().iter().map(|cost| keys.zero_test(cost))),
        counts(space, &keys)?,
    );
    feasible.retain(|&(level, _)| tests.iter().all(|is_zero| is_zero(level)));
    let (steps, best) = (keys.steps_of(target.objective()), target.best());
    feasible.sort_by_key(|&(level, _)| steps(level));
    let (mut levels, mut states) = (Vec::new(), UBig::ZERO);
    for tied in feasible.chunk_by(|a, b| steps(a.0) == steps(b.0)) {
        if states < best.into() {
            levels.extend(tied.iter().map(|&(level, _)| level));
            states += tied.iter().map(|(_, count)| count).sum::<UBig>();
        }
    }
    if let Ok(feasible) = usize::try_from(&states)
        && feasible < best
    {
        return Err(SimError::TooFewTargets { best, feasible });
    }
    let value = keys.exact_value_of(target.objective())(levels[0]).to_f64();
    let ends = [levels[0], feasible[feasible.len() - 1].0];
    let span = ends.map(keys.value_of(&target.objective().without_constant()));
    levels.sort_unstable();
    Ok(Some(LevelTarget { keys: keys.clone(), levels, value, states, span }))
}
