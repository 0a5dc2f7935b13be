//! One stage: a mixer, phases, a loss, and angles to evaluate or to train.

use super::{
    Angles, Cost, Loss, MAX_DEPTH, MAX_PHASES, MAX_REPEAT, Method, Mixer, Mixing, ModelError,
    Optimizer, Pairs, Space,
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
    repeat: u64,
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
            repeat: 1,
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

    /// Applies a projector stage's layers this many times over. The result, the resource units and the
    /// gradient are those of the layers written out, with equal angles tied.
    pub fn with_repeat(self, repeat: u64) -> Result<Self, ModelError> {
        match self.mixer {
            _ if repeat == 1 => Ok(Self { repeat, ..self }),
            Mixer::Projector if (1..=MAX_REPEAT).contains(&repeat) => Ok(Self { repeat, ..self }),
            Mixer::Projector => {
                Err(ModelError::out_of_range("`repeat`", repeat, "from 1 to 10^15"))
            }
            _ => Err(ModelError::out_of_range(
                "`repeat`",
                repeat,
                "1, unless the mixer is a projector",
            )),
        }
    }

    /// How many times its layers are applied.
    pub fn repeat(&self) -> u64 {
        self.repeat
    }

    /// The same stage with each repetition as layers of its own, if they are not too many.
    pub(crate) fn written_out(&self) -> Result<Self, ModelError> {
        let layers = self.repeat.saturating_mul(self.depth as u64).try_into().unwrap_or(usize::MAX);
        let depth =
            ModelError::check_range("the number of layers, with `repeat`,", layers, 1, MAX_DEPTH)?;
        let starts =
            self.starts.iter().map(|angles| angles.repeated(self.repeat as usize)).collect();
        Ok(Self { depth, repeat: 1, starts, ..self.clone() })
    }

    /// Whether its one layer and its `repeat` are still to be chosen, at a resonance.
    pub(crate) fn is_resonant(&self) -> bool {
        self.optimizer.is_some_and(|optimizer| optimizer.method() == Method::Resonance)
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
        let is_plain =
            (self.phases.len(), self.depth, self.repeat, self.starts.len(), self.mixer_scale)
                == (1, 1, 1, 0, 1.0);
        if self.is_resonant()
            && !(is_plain && self.mixer == Mixer::Projector && self.reference.is_none())
        {
            let allowed = "for a projector on its own input with one phase, and no depth, angles, `repeat` or `mixer_scale`";
            return Err(ModelError::out_of_range("the optimizer", "resonance", allowed));
        }
        self.costs().try_for_each(|cost| cost.check_fits(space))
    }
}
