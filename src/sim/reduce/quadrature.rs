//! Replaces the levels of a projector stage by Chebyshev nodes.
//!
//! Every sum over levels in the loss and its gradient is a weighted sum of `exp(iωC)`, perhaps times
//! `C`, with `|ω|` at most the range `T` of the partial sums of `γ`. Interpolating these at enough nodes
//! is exact to rounding, and turns the sum over levels into one over nodes with signed weights. With
//! several phases, the one with most values is interpolated within each joint level of the others.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::Angles;
use crate::parallel;
use crate::sim::kernels::{ChebyshevNodes, Simd, Sites};

/// `T` is rounded up to a power of `2^(1/3)`, so that a grid serves many evaluations, and which grid is
/// used depends on the angles alone.
const RUNGS_PER_OCTAVE: f64 = 3.0;
/// A grid may cost this many products of a node and a level, or `CHEAP_NODES` for each level.
const LARGEST_REGRID: usize = 1 << 31;
const CHEAP_NODES: usize = 256;

/// The most nodes that a stage with so many phases keeps, in all its grids together.
pub fn most_nodes(phases: usize) -> usize {
    if phases > 1 { 1 << 20 } else { 1 << 17 }
}

/// Levels that agree in every phase but the interpolated one.
struct Group {
    /// `None` if the group holds all levels.
    members: Option<Vec<u32>>,
    size: usize,
    middle: f64,
    radius: f64,
}

impl Group {
    /// Where a value of the interpolated phase lies in `[−1, 1]`.
    fn point(&self, value: f64) -> f64 {
        (value - self.middle) / self.radius.max(f64::MIN_POSITIVE)
    }
}

/// `None` where the exact levels are the better choice.
type Grid = Option<Arc<Sites>>;

pub struct Quadrature {
    simd: Simd,
    /// The interpolated phase.
    phase: usize,
    groups: Vec<Group>,
    /// By rung and depth.
    grids: Mutex<BTreeMap<(i32, usize), Grid>>,
}

/// The even number of nodes at which `exp(izx)` and `x exp(izx)` are interpolated on `[−1, 1]` well
/// enough for `depth` layers, or `None` if it is not below `most`.
///
/// The Chebyshev coefficients of `exp(izx)` have size `2|J_k(z)|`, and interpolation at `K` nodes errs by
/// at most twice their sum over `k ≥ K`; the factor `x` costs one more node. Kapteyn's inequality gives
/// `|J_k(z)| ≤ exp(√(k² − z²) − k arcosh(k/z))` for `k ≥ z`, which falls faster than a geometric series of
/// ratio `exp(−arcosh(K/z))`. A state is a sum of exponentials whose coefficients total at most
/// `1 + 2·depth`, so the cube of that covers both sides of a product and the sum over layers.
fn nodes_needed(z: f64, depth: usize, most: usize) -> Option<usize> {
    let allowed = (f64::EPSILON / 8.0).ln() - 3.0 * (1.0 + 2.0 * depth as f64).ln();
    let z = z.max(1e-30);
    let is_enough = |&nodes: &usize| {
        let k = (nodes - 1) as f64;
        let decay = (k / z).acosh();
        (k * k - z * z).sqrt() - k * decay - (-(-decay).exp_m1()).ln() <= allowed
    };
    ((z.min(most as f64) as usize + 2).next_multiple_of(2)..most).step_by(2).find(is_enough)
}

/// `T`: the range of the partial sums of `γ`, for some phases that are one cost.
pub fn bandwidth(angles: &Angles, phases: &[usize]) -> f64 {
    let (mut sum, mut low, mut high) = (0.0f64, 0.0f64, 0.0f64);
    for (gamma, _) in angles.layers() {
        sum += phases.iter().map(|&phase| gamma[phase]).sum::<f64>();
        (low, high) = (low.min(sum), high.max(sum));
    }
    high - low
}

impl Quadrature {
    /// `None` if no grid could be smaller than the levels.
    pub fn new(levels: &Sites, simd: Simd) -> Option<Self> {
        let values = levels.values();
        let variety = |&phase: &usize| {
            let sample = values[phase].iter().step_by(levels.count() / 4096 + 1);
            sample.map(|value| value.to_bits()).collect::<FxHashSet<_>>().len()
        };
        let phase = (0..values.len()).max_by_key(variety)?;
        let group = |members: Option<Vec<u32>>| {
            let size = members.as_ref().map_or(levels.count(), Vec::len);
            let value =
                |index: usize| values[phase][members.as_ref().map_or(index, |m| m[index] as usize)];
            let (low, high) =
                (0..size).map(value).fold((f64::MAX, f64::MIN), |(a, b), v| (v.min(a), v.max(b)));
            let middle = (low + high) / 2.0;
            Group { members, size, middle, radius: (high - middle).max(middle - low) }
        };
        let mut members: Vec<Vec<u32>> = Vec::new();
        let (mut numbers, mut key) = (FxHashMap::<Vec<u64>, usize>::default(), Vec::new());
        for level in 0..if values.len() > 1 { u32::try_from(levels.count()).ok()? } else { 0 } {
            key.clear();
            key.extend(
                (0..values.len())
                    .filter(|&other| other != phase)
                    .map(|other| values[other][level as usize].to_bits()),
            );
            let number = numbers.get(&key).copied().unwrap_or(members.len());
            if number == members.len() {
                numbers.insert(key.clone(), number);
                members.push(Vec::new());
            }
            members[number].push(level);
            if members.len() > (levels.count() / 8).min(1 << 16) {
                return None;
            }
        }
        let groups = if members.is_empty() {
            vec![group(None)]
        } else {
            members.into_iter().map(Some).map(group).collect()
        };
        Some(Self { simd, phase, groups, grids: Mutex::default() })
    }

    /// The joint levels of the phases that are not interpolated.
    pub fn groups(&self) -> usize {
        self.groups.len()
    }

    /// Where each level lies in `[−1, 1]`, if there is one group.
    pub fn points<'a>(&'a self, levels: &'a Sites) -> impl Fn(usize) -> f64 + Sync + 'a {
        let values = levels.values()[self.phase];
        move |level| self.groups[0].point(values[level])
    }

    /// The grid for these angles, unless the exact levels are fewer or the grid too dear to build.
    pub fn nodes(&self, levels: &Sites, angles: &Angles) -> Option<Arc<Sites>> {
        let radius =
            self.groups.iter().fold(f64::MIN_POSITIVE, |widest, group| group.radius.max(widest));
        // Below z = 8 the count of nodes hardly falls, so one grid serves.
        let rung = ((bandwidth(angles, &[self.phase]) * radius).max(8.0).log2() * RUNGS_PER_OCTAVE)
            .ceil() as i32;
        let key = (rung, angles.depth());
        let grids = || self.grids.lock().unwrap_or_else(PoisonError::into_inner);
        let known = grids().get(&key).cloned();
        // The lock is not held while building: a waiting thread may take up another evaluation.
        known.unwrap_or_else(|| {
            let frequency = (f64::from(rung) / RUNGS_PER_OCTAVE).exp2() / radius;
            let grid = self.regrid(levels, frequency, angles.depth()).map(Arc::new);
            let mut grids = grids();
            let kept: usize = grids.values().chain([&grid]).flatten().map(|own| own.count()).sum();
            if kept > most_nodes(angles.phases()).min(levels.count().max(1 << 14)) {
                grids.retain(|_, grid| grid.is_none());
            }
            grids.entry(key).or_insert(grid).clone()
        })
    }

    fn regrid(&self, levels: &Sites, frequency: f64, depth: usize) -> Option<Sites> {
        let most = (LARGEST_REGRID / levels.count()).max(CHEAP_NODES);
        let count =
            |group: &Group| nodes_needed(frequency * group.radius, depth, group.size.min(most));
        let counts: Vec<Option<usize>> = self.groups.iter().map(count).collect();
        let (values, weights) = (levels.values(), levels.weights());
        let sizes =
            counts.iter().zip(&self.groups).map(|(count, group)| count.unwrap_or(group.size));
        if counts.iter().all(Option::is_none) || sizes.sum::<usize>() > most_nodes(values.len()) {
            return None;
        }
        let convert = |(group, count): (&Group, Option<usize>)| {
            let gather = |columns: &[&[f64]]| -> Vec<Vec<f64>> {
                let members = group.members.as_deref().unwrap_or_default();
                columns
                    .iter()
                    .map(|column| members.iter().map(|&m| column[m as usize]).collect())
                    .collect()
            };
            let (own_values, own_weights) = (gather(&values), gather(&weights));
            let Some(count) = count else { return (own_values, own_weights) };
            let (values, weights): (Vec<&[f64]>, Vec<&[f64]>) = match group.members {
                Some(_) => (
                    own_values.iter().map(|c| &c[..]).collect(),
                    own_weights.iter().map(|c| &c[..]).collect(),
                ),
                None => (values.clone(), weights.clone()),
            };
            let nodes = ChebyshevNodes::new(self.simd, count);
            let weights = nodes.weights(&|level| group.point(values[self.phase][level]), &weights);
            let mut values: Vec<Vec<f64>> =
                values.iter().map(|column| vec![column[0]; count]).collect();
            values[self.phase] =
                nodes.nodes.iter().map(|node| group.middle + group.radius * node).collect();
            (values, weights)
        };
        let parts =
            parallel::map(counts.len(), |group| convert((&self.groups[group], counts[group])));
        let values =
            (0..values.len()).map(|c| parts.iter().flat_map(|part| &part.0[c]).copied().collect());
        let weights =
            (0..weights.len()).map(|c| parts.iter().flat_map(|part| &part.1[c]).copied().collect());
        Some(Sites::new(self.simd, values.collect(), weights.collect()))
    }
}
