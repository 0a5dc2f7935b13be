//! Projector stages on a product state, which is known only by the weights of its levels.
//!
//! The state's parts on the joint levels of all later costs are orthogonal, and those stages keep their span.
//! So each level stands for one basis state, whose amplitude is the root of its weight. Two states are at least
//! as far apart as those roots are.

use std::collections::BTreeMap;

use dashu_int::UBig;

use super::costs::Levels;
use super::error::{CertifyError, check_time, too_large};
use super::evolve::Ball;
use super::initial::Ray;
use super::levels::{JointLevels, Truncated};
use crate::count::Semiring;
use crate::memory;
use crate::model::{
    Cost, Mixer, Observable, PairGraph, Preparation, Protocol, Stage, Target, members,
};
use crate::numerics::Dyadic;

/// The seconds of one product of weights, if they are counts and if they are not.
const PRODUCT_SECONDS: [f64; 2] = [1e-9, 6e-8];

pub struct Counted {
    /// How many stages with fixed mixers make the product, and those stages on each of its groups. The uniform
    /// state has neither.
    pub stages: usize,
    pub parts: Vec<Protocol>,
    joint: JointLevels,
    /// The number of states on each level that has any.
    counts: Vec<(i64, UBig)>,
}

/// The sets of factors that the stages never join, if they can be taken apart without any rounding.
fn groups(protocol: &Protocol, stages: &[Stage]) -> Option<Vec<u128>> {
    let space = protocol.space();
    let is_plain = |stage: &Stage| {
        stage.loss().is_additive() && !matches!(stage.pairs().graph, PairGraph::Listed(_))
    };
    stages.iter().all(is_plain).then_some(())?;
    let mut groups = Vec::from_iter((0..space.factors().len()).map(|factor| 1u128 << factor));
    for cost in stages.iter().flat_map(Stage::costs) {
        cost.is_polynomial().then_some(())?;
        for term in cost.polynomial() {
            (term.weight.exact() == term.weight.value.into()).then_some(())?;
            let scope = space.factors_of(term.monomial.support());
            let joined = groups.extract_if(.., |group| *group & scope != 0).reduce(|a, b| a | b);
            groups.extend(joined);
        }
    }
    Some(groups)
}

impl Counted {
    /// `None` unless the protocol is of this kind.
    pub fn new(protocol: &Protocol) -> Result<Option<Self>, CertifyError> {
        let (space, all) = (protocol.space(), protocol.stages());
        let stages = all.iter().take_while(|stage| stage.mixer() != Mixer::Projector).count();
        let is_on_product = |(earlier, stage): (usize, &Stage)| {
            stage.mixer() == Mixer::Projector && stage.source(earlier) >= stages
        };
        let applies = all.iter().enumerate().skip(stages).all(is_on_product)
            && protocol.initial().chances(space).is_some();
        let costs = all[stages..]
            .iter()
            .flat_map(Stage::costs)
            .chain(protocol.target().into_iter().flat_map(Target::costs));
        let Some(groups) = groups(protocol, &all[..stages]).filter(|_| applies) else {
            return Ok(None);
        };
        let Some(joint) = JointLevels::new(space, &groups, costs) else { return Ok(None) };
        let is_uniform = stages == 0 && protocol.initial().0 == Preparation::Uniform;
        let seconds = joint.schedule.work() * PRODUCT_SECONDS[usize::from(!is_uniform)];
        check_time(seconds, || format!("a count of width {}", joint.schedule.width()))?;
        let bytes = joint.schedule.bytes::<u128>() * if is_uniform { 1.0 } else { 6.0 };
        memory::check(bytes, String::new)
            .map_err(|short| too_large("the count".into(), bytes, short.limit.into()))?;
        let part =
            |&group: &u128| protocol.prefix(stages).restricted(&Vec::from_iter(members(group)));
        let parts = groups.iter().filter(|_| !is_uniform).map(part).collect::<Result<_, _>>()?;
        let mut counts = Vec::from_iter(
            joint
                .totals::<u128>(&|_, _| None)
                .into_iter()
                .map(|(level, count)| (level, count.into())),
        );
        // Only all 2¹²⁸ states on one level wrap to nothing.
        counts.extend(counts.is_empty().then(|| (0, UBig::ONE << 128)));
        Ok(Some(Self { stages, parts, joint, counts }))
    }

    pub fn levels(&self) -> usize {
        self.counts.len()
    }

    fn values(&self, cost: &Cost) -> Vec<Dyadic> {
        self.counts.iter().map(|(level, _)| self.joint.value(cost, *level)).collect()
    }

    pub fn observed(&self, observable: &Observable) -> Levels {
        match observable {
            Observable::Value(cost) => Levels::new(&self.values(cost)),
            Observable::Violation(cost) => {
                Levels::indicator(self.values(cost).iter().map(|value| !value.is_zero()))
            }
        }
    }

    /// 1 on the target's levels.
    pub fn target(&self, target: &Target) -> Result<Levels, CertifyError> {
        let constraints = Vec::from_iter(target.constraints().iter().map(|cost| self.values(cost)));
        let is_feasible = |level: &usize| constraints.iter().all(|values| values[*level].is_zero());
        let (values, mut states) = (self.values(target.objective()), UBig::ZERO);
        let mut feasible = Vec::from_iter((0..self.levels()).filter(is_feasible));
        feasible.sort_by_key(|&level| &values[level]);
        let last = feasible.into_iter().find(|&level| {
            states += &self.counts[level].1;
            states >= target.best().into()
        });
        let too_few = || CertifyError::TooFewTargets {
            best: target.best(),
            feasible: states.try_into().unwrap_or(usize::MAX),
        };
        let last = last.ok_or_else(too_few)?;
        Ok(Levels::indicator(
            (0..self.levels()).map(|level| is_feasible(&level) && values[level] <= values[last]),
        ))
    }

    /// The product of the parts' states, on the levels.
    ///
    /// A ball's centre, once normalized, is within twice its radius of the exact state, and the errors of
    /// factors add. Each weight is short by at most the share `2^(3 − fine)` for each of fewer than 2⁵⁰
    /// operations, which moves the normalized roots by less than a unit.
    pub fn ball(&self, parts: &[&Ball], bits: usize) -> Ball {
        let mut weights = BTreeMap::from_iter(
            self.counts.iter().map(|(level, count)| (*level, Dyadic::new(count.clone(), 0))),
        );
        if !parts.is_empty() {
            let weight = |group: usize, position: usize| {
                let units = parts.get(group)?.at(position).square();
                Some(if units.is_zero() {
                    Truncated::ZERO
                } else {
                    Truncated { units, exponent: -2 * bits as isize, bits: bits + 56 }
                })
            };
            weights.values_mut().for_each(|weight| *weight = Dyadic::ZERO);
            weights.extend(
                self.joint
                    .totals(&weight)
                    .into_iter()
                    .map(|(level, own)| (level, Dyadic::new(own.units, own.exponent))),
            );
        }
        let mut ball =
            Ray::new(weights.into_values().map(|weight| [weight, Dyadic::ZERO]).collect())
                .ball(bits);
        ball.units += parts.iter().map(|part| 2u8 * &part.units).sum::<UBig>() + 1u8;
        ball
    }
}
