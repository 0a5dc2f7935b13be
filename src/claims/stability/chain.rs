//! Small chains of stages with freely chosen ideal states, built to press on the stability bound.

use super::condition::MixerAngles;
use super::precise::PreciseState;
use super::trajectory::{Observed, Trajectory};
use crate::claims::dense::{REFLECTION_ERROR, reflect};
use crate::claims::engine::toward;
use crate::claims::{ClaimError, Trial};
use crate::numerics::{Complex64, EPS, Estimate, NumericsError, UnitVector, phase_distance};

pub(super) struct Chain {
    initial: UnitVector,
    /// Each stage with its ideal state.
    links: Vec<(Link, UnitVector)>,
}

struct Link {
    /// In each layer, `γ C` on every state, and `β`.
    layers: Vec<(Vec<f64>, f64)>,
    /// A fixed mixer is a projector on a state that no stage has learned.
    fixed_reference: Option<UnitVector>,
}

impl Link {
    fn apply(&self, input: &UnitVector) -> Result<UnitVector, NumericsError> {
        let mut state = input.amplitudes().to_vec();
        for (angles, beta) in &self.layers {
            state.iter_mut().zip(angles).for_each(|(psi, angle)| *psi *= Complex64::cis(-angle));
            reflect(&mut state, *beta, self.fixed_reference.as_ref().unwrap_or(input));
        }
        UnitVector::new(state)
    }

    fn apply_precisely(&self, input: &PreciseState) -> PreciseState {
        let reference =
            self.fixed_reference.as_ref().map_or_else(|| input.clone(), PreciseState::new);
        let mut state = input.clone();
        self.layers.iter().for_each(|(angles, beta)| state.apply_layer(angles, *beta, &reference));
        state
    }

    fn observed(&self, before: usize, error: Estimate, accuracy: Estimate) -> Observed {
        let learned = self.layers.iter().filter(|_| self.fixed_reference.is_none());
        Observed {
            growth: None,
            error,
            accuracy,
            drift: 0.0,
            beta: MixerAngles::exact(learned.map(|&(_, beta)| beta).collect()),
            reference: before,
        }
    }
}

impl Chain {
    pub fn draw(trial: &mut Trial) -> Result<Self, ClaimError> {
        let dimension = trial.integer("dimension", 3..=8);
        let stages = trial.integer("stages", 2..=4);
        let resonant = !trial.one_in(2);
        let size = trial.magnitude("size of the errors", 1e-12..=1.0);
        // Resonance needs states near an eigenvector of the cost, with the rest on one other level.
        let eigenvector: Vec<f64> = (0..dimension).map(|state| f64::from(state == 0)).collect();
        let initial = if resonant {
            UnitVector::from_real(&eigenvector)?
        } else {
            trial.state("Φ₀", dimension)?
        };
        let (mut actual, mut ideal, mut links) = (initial.clone(), initial.clone(), Vec::new());
        for stage in 1..=stages {
            let link = if resonant {
                resonant_link(trial, dimension)
            } else {
                generic_link(trial, dimension)?
            };
            let evolved = link.apply(&ideal)?;
            actual = link.apply(&actual)?;
            // The ideal state lies nearly opposite the actual one, so that the errors add.
            let miss =
                size * if stage == 1 { 1.0 } else { trial.magnitude("ε / size", 0.01..=1.0) };
            let (opposite, scatter) = if stage == 1 {
                (evolved, miss)
            } else {
                (toward(&evolved, &actual, -miss)?, 0.2 * miss)
            };
            ideal = trial.state_near(&format!("ideal state {stage}"), &opposite, scatter)?;
            links.push((link, ideal.clone()));
        }
        Ok(Self { initial, links })
    }

    pub fn trajectory(&self) -> Result<Trajectory, NumericsError> {
        let (mut actual, mut ideal, mut drift) = (self.initial.clone(), &self.initial, 0.0);
        let mut stages = Vec::new();
        for (before, (link, target)) in self.links.iter().enumerate() {
            let layers = link.layers.len();
            let rounding = layers as f64 * (REFLECTION_ERROR + 4.0 * EPS) + EPS;
            // A reflection about a reference that is off by x is itself off by at most 2x.
            drift += rounding + 2.0 * layers as f64 * drift;
            actual = link.apply(&actual)?;
            let error = phase_distance(&actual, target)?.widened(drift);
            let accuracy = phase_distance(&link.apply(ideal)?, target)?.widened(rounding);
            stages.push(link.observed(before, error, accuracy));
            ideal = target;
        }
        Ok(Trajectory { name: "the chain".into(), stages })
    }

    /// The same at 512 bits. Its angles differ from the chain's by 2 ε, which the distances' radius
    /// of 16 ε covers in the budgets, since no `β` is below 0.25 in size.
    pub fn precise_trajectory(&self) -> Trajectory {
        let mut actual = PreciseState::new(&self.initial);
        let mut ideal = actual.clone();
        let observe = |(before, (link, target)): (usize, &(Link, UnitVector))| {
            let target = PreciseState::new(target);
            let distance = |state: &PreciseState| {
                Estimate::rounded(state.phase_distance(&target).to_f64(), 16.0)
            };
            actual = link.apply_precisely(&actual);
            let observed =
                link.observed(before, distance(&actual), distance(&link.apply_precisely(&ideal)));
            ideal = target;
            observed
        };
        Trajectory {
            name: "the chain".into(),
            stages: self.links.iter().enumerate().map(observe).collect(),
        }
    }
}

fn generic_link(trial: &mut Trial, dimension: usize) -> Result<Link, ClaimError> {
    let fixed_reference =
        trial.one_in(3).then(|| trial.state("fixed mixer's state", dimension)).transpose()?;
    let cost = trial.reals("cost", dimension, -1.0..=1.0);
    let layers = (0..trial.choose(1..=4)).map(|_| {
        let gamma = trial.real("gamma", -3.0..=3.0);
        let beta = trial.uniform(0.25..=7.0).copysign(trial.uniform(-1.0..=1.0));
        trial.note("beta", beta);
        (cost.iter().map(|cost| gamma * cost).collect(), beta)
    });
    Ok(Link { layers: layers.collect(), fixed_reference })
}

/// To first order, a layer takes the error `x` to `δ + exp(−iβ) (exp(−iγ) x − δ)`, where `δ` is the
/// error of the reference. Each `γ` nearly lines the two parts up, so `|x|` grows by `2 |sin(β/2)|`.
fn resonant_link(trial: &mut Trial, dimension: usize) -> Link {
    trial.note("cost", "0 on Φ₀, which is the first basis state, and 1 elsewhere");
    let mut error = Complex64::ONE;
    let layers = (0..trial.choose(1..=4)).map(|_| {
        let beta = trial.magnitude("beta", 0.25..=3.0);
        let kick = 1.0 - Complex64::cis(-beta);
        let gamma = error.arg() - beta - kick.arg() + trial.uniform(0.05..=0.3);
        trial.note("gamma", gamma);
        error = kick + Complex64::cis(-beta - gamma) * error;
        ((0..dimension).map(|state| gamma * f64::from(state > 0)).collect(), beta)
    });
    Link { layers: layers.collect(), fixed_reference: None }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claims::ClaimReport;

    /// Two parts that are at most 0.3 apart in phase add up to at least `cos 0.15` of their sizes.
    #[test]
    fn a_resonant_link_amplifies_by_nearly_its_whole_budget() {
        let report = ClaimReport::of(50, |trial| {
            let link = resonant_link(trial, 2);
            let output = link.apply(&UnitVector::from_real(&[1.0, 1e-7])?)?;
            let chords: f64 = link.layers.iter().map(|(_, beta)| 2.0 * (0.5 * beta).sin()).sum();
            let least = 1e-7 * (1.0 + chords) * 0.15f64.cos().powi(link.layers.len() as i32);
            trial.identical("", output.amplitudes()[1].norm() >= least, true);
            Ok(())
        });
        assert_eq!(report.counterexample, None);
    }

    #[test]
    fn each_ideal_state_adds_to_the_error_that_it_inherits() {
        let report = ClaimReport::of(50, |trial| {
            let chain = Chain::draw(trial)?;
            let [(first, ideal), (second, next), ..] = &chain.links[..] else { unreachable!() };
            let (actual, evolved) =
                (second.apply(&first.apply(&chain.initial)?)?, second.apply(ideal)?);
            let (inherited, miss) =
                (phase_distance(&actual, &evolved)?, phase_distance(&evolved, next)?);
            // Far apart, a step away from one ray can pass the farthest point and come back.
            let adds =
                phase_distance(&actual, next)?.value() > inherited.value() + 0.5 * miss.value();
            trial.identical("", adds || (inherited + miss).value() > 0.5, true);
            Ok(())
        });
        assert_eq!(report.counterexample, None);
    }
}
