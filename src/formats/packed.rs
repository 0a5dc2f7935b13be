//! Files that are packed with gzip or xz.

use std::io::{self, Read};

use super::{FileError, MAX_TEXT_BYTES};
use crate::sim::check_memory;

/// `xz -9` asks for a dictionary of 64 MiB, however short the text is.
const XZ_KIBIBYTES: u32 = 80 << 10;

/// The bytes inside, or `None` if they are not packed. Unpacking stops at [`MAX_TEXT_BYTES`].
pub fn unpack(bytes: &[u8]) -> Result<Option<Vec<u8>>, FileError> {
    let (format, dictionary, reader): (_, u32, Box<dyn Read>) = match bytes {
        [0x1F, 0x8B, ..] => ("gzip", 32, Box::new(flate2::bufread::MultiGzDecoder::new(bytes))),
        [0xFD, b'7', b'z', b'X', b'Z', ..] => {
            let reader = lzma_rust2::XzReader::new_mem_limit(bytes, true, XZ_KIBIBYTES);
            ("xz", XZ_KIBIBYTES, Box::new(reader))
        }
        _ => return Ok(None),
    };
    let needed = 1024.0 * f64::from(dictionary) + 3.0 * MAX_TEXT_BYTES as f64;
    check_memory(needed, || "the unpacked text".into())?;
    let mut inside = Vec::new();
    let cause = match reader.take(MAX_TEXT_BYTES + 1).read_to_end(&mut inside) {
        Ok(size) if size as u64 <= MAX_TEXT_BYTES => return Ok(Some(inside)),
        Ok(_) => io::Error::other(format!(
            "it holds more than the limit of {} MiB",
            MAX_TEXT_BYTES >> 20
        )),
        Err(cause) => cause,
    };
    Err(FileError::Packed { format, cause })
}
