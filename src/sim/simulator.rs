//! A stage prepared for evaluation at any angles.

use std::borrow::Cow;
use std::sync::Arc;

use num_complex::Complex64;

use super::cvar::Cvar;
use super::engines::{Evolution, Output, Task};
use super::plan::Plan;
use super::state::{Origin, Outline};
use super::{Precision, Reduction, Settings, SimError, State, accuracy};
use crate::model::{Angles, Generator, Mixer, Mixing, ModelError, Stage};
use crate::numerics::rounding::two_product;

/// The largest `|β| ‖M‖` of an exact mixer on chosen pairs, whose series takes that many terms.
const LONGEST_SERIES: f64 = 1e5;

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
    task: Task,
    outline: Outline,
    /// Kept aside, so that a constant in an earlier cost changes no bit of this stage.
    input_phase: Complex64,
    reference: State,
    evolution: Box<dyn Evolution>,
    cvar: Option<Cvar>,
    working_bytes: f64,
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
            Mixer::LocalProjector if reference.outline.chances.is_none() => {
                return Err(ModelError::NotAProduct.into());
            }
            Mixer::Projector | Mixer::LocalProjector => reference,
        };
        let input_phase = input.phase();
        let [input, reference] =
            &[input, reference].map(|state| state.clone().turned(Complex64::ONE));
        let outlines = [&input.outline, &reference.outline];
        let task = Task::new(input.space(), stage, outlines, input.is(reference), settings);
        let plan = Plan::new(&task, "the stage")?;
        let (outline, (evolution, working_bytes)) =
            (plan.outline(), plan.prepare(input, reference)?);
        Ok(Self {
            stage: stage.clone(),
            input: input.clone(),
            task,
            input_phase,
            reference: reference.clone(),
            cvar: stage
                .loss()
                .cvar_fraction()
                .map(|alpha| Cvar::new(alpha, evolution.site_costs())),
            working_bytes,
            outline,
            evolution,
        })
    }

    /// The stage.
    pub fn stage(&self) -> &Stage {
        &self.stage
    }

    /// The loss alone, which takes about a quarter of the time of [`Self::evaluate`].
    pub fn loss(&self, angles: &Angles) -> Result<f64, SimError> {
        self.stage.check_shape(angles)?;
        Ok(self.task.loss_constant + self.varying_loss(angles)?)
    }

    /// The loss and its gradient, by the adjoint method.
    pub fn evaluate(&self, angles: &Angles) -> Result<Evaluation, SimError> {
        self.stage.check_shape(angles)?;
        let Evaluation { loss, gradient } = self.evaluate_varying(angles)?;
        Ok(Evaluation { loss: self.task.loss_constant + loss, gradient })
    }

    /// A bound on the rounding error of the loss at these angles, of the kind of [`State::error`].
    pub fn loss_error(&self, angles: &Angles) -> Result<f64, SimError> {
        let angles = &*self.checked(angles)?;
        Ok(accuracy::loss_error(&self.task, angles, &*self.evolution, self.state_error(angles)))
    }

    /// The same for each derivative of [`Self::evaluate`]. A CVaR loss has a kink wherever its fraction
    /// ends between two levels, and within rounding of one there is no bound.
    pub fn gradient_errors(&self, angles: &Angles) -> Result<Vec<f64>, SimError> {
        let angles = &*self.checked(angles)?;
        let errors = [self.state_error(angles), self.reference.error()];
        Ok(accuracy::gradient_errors(&self.task, angles, &*self.evolution, errors))
    }

    /// The stage's output state, global phase included.
    pub fn state(&self, angles: &Angles) -> Result<State, SimError> {
        let angles = &*self.checked(angles)?;
        // Outputs at different angles are different origins, unless they inherit the input's.
        let inherits = Arc::ptr_eq(&self.outline.origin, &self.input.outline.origin);
        let fresh = || Arc::new(Origin { groups: self.outline.origin.groups.clone() });
        let origin = if inherits { self.outline.origin.clone() } else { fresh() };
        let (outline, error) =
            (Outline { origin, ..self.outline.clone() }, self.state_error(angles));
        let state = match self.evolution.output(angles) {
            Output::Amplitudes(read) => self.input.successor(read, outline, error),
            Output::Form(mut form) => {
                if inherits {
                    let [input, reference] = [&self.input, &self.reference].map(State::form);
                    form.gains.error = accuracy::gain_error(
                        angles.depth(),
                        [&input.gains, &reference.gains],
                        error,
                    );
                } else {
                    form.base_error = error;
                }
                self.input.successor_of_form(form, outline, error)
            }
        };
        Ok(state.turned(self.input_phase * self.global_phase(angles)))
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
        let mut gradient = vec![0.0; angles.parameters().len()];
        let loss = self.loss_at(&*self.scaled(angles)?, Some(&mut gradient));
        gradient[angles.gamma().len()..]
            .iter_mut()
            .for_each(|by_beta| *by_beta *= self.stage.mixer_scale());
        Ok(Evaluation { loss, gradient })
    }

    /// What the constants of the phases contribute, from exact products.
    fn global_phase(&self, angles: &Angles) -> Complex64 {
        let pairs = angles.gamma().iter().zip(self.task.phase_constants.iter().cycle());
        let parts =
            pairs.flat_map(|(&gamma, &constant)| <[f64; 2]>::from(two_product(gamma, constant)));
        let phase: Complex64 = parts.map(|angle| Complex64::cis(-angle)).product();
        phase / phase.norm()
    }

    fn state_error(&self, scaled: &Angles) -> f64 {
        let errors = [self.input.error(), self.reference.error()];
        accuracy::state_error(&self.task, scaled, &*self.evolution, errors)
    }

    /// A bound on the memory of one evaluation.
    pub(crate) fn working_bytes(&self) -> f64 {
        self.working_bytes
    }

    pub(crate) fn loss_constant(&self) -> f64 {
        self.task.loss_constant
    }

    pub(crate) fn engine_name(&self) -> &'static str {
        self.evolution.name()
    }

    /// The numbers that hold its amplitudes.
    pub(crate) fn precision(&self) -> Precision {
        self.evolution.precision()
    }

    fn checked<'a>(&self, angles: &'a Angles) -> Result<Cow<'a, Angles>, SimError> {
        self.stage.check_shape(angles)?;
        self.scaled(angles)
    }

    fn scaled<'a>(&self, angles: &'a Angles) -> Result<Cow<'a, Angles>, SimError> {
        let scale = self.stage.mixer_scale();
        if let Mixing::Fixed(generators) = &self.task.mixing {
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
        self.evolution.ready(angles)?;
        if scale == 1.0 {
            return Ok(Cow::Borrowed(angles));
        }
        let beta: Vec<f64> = angles.beta().iter().map(|beta| scale * beta).collect();
        Ok(Cow::Owned(Angles::new(angles.gamma(), &beta)?))
    }

    fn loss_at(&self, angles: &Angles, gradient: Option<&mut [f64]>) -> f64 {
        match &self.cvar {
            Some(cvar) => cvar.loss(&*self.evolution, angles, gradient),
            None => self.evolution.expectation(angles, None, gradient),
        }
    }
}

impl std::fmt::Debug for Simulator {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Simulator").field("input", &self.input).finish_non_exhaustive()
    }
}
