//! The minimum gap of a protocol's stage. `lpqaoa/_stage_gap.py` gives the report its types.

use lpqaoa::claims::StageGap;
use pyo3::prelude::*;

use crate::arrays::plain;
use crate::error::Result;
use crate::protocol::Runnable;
use crate::worker::work;

/// The report for a stage that is counted from 1.
#[pyfunction]
pub fn stage_gap<'py>(
    py: Python<'py>,
    protocol: Runnable,
    stage: usize,
    seed: u64,
) -> Result<Bound<'py, PyAny>> {
    let protocol = protocol.0;
    let report = work(py, move |interrupt| {
        Ok(StageGap::new(&protocol, stage, &interrupt.run_options().with_seed(seed))?)
    })?;
    plain(py, &report)
}
