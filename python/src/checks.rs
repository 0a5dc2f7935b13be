//! The commands that return a report. `lpqaoa/_reports.py` gives the reports their types.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;

use lpqaoa::claims::{self, GapReport, SavedCase, Verifier};
use lpqaoa::compare::Output;
use lpqaoa::formats::instances::GapInstance;
use lpqaoa::formats::{parse_counts, read_text, write_vectors};
use lpqaoa::sim::Precision;
use lpqaoa::train;
use pyo3::prelude::*;

use crate::arrays::{flattened, plain, setting};
use crate::error::{Result, invalid};
use crate::protocol::Runnable;
use crate::worker::work;

/// The report, its worst verdict, and whether its claims hold.
#[pyfunction]
#[allow(clippy::too_many_arguments, reason = "they are the command's options")]
pub fn verify<'py>(
    py: Python<'py>,
    ids: Vec<String>,
    cases: Option<NonZeroU64>,
    seed: u64,
    protocol: Option<Runnable>,
    falsified: bool,
    quick: bool,
    full: bool,
    effort: Option<u64>,
    saved: Option<&str>,
) -> Result<(Bound<'py, PyAny>, String, bool)> {
    if full && (quick || protocol.is_some()) {
        return Err(invalid("`full` goes with neither `quick` nor `protocol`"));
    }
    let saved = saved.map(str::parse::<SavedCase>).transpose()?;
    let chosen = claims::select(&ids, protocol.is_some(), !(falsified || quick))?;
    let verifier = Verifier::new().seed(seed).falsified(falsified).experiments(!quick).full(full);
    let verifier = verifier.cases(cases.map_or(Verifier::DEFAULT_CASES, NonZeroU64::get));
    let verifier = effort.into_iter().fold(verifier, Verifier::effort);
    let verifier = saved.into_iter().fold(verifier, Verifier::only_saved);
    let protocol = protocol.map(|protocol| protocol.0);
    let report = work(py, move |interrupt| match protocol {
        Some(protocol) => {
            let trained = train::run(&protocol, &interrupt.run_options().with_seed(seed))?;
            Ok(verifier.run_on_protocol(&chosen, "the protocol", trained.protocol())?)
        }
        None => Ok(verifier
            .run_with_progress(&chosen, &|claim, share| interrupt.reach(claim.id(), share))?),
    })?;
    Ok((plain(py, &report)?, report.verdict().to_string(), report.holds()))
}

/// The report for a file, or else for the text of one.
#[pyfunction]
pub fn gap<'py>(
    py: Python<'py>,
    path: Option<PathBuf>,
    text: String,
    disjoint: Option<Vec<NonZeroUsize>>,
) -> Result<Bound<'py, PyAny>> {
    let disjoint = disjoint.map(|clauses| clauses.iter().map(|clause| clause.get() - 1).collect());
    let report = work(py, move |interrupt| {
        let instance = GapInstance::parse(&path.map_or(Ok(text), |path| read_text(&path))?)?;
        let (table, disjoint) = instance.into_levels(disjoint, &|_| interrupt.unwind())?;
        Ok(GapReport::new(&table, disjoint.as_deref()))
    })?;
    plain(py, &report)
}

/// The report, as data and as text.
#[pyfunction]
pub fn compare<'py>(
    protocol: Runnable,
    quantity: &str,
    value: &Bound<'py, PyAny>,
    precision: Option<&str>,
    tolerance: Option<f64>,
    certify: bool,
) -> Result<(Bound<'py, PyAny>, String)> {
    let theirs = match (quantity, value.extract::<String>()) {
        ("state", _) => Output::state(flattened(value)?.0),
        ("probabilities", _) => Output::probabilities(flattened(value)?.0),
        ("counts", Ok(text)) => Ok(parse_counts(&text).map_err(invalid)?),
        (_, Ok(printed)) => Output::printed_loss(&printed),
        _ => Output::loss(value.extract()?),
    }?;
    let precision: Option<Precision> = precision.map(setting).transpose()?;
    let theirs = precision.into_iter().fold(theirs, Output::with_precision);
    let theirs = tolerance.into_iter().try_fold(theirs, Output::with_tolerance)?;
    let protocol = protocol.0;
    let comparison = work(value.py(), move |interrupt| {
        let theirs = theirs.against_certified(certify);
        Ok(lpqaoa::compare::compare(&protocol, &theirs, &interrupt.run_options())?)
    })?;
    Ok((plain(value.py(), &comparison)?, comparison.to_string()))
}

/// Writes small protocols with their expected results into a folder, and returns the manifest.
#[pyfunction]
#[pyo3(signature = (out, *, seed = 0))]
pub fn vectors(py: Python<'_>, out: PathBuf, seed: u64) -> Result<Bound<'_, PyAny>> {
    plain(py, &work(py, move |_| Ok(write_vectors(out, seed)?))?)
}
