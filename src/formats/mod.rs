//! Files in and out.

pub mod certificate;
mod files;
pub mod instances;

pub use files::{FileError, MAX_TEXT_BYTES, decode_text, read_text, write_atomically};
