//! Exact and rigorous results: enclosures of a run, and counts of levels.

use lpqaoa::certify::Certifier;
use lpqaoa::formats::certified_to_json;
use lpqaoa::numerics::Complex64;
use lpqaoa::train;
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::arrays::plain;
use crate::costs::cost_of;
use crate::error::Result;
use crate::protocol::Runnable;
use crate::worker::work;

/// The enclosures as data, and the final state. Stages without fixed angles are trained first.
#[pyfunction]
pub fn certify<'py>(
    py: Python<'py>,
    protocol: Runnable,
    seed: u64,
) -> Result<(Bound<'py, PyAny>, Bound<'py, PyArray1<Complex64>>)> {
    let protocol = protocol.0;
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
    protocol: Runnable,
    cost: Option<&Bound<'_, PyAny>>,
) -> Result<Vec<(String, String)>> {
    let (cost, protocol) = (cost_of(&protocol.0, cost)?, protocol.0);
    let counts = work(py, move |_| Ok(lpqaoa::sim::level_counts(protocol.space(), &cost)?))?;
    Ok(counts.iter().map(|(value, count)| (value.to_string(), count.to_string())).collect())
}
