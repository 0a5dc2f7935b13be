//! What is lost when Python's numbers become doubles.

use lpqaoa::numerics::Estimate;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyFloat};

/// A real number of any type, as the nearest double with the error of taking it.
pub fn nearest(number: &Bound<'_, PyAny>) -> PyResult<Estimate> {
    let rounded = Estimate::exact(number.extract()?);
    if number.is_instance_of::<PyFloat>() || !rounded.value().is_finite() {
        return Ok(rounded);
    }
    // NumPy's integers, and its arrays without an axis, give the plain number by `item`.
    let plain = if number.hasattr("item")? { number.call_method0("item")? } else { number.clone() };
    // Python's exact types round to nearest, and compare with a double exactly. Their ratios could have
    // billions of digits.
    let is_exact_type = plain.hasattr("as_integer_ratio")?;
    if is_exact_type && plain.eq(rounded.value())? {
        return Ok(rounded);
    }
    let units = if is_exact_type { 0.5 } else { 1.0 };
    Ok(Estimate::rounded(rounded.value(), units).widened(0f64.next_up()))
}

/// A bound on the sum of the errors of an array's entries, once they are doubles.
///
/// Only a long double, or an integer from 2⁵³ on, can be rounded.
pub fn lost(value: &Bound<'_, PyAny>) -> PyResult<f64> {
    let numpy = value.py().import("numpy")?;
    let array = numpy.call_method1("asarray", (value,))?;
    let code: char = array.getattr("dtype")?.getattr("char")?.extract()?;
    if array.is(value) && "efdFD?".contains(code) {
        return Ok(0.0);
    }
    let smallest = if "gG".contains(code) { 0.0 } else { 2f64.powi(53) };
    let sizes = numpy.call_method1("abs", (array.call_method1("__mul__", (1.0,))?,))?;
    let suspects = sizes.call_method1("__ge__", (smallest,))?;
    if !suspects.call_method0("any")?.is_truthy()? {
        return Ok(0.0);
    }
    let as_given = [("dtype", "object")].into_py_dict(value.py())?;
    let entries = numpy.call_method("asarray", (value,), Some(&as_given))?.get_item(suspects)?;
    let mut total = Estimate::exact(0.0);
    for entry in entries.try_iter()? {
        let entry = entry?;
        for part in ["real", "imag"] {
            total = total.widened(nearest(&entry.getattr(part)?)?.error());
        }
    }
    Ok(total.error())
}
