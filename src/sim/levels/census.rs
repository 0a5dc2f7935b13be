//! The plan of a census: whether it counts or streams, and what that takes.

use std::sync::{Arc, OnceLock};

use super::network::Entry;
use super::stream::{DENSE_LEVELS, SHARES, streamed};
use super::waves::frequencies;
use super::{Grid, LevelCode, LevelWeights, Network};
use crate::count::{GREATEST_GAIN, WAVES, Waves, WithMoment};
use crate::memory;
use crate::model::{Cost, ModelError, Observable, Space};
use crate::numerics::{RBig, UBig};
use crate::progress::Activity;
use crate::sim::SimError;
use crate::sim::base::Base;

/// The most states that are streamed, and the most seconds of a count. Each is about twenty minutes of
/// one core.
pub const MOST_STREAMED: f64 = (1u64 << 38) as f64;
const LONGEST_COUNT: f64 = 1000.0;
/// A count of so few seconds is taken even if streaming would be faster.
const QUICK_COUNT: f64 = 0.01;
/// Streaming takes no memory, so it is preferred to a count that takes this many bytes.
const LARGE_COUNT: f64 = 2e9;
const PRODUCT_SECONDS: f64 = 5e-10;
/// Each share of a stream clears and merges a whole grid for every level that it meets.
const NODE_SECONDS: f64 = 4e-9;

#[derive(Clone)]
pub struct Census {
    space: Space,
    pub code: LevelCode,
    /// What its moments are of.
    pub observable: Option<Observable>,
    /// Or the width that stands in the way, unless counting does not apply at all.
    network: Result<Arc<Network>, Option<usize>>,
    /// A stream of the uniform state without a grid, which a stage and the target may both need.
    uniform: Arc<OnceLock<LevelWeights>>,
}

impl Census {
    /// A first plan, which is quick to make and never too hopeful. `groups` are the sets of factors over
    /// which the base is a product, if it is one.
    pub fn sketch(
        space: &Space,
        groups: Option<&[u128]>,
        code: LevelCode,
        observable: Option<Observable>,
    ) -> Self {
        let is_sum = !matches!(observable, Some(Observable::Violation(_)));
        let network = groups.filter(|_| is_sum).ok_or(None).and_then(|groups| {
            Network::new(space, groups, &code, observable.as_ref().map(Observable::cost))
        });
        Self {
            space: space.clone(),
            code,
            observable,
            network: network.map(Arc::new),
            uniform: Arc::default(),
        }
    }

    /// The same of the uniform state, or for [`Self::counts`].
    pub fn of_states(space: &Space, code: LevelCode, observable: Option<Observable>) -> Self {
        let singles = Vec::from_iter((0..space.factors().len()).map(|factor| 1 << factor));
        Self::sketch(space, Some(&singles), code, observable)
    }

    /// The plan after a search for a better order, or what stands in its way.
    pub fn refined(mut self) -> Result<Self, String> {
        let rival = self.streaming_seconds().min(LONGEST_COUNT) / self.product_seconds();
        // A network that is shared has been refined.
        if let Some(network) = self.network.as_mut().ok().and_then(Arc::get_mut) {
            network.schedule.improve(rival);
        }
        self.obstacle(1.0).map_or(Ok(self), Err)
    }

    /// What stands in its way even if its order were this many times better.
    fn obstacle(&self, gain: f64) -> Option<String> {
        let is_reachable =
            self.streaming_seconds().is_finite() || self.seconds() <= gain * LONGEST_COUNT;
        (!is_reachable).then(|| match &self.network {
            Ok(network) => format!(
                "counting has the width {} on up to {} levels",
                network.schedule.width(),
                self.code.levels()
            ),
            Err(Some(width)) => format!("counting has the width {width} or more"),
            Err(None) => "counting needs polynomials in a product of small groups".into(),
        })
    }

    /// A sketch that is still worth refining, or what stands in its way.
    pub fn hopeful(self) -> Result<Self, String> {
        self.obstacle(GREATEST_GAIN).map_or(Ok(self), Err)
    }

    /// The same with a finer or a coarser grid, if it has one.
    pub fn on(&self, grid: Option<&Grid>) -> Self {
        Self { code: self.code.with_grid(self.code.grid().and(grid).cloned()), ..self.clone() }
    }

    /// Waves are several times as dear as one number, and each elimination takes only a few.
    fn product_seconds(&self) -> f64 {
        let passes = self.code.grid().map_or(1, |grid| 3 * frequencies(grid).div_ceil(WAVES));
        PRODUCT_SECONDS * (passes << u8::from(self.observable.is_some())) as f64
    }

    fn streaming_seconds(&self) -> f64 {
        let pace = match self.code.grid() {
            _ if self.code.levels() > DENSE_LEVELS => 30e-9,
            None if self.observable.is_none() && self.network.as_ref().err() != Some(&None) => 2e-9,
            _ => 12e-9,
        };
        let states = self.space.dimension() as f64;
        let tables =
            self.code.grid().map_or(0.0, |_| SHARES as f64 * NODE_SECONDS * self.entries());
        if states <= MOST_STREAMED { pace * states + tables } else { f64::INFINITY }
    }

    fn counting_seconds(&self, network: &Network) -> f64 {
        let series = self.code.grid().map_or(0.0, |grid| (frequencies(grid) as f64).powi(2));
        network.schedule.work() * self.product_seconds() + 1e-8 * series * self.levels()
    }

    fn counting_bytes(&self, network: &Network) -> f64 {
        match self.code.grid() {
            Some(_) => network.schedule.bytes::<WithMoment<Waves>>(),
            None => network.schedule.bytes::<WithMoment<f64>>(),
        }
    }

    /// The network, if counting is the better method.
    pub fn network(&self) -> Option<&Network> {
        let streaming = self.streaming_seconds();
        self.network.as_deref().ok().filter(|network| {
            streaming.is_infinite()
                || self.counting_seconds(network) < streaming.max(QUICK_COUNT)
                    && self.counting_bytes(network) < LARGE_COUNT
        })
    }

    /// Roughly its seconds on one core.
    pub fn seconds(&self) -> f64 {
        self.network().map_or(self.streaming_seconds(), |network| self.counting_seconds(network))
    }

    /// A bound on the bytes of a count. A stream checks its memory as its levels appear.
    pub fn bytes(&self) -> f64 {
        self.network().map_or(0.0, |network| self.counting_bytes(network))
    }

    fn levels(&self) -> f64 {
        (self.code.levels() as f64).min(self.space.dimension() as f64)
    }

    /// A bound on the entries of its answer.
    pub fn entries(&self) -> f64 {
        self.levels() * self.code.grid().map_or(1, Grid::size) as f64
    }

    fn check_memory(&self) -> Result<Activity, SimError> {
        memory::check(self.bytes(), || "a count of the levels".into())?;
        Ok(Activity("counting the levels"))
    }

    /// The base must be a product over the groups that it was planned for.
    pub fn take(&self, base: &Base) -> Result<LevelWeights, SimError> {
        let (network, grid) = (self.network(), self.code.grid());
        let mut weights = match network {
            None => self.stream(base)?,
            Some(network) => self.count(network, base)?,
        };
        // Each variable adds one product of polynomials.
        let (entries, each) = (weights.levels.len(), grid.map_or(1, Grid::size));
        weights.roundings = (self.space.variables() * (entries / each + 64)) as f64
            + grid.map_or(0.0, |grid| {
                grid.roundings(&self.space, network.is_none()) + entries as f64
            });
        Ok(weights)
    }

    fn stream(&self, base: &Base) -> Result<LevelWeights, SimError> {
        let is_shared = matches!(base, Base::Uniform)
            && self.code.grid().is_none()
            && self.code.levels() <= DENSE_LEVELS;
        if let Some(known) = self.uniform.get().filter(|_| is_shared) {
            return Ok(known.clone());
        }
        let found = streamed(&self.space, base, &self.code, self.observable.as_ref())?;
        Ok(if is_shared { self.uniform.get_or_init(|| found).clone() } else { found })
    }

    fn count(&self, network: &Network, base: &Base) -> Result<LevelWeights, SimError> {
        let (activity, mut weights) = (self.check_memory()?, LevelWeights::default());
        let advance = &|share| activity.reach(share);
        match (self.code.grid(), &self.observable) {
            (Some(grid), observable) => {
                weights = network.weights_on(base, grid, observable.is_some())
            }
            (None, None) => {
                let totals = network.totals(base, &|entry| entry.mass, advance);
                (weights.levels, weights.masses) = totals.into_iter().unzip();
            }
            (None, Some(_)) => {
                let weigh = |Entry { mass, observed, .. }| WithMoment {
                    weight: mass,
                    moment: mass * observed,
                };
                let totals = network.totals(base, &weigh, advance).into_iter();
                (weights.levels, weights.masses, weights.moments) =
                    totals.map(|(level, total)| (level, total.weight, total.moment)).collect();
            }
        }
        Ok(weights)
    }

    /// The exact number of states on each level that has any. It must have no grid.
    pub fn counts(&self) -> Result<Vec<(u64, UBig)>, SimError> {
        let Some(network) = self.network() else {
            // A share of at most 2³⁸ states is exact to far better than one state.
            let (weights, states) = (self.take(&Base::Uniform)?, self.space.dimension() as f64);
            let counts = weights.masses.iter().map(|mass| ((mass * states).round() as u64).into());
            return Ok(weights.levels.iter().copied().zip(counts).collect());
        };
        let activity = self.check_memory()?;
        let totals = network.totals::<u128>(&Base::Uniform, &|_| 1, &|share| activity.reach(share));
        // Only all 2¹²⁸ states on one level wrap to nothing.
        let wrapped = totals.is_empty().then(|| (self.code.level_at(0), UBig::ONE << 128));
        Ok(totals.into_iter().map(|(level, count)| (level, count.into())).chain(wrapped).collect())
    }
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
    let census =
        Census::of_states(space, LevelCode::default().with([cost]).ok_or_else(uneven)?, None);
    let census =
        census.refined().map_err(|obstacle| SimError::too_long("the levels", space, obstacle))?;
    let value = census.code.exact_value_of(cost);
    Ok(census
        .counts()?
        .into_iter()
        .map(|(level, count)| (value(level).to_rational(), count))
        .collect())
}
