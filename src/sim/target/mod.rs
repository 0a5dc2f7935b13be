//! Finding a target's states: by a visit to all, by counting levels, or by tracing the lowest states.

mod counted;
mod set;
mod traced;
mod visited;

pub use set::TargetSet;
pub use visited::target_positions;

use super::levels::{Census, LevelCode, MOST_STREAMED};
use super::measure::Weighing;
use super::state::Structure;
use super::{Settings, SimError};
use crate::model::{Observable, Space, Target};

pub const SEARCH_NAMES: [&str; 3] = [visited::NAME, counted::NAME, traced::NAME];

/// The seconds that a visit takes for each state and cost.
const VISIT_SECONDS: f64 = 4e-9;
/// Tracing fails if many states tie, so it must promise to beat a count by this factor and these seconds.
const TRACING_GAIN: f64 = 10.0;
const QUICK_COUNT: f64 = 0.02;
/// A visit lists the target, which may be large, so it must promise to beat a stream by this factor.
const VISITING_GAIN: f64 = 4.0;

enum Search {
    Visited,
    /// The census of the target's costs, and the weighing of its levels in the final state.
    Counted(Census, Box<Weighing>),
    /// The census of the constraints, with the objective as its observable.
    Traced(Census),
}

/// How a target will be found, and measured in a state of a known structure.
pub struct TargetPlan {
    space: Space,
    target: Target,
    /// The first is refined. The second is for when the first finds too many states to list.
    searches: Vec<Search>,
    pub seconds: f64,
}

impl TargetPlan {
    pub fn new(
        space: &Space,
        target: &Target,
        last: &Structure,
        settings: Settings,
    ) -> Result<Self, SimError> {
        target.costs().try_for_each(|cost| cost.check_fits(space))?;
        let (states, mut searches) = (space.dimension() as f64, Vec::new());
        let mut refusal = too_long(
            space,
            "counting needs a product state, and constraints that are evenly spaced".into(),
        );
        if settings.is_large(space) && last.is_compact() {
            if let Some(code) = LevelCode::default().with(target.costs()) {
                let own = last.known(&code, None).filter(|own| own.observable.is_none());
                let fresh = Census::of_states(space, code, None);
                // The last stage's has been refined, and shares its stream.
                let own = own.filter(|own| own.network().is_some() || fresh.network().is_none());
                let census = own.cloned().unwrap_or(fresh);
                let census = census.hopeful().map_err(|obstacle| too_long(space, obstacle));
                match census.and_then(|census| Ok((census, set::weighing(space, last, target)?))) {
                    Ok((census, weighing)) => {
                        searches.push(Search::Counted(census, weighing.into()))
                    }
                    Err(error) => refusal = error,
                }
            }
            let objective = Some(Observable::Value(target.objective().without_constant()));
            let code =
                LevelCode::default().with(target.constraints()).filter(|_| traced::takes(target));
            match code.map(|code| Census::of_states(space, code, objective).hopeful()) {
                Some(Ok(census)) if census.network().is_some() => {
                    let counting =
                        searches.first().map_or(f64::INFINITY, |own| own.seconds(space, target));
                    if counting > QUICK_COUNT.max(TRACING_GAIN * 2.0 * census.seconds()) {
                        searches.insert(0, Search::Traced(census));
                    }
                }
                Some(Err(obstacle)) => refusal = too_long(space, obstacle),
                _ => {}
            }
        }
        if states <= MOST_STREAMED {
            let visit = VISITING_GAIN * Search::Visited.seconds(space, target);
            let is_slow = |own: &Search| {
                matches!(own, Search::Counted(census, _) if census.network().is_none())
                    && own.seconds(space, target) > visit
            };
            searches.insert(
                searches.iter().position(is_slow).unwrap_or(searches.len()),
                Search::Visited,
            );
        }
        searches.truncate(2);
        if searches.is_empty() {
            return Err(refusal);
        }
        let first = searches.remove(0).refined(space)?;
        let seconds = first.seconds(space, target);
        searches.insert(0, first);
        Ok(Self { space: space.clone(), target: target.clone(), searches, seconds })
    }

    /// The target's states, and the plan to weigh them if they are not listed.
    pub fn find(self) -> Result<(TargetSet, Option<Weighing>), SimError> {
        let (space, target, last) = (&self.space, &self.target, self.searches.len() - 1);
        for (place, search) in self.searches.into_iter().enumerate() {
            match if place == 0 { search } else { search.refined(space)? } {
                Search::Visited => match TargetSet::new(space, target) {
                    Err(SimError::Memory { .. }) if place < last => continue,
                    found => return Ok((found?, None)),
                },
                Search::Counted(census, weighing) => {
                    return Ok((counted::find(space, target, &census)?, Some(*weighing)));
                }
                Search::Traced(census) => match traced::find(space, target, &census)? {
                    Some(set) => return Ok((set, None)),
                    None => continue,
                },
            }
        }
        Err(too_long(
            space,
            "too many of them tie to be listed, at a cost that cannot be counted".into(),
        ))
    }
}

fn too_long(space: &Space, obstacle: String) -> SimError {
    SimError::too_long("target: finding its states", space, obstacle)
}

impl Search {
    fn seconds(&self, space: &Space, target: &Target) -> f64 {
        match self {
            Self::Visited => {
                VISIT_SECONDS * target.costs().count() as f64 * space.dimension() as f64
            }
            Self::Counted(census, weighing) => census.seconds() + weighing.seconds,
            Self::Traced(census) => 2.0 * census.seconds(),
        }
    }

    fn refined(self, space: &Space) -> Result<Self, SimError> {
        let refined =
            |census: Census| census.refined().map_err(|obstacle| too_long(space, obstacle));
        Ok(match self {
            Self::Visited => Self::Visited,
            Self::Counted(census, weighing) => {
                Self::Counted(refined(census)?, weighing.refined(space)?.into())
            }
            Self::Traced(census) => Self::Traced(refined(census)?),
        })
    }
}
