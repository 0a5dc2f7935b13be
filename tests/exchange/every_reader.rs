//! What must hold for any bytes. The fuzzer in `fuzz/` calls this too.

use lpqaoa::compare::Output;
use lpqaoa::formats::instances::{
    GapInstance, GraphFormat, ProgramFormat, QuboFormat, interpret_ec3, interpret_graph,
    interpret_program, interpret_qubo,
};
use lpqaoa::formats::{
    Exporter, decode_text, parse_counts, parse_probabilities, parse_protocol, parse_state,
    protocol_to_json, protocol_to_toml,
};
use lpqaoa::problems::program::Staging;

/// No reader panics, every refusal has a message, and what is accepted can be written and read back.
pub fn read(bytes: &[u8]) {
    accepted(parse_state(bytes));
    accepted(parse_probabilities(bytes));
    let Some(text) = accepted(decode_text(bytes)) else { return };
    accepted(Output::printed_loss(&text));
    accepted(parse_counts(&text));
    accepted(GapInstance::parse(&text));
    use QuboFormat::{CooSpin, Mqlib, Orlib, Qbsolv};
    for format in [CooSpin, Qbsolv, Mqlib, Orlib].map(Some).into_iter().chain([None]) {
        accepted(interpret_qubo(&text, format, None).map(|read| read.instance.protocol(1)));
    }
    use GraphFormat::{Adjacency, Counted, EdgesFrom0, EdgesFrom1, Gset, Named};
    let formats = [Gset, EdgesFrom0, EdgesFrom1, Counted, Named, Adjacency];
    for format in formats.map(Some).into_iter().chain([None]) {
        accepted(interpret_graph(&text, format));
    }
    for format in [None, Some(ProgramFormat::Maxsat)] {
        let program = accepted(interpret_program(&text, format)).map(|read| read.instance);
        if let Some(staged) = program.and_then(|own| accepted(own.formulate(&Staging::default()))) {
            parse_protocol(&protocol_to_toml(&staged.protocol)).unwrap();
        }
    }
    if let Some(read) = accepted(interpret_ec3(&text)) {
        assert_eq!(interpret_ec3(&read.instance.to_string()).unwrap().instance, read.instance);
    }
    if let Some(protocol) = accepted(parse_protocol(&text)) {
        let written = protocol_to_toml(&protocol);
        for copy in [written.clone(), protocol_to_json(&protocol).to_string()] {
            assert_eq!(protocol_to_toml(&parse_protocol(&copy).unwrap()), written);
        }
        accepted(Exporter::default().export(&protocol));
    }
}

fn accepted<T>(result: Result<T, impl std::fmt::Display>) -> Option<T> {
    result.inspect_err(|error| assert!(!error.to_string().is_empty())).ok()
}
