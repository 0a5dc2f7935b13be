//! A stage prepared for evaluation at any angles.

use std::borrow::Cow;

use super::engines::evolution::Evolution;
use super::engines::product::Product;
use super::engines::projector::Projector;
use super::engines::quotient::Quotient;
use super::engines::reference::Reference;
use super::plan::{Inputs, Method, Plan, level_bytes};
use super::reduce::symmetry::Symmetry;
use super::{Engine, Precision, Reduction, Settings, SimError, State};
use crate::memory;
use crate::model::{Angles, Mixer, ModelError, Stage};

/// A loss and its exact gradient.
#[derive(Clone, Debug, PartialEq)]
pub struct Evaluation {
    pub(crate) loss: f64,
    pub(crate) gradient: Vec<f64>,
}

impl Evaluation {
    /// The loss.
    pub fn loss(&self) -> f64 {
        self.loss
    }

    /// The derivatives, in the order of [`Angles::parameters`]: the rows of `γ`, then `β`.
    pub fn gradient(&self) -> &[f64] {
        &self.gradient
    }
}

/// A stage with its input state, prepared once and then evaluated at any angles, from any thread.
///
/// Results do not depend on the number of threads, nor on what was evaluated before.
pub struct Simulator {
    stage: Stage,
    input: State,
    evolution: Box<dyn Evolution>,
    symmetry: Symmetry,
    /// For a CVaR loss, the sites from the lowest cost up.
    ranking: Vec<usize>,
    working_bytes: f64,
}

impl Simulator {
    /// Prepares the stage. A projector mixer is built from `input`, whatever stage it names.
    pub fn new(stage: &Stage, input: &State, settings: Settings) -> Result<Self, SimError> {
        Self::with_reference(stage, input, input, settings)
    }

    /// Prepares the stage with a projector mixer built from `reference`. Other mixers ignore it.
    pub fn with_reference(
        stage: &Stage,
        input: &State,
        reference: &State,
        settings: Settings,
    ) -> Result<Self, SimError> {
        stage.check_fits(input.space())?;
        if input.space() != reference.space() {
            return Err(SimError::SpaceMismatch);
        }
        let reference = if stage.mixer() == Mixer::Projector { reference } else { input };
        let inputs = Inputs {
            input: &input.symmetry,
            reference: &reference.symmetry,
            is_uniform: input.is_uniform(),
            is_own_reference: input.is(reference),
        };
        let plan = Plan::new(input.space(), stage, &inputs, settings);
        memory::check(plan.peak(1), || format!("a stage on {} states", input.dimension()))?;
        let (reduce, simd) = (settings.engine == Engine::Auto, settings.simd);
        let mut working_bytes = plan.working;
        let evolution: Box<dyn Evolution> = match &plan.method {
            Method::Reference => Box::new(Reference::new(stage, input, reference)),
            Method::Projector => {
                let projector = Projector::new(stage, input, reference, reduce, simd);
                working_bytes = level_bytes(inputs.is_own_reference) * projector.levels() as f64;
                Box::new(projector)
            }
            Method::Product(space) => {
                let quotient =
                    reduce.then(|| Quotient::new(stage, input, space.reduction().1, simd));
                match (quotient.flatten(), settings.precision) {
                    (Some(quotient), _) => {
                        working_bytes = 0.0;
                        Box::new(quotient)
                    }
                    (None, Precision::F64) => {
                        Box::new(Product::<f64>::new(stage, input, space, simd))
                    }
                    (None, Precision::F32) => {
                        Box::new(Product::<f32>::new(stage, input, space, simd))
                    }
                }
            }
        };
        let costs = evolution.site_costs();
        let mut ranking: Vec<usize> =
            stage.loss().cvar_fraction().map_or(Vec::new(), |_| (0..costs.len()).collect());
        ranking.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        Ok(Self {
            stage: stage.clone(),
            input: input.clone(),
            evolution,
            symmetry: plan.symmetry,
            ranking,
            working_bytes,
        })
    }

    /// The stage.
    pub fn stage(&self) -> &Stage {
        &self.stage
    }

    /// The loss alone, which takes about a quarter of the time of [`Self::evaluate`].
    pub fn loss(&self, angles: &Angles) -> Result<f64, SimError> {
        Ok(self.loss_at(&*self.scaled(angles)?, None))
    }

    /// The loss and its gradient, by the adjoint method.
    pub fn evaluate(&self, angles: &Angles) -> Result<Evaluation, SimError> {
        let mut gradient = vec![0.0; angles.parameters().len()];
        let loss = self.loss_at(&*self.scaled(angles)?, Some(&mut gradient));
        gradient[angles.gamma().len()..]
            .iter_mut()
            .for_each(|by_beta| *by_beta *= self.stage.mixer_scale());
        Ok(Evaluation { loss, gradient })
    }

    /// The stage's output state, global phase included.
    pub fn state(&self, angles: &Angles) -> Result<State, SimError> {
        Ok(self
            .input
            .successor(self.evolution.output(&*self.scaled(angles)?), self.symmetry.clone()))
    }

    /// The reduction used at these angles, and how many amplitudes it evolves.
    pub fn reduction(&self, angles: &Angles) -> Result<(Reduction, usize), SimError> {
        Ok(self.evolution.reduction(&*self.scaled(angles)?))
    }

    /// A bound on the memory of one evaluation.
    pub(crate) fn working_bytes(&self) -> f64 {
        self.working_bytes
    }

    fn scaled<'a>(&self, angles: &'a Angles) -> Result<Cow<'a, Angles>, ModelError> {
        self.stage.check_shape(angles)?;
        let scale = self.stage.mixer_scale();
        if scale == 1.0 {
            return Ok(Cow::Borrowed(angles));
        }
        let beta: Vec<f64> = angles.beta().iter().map(|beta| scale * beta).collect();
        Angles::new(angles.gamma(), &beta).map(Cow::Owned)
    }

    /// With `t` the cost at the quantile `α`, CVaR is `t + (E[min(C, t)] − t) / α`. That is stationary
    /// in `t`, so its gradient is the gradient at fixed `t`.
    fn loss_at(&self, angles: &Angles, mut gradient: Option<&mut [f64]>) -> f64 {
        let Some(fraction) = self.stage.loss().cvar_fraction() else {
            return self.evolution.expectation(angles, f64::INFINITY, gradient);
        };
        let (costs, masses) = (self.evolution.site_costs(), self.evolution.site_masses(angles));
        let (mut below, mut quantile) = (0.0, 0.0);
        for &site in &self.ranking {
            (below, quantile) = (below + masses[site], costs[site]);
            if below >= fraction {
                break;
            }
        }
        let capped = self.evolution.expectation(angles, quantile, gradient.as_deref_mut());
        gradient.into_iter().flatten().for_each(|derivative| *derivative /= fraction);
        quantile + (capped - quantile) / fraction
    }
}

impl std::fmt::Debug for Simulator {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Simulator").field("input", &self.input).finish_non_exhaustive()
    }
}
