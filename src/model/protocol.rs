//! A whole experiment: a space, its stages in order, and perhaps a target.

use super::{Cost, Initial, Labels, MAX_NESTING, Mixer, ModelError, Space, Stage, Target};

/// Stages that act in turn on an initial state of a space, each frozen before the next.
#[derive(Clone, Debug)]
pub struct Protocol {
    space: Space,
    /// Invariant: it fits the space.
    initial: Initial,
    /// Invariant: each fits the space, and refers only to stages before it.
    stages: Vec<Stage>,
    target: Option<Target>,
    preparation_units: Option<u64>,
    labels: Labels,
}

impl Protocol {
    /// Checks that every stage fits the space and refers only to earlier stages.
    pub fn new(space: Space, stages: impl IntoIterator<Item = Stage>) -> Result<Self, ModelError> {
        Self {
            space,
            initial: Initial::default(),
            stages: Vec::new(),
            target: None,
            preparation_units: None,
            labels: Labels::default(),
        }
        .with_stages(stages)
    }

    /// The same space, initial state and target with other stages.
    pub fn with_stages(self, stages: impl IntoIterator<Item = Stage>) -> Result<Self, ModelError> {
        let stages: Vec<Stage> = stages.into_iter().collect();
        ModelError::check_range("the number of stages", stages.len(), 0, MAX_NESTING)?;
        let is_product = self.initial.chances(&self.space).is_some();
        for (earlier, stage) in stages.iter().enumerate() {
            ModelError::check_range("`reference`", stage.reference().unwrap_or(0), 0, earlier)
                .and_then(|_| stage.check_fits(&self.space))
                .and(match stage.mixer() {
                    Mixer::LocalProjector if !is_product => Err(ModelError::NotAProduct),
                    _ => Ok(()),
                })
                .map_err(|error| error.at(format!("stage {}", earlier + 1)))?;
        }
        Ok(Self { stages, ..self })
    }

    /// Sets the initial state, in place of the uniform one.
    pub fn with_initial(self, initial: Initial) -> Result<Self, ModelError> {
        initial.check_fits(&self.space).map_err(|error| error.at("initial"))?;
        Self { initial, stages: Vec::new(), ..self }.with_stages(self.stages)
    }

    /// Sets the target.
    pub fn with_target(self, target: Target) -> Result<Self, ModelError> {
        let fits = target.costs().try_for_each(|cost| cost.check_fits(&self.space));
        fits.map_err(|error| error.at("target"))?;
        Ok(Self { target: Some(target), ..self })
    }

    /// Sets the resource units of the initial state, in place of one for each constrained block.
    #[must_use]
    pub fn with_preparation_units(self, units: u64) -> Self {
        Self { preparation_units: Some(units), ..self }
    }

    /// Sets the names and the sense in which results are shown.
    pub fn with_labels(self, labels: Labels) -> Result<Self, ModelError> {
        let fits = labels.variables().iter().try_for_each(|(_, cost)| cost.check_fits(&self.space));
        fits.map_err(|error| error.at("labels"))?;
        Ok(Self { labels, ..self })
    }

    /// The names and the sense in which results are shown.
    pub fn labels(&self) -> &Labels {
        &self.labels
    }

    /// The space.
    pub fn space(&self) -> &Space {
        &self.space
    }

    /// The initial state.
    pub fn initial(&self) -> &Initial {
        &self.initial
    }

    /// The stages, in the order in which they act.
    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }

    /// The target, if there is one.
    pub fn target(&self) -> Option<&Target> {
        self.target.as_ref()
    }

    /// The cost by which results are judged: the target's, or else that of the last loss.
    pub(crate) fn final_cost(&self) -> Option<&Cost> {
        self.target().map(Target::objective).or(self.stages.last().map(|stage| stage.loss().cost()))
    }

    /// The first `count` stages on the same initial state, with no target.
    pub(crate) fn prefix(&self, count: usize) -> Self {
        Self { stages: self.stages[..count].to_vec(), target: None, ..self.clone() }
    }

    pub(crate) fn stated_preparation_units(&self) -> Option<u64> {
        self.preparation_units
    }
}
