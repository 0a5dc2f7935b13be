//! States and probabilities in NumPy's `.npy` format.

use std::io::{self, Read};
use std::path::Path;

use npyz::{NpyFile, WriterBuilder};
use num_complex::{Complex32, Complex64};

use super::{FileError, write_atomically};
use crate::compare::{CompareError, Output};
use crate::sim::{SimError, State, check_memory};

/// Version 1 of the format ends its header within so many bytes, and no array of numbers needs more.
const MAX_HEADER_BYTES: u64 = 10 + 65_535;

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

/// A cause may quote the whole header, so it is cut short.
fn invalid<T>(cause: &str) -> Result<T, NpyError> {
    Err(NpyError::Invalid { cause: cause.chars().take(200).collect() })
}

/// Writes the state as `complex128` amplitudes, in ascending order of basis index.
pub fn write_state(path: impl AsRef<Path>, state: &State) -> Result<(), FileError> {
    State::uniform(state.space())?;
    write_atomically(path.as_ref(), |file| {
        let options = npyz::WriteOptions::new().default_dtype().shape(&[state.dimension() as u64]);
        let mut array = options.writer(file).begin_nd()?;
        array.extend(state.chunks().flatten())?;
        array.finish()
    })
}

/// Reads a real or complex array of single or double precision, flattened as `numpy.ravel` would.
pub fn parse_state(npy: impl Read) -> Result<Output, NpyError> {
    Ok(Output::state(entries(npy, true)?)?)
}

/// Reads a real array of single or double precision, flattened as `numpy.ravel` would.
pub fn parse_probabilities(npy: impl Read) -> Result<Output, NpyError> {
    Ok(Output::probabilities(entries(npy, false)?.into_iter().map(|z| z.re))?)
}

fn entries(mut npy: impl Read, may_be_complex: bool) -> Result<Vec<Complex64>, NpyError> {
    let mut start = Vec::new();
    npy.by_ref().take(MAX_HEADER_BYTES).read_to_end(&mut start)?;
    check_header(&start)?;
    let array = NpyFile::new(start.as_slice().chain(npy))
        .or_else(|cause| invalid(&format!("the header is malformed: {cause}")))?;
    let dtype = array.dtype().descr().replace('\'', "");
    match dtype.trim_start_matches(['<', '>']) {
        "f4" => raveled(array, |x: f32| f64::from(x).into()),
        "f8" => raveled(array, |x: f64| x.into()),
        "c8" | "c16" if !may_be_complex => {
            invalid("the array is complex, so it holds a state and not probabilities")
        }
        "c8" => raveled(array, |z: Complex32| Complex64::new(z.re.into(), z.im.into())),
        "c16" => raveled(array, |z: Complex64| z),
        _ => invalid(&format!(
            "the array has dtype `{dtype}`; it must be float32, float64, complex64 or complex128"
        )),
    }
}

/// npyz trusts a header: it allocates its length, recurses into its brackets, and multiplies its axes
/// unchecked.
fn check_header(start: &[u8]) -> Result<(), NpyError> {
    let (length, rest) = match start.strip_prefix(b"\x93NUMPY") {
        Some(&[1, _, a, b, ref rest @ ..]) => ([a, b, 0, 0], rest),
        Some(&[2 | 3, _, a, b, c, d, ref rest @ ..]) => ([a, b, c, d], rest),
        _ => {
            return invalid("this is not a `.npy` file; write it with `numpy.save`, not as `.npz`");
        }
    };
    let Some(header) = rest.get(..u32::from_le_bytes(length) as usize) else {
        return invalid("the file ends inside its header, or that is longer than 64 KiB");
    };
    let header = String::from_utf8_lossy(header);
    let is_flat = header.matches(['{', '(', '[']).count() == 2;
    let shape =
        header.split('(').nth(1).filter(|_| is_flat).and_then(|rest| rest.split(')').next());
    let size = shape.and_then(|shape| {
        let mut axes = shape.trim().split_terminator(',').map(|axis| axis.trim().parse::<u64>());
        axes.try_fold(1u64, |size, axis| size.checked_mul(axis.ok()?.max(1)))
    });
    size.map_or_else(
        || invalid("the header does not give one `shape` of plain numbers"),
        |_| Ok(()),
    )
}

/// The entries in row-major order.
fn raveled<T: npyz::Deserialize>(
    array: NpyFile<impl Read>,
    widen: fn(T) -> Complex64,
) -> Result<Vec<Complex64>, NpyError> {
    let (count, shape, order) = (array.len(), array.shape().to_vec(), array.order());
    // Reordering makes a second copy, and so does taking the real parts.
    let is_kept = order == npyz::Order::C && array.dtype().descr().contains('c');
    let copies = if is_kept { 1.0 } else { 2.0 };
    check_memory(copies * 16.0 * count as f64, || format!("an array of {count} entries"))?;
    let mut stored = Vec::new();
    for entry in array.data().or_else(|cause| invalid(&cause.to_string()))? {
        // A header alone is not trusted with a large allocation.
        if stored.len() == 1024 {
            stored.reserve_exact(count as usize - 1024);
        }
        match entry {
            Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => {
                return invalid(&format!("the file ends before the {count} entries of its header"));
            }
            entry => stored.push(widen(entry?)),
        }
    }
    if order == npyz::Order::C {
        return Ok(stored);
    }
    let transposed = |place: u64| {
        let step = |(from, rest): (u64, u64), axis: &u64| (from * axis + rest % axis, rest / axis);
        stored[shape.iter().rev().fold((0, place), step).0 as usize]
    };
    Ok((0..count).map(transposed).collect())
}
