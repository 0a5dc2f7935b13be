//! The preamble of a `.npy` file, and the Python dictionary that describes its array.

use std::io::Read;

use super::NpyError;

/// Version 1 of the format cannot hold a longer header, and no array of numbers needs one.
const MAX_HEADER_BYTES: usize = 65_535;
/// NumPy's own limit.
const MAX_AXES: usize = 64;

pub struct Header {
    pub is_complex: bool,
    /// The bytes of a real number: 4 or 8.
    pub width: usize,
    pub is_big_endian: bool,
    pub is_fortran_order: bool,
    pub shape: Vec<usize>,
    /// The product of `shape`.
    pub entries: usize,
}

impl Header {
    pub fn read(file: &mut dyn Read) -> Result<Self, NpyError> {
        let mut take = |count: usize| {
            let mut bytes = Vec::new();
            file.take(count as u64).read_to_end(&mut bytes).map(|_| bytes)
        };
        let length_bytes = match take(8)?[..] {
            [0x93, b'N', b'U', b'M', b'P', b'Y', 1, _] => 2,
            [0x93, b'N', b'U', b'M', b'P', b'Y', 2 | 3, _] => 4,
            [b'P', b'K', ..] => {
                return Err(NpyError::invalid(
                    "this is a zip archive such as `.npz`; save one array with `numpy.save`",
                ));
            }
            _ => {
                return Err(NpyError::invalid(
                    "this is not a `.npy` file of version 1 to 3; save the array with `numpy.save`",
                ));
            }
        };
        let length =
            take(length_bytes)?.iter().rev().fold(0, |sum, &byte| sum << 8 | usize::from(byte));
        if length > MAX_HEADER_BYTES {
            return Err(NpyError::invalid(format!(
                "the header is longer than the limit of {MAX_HEADER_BYTES} bytes"
            )));
        }
        let text = take(length)?;
        if text.len() < length {
            return Err(NpyError::invalid("the file ends inside its header"));
        }
        Self::parse(&String::from_utf8_lossy(&text).replace('"', "'"))
    }

    fn parse(text: &str) -> Result<Self, NpyError> {
        let malformed = |key: &str| NpyError::invalid(format!("the header has no valid `{key}`"));
        let value = |key: &str| {
            let after = text.split_once(&format!("'{key}'"))?.1;
            Some(after.trim_start().strip_prefix(':')?.trim_start())
        };
        let between = |key: &str, open: char, close: char| {
            let inside = value(key).and_then(|text| text.strip_prefix(open)?.split_once(close));
            inside.map(|(inside, _)| inside).ok_or_else(|| malformed(key))
        };
        let dtype = between("descr", '\'', '\'')?;
        let (is_complex, width) = match dtype.strip_prefix(['<', '>']) {
            Some("f4") => (false, 4),
            Some("f8") => (false, 8),
            Some("c8") => (true, 4),
            Some("c16") => (true, 8),
            _ => {
                let shown: String = dtype.chars().take(20).flat_map(char::escape_debug).collect();
                return Err(NpyError::invalid(format!(
                    "the array has dtype `{shown}`; it must be float32, float64, complex64 or complex128"
                )));
            }
        };
        let is_fortran_order = match value("fortran_order") {
            Some(text) if text.starts_with("True") => true,
            Some(text) if text.starts_with("False") => false,
            _ => return Err(malformed("fortran_order")),
        };
        let axes =
            between("shape", '(', ')')?.split(',').map(str::trim).filter(|axis| !axis.is_empty());
        let shape: Vec<usize> =
            axes.map(str::parse).collect::<Result<_, _>>().map_err(|_| malformed("shape"))?;
        let entries = shape.iter().try_fold(1usize, |product, &axis| product.checked_mul(axis));
        let entries =
            entries.filter(|_| shape.len() <= MAX_AXES).ok_or_else(|| malformed("shape"))?;
        let is_big_endian = dtype.starts_with('>');
        Ok(Self { is_complex, width, is_big_endian, is_fortran_order, shape, entries })
    }

    /// The place in row-major order of the entry that is stored at `stored`.
    pub fn row_major(&self, mut stored: usize) -> usize {
        let mut place = 0;
        for &axis in &self.shape {
            (place, stored) = (place * axis + stored % axis, stored / axis);
        }
        place
    }
}
