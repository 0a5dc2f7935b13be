//! A stage prepared for evaluation at any angles.

use std::borrow::Cow;
use std::sync::Arc;

use num_complex::Complex64;

use super::engines::{Evolution, Needs, Task};
use super::loss::{self, Evaluator, LossErrors, Rounding};
use super::plan::StagePlan;
use super::state::{Errors, Form};
use super::{Precision, Reduction, Settings, SimError, State, accuracy};
use crate::model::{Angles, Generator, Mixer, Mixing, ModelError, Stage};
use crate::numerics::rounding::two_product;

/// The largest `|β| ‖M‖` of an exact mixer on chosen pairs, whose series takes that many terms.
const LONGEST_SERIES: f64 = 1e5;

/// On fewer sites, an evaluation takes about as long in either precision.
const SITES_FOR_SINGLE: f64 = 4096.0;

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
    plan: Arc<StagePlan>,
    input: State,
    /// Kept aside, so that a constant in an earlier cost changes no bit of this stage.
    input_phase: Complex64,
    reference: State,
    evolution: Box<dyn Evolution>,
    evaluator: Evaluator,
    pub(crate) needs: Needs,
}

impl Simulator {
    /// Prepares the stage. A projector or a local projector is built from `input`, whatever stage it
    /// names.
    pub fn new(stage: &Stage, input: &State, settings: Settings) -> Result<Self, SimError> {
        Self::with_reference(stage, input, input, settings)
    }

    /// Prepares the stage with a projector or a local projector built from `reference`. Other mixers
    /// ignore it.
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
        let reference = match stage.mixer() {
            Mixer::X | Mixer::Xy => input,
            Mixer::LocalProjector if reference.structure.chances.is_none() => {
                return Err(ModelError::NotAProduct.into());
            }
            Mixer::Projector | Mixer::LocalProjector => reference,
        };
        let structures = [&input.structure, &reference.structure];
        let plan = StagePlan::new(
            "the stage",
            input.space(),
            stage,
            structures,
            input.is(reference),
            settings,
        )?;
        Self::planned(Arc::new(plan), input, reference)
    }

    /// Prepares a stage on states that have the structures of its plan.
    pub(crate) fn planned(
        plan: Arc<StagePlan>,
        input: &State,
        reference: &State,
    ) -> Result<Self, SimError> {
        let (input_phase, mut input, mut reference) =
            (input.phase, input.clone(), reference.clone());
        (input.phase, reference.phase) = (Complex64::ONE, Complex64::ONE);
        let (mut evolution, needs) = plan.prepare(&input, &reference)?;
        let evaluator = Evaluator::new(plan.task.stage.loss(), &mut *evolution);
        let needs = evolution.needs(needs);
        Ok(Self { plan, input, input_phase, reference, evolution, evaluator, needs })
    }

    /// The same stage in single precision, if that is much faster and takes no more memory than was planned
    /// for an evaluation of this one. A loss that is no mean would magnify its rounding.
    pub(crate) fn in_single_precision(&self) -> Result<Option<Self>, SimError> {
        let Task { space, settings, is_own_reference, .. } = self.task();
        let pays = self.engine_name() == "product"
            && self.precision() == Precision::F64
            && self.stage().loss().is_mean()
            && self.needs.sites >= SITES_FOR_SINGLE;
        if !pays {
            return Ok(None);
        }
        let structures = [&self.input.structure, &self.reference.structure];
        let settings = settings.with_precision(Precision::F32);
        let plan = StagePlan::new(
            "the stage",
            space,
            self.stage(),
            structures,
            *is_own_reference,
            settings,
        )?
        .without_search();
        let fits = plan.needs().prepared + plan.needs().working <= self.needs.working;
        fits.then(|| Self::planned(Arc::new(plan), &self.input, &self.reference)).transpose()
    }

    /// The stage.
    pub fn stage(&self) -> &Stage {
        &self.plan.stage
    }

    fn task(&self) -> &Task {
        &self.plan.task
    }

    /// The loss alone, which takes about a quarter of the time of [`Self::evaluate`].
    pub fn loss(&self, angles: &Angles) -> Result<f64, SimError> {
        self.stage().check_shape(angles)?;
        Ok(self.task().loss_constant + self.varying_loss(angles)?)
    }

    /// The loss and its gradient, by the adjoint method.
    pub fn evaluate(&self, angles: &Angles) -> Result<Evaluation, SimError> {
        self.stage().check_shape(angles)?;
        let Evaluation { loss, gradient } = self.evaluate_varying(angles)?;
        Ok(Evaluation { loss: self.task().loss_constant + loss, gradient })
    }

    /// A bound on the rounding error of the loss at these angles, of the kind of [`State::error`].
    pub fn loss_error(&self, angles: &Angles) -> Result<f64, SimError> {
        Ok(self.loss_errors(&*self.checked(angles)?).1.value + self.task().constant_error)
    }

    /// The same for each derivative of [`Self::evaluate`]. A CVaR loss has a kink wherever its fraction
    /// ends between two levels, and within rounding of one there is no bound.
    pub fn gradient_errors(&self, angles: &Angles) -> Result<Vec<f64>, SimError> {
        let (mass, loss) = self.loss_errors(&*self.checked(angles)?);
        Ok(accuracy::gradient_errors(self.task(), angles, mass, &loss, self.reference.error()))
    }

    /// The error of the mean of an observable of norm 1, and the errors of the loss.
    fn loss_errors(&self, scaled: &Angles) -> (f64, LossErrors) {
        let (loss, state) = (self.task().stage.loss(), self.state_error(scaled));
        let sums = accuracy::sum_errors(self.task(), scaled, &*self.evolution);
        let mass = state * (2.0 + state) + sums.iter().sum::<f64>();
        let mean = &|function: loss::OfCost| {
            self.plan.offer.output.census.as_ref()?;
            self.output(scaled).mean(loss.cost(), function).ok()
        };
        let idle = Angles::new(&vec![0.0; scaled.phases()], &[0.0]).expect("zeros are angles");
        let masses = &|| [scaled, &idle].map(|angles| self.evolution.site_masses(angles));
        (mass, loss::errors(loss, &*self.evolution, &Rounding { state, mass, sums, masses, mean }))
    }

    /// The stage's output state, global phase included.
    pub fn state(&self, angles: &Angles) -> Result<State, SimError> {
        Ok(self.output(&*self.checked(angles)?))
    }

    /// The same for angles that may have fewer layers than the stage.
    pub(crate) fn state_after(&self, angles: &Angles) -> Result<State, SimError> {
        Ok(self.output(&*self.scaled(angles)?))
    }

    fn output(&self, angles: &Angles) -> State {
        let (form, mut structure) = (self.evolution.output(angles), self.plan.offer.output.clone());
        let mut errors = Errors::of_base(self.state_error(angles));
        match &form {
            // Outputs at different angles are different bases.
            Form::Plain(_) => structure.groups = Arc::new((*structure.groups).clone()),
            Form::Rescaled(rescaled) => {
                structure.groups = self.input.structure.groups.clone();
                structure.census = structure.census.map(|census| census.on(rescaled.code.grid()));
                structure.bandwidth = rescaled.bandwidth;
                errors.base = self.input.errors.base;
                let states = [&self.input, &self.reference];
                errors.multiplier = match self.task().stage.repeat() {
                    1 => accuracy::multiplier_error(angles.depth(), states, errors.whole),
                    _ => f64::INFINITY,
                };
            }
        }
        let mut state = State::new(self.input.space(), form, structure, errors);
        state.phase = self.input_phase * self.global_phase(angles);
        state
    }

    /// The reduction used at these angles, and how many amplitudes it evolves.
    pub fn reduction(&self, angles: &Angles) -> Result<(Reduction, usize), SimError> {
        Ok(self.evolution.reduction(&*self.checked(angles)?))
    }

    /// The loss without the constant of its cost, which is all that training needs. The angles may have
    /// fewer layers than the stage.
    pub(crate) fn varying_loss(&self, angles: &Angles) -> Result<f64, SimError> {
        Ok(self.loss_at(&*self.scaled(angles)?, None))
    }

    /// The same with its gradient.
    pub(crate) fn evaluate_varying(&self, angles: &Angles) -> Result<Evaluation, SimError> {
        let (scaled, mut gradient) = (self.scaled(angles)?, vec![0.0; angles.parameters().len()]);
        let mut slopes = vec![0.0; scaled.parameters().len()];
        let loss = self.loss_at(&scaled, Some(&mut slopes));
        // An angle that is written out many times has the sum of their derivatives.
        let (tied, written) =
            (gradient.split_at_mut(angles.gamma().len()), slopes.split_at(scaled.gamma().len()));
        for (tied, written) in [(tied.0, written.0), (tied.1, written.1)] {
            written.iter().enumerate().for_each(|(place, slope)| tied[place % tied.len()] += slope);
        }
        gradient[angles.gamma().len()..]
            .iter_mut()
            .for_each(|by_beta| *by_beta *= self.stage().mixer_scale());
        Ok(Evaluation { loss, gradient })
    }

    /// What the constants of the phases contribute, from exact products.
    fn global_phase(&self, angles: &Angles) -> Complex64 {
        let pairs = angles.gamma().iter().zip(self.task().phase_constants.iter().cycle());
        let parts =
            pairs.flat_map(|(&gamma, &constant)| <[f64; 2]>::from(two_product(gamma, constant)));
        let parts = parts.flat_map(|part| {
            <[f64; 2]>::from(two_product(part, self.task().stage.repeat() as f64))
        });
        let phase: Complex64 = parts.map(|angle| Complex64::cis(-angle)).product();
        phase / phase.norm()
    }

    fn state_error(&self, scaled: &Angles) -> f64 {
        let errors = [self.input.error(), self.reference.error()];
        accuracy::state_error(self.task(), scaled, &*self.evolution, errors)
    }

    /// How many times too wide the sums of `γ` are for what was planned.
    pub(crate) fn overreach(&self, angles: &Angles) -> f64 {
        match self.task().copies {
            1 => self.evolution.overreach(angles),
            copies => self.evolution.overreach(&angles.repeated(copies)),
        }
    }

    /// For a projector stage, each value of its first phase that its reference has weight on, with that
    /// weight. A listed amplitude within the state's error cannot be told from zero.
    pub(crate) fn levels(&self) -> Vec<(f64, f64)> {
        let noise = if self.reference.structure.is_compact() {
            0.0
        } else {
            self.reference.error().powi(2)
        };
        self.evolution.levels().into_iter().filter(|level| level.1 > noise).collect()
    }

    /// A bound on the size of [`Self::varying_loss`].
    pub(crate) fn loss_size(&self) -> f64 {
        self.task().stage.loss().size()
    }

    pub(crate) fn loss_constant(&self) -> f64 {
        self.task().loss_constant
    }

    pub(crate) fn engine_name(&self) -> &'static str {
        self.evolution.name()
    }

    /// The numbers that hold its amplitudes.
    pub(crate) fn precision(&self) -> Precision {
        self.evolution.precision()
    }

    fn checked<'a>(&self, angles: &'a Angles) -> Result<Cow<'a, Angles>, SimError> {
        self.stage().check_shape(angles)?;
        self.scaled(angles)
    }

    fn scaled<'a>(&self, angles: &'a Angles) -> Result<Cow<'a, Angles>, SimError> {
        let scale = self.stage().mixer_scale();
        if let Mixing::Fixed(generators) = &self.task().mixing {
            let series =
                generators.iter().filter(|g| matches!(g, Generator::Swaps(p) if p.len() > 1));
            let most =
                LONGEST_SERIES / (scale.abs() * series.map(Generator::norm).fold(0.0, f64::max));
            if let Some(beta) = angles.beta().iter().find(|beta| beta.abs() > most) {
                let allowed =
                    format!("at most {most:.0} in size, for an exact mixer on these pairs");
                return Err(ModelError::out_of_range("beta", format!("{beta:e}"), allowed).into());
            }
        }
        let mut angles = Cow::Borrowed(angles);
        if scale != 1.0 {
            let beta: Vec<f64> = angles.beta().iter().map(|beta| scale * beta).collect();
            angles = Cow::Owned(Angles::new(angles.gamma(), &beta)?);
        }
        if self.task().copies > 1 {
            angles = Cow::Owned(angles.repeated(self.task().copies));
        }
        self.evolution.ready(&angles)?;
        Ok(angles)
    }

    fn loss_at(&self, angles: &Angles, gradient: Option<&mut [f64]>) -> f64 {
        self.evaluator.loss(&*self.evolution, angles, gradient)
    }
}

impl std::fmt::Debug for Simulator {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Simulator").field("input", &self.input).finish_non_exhaustive()
    }
}
