//! Sweeps. `lpqaoa/_sweep.py` gives the result its type.

use lpqaoa::experiments::{self, SweepOptions};
use pyo3::prelude::*;

use crate::arrays::plain;
use crate::error::Result;
use crate::protocol::Runnable;
use crate::run::settings;
use crate::worker::work;

/// The `rows` and the `runs`.
#[pyfunction]
#[allow(clippy::too_many_arguments, reason = "they are the command's options")]
pub fn sweep<'py>(
    py: Python<'py>,
    instances: Vec<(String, Runnable)>,
    depths: Vec<usize>,
    stage: Option<usize>,
    seeds: Vec<u64>,
    seed: u64,
    engine: &str,
    precision: &str,
) -> Result<Bound<'py, PyAny>> {
    let instances = Vec::from_iter(instances.into_iter().map(|(name, own)| (name, own.0)));
    let mut options = SweepOptions::default();
    (options.depths, options.stage) = (depths.into_iter().collect(), stage);
    (options.seeds, options.seed) = (seeds.into_iter().collect(), seed);
    options.settings = settings(engine, precision)?;
    let tables = work(py, move |interrupt| {
        _ = interrupt.reach("sweep", 0.0);
        Ok(experiments::sweep(&instances, &options, |share| interrupt.reach("sweep", share))?)
    })?;
    plain(py, &tables)
}
