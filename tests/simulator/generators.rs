//! The library's random protocols, on spaces of a chosen size.

use std::ops::RangeInclusive;

use lpqaoa::claims::{ClaimError, Trial};
use lpqaoa::model::{Protocol, Space};
use lpqaoa::testing::sample;

fn draw_space(trial: &mut Trial, states: RangeInclusive<u128>) -> Result<Space, ClaimError> {
    loop {
        let variables = trial.integer("", 1..=2 * (1 + states.end().ilog2() as usize));
        let space = trial.space("", variables)?;
        if states.contains(&space.dimension()) {
            return Ok(space);
        }
    }
}

pub fn random_space(seed: u64, states: RangeInclusive<u128>) -> Space {
    sample(seed, |trial| draw_space(trial, states))
}

/// One target in three has a constraint, which may leave too few states.
pub fn random_protocol(seed: u64, states: RangeInclusive<u128>, is_wild: bool) -> Protocol {
    sample(seed, |trial| {
        let space = draw_space(trial, states)?;
        let protocol = trial.protocol_on("", &space, is_wild)?;
        if !seed.is_multiple_of(3) {
            return Ok(protocol);
        }
        let constraint = protocol.stages()[0].loss().cost();
        let target = protocol.target().unwrap().clone().subject_to(constraint);
        Ok(protocol.with_target(target)?)
    })
}
