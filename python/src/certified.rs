//! Exact and rigorous results: enclosures of a run, and counts of levels.

use lpqaoa::certify::Certifier;
use lpqaoa::formats::certified_to_json;
use lpqaoa::numerics::Complex64;
use lpqaoa::train;
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::arrays::plain;
use crate::error::{Result, invalid};
use crate::protocol::Protocol;
use crate::worker::work;

/// The enclosures as data, and the final state. Stages without fixed angles are trained first.
#[pyfunction]
pub fn certify<'py>(
    py: Python<'py>,
    protocol: &Protocol,
    seed: u64,
) -> Result<(Bound<'py, PyAny>, Bound<'py, PyArray1<Complex64>>)> {
    let protocol = protocol.0.clone();
    let certified = work(py, move |interrupt| {
        let certifier = Certifier::new(&protocol)?;
        let run = train::run(&protocol, &interrupt.run_options().with_seed(seed))?;
        Ok(certifier.at(run.stages().iter().map(train::StageResult::angles))?)
    })?;
    Ok((plain(py, &certified_to_json(&certified))?, PyArray1::from_vec(py, certified.amplitudes())))
}

/// Each value of a protocol's cost as a fraction in text, with its exact number of states in text.
#[pyfunction]
pub fn level_counts(
    py: Python<'_>,
    protocol: &Protocol,
    cost: Option<&str>,
) -> Result<Vec<(String, String)>> {
    let (protocol, target) = (protocol.0.clone(), protocol.0.target());
    let of_stages = protocol
        .stages()
        .iter()
        .flat_map(|stage| stage.phases().iter().chain([stage.loss().cost()]));
    let of_target = target
        .into_iter()
        .flat_map(|target| [target.objective()].into_iter().chain(target.constraints()));
    let found =
        of_target.chain(of_stages).find(|own| cost.is_none() || own.name() == cost).cloned();
    let cost = found.ok_or_else(|| {
        invalid(format!("no stage or target uses a cost `{}`", cost.unwrap_or("")))
    })?;
    let counts = work(py, move |_| Ok(lpqaoa::sim::level_counts(protocol.space(), &cost)?))?;
    Ok(counts.iter().map(|(value, count)| (value.to_string(), count.to_string())).collect())
}
