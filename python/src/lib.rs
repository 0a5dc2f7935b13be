//! The compiled half of the Python package: it converts arguments, and leaves all logic to `lpqaoa`.

mod arrays;
mod certified;
mod checks;
mod claims;
mod costs;
mod design;
mod error;
mod estimate;
mod numerics;
mod progress;
mod protocol;
mod rounding;
mod run;
mod stage_gap;
mod sweep;
mod values;
mod worker;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::certified::{certify, level_counts};
    #[pymodule_export]
    use super::checks::{compare, gap, vectors, verify};
    #[pymodule_export]
    use super::claims::{Trial, verify_own};
    #[pymodule_export]
    use super::design::design;
    #[pymodule_export]
    use super::estimate::Estimate;
    #[pymodule_export]
    use super::numerics::{
        Inequality, budget, duhamel_layers, grover_moments, phase_distance, projector_distance,
        recurrence_bounds,
    };
    #[pymodule_export]
    use super::protocol::{Circuit, Protocol, export, template};
    #[pymodule_export]
    use super::run::{Objective, Run, StageResult, restore, run};
    #[pymodule_export]
    use super::stage_gap::stage_gap;
    #[pymodule_export]
    use super::sweep::sweep;
    #[pymodule_export]
    use super::worker::set_threads;

    #[pymodule_export]
    const VERSION: &str = lpqaoa::VERSION;
}
