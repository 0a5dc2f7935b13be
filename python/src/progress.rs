//! The way to the bar of `lpqaoa/_progress.py`.

use pyo3::prelude::*;

/// Dropping it clears its line.
pub struct Bar<'py>(Bound<'py, PyAny>);

impl<'py> Bar<'py> {
    pub fn new(py: Python<'py>) -> PyResult<Self> {
        Ok(Self(py.import("lpqaoa._progress")?.call_method0("Bar")?))
    }

    /// This runs Python code, which may raise a pending Ctrl-C.
    pub fn show(&self, label: &str, share: f64) -> PyResult<()> {
        self.0.call_method1("show", (label, share.clamp(0.0, 1.0))).map(drop)
    }
}

impl Drop for Bar<'_> {
    fn drop(&mut self) {
        // A stream that has been closed must not cost the result.
        _ = self.0.call_method0("close");
    }
}
