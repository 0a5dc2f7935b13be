//! `Estimate` as a Python number.

use lpqaoa::numerics;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyType};

use crate::rounding::nearest;

/// A computed value and a bound on its rounding error. Arithmetic carries the bound along.
///
/// Two are `==` if their values and their errors are the same, and one without error equals its number.
/// To ask whether the true values could be equal, use `agrees_with`.
#[pyclass(frozen, module = "lpqaoa")]
pub struct Estimate(pub numerics::Estimate);

/// An `Estimate`, or a number, which has only the error of becoming a double.
pub struct Operand(pub numerics::Estimate);

impl<'py> FromPyObject<'_, 'py> for Operand {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        match value.cast::<Estimate>() {
            Ok(estimate) => Ok(Self(estimate.get().0)),
            Err(_) => Ok(Self(nearest(&value)?)),
        }
    }
}

#[pymethods]
impl Estimate {
    #[new]
    #[pyo3(signature = (value, error = Operand(numerics::Estimate::exact(0.0))), text_signature = "(value, error=0.0)")]
    fn new(value: Operand, error: Operand) -> Self {
        Self(value.0.widened(error.0.value()).widened(error.0.error()))
    }

    /// The computed value.
    #[getter]
    fn value(&self) -> f64 {
        self.0.value()
    }

    /// The bound on its absolute error.
    #[getter]
    fn error(&self) -> f64 {
        self.0.error()
    }

    /// Whether one true value could lie behind both.
    fn agrees_with(&self, other: Operand) -> bool {
        self.0.agrees_with(other.0)
    }

    /// The square root of a quantity that is not negative. A ball below zero gives an infinite error.
    fn sqrt(&self) -> Self {
        Self(self.0.sqrt())
    }

    /// The exponential.
    fn exp(&self) -> Self {
        Self(self.0.exp())
    }

    /// The natural logarithm. Unless the whole ball is positive, the error is infinite.
    fn log(&self) -> Self {
        Self(self.0.ln())
    }

    /// The sine.
    fn sin(&self) -> Self {
        Self(self.0.sin())
    }

    /// The cosine.
    fn cos(&self) -> Self {
        Self(self.0.cos())
    }

    fn __neg__(&self) -> Self {
        Self(-self.0)
    }

    fn __pos__(&self) -> Self {
        Self(self.0)
    }

    fn __abs__(&self) -> Self {
        Self(self.0.abs())
    }

    fn __pow__(&self, exponent: Operand, modulus: Option<Operand>) -> PyResult<Self> {
        power(self.0, exponent.0, modulus)
    }

    fn __rpow__(&self, base: Operand, modulus: Option<Operand>) -> PyResult<Self> {
        power(base.0, self.0, modulus)
    }

    fn __eq__(&self, other: &Bound<'_, PyAny>) -> PyResult<bool> {
        match other.cast::<Self>() {
            Ok(other) => Ok(self.0 == other.get().0),
            Err(_) => {
                Ok(self.error() == 0.0
                    && PyFloat::new(other.py(), self.value()).as_any().eq(other)?)
            }
        }
    }

    /// That of the value, as it may equal a number. Python hashes each NaN by its address.
    fn __hash__(&self, py: Python<'_>) -> PyResult<isize> {
        if self.value().is_nan() { Ok(0) } else { PyFloat::new(py, self.value()).hash() }
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (f64, f64)) {
        (py.get_type::<Self>(), (self.value(), self.error()))
    }

    fn __add__(&self, other: Operand) -> Self {
        Self(self.0 + other.0)
    }

    fn __radd__(&self, other: Operand) -> Self {
        Self(other.0 + self.0)
    }

    fn __sub__(&self, other: Operand) -> Self {
        Self(self.0 - other.0)
    }

    fn __rsub__(&self, other: Operand) -> Self {
        Self(other.0 - self.0)
    }

    fn __mul__(&self, other: Operand) -> Self {
        Self(self.0 * other.0)
    }

    fn __rmul__(&self, other: Operand) -> Self {
        Self(other.0 * self.0)
    }

    fn __truediv__(&self, other: Operand) -> Self {
        Self(self.0 / other.0)
    }

    fn __rtruediv__(&self, other: Operand) -> Self {
        Self(other.0 / self.0)
    }

    fn __float__(&self) -> f64 {
        self.value()
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        format!("Estimate({:?}, {:?})", self.value(), self.error())
    }
}

fn power(
    base: numerics::Estimate,
    exponent: numerics::Estimate,
    modulus: Option<Operand>,
) -> PyResult<Estimate> {
    match modulus {
        None => Ok(Estimate(base.pow(exponent))),
        Some(_) => Err(PyTypeError::new_err("the power of an Estimate takes no modulus")),
    }
}
