//! Files in and out.

pub mod certificate;
mod files;
pub mod instances;
mod npy;
mod protocol;
mod run_report;

pub use files::{FileError, MAX_TEXT_BYTES, decode_text, read_text, write_atomically};
pub use npy::write_state;
pub use protocol::{ProtocolError, parse_protocol, protocol_to_toml, read_protocol};
pub use run_report::run_to_json;
