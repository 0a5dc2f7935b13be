//! Starting angles, for stages that give too few.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use sha2::{Digest, Sha256};

use crate::model::{
    Angles, Constraint, Cost, Extra, Generator, Method, Mixing, ModelError, Space, Stage,
};

/// The sizes of the ramps that L-BFGS starts from, in natural units.
const RAMPS: [f64; 3] = [1.0, 0.4, 2.5];

/// The random numbers of one start. `below` is the depth less one on a rung of a ladder, and else 0.
pub fn stream(seed: u64, stage: usize, index: usize, below: usize) -> Pcg64 {
    let key = [seed, stage as u64, index as u64, below as u64].map(u64::to_le_bytes);
    Pcg64::from_seed(Sha256::digest(key.as_flattened()).into())
}

/// The changes in each angle over which a stage's state changes markedly, and the spread of its loss.
#[derive(Clone)]
pub struct Units {
    gamma: Vec<f64>,
    /// Negative for the X and XY mixers, whose uniform state is their top eigenstate.
    beta: f64,
    pub loss: f64,
}

/// The root of `Σ variance of a term · weight(degree)` over random bits, or 1 for a constant.
fn spread(cost: &Cost, weight: &dyn Fn(f64) -> f64) -> f64 {
    Some(variance(&cost.split_constant().1, weight).sqrt())
        .filter(|&spread| spread > 1e-80)
        .unwrap_or(1.0)
}

fn variance(cost: &Cost, weight: &dyn Fn(f64) -> f64) -> f64 {
    let terms = cost.constant_and_terms().1.iter().map(|term| {
        let active = 0.5f64.powi(term.monomial.x.count_ones() as i32);
        let variance = active - if term.monomial.z == 0 { active * active } else { 0.0 };
        term.weight.value.powi(2)
            * variance
            * weight(f64::from(term.monomial.support().count_ones()))
    });
    let extras = cost.extras().iter().map(|(factor, extra)| match extra {
        Extra::Values(values) => {
            (factor.value * super::diagnostics::deviation(values)).powi(2) * weight(2.0)
        }
        // The positive part of a centred Gaussian has about a third of its variance.
        Extra::Excess(inner) => factor.value.powi(2) * variance(inner, weight) / 3.0,
    });
    terms.sum::<f64>() + extras.sum::<f64>()
}

/// The distance from the state that a generator favours to its next eigenvalue. It is negative where
/// that state is the top one.
fn gap(generator: &Generator) -> f64 {
    match generator {
        Generator::Complete(factor) => match factor.constraint {
            Constraint::Ones(_) => -(factor.size as f64),
            Constraint::Free | Constraint::Words(_) => -(factor.dimension() as f64),
        },
        Generator::Swaps(_) => -2.0,
        Generator::Projector(_) => 1.0,
    }
}

impl Units {
    pub fn new(space: &Space, stage: &Stage) -> Self {
        let mixing = stage.mixing(space);
        // A local mixer feels what one move changes; the projector feels the whole spread.
        let share = |degree: f64| match mixing {
            Mixing::Projector => 1.0,
            Mixing::Fixed(_) => degree / space.variables() as f64,
        };
        let gap = match &mixing {
            Mixing::Projector => None,
            Mixing::Fixed(generators) => {
                generators.iter().map(gap).max_by(|a, b| a.abs().total_cmp(&b.abs()))
            }
        };
        let gap = gap.unwrap_or(1.0);
        let scale = if stage.mixer_scale().abs() > 1e-80 { stage.mixer_scale() } else { 1.0 };
        Self {
            gamma: stage.phases().iter().map(|cost| spread(cost, &share).recip()).collect(),
            beta: 2.0 / (gap * scale),
            loss: stage.loss().unit(spread(stage.loss().cost(), &|_| 1.0)),
        }
    }

    /// The size of a unit of each parameter.
    pub fn parameters(&self, depth: usize) -> impl Iterator<Item = f64> + '_ {
        let gamma = self.gamma.iter().copied().cycle().take(depth * self.gamma.len());
        gamma.chain(std::iter::repeat_n(self.beta.abs(), depth))
    }

    /// An annealing schedule: `γ` rises as `β` falls.
    fn ramp(&self, depth: usize, size: f64) -> Result<Angles, ModelError> {
        let times = || (0..depth).map(|layer| (layer as f64 + 0.5) / depth as f64);
        let gamma =
            times().flat_map(|time| self.gamma.iter().map(move |unit| 0.7 * size * time * unit));
        let beta = times().map(|time| 0.6 * (1.0 - time) * self.beta);
        Angles::new(&gamma.collect::<Vec<_>>(), &beta.collect::<Vec<_>>())
    }

    /// Equal layers whose mixer is a reflection, as in Grover's search.
    pub fn reflections(&self, depth: usize, size: f64) -> Result<Angles, ModelError> {
        let gamma = Vec::from_iter(self.gamma.iter().map(|unit| size * unit));
        Angles::new(&gamma.repeat(depth), &vec![0.45 * PI * self.beta; depth])
    }

    /// Start `index`. The first is a ramp. Adam and SPSA then draw each angle from `(−π, π)`, as in the
    /// paper. L-BFGS takes two more ramps, then draws near the origin and far from it by turns.
    pub fn start(
        &self,
        method: Method,
        depth: usize,
        index: usize,
        random: &mut Pcg64,
    ) -> Result<Angles, ModelError> {
        let width = |unit: f64| match method {
            Method::Lbfgs if index % 2 == 1 => unit,
            Method::Lbfgs => PI * unit,
            _ => PI,
        };
        if index == 0 || (method == Method::Lbfgs && index < RAMPS.len()) {
            return self.ramp(depth, RAMPS[index]);
        }
        let draws =
            self.parameters(depth).map(|unit| width(unit) * (2.0 * random.random::<f64>() - 1.0));
        Angles::from_parameters(depth, self.gamma.len(), &draws.collect::<Vec<_>>())
    }
}
