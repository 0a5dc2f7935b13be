//! A cost given by its value on every bitstring.
//!
//! ```
//! use lpqaoa::model::Mixer;
//!
//! let protocol = lpqaoa::problems::table::protocol(vec![1.0, 1.0, 0.0, 1.0], Mixer::Projector, 1)?;
//! // Training finds Grover's step, which picks one state of four.
//! assert!(lpqaoa::train::run(&protocol, &Default::default())?.success_probability() > Some(0.999));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use crate::model::{Cost, Mixer, ModelError, Protocol, Space, Stage, Target};

/// One stage on the full basis, trained with the default optimizer. The target is the minima.
///
/// `values` holds `2^N` costs in ascending order of basis index.
pub fn protocol(values: Vec<f64>, mixer: Mixer, depth: usize) -> Result<Protocol, ModelError> {
    if !values.len().is_power_of_two() {
        return Err(ModelError::out_of_range(
            "the number of costs",
            values.len(),
            "a power of two",
        ));
    }
    let space = Space::qubits(values.len().ilog2() as usize)?;
    let cost = Cost::from_values(values)?.named("cost");
    Protocol::new(space, [Stage::new(mixer, [&cost], &cost, depth)?])?
        .with_target(Target::minimize(&cost))
}
