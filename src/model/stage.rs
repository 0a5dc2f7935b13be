//! One stage: a mixer, phases, a loss, and angles to evaluate or to train.

use super::{Angles, Cost, MAX_DEPTH, MAX_PHASES, ModelError, Optimizer, Space};

/// The generator `M` of a stage's mixing step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mixer {
    /// `Σ X_i`, on a space with no fixed-cardinality block.
    X,
    /// `Σ (X_a X_b + Y_a Y_b) / 2` over the pairs in each constrained block, plus `X_i` on each
    /// free variable.
    Xy,
    /// `I − |φ⟩⟨φ|`, where `φ` is the stage's input state unless it names a reference.
    Projector,
}

/// What a stage minimizes.
#[derive(Clone, Debug)]
pub struct Loss {
    cost: Cost,
    /// Invariant: in `(0, 1]`.
    tail: f64,
    counts_violations: bool,
}

impl Loss {
    /// The expected value of the cost.
    pub fn expectation(cost: &Cost) -> Self {
        Self { cost: cost.clone(), tail: 1.0, counts_violations: false }
    }

    /// The conditional value at risk: the mean of the cost over its lowest fraction `alpha`.
    pub fn cvar(cost: &Cost, alpha: f64) -> Result<Self, ModelError> {
        if alpha > 0.0 && alpha <= 1.0 {
            Ok(Self { tail: alpha, ..Self::expectation(cost) })
        } else {
            Err(ModelError::out_of_range("the CVaR fraction", alpha, "above 0 and at most 1"))
        }
    }

    /// The feasibility loss: the probability that the cost is not zero.
    pub fn infeasibility(cost: &Cost) -> Self {
        Self { counts_violations: true, ..Self::expectation(cost) }
    }

    /// The cost that the loss is built on.
    pub fn cost(&self) -> &Cost {
        &self.cost
    }

    /// The fraction of a CVaR loss, if it is below 1.
    pub fn cvar_fraction(&self) -> Option<f64> {
        (self.tail < 1.0).then_some(self.tail)
    }

    /// Whether this is the feasibility loss.
    pub fn is_infeasibility(&self) -> bool {
        self.counts_violations
    }
}

impl From<&Cost> for Loss {
    fn from(cost: &Cost) -> Self {
        Self::expectation(cost)
    }
}

/// Layers `exp(−iβM) ∏ exp(−iγ_a C_a)`, and the loss by which their angles are judged.
///
/// With angles and no optimizer a stage is evaluated as it is. With both, the angles are the
/// optimizer's first starts. With neither, the default [`Optimizer`] trains it.
#[derive(Clone, Debug)]
pub struct Stage {
    mixer: Mixer,
    mixer_scale: f64,
    reference: Option<usize>,
    phases: Vec<Cost>,
    loss: Loss,
    depth: usize,
    /// Invariant: each has `depth` layers and a column for each phase.
    starts: Vec<Angles>,
    optimizer: Option<Optimizer>,
}

impl Stage {
    /// A stage of `depth` layers. A `&Cost` serves as the loss of its expected value.
    pub fn new<'a>(
        mixer: Mixer,
        phases: impl IntoIterator<Item = &'a Cost>,
        loss: impl Into<Loss>,
        depth: usize,
    ) -> Result<Self, ModelError> {
        let phases: Vec<Cost> = phases.into_iter().cloned().collect();
        ModelError::check_range("the number of phases", phases.len(), 1, MAX_PHASES)?;
        ModelError::check_range("the depth", depth, 1, MAX_DEPTH)?;
        let (loss, starts) = (loss.into(), Vec::new());
        Ok(Self {
            mixer,
            mixer_scale: 1.0,
            reference: None,
            phases,
            loss,
            depth,
            starts,
            optimizer: None,
        })
    }

    /// Sets the angles to evaluate, or the optimizer's first start.
    pub fn with_angles(self, angles: Angles) -> Result<Self, ModelError> {
        self.with_starts(vec![angles])
    }

    /// Sets the optimizer's first starts. It makes all of them, even beyond its own count.
    pub fn with_starts(self, starts: Vec<Angles>) -> Result<Self, ModelError> {
        starts.iter().try_for_each(|angles| self.check_shape(angles))?;
        Ok(Self { starts, ..self })
    }

    /// Sets the optimizer.
    #[must_use]
    pub fn with_optimizer(self, optimizer: Optimizer) -> Self {
        Self { optimizer: Some(optimizer), ..self }
    }

    /// Multiplies the mixer by `scale`.
    pub fn with_mixer_scale(self, scale: f64) -> Result<Self, ModelError> {
        Ok(Self { mixer_scale: ModelError::check_finite("`mixer_scale`", scale)?, ..self })
    }

    /// Builds the projector from the output of stage `reference`, counted from 1; 0 is the initial
    /// state.
    pub fn with_reference(self, reference: usize) -> Result<Self, ModelError> {
        match self.mixer {
            Mixer::Projector => Ok(Self { reference: Some(reference), ..self }),
            _ => Err(ModelError::ReferenceWithoutProjector),
        }
    }

    /// The same circuit judged by another loss.
    #[must_use]
    pub fn with_loss(self, loss: impl Into<Loss>) -> Self {
        Self { loss: loss.into(), ..self }
    }

    /// The same stage at another depth, without its angles. It keeps its optimizer.
    pub fn with_depth(self, depth: usize) -> Result<Self, ModelError> {
        ModelError::check_range("the depth", depth, 1, MAX_DEPTH)?;
        Ok(Self { depth, starts: Vec::new(), ..self })
    }

    /// The same stage fixed at these angles, with no optimizer.
    pub fn frozen_at(self, angles: Angles) -> Result<Self, ModelError> {
        Self { optimizer: None, ..self }.with_angles(angles)
    }

    /// The mixer.
    pub fn mixer(&self) -> Mixer {
        self.mixer
    }

    /// The factor on the mixer.
    pub fn mixer_scale(&self) -> f64 {
        self.mixer_scale
    }

    /// The stage whose output builds the projector, if one was named.
    pub fn reference(&self) -> Option<usize> {
        self.reference
    }

    /// The phases of a layer.
    pub fn phases(&self) -> &[Cost] {
        &self.phases
    }

    /// The loss.
    pub fn loss(&self) -> &Loss {
        &self.loss
    }

    /// The number of layers.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The angles that were given.
    pub fn starts(&self) -> &[Angles] {
        &self.starts
    }

    /// The optimizer that will train the stage, or `None` if it is only evaluated.
    pub fn optimizer(&self) -> Option<Optimizer> {
        self.optimizer.or_else(|| (self.starts.len() != 1).then(Optimizer::default))
    }

    /// The phases, then the loss's cost.
    pub(crate) fn costs(&self) -> impl Iterator<Item = &Cost> {
        self.phases.iter().chain([&self.loss.cost])
    }

    pub(crate) fn check_shape(&self, angles: &Angles) -> Result<(), ModelError> {
        ModelError::check_length("`beta`", angles.depth(), self.depth as u128, "one a layer")?;
        let phases = self.phases.len() as u128;
        ModelError::check_length("each row of `gamma`", angles.phases(), phases, "one a phase")
    }

    pub(crate) fn check_fits(&self, space: &Space) -> Result<(), ModelError> {
        if self.mixer == Mixer::X && !space.is_unconstrained() {
            return Err(ModelError::MixerLeavesSpace);
        }
        self.costs().try_for_each(|cost| cost.check_fits(space))
    }
}
