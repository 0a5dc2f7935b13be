//! The ways in which a caller names a cost.

use lpqaoa::formats::{protocol_from_json, protocol_to_json};
use lpqaoa::model::{Cost, Protocol};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::json;

use crate::arrays::vector;
use crate::error::{Result, invalid};
use crate::values::to_json;

/// A name in the protocol, a dict in the shape of a file's cost, or a value for each state. The default
/// is the target's objective, or else the first phase.
pub fn cost_of(protocol: &Protocol, given: Option<&Bound<'_, PyAny>>) -> Result<Cost> {
    let Some(given) = given else { return named(protocol, None) };
    if let Ok(name) = given.extract::<String>() {
        return named(protocol, Some(&name));
    }
    if !given.is_instance_of::<PyDict>() {
        return Ok(Cost::from_values(vector(given, "cost")?)?);
    }
    // As the target of the protocol's file, it is validated there and may use the other costs.
    let (mut file, name) = (protocol_to_json(protocol), "the given cost");
    file["costs"][name] = to_json(given)?;
    file["target"] = json!({ "minimize": name });
    named(&protocol_from_json(&file)?, None)
}

fn named(protocol: &Protocol, name: Option<&str>) -> Result<Cost> {
    let of_stages = protocol
        .stages()
        .iter()
        .flat_map(|stage| stage.phases().iter().chain([stage.loss().cost()]));
    let of_target = protocol.target().into_iter();
    let of_target =
        of_target.flat_map(|target| [target.objective()].into_iter().chain(target.constraints()));
    let found = of_target.chain(of_stages).find(|own| name.is_none() || own.name() == name);
    let missing = || invalid(format!("no stage or target uses a cost `{}`", name.unwrap_or("")));
    found.cloned().ok_or_else(missing)
}
