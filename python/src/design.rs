//! The search for the cheapest protocol. `lpqaoa/_design.py` gives the result its type.

use lpqaoa::design::Designer;
use lpqaoa::formats::design_to_json;
use pyo3::prelude::*;

use crate::arrays::plain;
use crate::error::{Result, invalid};
use crate::protocol::{Protocol, Runnable};
use crate::worker::work;

/// The winner, then its design on each of the `others`; and all that the command prints with `--json`.
#[pyfunction]
pub fn design<'py>(
    py: Python<'py>,
    problem: Runnable,
    others: Vec<Runnable>,
    by: &str,
    effort: f64,
    seed: u64,
) -> Result<(Vec<Protocol>, Bound<'py, PyAny>)> {
    let measure =
        serde_json::from_value(by.into()).map_err(|error| invalid(format!("by: {error}")))?;
    let designer = Designer::default().by(measure).with_effort(effort)?.with_seed(seed);
    let others = Vec::from_iter(others.into_iter().map(|own| own.0));
    let report = work(py, move |interrupt| {
        let observer = move |share| interrupt.reach("designing", share);
        Ok(designer.with_observer(observer).design(&problem.0, &others)?)
    })?;
    let found = [report.winner()].into_iter().chain(&report.others);
    let protocols = found.map(|own| Protocol(own.protocol.clone(), None)).collect();
    Ok((protocols, plain(py, &design_to_json(&report))?))
}
