//! What is lost when Python's numbers become doubles.

use lpqaoa::numerics::{Enclosure, Estimate, RBig};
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
    let Ok(ratio) = plain.call_method0("as_integer_ratio") else {
        return Ok(Estimate::rounded(rounded.value(), 1.0));
    };
    let exact = format!("{}/{}", ratio.get_item(0)?, ratio.get_item(1)?).parse::<RBig>();
    Ok(Estimate::from(&Enclosure::exact(exact.map_err(crate::error::invalid)?)))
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
