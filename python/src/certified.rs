//! Rigorous enclosures of a protocol's results.

use lpqaoa::certify::Certifier;
use lpqaoa::formats::certified_to_json;
use lpqaoa::numerics::Complex64;
use lpqaoa::train;
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::arrays::plain;
use crate::error::Result;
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
