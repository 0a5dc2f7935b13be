//! What must hold for any bytes. The fuzzer in `fuzz/` calls this too.

use lpqaoa::compare::Output;
use lpqaoa::formats::instances::{
    GraphFormat, ProgramFormat, QuboFormat, interpret_program, interpret_qubo, parse_ec3,
    parse_graph, parse_levels, parse_qubo,
};
use lpqaoa::formats::{
    Exporter, decode_text, parse_probabilities, parse_protocol, parse_state, protocol_to_json,
    protocol_to_toml,
};
use lpqaoa::problems::program::Staging;

/// No reader panics, every refusal has a message, and what is accepted can be written and read back.
pub fn read(bytes: &[u8]) {
    accepted(parse_state(bytes));
    accepted(parse_probabilities(bytes));
    let Some(text) = accepted(decode_text(bytes)) else { return };
    accepted(Output::printed_loss(&text));
    accepted(parse_levels(&text));
    accepted(parse_qubo(&text).map(|qubo| qubo.protocol(1)));
    for format in [QuboFormat::CooSpin, QuboFormat::Qbsolv, QuboFormat::Mqlib, QuboFormat::Orlib] {
        accepted(interpret_qubo(&text, Some(format), None).map(|read| read.instance.protocol(1)));
    }
    use GraphFormat::{Adjacency, Counted, EdgesFrom0, EdgesFrom1, Gset, Named};
    let formats = [Gset, EdgesFrom0, EdgesFrom1, Counted, Named, Adjacency];
    for format in formats.map(Some).into_iter().chain([None]) {
        accepted(parse_graph(&text, format));
    }
    for format in [None, Some(ProgramFormat::Maxsat)] {
        let program = accepted(interpret_program(&text, format)).map(|read| read.instance);
        if let Some(staged) = program.and_then(|own| accepted(own.formulate(&Staging::default()))) {
            parse_protocol(&protocol_to_toml(&staged.protocol)).unwrap();
        }
    }
    if let Some(instance) = accepted(parse_ec3(&text)) {
        assert_eq!(parse_ec3(&instance.to_string()), Ok(instance));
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
