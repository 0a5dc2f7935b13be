//! Files in and out.
//!
//! ```
//! use lpqaoa::formats::{instances, parse_protocol, protocol_to_toml, run_to_json};
//! use lpqaoa::problems::program::Staging;
//!
//! let text = "Maximize\n 2 a + 3 b + 2 c\nSubject To\n a + b <= 1\n b + c <= 1\nBinary\n a b c\nEnd";
//! let program = instances::interpret_program(text, None)?.instance;
//! let file = protocol_to_toml(&program.formulate(&Staging::default())?.protocol);
//! let report = run_to_json(&lpqaoa::train::run(&parse_protocol(&file)?, &Default::default())?, 1);
//! assert_eq!(report["target"]["objective"], 4.0);
//! assert_eq!(report["most_likely"][0]["variables"]["b"], 0.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod budget;
pub mod certificate;
mod counts;
mod files;
pub mod instances;
mod npy;
mod outputs;
mod packed;
mod protocol;
mod qasm;
mod run_report;
pub mod template;
mod vectors;

pub use counts::{CountsError, parse_counts};
pub use files::{FileError, MAX_TEXT_BYTES, decode_text, read_text};
pub(crate) use files::{remove_abandoned_drafts, write_atomically};
pub use npy::{NpyError, parse_probabilities, parse_state, write_state};
pub use outputs::FilesInUse;
pub use protocol::{
    ProtocolError, parse_protocol, protocol_from_json, protocol_to_commented_toml,
    protocol_to_json, protocol_to_toml, read_protocol,
};
pub use qasm::{Circuit, ExportError, Exporter};
pub use run_report::{certified_to_json, design_to_json, report_to_json, run_to_json};
pub(crate) use vectors::vector_files;
pub use vectors::{VectorsError, write_vectors};
