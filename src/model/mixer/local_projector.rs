//! The sum of one projector mixer for each factor.

use super::Generator;
use crate::model::Space;

pub(super) fn generators(space: &Space) -> Vec<Generator> {
    space.factors().iter().cloned().map(Generator::Projector).collect()
}
