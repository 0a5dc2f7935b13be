//! Python's dicts and lists as JSON values, with the key's path in every error.

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyComplex, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use serde_json::Value;

use crate::error::{Result, invalid};

/// Far deeper than a protocol goes, so it only stops a value that holds itself.
const MAX_DEPTH: usize = 20;

/// NumPy's arrays and scalars stand for lists and numbers, and a complex number for its two parts.
pub fn to_json(value: &Bound<'_, PyAny>) -> Result<Value> {
    convert(value, &String::new, 0)
}

fn convert(value: &Bound<'_, PyAny>, path: &dyn Fn() -> String, depth: usize) -> Result<Value> {
    let refuse = |what: String| {
        invalid(format!("{}: a protocol cannot hold {what}", path().trim_start_matches('.')))
    };
    let number = |number: f64| match number.is_finite() {
        true => Ok(Value::from(number)),
        false => Err(refuse(format!("the number {number}"))),
    };
    if depth > MAX_DEPTH {
        Err(refuse("values that are nested so deep".into()))
    } else if value.is_none() {
        Ok(Value::Null)
    } else if value.is_instance_of::<PyBool>() {
        Ok(value.is_truthy()?.into())
    } else if value.is_instance_of::<PyInt>() {
        let whole =
            value.extract::<i64>().map(Value::from).or(value.extract::<u64>().map(Value::from));
        whole.or_else(|_| number(value.extract().unwrap_or(f64::INFINITY)))
    } else if value.is_instance_of::<PyFloat>() {
        number(value.extract()?)
    } else if value.is_instance_of::<PyString>() {
        Ok(value.extract::<String>()?.into())
    } else if let Ok(complex) = value.cast::<PyComplex>() {
        [complex.real(), complex.imag()].into_iter().map(number).collect()
    } else if let Ok(table) = value.cast::<PyDict>() {
        let entry = |item: Bound<'_, PyAny>| {
            let (key, value) = (item.get_item(0)?.str()?.to_string(), item.get_item(1)?);
            let value = convert(&value, &|| format!("{}.{key}", path()), depth + 1)?;
            Ok((key, value))
        };
        table.items().iter().map(entry).collect()
    } else if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
        let item = |(place, item): (usize, PyResult<Bound<'_, PyAny>>)| {
            convert(&item?, &|| format!("{}[{place}]", path()), depth + 1)
        };
        value.try_iter()?.enumerate().map(item).collect()
    } else if value.hasattr("tolist")? {
        convert(&value.call_method0("tolist")?, path, depth + 1)
    } else {
        Err(refuse(format!("a value of type {}", value.get_type().name()?)))
    }
}
