//! Reads other programs' states and probabilities.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use num_complex::Complex64;

use super::header::Header;
use crate::compare::{CompareError, Output};
use crate::sim::{SimError, check_memory};

/// Why a `.npy` file was refused.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the fields")]
pub enum NpyError {
    #[error(transparent)]
    Read(#[from] io::Error),
    #[error("{cause}")]
    Invalid { cause: String },
    #[error(transparent)]
    Memory(#[from] SimError),
    #[error(transparent)]
    Values(#[from] CompareError),
}

impl NpyError {
    pub(super) fn invalid(cause: impl Into<String>) -> Self {
        Self::Invalid { cause: cause.into() }
    }
}

/// Reads a state from a `.npy` file. See [`parse_state`].
pub fn read_state(path: impl AsRef<Path>) -> Result<Output, NpyError> {
    parse_state(BufReader::new(File::open(path)?))
}

/// Reads probabilities from a `.npy` file. See [`parse_probabilities`].
pub fn read_probabilities(path: impl AsRef<Path>) -> Result<Output, NpyError> {
    parse_probabilities(BufReader::new(File::open(path)?))
}

/// Reads a real or complex array of single or double precision, flattened as `numpy.ravel` would.
pub fn parse_state(mut npy: impl Read) -> Result<Output, NpyError> {
    let header = Header::read(&mut npy)?;
    Ok(Output::state(entries(&header, &mut npy)?)?)
}

/// Reads a real array of single or double precision, flattened as `numpy.ravel` would.
pub fn parse_probabilities(mut npy: impl Read) -> Result<Output, NpyError> {
    let header = Header::read(&mut npy)?;
    if header.is_complex {
        return Err(NpyError::invalid(
            "the array is complex, so it holds a state and not probabilities",
        ));
    }
    Ok(Output::probabilities(entries(&header, &mut npy)?.into_iter().map(|z| z.re))?)
}

fn entries(header: &Header, npy: &mut dyn Read) -> Result<Vec<Complex64>, NpyError> {
    let count = header.entries;
    let copies = if header.is_fortran_order || !header.is_complex { 2.0 } else { 1.0 };
    check_memory(copies * 16.0 * count as f64, || format!("an array of {count} entries"))?;
    let mut number = || {
        let mut buffer = [0; 8];
        let bytes = &mut buffer[..header.width];
        npy.read_exact(bytes).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => {
                NpyError::invalid(format!("the file ends before the {count} entries of its header"))
            }
            _ => error.into(),
        })?;
        if header.is_big_endian {
            bytes.reverse();
        }
        let bits = u64::from_le_bytes(buffer);
        Ok::<_, NpyError>(if header.width == 4 {
            f32::from_bits(bits as u32).into()
        } else {
            f64::from_bits(bits)
        })
    };
    let mut stored = Vec::new();
    for done in 0..count {
        // A header alone is not trusted with a large allocation.
        if done == 1024 {
            stored.reserve_exact(count - done);
        }
        stored.push(Complex64::new(number()?, if header.is_complex { number()? } else { 0.0 }));
    }
    if !header.is_fortran_order {
        return Ok(stored);
    }
    let mut ordered = vec![Complex64::ZERO; count];
    stored
        .into_iter()
        .enumerate()
        .for_each(|(place, value)| ordered[header.row_major(place)] = value);
    Ok(ordered)
}
