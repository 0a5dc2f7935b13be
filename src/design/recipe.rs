//! A stage in terms that fit any instance of a problem.

use super::Ingredients;
use crate::model::{Cost, Loss, Mixer, ModelError, Pairs, Space, Stage};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MixerChoice {
    /// `x`, or `xy` on all pairs.
    Usual,
    /// `xy` as gates, along a ring or on all pairs.
    Ring,
    Ordered,
    Local,
    Projector,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phasing {
    /// An angle for each cost.
    Separate,
    /// One for the objective, and one for all constraints.
    Paired,
    /// The same, with another for the objective's linear terms. That takes no further gate.
    Split,
    /// One for all, with this penalty in the objective's unit.
    Joint(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LossChoice {
    /// The mean graded violation of a set of groups, and the chance of any.
    Violation(u8),
    Infeasibility(u8),
    /// The mean of the objective and of the graded violations, at this penalty.
    Mean(f64),
    /// Of the objective and a penalty that no violation repays: a fraction, or `η` times the objective's unit.
    Cvar(f64),
    Gibbs(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Recipe {
    pub mixer: MixerChoice,
    /// The groups of constraints among its phases, and whether the objective is.
    pub groups: u8,
    pub has_objective: bool,
    pub phasing: Phasing,
    pub loss: LossChoice,
}

impl Recipe {
    /// Each with its weight in a joint phase.
    pub fn parts<'a>(&self, from: &'a Ingredients) -> Vec<(f64, &'a Cost)> {
        let penalty =
            from.unit * if let Phasing::Joint(penalty) = self.phasing { penalty } else { 1.0 };
        let constraints = from.among(self.groups).flat_map(|group| &group.phases);
        let halves = from.halves.as_ref().filter(|_| self.phasing == Phasing::Split);
        let objective = halves.map_or(std::slice::from_ref(&from.objective), |halves| halves);
        let objective = objective.iter().filter(|_| self.has_objective).map(|cost| (1.0, cost));
        objective.chain(constraints.map(|(weight, cost)| (penalty * weight, cost))).collect()
    }

    fn loss(&self, from: &Ingredients) -> Result<Loss, ModelError> {
        let violations = |set: u8, is_graded: bool, penalty: f64| {
            from.among(set)
                .map(move |group| (penalty, if is_graded { &group.graded } else { &group.strict }))
        };
        let total = |is_graded, penalty| {
            let total = Cost::sum(
                violations(from.all(), is_graded, penalty).chain([(1.0, &from.objective)]),
            )?;
            Ok::<_, ModelError>(if from.groups.is_empty() {
                from.objective.clone()
            } else {
                total.named("total")
            })
        };
        match self.loss {
            LossChoice::Violation(set) => {
                Ok((&Cost::sum(violations(set, true, 1.0))?.named("violation")).into())
            }
            LossChoice::Infeasibility(set) => {
                Ok(Loss::infeasibility(&Cost::sum(violations(set, false, 1.0))?.named("violation")))
            }
            LossChoice::Mean(penalty) => Ok((&total(true, penalty * from.unit)?).into()),
            LossChoice::Cvar(alpha) => Loss::cvar(&total(false, from.safe_penalty())?, alpha),
            LossChoice::Gibbs(eta) => {
                Loss::gibbs(&total(false, from.safe_penalty())?, eta / from.unit)
            }
        }
    }

    pub fn stage(
        &self,
        space: &Space,
        from: &Ingredients,
        depth: usize,
    ) -> Result<Stage, ModelError> {
        let parts = self.parts(from);
        let apart = match self.phasing {
            Phasing::Separate => parts.len(),
            Phasing::Paired => usize::from(self.has_objective),
            Phasing::Split => 1 + usize::from(from.halves.is_some()),
            Phasing::Joint(_) => 0,
        };
        let (apart, joint) =
            parts.split_at(if apart + 1 >= parts.len() { parts.len() } else { apart });
        let joint = (!joint.is_empty()).then(|| Cost::sum(joint.iter().copied())).transpose()?;
        let joint = joint.map(|cost| cost.named("joint_phase"));
        let stage = |mixer| {
            Stage::new(
                mixer,
                apart.iter().map(|part| part.1).chain(&joint),
                self.loss(from)?,
                depth,
            )
        };
        match self.mixer {
            MixerChoice::Usual => {
                stage(if space.is_unconstrained() { Mixer::X } else { Mixer::Xy })
            }
            MixerChoice::Ring => stage(Mixer::Xy)?.with_pairs(Pairs::ring().ordered(true)),
            MixerChoice::Ordered => stage(Mixer::Xy)?.with_pairs(Pairs::default().ordered(true)),
            MixerChoice::Local => stage(Mixer::LocalProjector),
            MixerChoice::Projector => stage(Mixer::Projector),
        }
    }

    pub fn describe(&self, stage: &Stage, from: &Ingredients) -> String {
        let names = |set| Vec::from_iter(from.among(set).map(|group| &*group.name));
        let pairs = match self.mixer {
            MixerChoice::Ring => " as gates on a ring",
            MixerChoice::Ordered => " as gates",
            _ => "",
        };
        let objective = Vec::from_iter(self.has_objective.then_some("the objective"));
        let phases = match self.phasing {
            Phasing::Separate => [objective, names(self.groups)].concat().join(", "),
            Phasing::Paired => {
                [objective, vec![&names(self.groups).join(" + ")]].concat().join(", ")
            }
            Phasing::Split => {
                let rest = Some(names(self.groups).join(" + ")).filter(|rest| !rest.is_empty());
                Vec::from_iter(
                    ["the objective's products, its linear terms".into()].into_iter().chain(rest),
                )
                .join(", ")
            }
            Phasing::Joint(penalty) => format!(
                "the objective + {} ({})",
                penalty * from.unit,
                names(self.groups).join(" + ")
            ),
        };
        let loss = match self.loss {
            LossChoice::Violation(set) => format!("the mean of {}", names(set).join(" + ")),
            LossChoice::Infeasibility(set) => {
                format!("the infeasibility of {}", names(set).join(" + "))
            }
            LossChoice::Mean(penalty) => {
                format!("the mean at a penalty of {}", penalty * from.unit)
            }
            LossChoice::Cvar(alpha) => format!("CVaR at {alpha}"),
            LossChoice::Gibbs(eta) => format!("Gibbs at eta {}", eta / from.unit),
        };
        format!(
            "{}{pairs}, depth {}; phases: {phases}; loss: {loss}",
            stage.mixer().name(),
            stage.depth()
        )
    }
}
