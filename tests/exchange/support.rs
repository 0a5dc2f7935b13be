//! Shared samples.

use std::fmt::Display;

use lpqaoa::formats::instances::{self, GraphFormat, InstanceError};
use lpqaoa::formats::parse_protocol;
use lpqaoa::model::Protocol;
use lpqaoa::numerics::Complex64;
use lpqaoa::problems::{Graph, Qubo};
use lpqaoa::train;

/// A protocol with no symmetry that could hide a convention.
pub const STAGED: &str = include_str!("../data/exchange/staged.toml");

/// [`STAGED`] with pieces of its text replaced.
pub fn staged(edits: &[(&str, &str)]) -> Protocol {
    let edit = |text: String, (old, new): &(&str, &str)| {
        assert!(text.contains(old), "{old}");
        text.replace(old, new)
    };
    parse_protocol(&edits.iter().fold(STAGED.into(), edit)).unwrap()
}

pub fn final_state(protocol: &Protocol) -> Vec<Complex64> {
    train::run(protocol, &Default::default()).unwrap().state().amplitudes().unwrap()
}

pub fn parse_graph(text: &str, format: Option<GraphFormat>) -> Result<Graph, InstanceError> {
    Ok(instances::interpret_graph(text, format)?.instance)
}

pub fn parse_qubo(text: &str) -> Result<Qubo, InstanceError> {
    Ok(instances::interpret_qubo(text, None, None)?.instance)
}

#[track_caller]
pub fn assert_refused<T, E: Display>(result: Result<T, E>, cause: &str) {
    let message = result.err().map(|error| error.to_string());
    assert!(
        message.as_ref().is_some_and(|text| text.contains(cause)),
        "{message:?} lacks {cause:?}"
    );
}
