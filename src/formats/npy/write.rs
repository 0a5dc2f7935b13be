//! Writes states.

use std::path::Path;

use crate::formats::{FileError, write_atomically};
use crate::sim::State;

/// Writes the state as `complex128` amplitudes, in ascending order of basis index.
pub fn write_state(path: impl AsRef<Path>, state: &State) -> Result<(), FileError> {
    State::uniform(state.space())?;
    let fields =
        format!("{{'descr': '<c16', 'fortran_order': False, 'shape': ({},), }}", state.dimension());
    write_atomically(path.as_ref(), |file| {
        // Ten bytes of preamble and 118 of header put the data on a multiple of 64.
        file.write_all(b"\x93NUMPY\x01\x00\x76\x00")?;
        writeln!(file, "{fields:117}")?;
        state.chunks().try_for_each(|chunk| {
            let parts: Vec<[u8; 8]> =
                chunk.iter().flat_map(|z| [z.re.to_le_bytes(), z.im.to_le_bytes()]).collect();
            file.write_all(parts.as_flattened())
        })
    })
}
