//! A target whose costs are evenly spaced, from the exact number of states on each level.

use super::set::{Members, TargetSet};
use crate::model::{Space, Target};
use crate::numerics::UBig;
use crate::sim::SimError;
use crate::sim::levels::Census;

pub const NAME: &str = "counted";

/// The census is of the target's costs.
pub fn find(space: &Space, target: &Target, census: &Census) -> Result<TargetSet, SimError> {
    let (code, objective, best) = (&census.code, target.objective(), target.best());
    let tests = Vec::from_iter(target.constraints().iter().map(|cost| code.zero_test(cost)));
    let (mut feasible, steps) = (census.counts()?, code.steps_of(objective));
    feasible.retain(|&(level, _)| tests.iter().all(|is_zero| is_zero(level)));
    feasible.sort_by_key(|&(level, _)| steps(level));
    let (mut last, mut states) = (0, UBig::ZERO);
    for tied in feasible.chunk_by(|a, b| steps(a.0) == steps(b.0)) {
        if states < best.into() {
            last = tied[0].0;
            states += tied.iter().map(|(_, count)| count).sum::<UBig>();
        }
    }
    if let Ok(feasible) = usize::try_from(&states)
        && feasible < best
    {
        return Err(SimError::TooFewTargets { best, feasible });
    }
    let (first, varying) = (feasible[0].0, code.value_of(&objective.without_constant()));
    Ok(TargetSet {
        space: space.clone(),
        members: Members::Below(target.clone(), varying(last) + 0.5 * code.step_of(objective)),
        value: code.exact_value_of(objective)(first).to_f64(),
        states,
        span: [first, feasible[feasible.len() - 1].0].map(varying),
        search: NAME,
    })
}
