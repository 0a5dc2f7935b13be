//! The states that a target selects.

use crate::model::{Observable, Space, Target};
use crate::numerics::{Estimate, UBig};
use crate::sim::measure::{Measurement, Table, Weighing};
use crate::sim::state::Structure;
use crate::sim::{SimError, State};

/// The states that a target selects.
#[derive(Clone, Debug)]
pub struct TargetSet {
    pub(super) space: Space,
    pub(super) members: Members,
    pub(super) value: f64,
    /// The number of its states, which is at least 1.
    pub(crate) states: UBig,
    /// The lowest and the highest objective of a feasible state, without the objective's constant term.
    pub(crate) span: [f64; 2],
    /// Which of [`SEARCH_NAMES`](super::SEARCH_NAMES) found it.
    pub(crate) search: &'static str,
}

#[derive(Clone, Debug)]
pub(super) enum Members {
    /// Ascending positions in the space.
    Listed(Vec<u128>),
    /// The target's feasible states whose objective, without its constant, is below this.
    Below(Target, f64),
}

/// The plan to weigh a target's levels in a state of this structure.
pub(super) fn weighing(
    space: &Space,
    structure: &Structure,
    target: &Target,
) -> Result<Weighing, SimError> {
    let violations = target.constraints().iter().cloned().map(Observable::Violation);
    let objective = Observable::Value(target.objective().without_constant());
    Weighing::new(space, structure, violations.chain([objective]).collect(), None)
}

impl TargetSet {
    /// The lowest cost among the states that meet the constraints, as the nearest double.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The probability of measuring one of its states.
    pub fn probability(&self, state: &State) -> Result<f64, SimError> {
        Ok(self.estimate(state, None)?.value())
    }

    /// The plan to find that probability, with its error.
    pub(crate) fn measure<'a>(
        &'a self,
        state: &'a State,
    ) -> Result<Measurement<'a, Estimate>, SimError> {
        let seconds = match &self.members {
            Members::Listed(_) => 0.0,
            Members::Below(..) if state.structure.is_uniform => {
                let share = self.states.to_f64().value() / self.space.dimension() as f64;
                return Ok(Measurement {
                    seconds: 0.0,
                    take: Box::new(move || Ok(Estimate::rounded(share, 2.0))),
                });
            }
            Members::Below(target, _) => weighing(&self.space, &state.structure, target)?.seconds,
        };
        Ok(Measurement { seconds, take: Box::new(|| self.estimate(state, None)) })
    }

    /// The probability with its error. `planned` is the weighing of its levels in this state, if there is one.
    pub(crate) fn estimate(
        &self,
        state: &State,
        planned: Option<&Weighing>,
    ) -> Result<Estimate, SimError> {
        if state.space() != &self.space {
            return Err(SimError::SpaceMismatch);
        }
        let (target, limit) = match &self.members {
            Members::Listed(positions) => return Ok(state.probability_of(positions)),
            Members::Below(target, limit) => (target, *limit),
        };
        let count = target.constraints().len();
        let sum = |table: &Table| {
            let rows = table.feasible(count).into_iter().zip(&table.columns[count]);
            vec![rows.filter(|&(_, &value)| value < limit).fold(0.0, |sum, row| sum + row.0)]
        };
        Ok(match planned {
            Some(planned) => planned.means(state, &sum),
            None => weighing(&self.space, &state.structure, target)?
                .refined(&self.space)?
                .means(state, &sum),
        }?[0])
    }
}
