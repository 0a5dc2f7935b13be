//! Protocols and their circuits.

use std::path::{Path, PathBuf};

use lpqaoa::formats::template::Problem;
use lpqaoa::formats::{self, ExportError, Exporter};
use lpqaoa::model::{self, Mixer};
use lpqaoa::{problems, sim, train};
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{plain, vector};
use crate::error::{Result, invalid};
use crate::run::Run;
use crate::values::to_json;
use crate::worker::work;

/// A space, stages that act in turn on its initial state, and perhaps a target.
#[pyclass(frozen, module = "lpqaoa")]
pub struct Protocol(pub model::Protocol, pub Source);

/// A `Protocol`, or a `Run`, which stands for its protocol at the final angles.
pub struct Runnable(pub model::Protocol);

impl<'py> FromPyObject<'_, 'py> for Runnable {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        match value.cast::<Run>() {
            Ok(run) => Ok(Self(run.get().0.protocol().clone())),
            Err(_) => Ok(Self(value.cast::<Protocol>()?.get().0.clone())),
        }
    }
}

/// The file that a protocol or its problem was read from, which no output may replace.
pub type Source = Option<PathBuf>;

/// It stays right when the working folder changes.
fn source(file: &Path) -> Source {
    file.canonicalize().ok()
}

/// What `lpqaoa new` makes of a problem that is given as JSON, and its account of what it read.
#[pyfunction]
pub fn template(
    py: Python<'_>,
    problem: &str,
    depth: Vec<usize>,
    seed: u64,
    text: Option<String>,
) -> Result<(Protocol, String)> {
    let problem: serde_json::Value = serde_json::from_str(problem).map_err(invalid)?;
    let problem: Problem = serde_path_to_error::deserialize(problem).map_err(invalid)?;
    work(py, move |_| {
        let file = problem.file().filter(|_| text.is_none()).and_then(source);
        let made = problem.template(&depth, seed, text.as_deref())?;
        Ok((Protocol(made.protocol, file), made.account))
    })
}

#[pymethods]
impl Protocol {
    /// Reads a protocol file, in TOML or JSON.
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> Result<Self> {
        work(py, move |_| Ok(Self(formats::read_protocol(&path)?, source(&path))))
    }

    /// Parses the text of a protocol file.
    #[staticmethod]
    fn parse(py: Python<'_>, text: String) -> Result<Self> {
        work(py, move |_| Ok(Self(formats::parse_protocol(&text)?, None)))
    }

    /// Takes a dict in the shape of a protocol file. NumPy arrays may stand for lists.
    #[staticmethod]
    fn from_dict(protocol: &Bound<'_, PyDict>) -> Result<Self> {
        let value = to_json(protocol)?;
        work(protocol.py(), move |_| Ok(Self(formats::protocol_from_json(&value)?, None)))
    }

    /// One stage to train on 2^N costs, in ascending order of basis index. The target is the minima.
    #[staticmethod]
    #[pyo3(signature = (values, *, depth, mixer = "x"))]
    fn from_costs(values: &Bound<'_, PyAny>, depth: usize, mixer: &str) -> Result<Self> {
        let mixer = match mixer {
            "x" => Mixer::X,
            "projector" => Mixer::Projector,
            "local-projector" => Mixer::LocalProjector,
            _ => {
                return Err(invalid(format!(
                    "the mixer is `{mixer}`; it must be `x`, `projector` or `local-projector`"
                )));
            }
        };
        Ok(Self(problems::table::protocol(vector(values, "values")?, mixer, depth)?, None))
    }

    /// The same protocol from another initial state: each variable's chance of being 1, a bitstring
    /// with variable 0 first, or amplitudes in the order of `basis`. With none it is uniform.
    #[pyo3(signature = (*, bias = None, bitstring = None, amplitudes = None))]
    fn with_initial(
        &self,
        bias: Option<&Bound<'_, PyAny>>,
        bitstring: Option<&str>,
        amplitudes: Option<&Bound<'_, PyAny>>,
    ) -> Result<Self> {
        let initial = match (bias, bitstring, amplitudes) {
            (None, None, None) => model::Initial::default(),
            (Some(bias), None, None) => model::Initial::bias(&vector(bias, "bias")?)?,
            (None, Some(bitstring), None) => model::Initial::bitstring(bitstring)?,
            (None, None, Some(values)) => {
                model::Initial::amplitudes(vector(values, "amplitudes")?)?
            }
            _ => return Err(invalid("give at most one of `bias`, `bitstring` and `amplitudes`")),
        };
        Ok(Self(self.0.clone().with_initial(initial)?, self.1.clone()))
    }

    /// The text of a protocol file, with every number exact.
    fn to_toml(&self, py: Python<'_>) -> String {
        py.detach(|| formats::protocol_to_toml(&self.0))
    }

    /// The same as a dict.
    fn to_dict<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        plain(py, &py.detach(|| formats::protocol_to_json(&self.0)))
    }

    /// The number of variables.
    #[getter]
    fn variables(&self) -> usize {
        self.0.space().variables()
    }

    /// The number of states of the space.
    #[getter]
    fn states(&self) -> u128 {
        self.0.space().dimension()
    }

    /// The resource units of one shot; `None` if a phase or the initial state has no circuit.
    #[getter]
    fn resource_units(&self) -> Option<u64> {
        self.0.resource_units()
    }

    /// The basis index of each state of the space, ascending. Variable i is bit i.
    fn basis<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyArray1<u64>>> {
        let space = self.0.space().clone();
        let indices = work(py, move |_| {
            let positions = 0..sim::State::uniform(&space)?.dimension();
            let indices =
                positions.filter_map(|position| space.basis_index(position)).map(u64::try_from);
            indices
                .collect::<std::result::Result<_, _>>()
                .map_err(|_| invalid("a basis index needs more than 64 bits"))
        })?;
        Ok(PyArray1::from_vec(py, indices))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (String,))> {
        Ok((py.import("lpqaoa")?.getattr("_unpickle")?, (self.to_toml(py),)))
    }

    fn __repr__(&self) -> String {
        let depths: Vec<usize> = self.0.stages().iter().map(model::Stage::depth).collect();
        format!(
            "Protocol(variables={}, states={}, depths={depths:?})",
            self.variables(),
            self.states()
        )
    }
}

/// An exported circuit.
#[pyclass(frozen, get_all, module = "lpqaoa")]
pub struct Circuit {
    /// The OpenQASM program, with variable i on qubit i.
    qasm: String,
    /// A bound on the distance to the protocol's state; 0 if nothing was Trotterized.
    trotter_error: f64,
    /// The two-qubit gates of one shot, counted as CX; None beyond 2^64.
    cx_gates: Option<u64>,
}

/// The circuit of a protocol or a run. Stages without fixed angles are trained first.
#[pyfunction]
#[pyo3(signature = (protocol, *, trotter = None, measure = false, seed = 0, qasm = 3, ordered = false, definitions = false))]
#[allow(clippy::too_many_arguments, reason = "they are the command's options")]
pub fn export(
    py: Python<'_>,
    protocol: Runnable,
    trotter: Option<usize>,
    measure: bool,
    seed: u64,
    qasm: u8,
    ordered: bool,
    definitions: bool,
) -> Result<Circuit> {
    if ordered && trotter.is_some() {
        let conflict = "`ordered` and `trotter` are two circuits for the XY mixer; choose one";
        return Err(invalid(conflict));
    }
    let exporter = Exporter::default().with_qasm_version(qasm)?;
    let exporter = trotter.into_iter().try_fold(exporter, Exporter::with_trotter_steps)?;
    let exporter = if ordered { exporter.with_ordered_xy() } else { exporter };
    let exporter = if definitions { exporter.with_definitions() } else { exporter };
    let exporter = if measure { exporter.with_measurement() } else { exporter };
    let protocol = protocol.0;
    work(py, move |interrupt| {
        let circuit = match exporter.export(&protocol) {
            Err(ExportError::Untrained { .. }) => exporter.export(
                train::run(&protocol, &interrupt.run_options().with_seed(seed))?.protocol(),
            ),
            circuit => circuit,
        }?;
        let (trotter_error, cx_gates) = (circuit.trotter_error(), circuit.cx_gates());
        Ok(Circuit { qasm: circuit.qasm().into(), trotter_error, cx_gates })
    })
}
