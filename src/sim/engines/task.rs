//! A stage as the engines see it.

use crate::model::{Cost, Mixing, Space, Stage};
use crate::numerics::EPS;
use crate::sim::reduce::symmetry::Symmetry;
use crate::sim::state::Structure;
use crate::sim::{Engine, Precision, Settings};

/// A stage with what is known of its input, before any amplitude exists.
#[derive(Clone)]
pub struct Task {
    pub space: Space,
    /// The stage with the constants taken out of its costs. They only turn the global phase and
    /// shift the loss, but would take digits from everything else.
    pub stage: Stage,
    pub phase_constants: Vec<f64>,
    pub loss_constant: f64,
    /// The rounding of that constant, and of adding it to the rest of the loss.
    pub constant_error: f64,
    pub mixing: Mixing,
    pub settings: Settings,
    /// What the output is known to have.
    pub symmetry: Symmetry,
    pub input: Structure,
    /// The state that a projector or a local projector is built from.
    pub reference: Structure,
    pub is_own_reference: bool,
}

impl Task {
    /// The stage must fit the space.
    pub fn new(
        space: &Space,
        stage: &Stage,
        [input, reference]: [&Structure; 2],
        is_own_reference: bool,
        settings: Settings,
    ) -> Self {
        // Costs that were one stay one, so that they share a table.
        let mut splits: Vec<(&Cost, (f64, Cost))> = Vec::new();
        let mut split = |cost| {
            let known = splits.iter().find(|(known, _)| known.is(cost));
            let parts = known.map_or_else(|| cost.split_constant(), |(_, parts)| parts.clone());
            splits.push((cost, parts.clone()));
            parts
        };
        let (phase_constants, phases) = stage.phases().iter().map(&mut split).unzip();
        let (given, shift) = (stage.loss().cost(), stage.loss().shift());
        let (constant, loss) = if shift.is_some() { split(given) } else { (0.0, given.clone()) };
        let loss_constant = shift.unwrap_or(0.0) * constant;
        let constant_error = (given.extras().len() + 2) as f64
            * EPS
            * stage.loss().size()
            * f64::from(!given.is(&loss));
        let stage = stage.clone().with_phases(phases).with_loss(stage.loss().on(loss));
        let mixing = stage.mixing(space);
        let keeps_symmetry = mixing == Mixing::Projector || mixing.is_complete(space);
        let shared = match settings.engine == Engine::Auto && keeps_symmetry {
            true => input.symmetry.shared_with(&reference.symmetry),
            false => Symmetry::default(),
        };
        Self {
            space: space.clone(),
            symmetry: stage.phases().iter().fold(shared, |symmetry, cost| symmetry.kept_by(cost)),
            stage,
            phase_constants,
            loss_constant,
            constant_error,
            mixing,
            settings,
            input: input.clone(),
            reference: reference.clone(),
            is_own_reference,
        }
    }

    pub fn states(&self) -> f64 {
        self.space.dimension() as f64
    }

    pub fn may_reduce(&self) -> bool {
        self.settings.engine == Engine::Auto
    }

    /// Whether the reference engine was asked for. It has no single precision.
    pub fn wants_reference(&self) -> bool {
        self.settings.engine == Engine::Dense && self.settings.precision == Precision::F64
    }

    pub fn is_complete(&self) -> bool {
        self.mixing.is_complete(&self.space)
    }

    /// The loss's cost, if the sites must tell its values apart.
    pub fn ranked_cost(&self) -> Option<&Cost> {
        Some(self.stage.loss()).filter(|loss| !loss.is_mean()).map(|loss| loss.cost())
    }

    /// The costs that must have one value on each site.
    pub fn site_costs(&self) -> impl Iterator<Item = &Cost> {
        self.stage.phases().iter().chain(self.ranked_cost())
    }
}
