//! A protocol's target, in whichever form its final state can be measured against.

use super::census::{LevelTarget, ListedTarget, counted_target};
use super::plan::survey;
use super::state::Way;
use super::{Settings, SimError, State, TargetSet};
use crate::model::Protocol;
use crate::numerics::{Estimate, UBig};

pub(crate) enum Goal {
    States(TargetSet),
    Levels(LevelTarget),
    List(ListedTarget),
}

#[derive(Clone, Debug)]
pub(crate) struct Optimum {
    /// The lowest cost among the states that meet the constraints.
    pub value: f64,
    /// The number of target states.
    pub states: UBig,
    /// The lowest and the highest cost among those states, without the cost's constant term.
    pub span: [f64; 2],
    /// Which of [`Goal::NAMES`] found it.
    pub method: &'static str,
}

impl Goal {
    /// Refuses a protocol at once if a stage or the target is out of reach, or the target is empty.
    pub fn checked(
        protocol: &Protocol,
        settings: Settings,
        keep_states: bool,
    ) -> Result<Option<Self>, SimError> {
        let (space, last) = (protocol.space(), survey(protocol, settings, keep_states)?.1);
        let Some(target) = protocol.target() else { return Ok(None) };
        let is_structured =
            last.has_form || protocol.stages().is_empty() && settings.is_large(space);
        if let Some(joint) = last.keys.clone().with(target.costs()).filter(|_| is_structured) {
            let way = Way::choose(space, last.origin.groups.as_deref(), &joint, None);
            way.map_err(|width| SimError::too_wide("target: its probability", space, width))?;
            if let Some(levels) = counted_target(space, target)? {
                return Ok(Some(Self::Levels(levels)));
            }
        }
        if is_structured
            && last.origin.groups.is_some()
            && let Some(list) = ListedTarget::new(space, target)?
        {
            return Ok(Some(Self::List(list)));
        }
        Ok(Some(Self::States(TargetSet::new(space, target)?)))
    }

    /// The names of its forms, in their order.
    pub const NAMES: [&str; 3] = ["visited", "counted", "traced"];

    fn name(&self) -> &'static str {
        Self::NAMES[match self {
            Self::States(_) => 0,
            Self::Levels(_) => 1,
            Self::List(_) => 2,
        }]
    }

    pub fn optimum(&self) -> Optimum {
        let (value, states, span) = match self {
            Self::States(set) => (set.value(), set.positions().len().into(), set.span),
            Self::Levels(target) => (target.value, target.states.clone(), target.span),
            Self::List(target) => (target.value, target.states.len().into(), target.span),
        };
        Optimum { value, states, span, method: self.name() }
    }

    pub fn probability(&self, state: &State) -> Result<Estimate, SimError> {
        match self {
            Self::States(set) => Ok(state.probability_with_error(set.probability(state)?)),
            Self::Levels(target) => state.probability_of_levels(&target.keys, &target.levels),
            Self::List(target) => Ok(state.probability_of_list(&target.states)),
        }
    }
}
