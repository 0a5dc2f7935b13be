//! One stage: a mixer, phases, a loss, and angles to evaluate or to train.

use super::{
    Angles, Cost, Loss, MAX_DEPTH, MAX_PHASES, Mixer, Mixing, ModelError, Optimizer, Pairs, Space,
};

/// Layers `exp(−iβM) ∏ exp(−iγ_a C_a)`, and the loss by which their angles are judged.
///
/// With angles and no optimizer a stage is evaluated as it is. With both, the angles are the
/// optimizer's first starts. With neither, L-BFGS trains it: a projector from the starts of the
/// default [`Optimizer`], and a fixed mixer depth by depth.
#[derive(Clone, Debug)]
pub struct Stage {
    mixer: Mixer,
    pairs: Pairs,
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
            pairs: Pairs::default(),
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

    /// Chooses the pairs of an XY mixer.
    pub fn with_pairs(self, pairs: Pairs) -> Result<Self, ModelError> {
        match self.mixer {
            Mixer::Xy => Ok(Self { pairs, ..self }),
            _ => Err(ModelError::PairsWithoutXy),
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

    /// The pairs of an XY mixer.
    pub(crate) fn pairs(&self) -> &Pairs {
        &self.pairs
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

    /// Whether it has neither angles nor an optimizer of its own.
    pub(crate) fn has_default_training(&self) -> bool {
        self.optimizer.is_none() && self.starts.is_empty()
    }

    /// Whether it is trained depth by depth. A projector's best angles follow no smooth schedule.
    pub(crate) fn grows_in_depth(&self) -> bool {
        self.has_default_training() && self.mixer != Mixer::Projector
    }

    /// The phases, then the loss's cost.
    pub(crate) fn costs(&self) -> impl Iterator<Item = &Cost> {
        self.phases.iter().chain([self.loss.cost()])
    }

    pub(crate) fn check_shape(&self, angles: &Angles) -> Result<(), ModelError> {
        ModelError::check_length("`beta`", angles.depth(), self.depth as u128, "one a layer")?;
        let phases = self.phases.len() as u128;
        ModelError::check_length("each row of `gamma`", angles.phases(), phases, "one a phase")
    }

    /// The same stage with other phases, one for each that it has.
    pub(crate) fn with_phases(self, phases: Vec<Cost>) -> Self {
        assert_eq!(phases.len(), self.phases.len());
        Self { phases, ..self }
    }

    /// The stage whose output the mixer is built from, for a stage that follows `earlier` others. A
    /// mixer that needs no state gives the input.
    pub(crate) fn source(&self, earlier: usize) -> usize {
        match self.mixer {
            Mixer::X | Mixer::Xy => earlier,
            Mixer::Projector => self.reference.unwrap_or(earlier),
            Mixer::LocalProjector => 0,
        }
    }

    /// The mixer on a space that the stage is known to fit.
    pub(crate) fn mixing(&self, space: &Space) -> Mixing {
        self.mixer.on(space, &self.pairs).expect("the stage fits the space")
    }

    pub(crate) fn check_fits(&self, space: &Space) -> Result<(), ModelError> {
        self.mixer.on(space, &self.pairs)?;
        self.costs().try_for_each(|cost| cost.check_fits(space))
    }
}
