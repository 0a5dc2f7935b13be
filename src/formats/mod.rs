//! Files in and out.

mod budget;
pub mod certificate;
mod files;
pub mod instances;
mod npy;
mod protocol;
mod qasm;
mod run_report;
mod vectors;

pub use files::{
    FileError, MAX_TEXT_BYTES, decode_text, read_text, remove_abandoned_drafts, write_atomically,
};
pub use npy::{
    NpyError, parse_probabilities, parse_state, read_probabilities, read_state, write_state,
};
pub use protocol::{
    ProtocolError, parse_protocol, protocol_to_commented_toml, protocol_to_json, protocol_to_toml,
    read_protocol,
};
pub use qasm::{Circuit, ExportError, Exporter};
pub use run_report::{certified_to_json, run_to_json};
pub use vectors::{VectorsError, write_vectors};
