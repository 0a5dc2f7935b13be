//! A stage as the engines see it.

use crate::fixed::matrix::LARGEST_MATRIX;
use crate::model::{Cost, MAX_DEPTH, Mixing, ModelError, Space, Stage};
use crate::numerics::EPS;
use crate::sim::cost::diagonal::most_levels;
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
    /// How many times the stage as it was given stands in this one, whose repeated layers may be written out.
    pub copies: usize,
}

/// So few layers are written out, and so are any others whose power cannot be taken.
const FEW_LAYERS: u64 = 64;

impl Task {
    /// The stage must fit the space.
    pub fn new(
        space: &Space,
        stage: &Stage,
        [input, reference]: [&Structure; 2],
        is_own_reference: bool,
        settings: Settings,
    ) -> Result<Self, ModelError> {
        let levels =
            stage.costs().take(stage.phases().len() + usize::from(!stage.loss().is_mean()));
        let layers = stage.repeat().saturating_mul(stage.depth() as u64);
        // The levels may be far fewer than their bound, which is worth finding out if nothing else will do.
        let may_be_few = || {
            layers > MAX_DEPTH as u64
                || levels.map(most_levels).product::<f64>() <= LARGEST_MATRIX as f64
        };
        let is_powered = stage.repeat() == 1
            || is_own_reference
                && settings.engine == Engine::Auto
                && layers > FEW_LAYERS
                && may_be_few();
        if stage.is_resonant() && settings.engine != Engine::Auto {
            return Err(ModelError::out_of_range(
                "the engine",
                format!("{:?}", settings.engine),
                "auto, for a resonance",
            ));
        }
        let (copies, stage) = &match is_powered {
            true => (1, stage.clone()),
            false => (
                stage.repeat() as usize,
                stage
                    .written_out()
                    .map_err(|error| error.at("with another reference or engine"))?,
            ),
        };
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
        Ok(Self {
            copies: *copies,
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
        })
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

    /// Whether its layers are, or will be, repeated by taking their power.
    pub fn is_powered(&self) -> bool {
        self.stage.repeat() > 1 || self.stage.is_resonant()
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
