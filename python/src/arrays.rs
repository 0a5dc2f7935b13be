//! Python values in, and NumPy arrays out.

use numpy::{Element, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::IntoPyDict;
use serde::de::DeserializeOwned;

use crate::error::{Result, invalid};

/// The entries in row-major order, and the shape. Complex numbers are not cut down to real ones.
pub fn flattened<T: Element + Copy>(value: &Bound<'_, PyAny>) -> Result<(Vec<T>, Vec<usize>)> {
    let py = value.py();
    let array = py.import("numpy")?.call_method1("asarray", (value,))?;
    let casting = [("casting", "same_kind")].into_py_dict(py)?;
    let flat =
        array.call_method0("ravel")?.call_method("astype", (T::get_dtype(py),), Some(&casting))?;
    let flat: PyReadonlyArray1<T> = flat.extract()?;
    Ok((flat.as_array().to_vec(), array.getattr("shape")?.extract()?))
}

pub fn vector<T: Element + Copy>(value: &Bound<'_, PyAny>, name: &str) -> Result<Vec<T>> {
    match flattened(value)? {
        (entries, shape) if shape.len() == 1 => Ok(entries),
        (_, shape) => Err(invalid(format!("`{name}` has shape {shape:?}; it must have one axis"))),
    }
}

pub fn rows<'py>(
    py: Python<'py>,
    values: &[f64],
    width: usize,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    PyArray1::from_slice(py, values).reshape([values.len() / width, width])
}

/// One of the library's settings, by its name on the command line.
pub fn setting<T: DeserializeOwned>(name: &str) -> Result<T> {
    serde_json::from_value(name.into()).map_err(invalid)
}

/// A report as Python's `dict`, `list` and so on.
pub fn plain<'py>(py: Python<'py>, report: &impl serde::Serialize) -> Result<Bound<'py, PyAny>> {
    let text = serde_json::to_string(report).map_err(invalid)?;
    Ok(py.import("json")?.call_method1("loads", (text,))?)
}
