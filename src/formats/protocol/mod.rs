//! The protocol file, in TOML or in JSON of the same shape.

mod comments;
mod error;
mod footprint;
mod read;
mod schema;
mod syntax;
mod write;

pub use comments::protocol_to_commented_toml;
pub use error::ProtocolError;
pub use read::{parse_protocol, protocol_from_json, read_protocol};
pub use write::{protocol_to_json, protocol_to_toml};

/// The version of the protocol format that is written, and the newest that is read.
const FORMAT: u64 = 1;
