//! Running a protocol, and one stage's loss for other optimizers.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use lpqaoa::formats::{FilesInUse, report_to_json};
use lpqaoa::numerics::Complex64;
use lpqaoa::plot::run_figure;
use lpqaoa::report::{self, Request, RunReport};
use lpqaoa::sim::{Settings, SimError, State};
use lpqaoa::train;
use numpy::{PyArray1, PyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{plain, rows, setting, vector};
use crate::costs::cost_of;
use crate::error::{Result, invalid};
use crate::estimate::Estimate;
use crate::protocol::{Protocol, Source};
use crate::worker::work;

type Vector<'py, T = f64> = Bound<'py, PyArray1<T>>;

pub fn settings(engine: &str, precision: &str) -> Result<Settings> {
    Ok(Settings::default().with_engine(setting(engine)?).with_precision(setting(precision)?))
}

/// Evaluates or trains each stage in turn.
#[pyfunction]
#[pyo3(signature = (protocol, *, seed = 0, engine = "auto", precision = "f64"))]
pub fn run(
    py: Python<'_>,
    protocol: &Protocol,
    seed: u64,
    engine: &str,
    precision: &str,
) -> Result<Run> {
    Run::new(py, protocol, seed, [engine, precision], Vec::new())
}

/// Evaluates a trained protocol again, and gives it back the JSON `records` of its training.
#[pyfunction]
pub fn restore(
    py: Python<'_>,
    protocol: &Protocol,
    engine: &str,
    precision: &str,
    records: &str,
) -> Result<Run> {
    Run::new(py, protocol, 0, [engine, precision], serde_json::from_str(records).map_err(invalid)?)
}

/// A protocol that has been run. A pickle holds its angles and no state, which is worked out again.
#[pyclass(frozen, module = "lpqaoa")]
pub struct Run(pub Arc<train::Run>, [String; 2], Source);

#[pymethods]
impl Run {
    /// The protocol with every stage fixed at its final angles.
    #[getter]
    fn protocol(&self) -> Protocol {
        Protocol(self.0.protocol().clone(), self.2.clone())
    }

    /// Each stage's result.
    #[getter]
    fn stages(&self) -> Vec<StageResult> {
        self.0.stages().iter().cloned().map(StageResult).collect()
    }

    /// The probability of the target, if there is one.
    #[getter]
    fn success_probability(&self) -> Option<f64> {
        self.0.success_probability()
    }

    /// A worst-case bound on the rounding error of that probability.
    #[getter]
    fn success_probability_error(&self) -> Option<f64> {
        self.0.success_probability_error()
    }

    /// A worst-case bound on the error in norm of the final state, up to a global phase.
    #[getter]
    fn state_error(&self) -> f64 {
        self.0.state().error()
    }

    /// RTS99 times the resource units of a shot, if both are defined.
    #[getter]
    fn total_cost(&self) -> Option<f64> {
        self.0.total_cost()
    }

    /// The mean of a score that falls from 1 at the optimum to 0 at the worst feasible state, and is 0
    /// on the others. It needs a target.
    #[getter]
    fn approximation_ratio(&self, py: Python<'_>) -> Result<Option<f64>> {
        let run = self.0.clone();
        work(py, move |_| Ok(report::approximation_ratio(&run)?))
    }

    /// The amplitudes after a stage, by default the last, in the order of `Protocol.basis`.
    #[pyo3(signature = (*, stage = None))]
    fn state<'py>(&self, py: Python<'py>, stage: Option<usize>) -> Result<Vector<'py, Complex64>> {
        Ok(PyArray1::from_vec(py, self.after(py, stage, State::amplitudes)?))
    }

    /// The mean of a cost after a stage. Stages count from 1, and 0 is the initial state.
    ///
    /// `cost` is a name in the protocol, a dict in the shape of a file's cost, or a value for each state.
    /// The default is the target's objective, or else the first phase.
    #[pyo3(signature = (cost = None, *, stage = None))]
    fn expectation(
        &self,
        py: Python<'_>,
        cost: Option<&Bound<'_, PyAny>>,
        stage: Option<usize>,
    ) -> Result<Estimate> {
        let cost = cost_of(self.0.protocol(), cost)?;
        Ok(Estimate(self.after(py, stage, move |state| state.expectation(&cost))?))
    }

    /// The arrays `value`, `probability`, `value_error` and `probability_error`, in ascending order of
    /// the cost's values. The arguments are those of `expectation`.
    #[pyo3(signature = (cost = None, *, stage = None))]
    fn distribution<'py>(
        &self,
        py: Python<'py>,
        cost: Option<&Bound<'_, PyAny>>,
        stage: Option<usize>,
    ) -> Result<Bound<'py, PyDict>> {
        let cost = cost_of(self.0.protocol(), cost)?;
        let levels = self.after(py, stage, move |state| state.distribution(&cost))?;
        let (values, probabilities): (Vec<_>, Vec<_>) = levels.into_iter().unzip();
        let columns = PyDict::new(py);
        for (name, column) in [("value", values), ("probability", probabilities)] {
            columns
                .set_item(name, PyArray1::from_iter(py, column.iter().map(|own| own.value())))?;
            let errors = PyArray1::from_iter(py, column.iter().map(|own| own.error()));
            columns.set_item(format!("{name}_error"), errors)?;
        }
        Ok(columns)
    }

    /// The likeliest bitstrings, variable 0 first, with their probabilities.
    #[pyo3(signature = (count = 5))]
    fn most_likely(&self, py: Python<'_>, count: usize) -> Result<Vec<(String, f64)>> {
        let run = self.0.clone();
        Ok(self.spelled(work(py, move |_| Ok(run.state().most_likely(count)?))?))
    }

    /// Measures the final state, and counts each bitstring.
    #[pyo3(signature = (shots, *, seed = 0))]
    fn sample(&self, py: Python<'_>, shots: usize, seed: u64) -> Result<BTreeMap<String, usize>> {
        let run = self.0.clone();
        Ok(self.spelled(work(py, move |_| Ok(run.state().sample(shots, seed)?))?))
    }

    /// The results as `lpqaoa run --json` prints them. `top` and `complete` are its options.
    #[pyo3(signature = (*, top = None, complete = false))]
    fn to_dict<'py>(
        &self,
        py: Python<'py>,
        top: Option<usize>,
        complete: bool,
    ) -> Result<Bound<'py, PyAny>> {
        let (run, request) =
            (self.0.clone(), Request { likeliest: top, shots: None, is_complete: complete });
        plain(py, &work(py, move |_| Ok(report_to_json(&RunReport::new(&run, request))))?)
    }

    /// Writes the figure of `lpqaoa run --plot` as SVG.
    fn plot(&self, py: Python<'_>, path: PathBuf) -> Result<()> {
        FilesInUse::reading(self.2.as_deref()).add_output(&path, &["svg"])?;
        let run = self.0.clone();
        work(py, move |_| Ok(run_figure(&run)?.save(&path)?))
    }

    /// The same figure, for a notebook.
    fn _repr_svg_(&self, py: Python<'_>) -> Result<String> {
        let run = self.0.clone();
        work(py, move |_| Ok(run_figure(&run)?.to_svg()))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Result<(Bound<'py, PyAny>, Pickled)> {
        let records = Vec::from_iter(self.0.stages().iter().map(train::StageResult::training));
        let records = serde_json::to_string(&records).map_err(invalid)?;
        let [engine, precision] = self.1.clone();
        let restore = py.import("lpqaoa")?.getattr("_unpickle_run")?;
        Ok((restore, (self.protocol(), engine, precision, records)))
    }

    fn __repr__(&self) -> String {
        let losses: Vec<f64> = self.0.stages().iter().map(train::StageResult::loss).collect();
        let probability = self.success_probability().map_or("None".into(), |p| format!("{p:?}"));
        format!("Run(losses={losses:?}, success_probability={probability})")
    }
}

/// The arguments of [`restore`].
type Pickled = (Protocol, String, String, String);

impl Run {
    fn new(
        py: Python<'_>,
        protocol: &Protocol,
        seed: u64,
        names: [&str; 2],
        records: Vec<train::Training>,
    ) -> Result<Self> {
        let source = protocol.1.clone();
        let (protocol, settings) = (protocol.0.clone(), settings(names[0], names[1])?);
        let run = work(py, move |interrupt| {
            let options = interrupt.run_options().with_seed(seed).with_settings(settings);
            Ok(train::run(&protocol, &options.for_report())?.with_training(records))
        })?;
        Ok(Self(Arc::new(run), names.map(Into::into), source))
    }

    fn after<T: Send + 'static>(
        &self,
        py: Python<'_>,
        stage: Option<usize>,
        measure: impl FnOnce(&State) -> std::result::Result<T, SimError> + Send + 'static,
    ) -> Result<T> {
        let (run, stage) = (self.0.clone(), stage.unwrap_or(self.0.stages().len()));
        work(py, move |interrupt| {
            Ok(measure(&report::state_after(&run, stage, interrupt.run_options())?)?)
        })
    }

    fn spelled<T, C: FromIterator<(String, T)>>(&self, outcomes: Vec<(u128, T)>) -> C {
        let space = self.0.protocol().space();
        outcomes.into_iter().map(|(index, value)| (space.bitstring(index), value)).collect()
    }
}

/// A stage at its final angles.
#[pyclass(frozen, module = "lpqaoa")]
pub struct StageResult(train::StageResult);

#[pymethods]
impl StageResult {
    /// A row a layer, a column a phase.
    #[getter]
    fn gamma<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        rows(py, self.0.angles().gamma(), self.0.angles().phases())
    }

    /// One a layer.
    #[getter]
    fn beta<'py>(&self, py: Python<'py>) -> Vector<'py> {
        PyArray1::from_slice(py, self.0.angles().beta())
    }

    /// The rows of gamma, then beta: what an `Objective` takes.
    #[getter]
    fn parameters<'py>(&self, py: Python<'py>) -> Vector<'py> {
        PyArray1::from_slice(py, self.0.angles().parameters())
    }

    /// The loss.
    #[getter]
    fn loss(&self) -> f64 {
        self.0.loss()
    }

    /// A worst-case bound on its rounding error.
    #[getter]
    fn loss_error(&self) -> f64 {
        self.0.loss_error()
    }

    /// The loss's derivatives, in the order of `parameters`.
    #[getter]
    fn gradient<'py>(&self, py: Python<'py>) -> Vector<'py> {
        PyArray1::from_slice(py, self.0.gradient())
    }

    /// The smaller space in which the stage was evolved.
    #[getter]
    fn reduction(&self) -> String {
        self.0.reduction().to_string()
    }

    /// How many amplitudes were evolved.
    #[getter]
    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    /// The evaluations that training made; 0 for given angles.
    #[getter]
    fn evaluations(&self) -> usize {
        self.0.evaluations()
    }

    /// Whether training ended by itself and not by its budget; `None` for given angles, Adam and SPSA.
    #[getter]
    fn converged(&self) -> Option<bool> {
        self.0.training().converged()
    }

    fn __repr__(&self) -> String {
        format!("StageResult(depth={}, loss={:?})", self.0.angles().depth(), self.loss())
    }
}

/// A stage's loss and gradient, for `scipy.optimize.minimize(objective, x0, jac=True)`.
///
/// `stage` counts from 1, and is the last by default. The stages before it are run and frozen.
/// The parameters are the rows of gamma, then beta.
#[pyclass(frozen, module = "lpqaoa")]
pub struct Objective(Arc<train::Objective>, Source);

#[pymethods]
impl Objective {
    #[new]
    #[pyo3(signature = (protocol, stage = None, *, seed = 0, engine = "auto", precision = "f64"))]
    fn new(
        py: Python<'_>,
        protocol: &Protocol,
        stage: Option<usize>,
        seed: u64,
        engine: &str,
        precision: &str,
    ) -> Result<Self> {
        let source = protocol.1.clone();
        let (protocol, settings) = (protocol.0.clone(), settings(engine, precision)?);
        let stage = stage.unwrap_or(protocol.stages().len());
        work(py, move |interrupt| {
            let options = interrupt.run_options().with_seed(seed).with_settings(settings);
            Ok(Self(Arc::new(train::Objective::new(&protocol, stage, &options)?), source))
        })
    }

    /// The number of parameters.
    #[getter]
    fn size(&self) -> usize {
        self.0.size()
    }

    fn __call__<'py>(&self, parameters: &Bound<'py, PyAny>) -> Result<(f64, Vector<'py>)> {
        let evaluation = self.at(parameters, train::Objective::evaluate)?;
        Ok((evaluation.loss(), PyArray1::from_slice(parameters.py(), evaluation.gradient())))
    }

    /// The loss alone, for optimizers that use no gradient.
    fn loss(&self, parameters: &Bound<'_, PyAny>) -> Result<f64> {
        self.at(parameters, train::Objective::loss)
    }

    /// The stage's output, in the order of `Protocol.basis`.
    fn state<'py>(&self, parameters: &Bound<'py, PyAny>) -> Result<Vector<'py, Complex64>> {
        let amplitudes =
            self.at(parameters, |objective, point| objective.state(point)?.amplitudes())?;
        Ok(PyArray1::from_vec(parameters.py(), amplitudes))
    }

    /// The whole protocol, with this stage and those before it frozen.
    fn frozen_at(&self, parameters: &Bound<'_, PyAny>) -> Result<Protocol> {
        Ok(Protocol(self.0.frozen_at(&vector(parameters, "parameters")?)?, self.1.clone()))
    }
}

impl Objective {
    fn at<T: Send + 'static>(
        &self,
        parameters: &Bound<'_, PyAny>,
        compute: fn(&train::Objective, &[f64]) -> std::result::Result<T, SimError>,
    ) -> Result<T> {
        let (objective, point) = (self.0.clone(), vector(parameters, "parameters")?);
        work(parameters.py(), move |_| Ok(compute(&objective, &point)?))
    }
}
