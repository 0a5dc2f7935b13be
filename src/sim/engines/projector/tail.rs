//! A projector stage's CVaR on quadrature nodes, with no pass over its levels.
//!
//! The levels are ranked by the loss's cost. The probability of the first so many is a sum over the nodes, whose
//! weights are running sums along that ranking. These do not depend on the angles, and are kept at regular
//! marks. Bisection finds the quantile `t`, and the CVaR is the mean of `t + min(C − t, 0) / α`.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use crate::model::Angles;
use crate::parallel;
use crate::sim::kernels::{ChebyshevNodes, Simd, Sites};

const MOST_MARKS: usize = 1024;
/// The running sums of other grids are dropped once they hold so many numbers, or so many for each level.
const KEPT_NUMBERS: (f64, f64) = (4e6, 32.0);
/// The nodes err against the tail's weight before the stage. If that is more than this many times `α`, the
/// levels themselves must be summed.
const HEAVIEST_TAIL: f64 = 1024.0;

/// For each of the sites' observed weights, its sum on each node. Then the same times the cost, which is
/// counted from the lowest.
type Sums = Vec<Vec<f64>>;

struct RunningSums {
    nodes: ChebyshevNodes,
    /// The levels between two marks.
    spacing: usize,
    /// Over the levels before each mark.
    marks: Vec<Sums>,
}

/// A stage's levels, with weights for an observable of 1.
#[derive(Clone, Copy)]
pub struct Levels<'a> {
    pub sites: &'a Sites,
    pub costs: &'a [f64],
    /// Where each lies among the nodes.
    pub point: &'a (dyn Fn(usize) -> f64 + Sync),
}

pub struct Tail {
    simd: Simd,
    /// The levels that have weight, by ascending cost.
    ranking: Vec<usize>,
    /// By their number of nodes.
    grids: Mutex<BTreeMap<usize, Arc<RunningSums>>>,
}

/// A bound on what it holds: the ranking, the running sums that are kept, and one more grid's.
pub fn tail_bytes(levels: f64) -> f64 {
    8.0 * (levels + KEPT_NUMBERS.0.min(KEPT_NUMBERS.1 * levels) + 2.0 * (8.0 * levels).min(2e7))
}

fn added(mut sums: Sums, terms: &Sums) -> Sums {
    let pairs = sums.iter_mut().flatten().zip(terms.iter().flatten());
    pairs.for_each(|(sum, term)| *sum += term);
    sums
}

/// A level's weight in the reference and in the input.
fn weight(observed: &[&[f64]], level: usize) -> f64 {
    observed.iter().step_by(3).map(|column| column[level]).sum()
}

impl Tail {
    pub fn new(simd: Simd, sites: &Sites, costs: &[f64]) -> Self {
        let observed = sites.observed_weights();
        let mut ranking =
            Vec::from_iter((0..costs.len()).filter(|&level| weight(&observed, level) > 0.0));
        ranking.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        Self { simd, ranking, grids: Mutex::default() }
    }

    fn sums(&self, levels: Levels, nodes: &ChebyshevNodes, ranks: Range<usize>) -> Sums {
        let (members, lowest) = (&self.ranking[ranks], levels.costs[self.ranking[0]]);
        let (observed, mut columns) = (levels.sites.observed_weights(), Vec::new());
        for power in [0, 1] {
            columns.extend(observed.iter().map(|column| {
                Vec::from_iter(
                    members.iter().map(|&at| column[at] * (levels.costs[at] - lowest).powi(power)),
                )
            }));
        }
        let columns = Vec::from_iter(columns.iter().map(Vec::as_slice));
        nodes.weights(&|member| (levels.point)(members[member]), &columns)
    }

    fn running_sums(&self, levels: Levels, count: usize) -> Arc<RunningSums> {
        let grids = || self.grids.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = grids().get(&count) {
            return known.clone();
        }
        // The lock is not held while building: a waiting thread may take up another evaluation.
        let (nodes, total) = (ChebyshevNodes::new(self.simd, count), self.ranking.len());
        let spacing = count.max(total.div_ceil(MOST_MARKS));
        let mut marks = vec![self.sums(levels, &nodes, 0..0)];
        for sums in parallel::map_chunks(total, spacing, |ranks| self.sums(levels, &nodes, ranks)) {
            marks.push(added(sums, &marks[marks.len() - 1]));
        }
        marks.pop();
        let mut grids = grids();
        let kept: usize =
            grids.iter().map(|(count, own)| count * own.marks.len() * own.marks[0].len()).sum();
        if kept as f64 > KEPT_NUMBERS.0.min(KEPT_NUMBERS.1 * total as f64) {
            grids.clear();
        }
        grids.entry(count).or_insert(Arc::new(RunningSums { nodes, spacing, marks })).clone()
    }

    /// The mean over the lowest fraction `α` and on request its gradient, unless the nodes would lose digits.
    pub fn mean(
        &self,
        (levels, nodes): (Levels, &Sites),
        angles: &Angles,
        alpha: f64,
        gradient: Option<&mut [f64]>,
    ) -> Option<f64> {
        let (running, gains) = (self.running_sums(levels, nodes.count()), nodes.gains(angles));
        let is_short = |sums: &Sums| {
            let dot = |(gains, sums): (&Vec<f64>, &Vec<f64>)| {
                gains.iter().zip(sums).map(|(gain, sum)| gain * sum).sum::<f64>()
            };
            gains.iter().zip(sums).map(dot).sum::<f64>() < alpha
        };
        let mark = running.marks[1..].partition_point(is_short);
        // The quantile's rank lies in `low..high`, and `below` sums the ranks before `low`.
        let (mut below, mut low) = (running.marks[mark].clone(), mark * running.spacing);
        let mut high = self.ranking.len().min(low + running.spacing);
        while high - low > 1 {
            let middle = low.midpoint(high);
            let more = added(self.sums(levels, &running.nodes, low..middle), &below);
            match is_short(&more) {
                true => (below, low) = (more, middle),
                false => high = middle,
            }
        }
        let (masses, moments) = below.split_at(gains.len());
        let before = masses.iter().step_by(3).flatten().sum::<f64>()
            + weight(&levels.sites.observed_weights(), self.ranking[low]);
        (before <= HEAVIEST_TAIL * alpha).then_some(())?;
        let quantile = levels.costs[self.ranking[low]];
        let height = quantile - levels.costs[self.ranking[0]];
        let tangent = masses.iter().zip(moments).map(|(masses, moments)| {
            masses
                .iter()
                .zip(moments)
                .map(|(mass, moment)| (moment - height * mass) / alpha)
                .collect()
        });
        Some(quantile + nodes.with_observed(tangent).expectation(angles, gradient))
    }
}
