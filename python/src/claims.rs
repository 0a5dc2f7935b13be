//! A user's claim whose check is a Python function. The library draws, searches, shrinks and replays its cases.

use std::fmt;
use std::num::NonZeroU64;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lpqaoa::claims::{self, Claim, ClaimError, SavedCase, Verifier};
use lpqaoa::model::Space;
use lpqaoa::numerics::Complex64;
use lpqaoa::sim::cost_values;
use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::exceptions::{PyException, PyTypeError};
use pyo3::prelude::*;

use crate::arrays::plain;
use crate::error::{Result, invalid};
use crate::estimate::Operand;
use crate::numerics::ray;
use crate::progress::Bar;
use crate::protocol::Protocol;

/// The most numbers in one draw, which a counterexample prints in full.
const MOST_ENTRIES: usize = 1 << 24;

/// One case of a claim. A check draws named values from it, and records comparisons in it.
#[pyclass(module = "lpqaoa")]
pub struct Trial(Option<claims::Trial>);

impl Trial {
    fn open(&mut self) -> Result<&mut claims::Trial> {
        self.0.as_mut().ok_or_else(|| invalid("this trial ended when its check returned"))
    }

    /// For a draw of this many numbers.
    fn sized(&mut self, name: &str, entries: usize) -> Result<&mut claims::Trial> {
        if entries > MOST_ENTRIES {
            return Err(invalid(format!("`{name}` would have over {MOST_ENTRIES} entries")));
        }
        self.open()
    }
}

fn require_range(name: &str, low: f64, high: f64) -> Result<()> {
    match low <= high && (high - low).is_finite() {
        true => Ok(()),
        false => Err(invalid(format!("`{name}` cannot be drawn from {low} to {high}"))),
    }
}

/// One side of a comparison that Python has decided.
struct Side {
    text: String,
    equals_left: bool,
}

impl PartialEq for Side {
    fn eq(&self, other: &Self) -> bool {
        self.equals_left == other.equals_left
    }
}

impl fmt::Display for Side {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

#[pymethods]
impl Trial {
    /// An integer from `low` to `high`, both included and not negative. It shrinks toward `low`.
    fn integer(&mut self, name: &str, low: i64, high: i64) -> Result<usize> {
        if low < 0 || high < low {
            return Err(invalid(format!("`{name}` needs 0 <= low <= high, not {low} and {high}")));
        }
        Ok(self.open()?.integer(name, low as usize..=high as usize))
    }

    /// A number uniform from `low` to `high`.
    fn real(&mut self, name: &str, low: f64, high: f64) -> Result<f64> {
        require_range(name, low, high)?;
        Ok(self.open()?.real(name, low..=high))
    }

    /// Independent numbers uniform from `low` to `high`.
    fn reals<'py>(
        &mut self,
        py: Python<'py>,
        name: &str,
        count: usize,
        low: f64,
        high: f64,
    ) -> Result<Bound<'py, PyArray1<f64>>> {
        require_range(name, low, high)?;
        Ok(PyArray1::from_vec(py, self.sized(name, count)?.reals(name, count, low..=high)))
    }

    /// A positive number for which every order of magnitude is as likely.
    fn magnitude(&mut self, name: &str, low: f64, high: f64) -> Result<f64> {
        require_range(name, low, high)?;
        if low <= 0.0 {
            return Err(invalid(format!("`{name}` is a magnitude, and cannot start at {low}")));
        }
        Ok(self.open()?.magnitude(name, low..=high))
    }

    /// A Haar-random state.
    fn state<'py>(
        &mut self,
        py: Python<'py>,
        name: &str,
        dimension: usize,
    ) -> Result<Bound<'py, PyArray1<Complex64>>> {
        let state = self.sized(name, dimension)?.state(name, dimension)?;
        Ok(PyArray1::from_slice(py, state.amplitudes()))
    }

    /// A state whose ray is at `angle` from that of `center`, with a random global phase.
    fn state_near<'py>(
        &mut self,
        name: &str,
        center: &Bound<'py, PyAny>,
        angle: f64,
    ) -> Result<Bound<'py, PyArray1<Complex64>>> {
        let state = self.open()?.state_near(name, &ray(center, "center")?, angle)?;
        Ok(PyArray1::from_slice(center.py(), state.amplitudes()))
    }

    /// A Hermitian matrix with a norm of about one.
    fn hermitian<'py>(
        &mut self,
        py: Python<'py>,
        name: &str,
        dimension: usize,
    ) -> Result<Bound<'py, PyArray2<Complex64>>> {
        let trial = self.sized(name, dimension.saturating_mul(dimension))?;
        let rows = trial.hermitian(name, dimension)?.matrix().transpose();
        Ok(PyArray1::from_slice(py, rows.as_slice()).reshape([dimension; 2])?)
    }

    /// The edges of a graph, from none to all of them.
    fn graph(&mut self, name: &str, vertices: usize) -> Result<Vec<(usize, usize)>> {
        let graph = self.open()?.graph(name, vertices)?;
        Ok(graph.edges().iter().map(|&(a, b, _)| (a, b)).collect())
    }

    /// The values of a polynomial on every bitstring. Its weights are from -3 to 3.
    fn cost<'py>(
        &mut self,
        py: Python<'py>,
        name: &str,
        variables: usize,
    ) -> Result<Bound<'py, PyArray1<f64>>> {
        let space = Space::qubits(variables)?;
        let trial = self.sized(name, space.dimension().try_into().unwrap_or(usize::MAX))?;
        Ok(PyArray1::from_vec(py, cost_values(&space, &trial.cost(name, variables)?)?))
    }

    /// Up to three stages at given angles, with every kind of block, cost, mixer and loss.
    fn protocol(&mut self, name: &str, variables: usize) -> Result<Protocol> {
        Ok(Protocol(self.open()?.protocol(name, variables)?, None))
    }

    /// Lets the later costs and protocols of this case have tiny, huge and cancelling weights.
    fn allow_extremes(&mut self) -> Result<()> {
        self.open()?.allow_extremes();
        Ok(())
    }

    /// Adds a line to the description of the case.
    fn note(&mut self, name: &str, value: &Bound<'_, PyAny>) -> Result<()> {
        self.open()?.note(name, value.str()?);
        Ok(())
    }

    /// What the claim states, or what its wrong twin states in its place.
    fn stated(&mut self, claim: Py<PyAny>, twin: Py<PyAny>) -> Result<Py<PyAny>> {
        Ok(self.open()?.stated(claim, twin))
    }

    /// Records `left <= right`. Where the errors of `Estimate`s could decide it, it is inconclusive.
    fn at_most(&mut self, what: &str, left: Operand, right: Operand) -> Result<()> {
        self.open()?.at_most(what, left.0, right.0);
        Ok(())
    }

    /// Records that two computations of one quantity agree within their errors.
    fn equal(&mut self, what: &str, left: Operand, right: Operand) -> Result<()> {
        self.open()?.equal(what, left.0, right.0);
        Ok(())
    }

    /// Records that `left == right`, for exact values.
    fn identical(
        &mut self,
        what: &str,
        left: &Bound<'_, PyAny>,
        right: &Bound<'_, PyAny>,
    ) -> Result<()> {
        let right = Side { text: right.repr()?.to_string(), equals_left: left.eq(right)? };
        let left = Side { text: left.repr()?.to_string(), equals_left: true };
        self.open()?.identical(what, left, right);
        Ok(())
    }
}

/// Python may keep what it is given, so it gets a copy of the trial, which is then taken back.
fn call(py: Python<'_>, check: &Py<PyAny>, trial: &mut claims::Trial) -> PyResult<()> {
    py.check_signals()?;
    let lent = Bound::new(py, Trial(Some(trial.clone())))?;
    let returned = check.call1(py, (&lent,));
    *trial = lent.try_borrow_mut()?.0.take().expect("only this function ends a trial");
    match returned?.is_none(py) {
        true => Ok(()),
        false => Err(PyTypeError::new_err(
            "a check records its comparisons in the trial, and must return None",
        )),
    }
}

/// The last exception of a check.
#[derive(Clone, Default)]
struct Caught(Arc<Mutex<Option<PyErr>>>);

impl Caught {
    fn slot(&self) -> MutexGuard<'_, Option<PyErr>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The search and shrinking pass over a case that raises, but must not pass over Ctrl-C or an exit.
    fn is_final(&self, py: Python<'_>) -> bool {
        self.slot().as_ref().is_some_and(|error| !error.is_instance_of::<PyException>(py))
    }
}

/// The report, its worst verdict, and whether the claim holds. The check runs on the calling thread.
#[pyfunction]
#[allow(clippy::too_many_arguments, reason = "they are the command's options")]
pub fn verify_own<'py>(
    id: String,
    check: Bound<'py, PyAny>,
    cases: Option<NonZeroU64>,
    seed: u64,
    falsified: bool,
    case: Option<u64>,
    effort: Option<u64>,
    saved: Option<&str>,
) -> Result<(Bound<'py, PyAny>, String, bool)> {
    let (py, check, caught) = (check.py(), check.unbind(), Caught::default());
    let catcher = caught.clone();
    let claim = Claim::named(id, "", move |trial| {
        Python::attach(|py| {
            if catcher.is_final(py) {
                return Err(ClaimError::Cancelled);
            }
            call(py, &check, trial).map_err(|error| {
                let _earlier = catcher.slot().replace(error);
                ClaimError::Other("the check raised this".into())
            })
        })
    });
    let verifier = Verifier::new().serial(true).seed(seed).falsified(falsified);
    let verifier = verifier.cases(cases.map_or(Verifier::DEFAULT_CASES, NonZeroU64::get));
    let verifier = effort.into_iter().fold(verifier, Verifier::effort);
    let verifier = case.into_iter().fold(verifier, Verifier::only_case);
    let saved = saved.map(str::parse::<SavedCase>).transpose()?;
    let (verifier, bar) = (saved.into_iter().fold(verifier, Verifier::only_saved), Bar::new(py)?);
    let outcome = verifier.run_with_progress(&[claim.with_twin("")], &|claim, share| {
        let Err(error) = bar.show(claim.id(), share) else { return ControlFlow::Continue(()) };
        let _earlier = caught.slot().replace(error);
        ControlFlow::Break(())
    });
    drop(bar);
    let ends_the_run = outcome.is_err() || caught.is_final(py);
    if let Some(error) = caught.slot().take().filter(|_| ends_the_run) {
        if let Err(place) = outcome {
            // Python 3.10 has no notes, and gets the exception alone.
            _ = error.value(py).call_method1("add_note", (place.to_string(),));
        }
        return Err(error.into());
    }
    let report = outcome?;
    Ok((plain(py, &report)?, report.verdict().to_string(), report.holds()))
}
