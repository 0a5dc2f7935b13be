//! Bytes that are not UTF-8.

use lpqaoa::formats::instances::interpret_program;
use lpqaoa::formats::{ProtocolError, decode_text, protocol_to_toml, read_protocol};

use crate::support::{STAGED, assert_refused, parse_graph, parse_qubo};

const LP: &str = "\\ TITLE\nMinimize\n NAME\nSubject To\n ROW: y >= 0\nEnd";
const MPS: &str =
    "NAME TITLE\nROWS\n N  z\n G  ROW\nCOLUMNS\n    NAME  z  1\nRHS\n    SET  z  1\nENDATA";

/// The text in Latin-1, with an accent after the last `word`.
fn with_stray_byte(text: &str, word: &str) -> Vec<u8> {
    let (before, after) = text.split_at(text.rfind(word).unwrap() + word.len());
    [before.as_bytes(), b"\xE9", after.as_bytes()].concat()
}

fn decoded(text: &str, word: &str) -> String {
    decode_text(&with_stray_byte(text, word)).unwrap()
}

fn protocol(bytes: &[u8]) -> Result<String, ProtocolError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    Ok(protocol_to_toml(&read_protocol(file.path())?))
}

#[test]
fn a_stray_byte_in_a_comment_or_a_title_does_no_harm() {
    for text in ["# TITLE\na b\nb c\nc a", "My TITLE\n0 1\n1 2"] {
        assert_eq!(
            parse_graph(&decoded(text, "TITLE"), None),
            Ok(parse_graph(text, None).unwrap())
        );
    }
    let matrix = "TITLE\n,a,b\na,1,2\nb,3,4";
    assert_eq!(parse_qubo(&decoded(matrix, "TITLE")).unwrap(), parse_qubo(matrix).unwrap());
    for text in [LP, MPS, "c TITLE\np cnf 2 1\n1 -2 0"] {
        let read = |text: &str| interpret_program(text, None).unwrap();
        assert_eq!(read(&decoded(text, "TITLE")), read(text));
    }
    let commented = STAGED.replace("\"xy\"", "\"xy\" # Ann's TITLE");
    let read = protocol(&with_stray_byte(&commented, "TITLE"));
    assert_eq!(read.unwrap(), protocol(STAGED.as_bytes()).unwrap());
}

#[test]
fn a_stray_byte_in_a_name_is_refused_with_its_line() {
    let program =
        |text, word| interpret_program(&decoded(text, word), None).unwrap_err().to_string();
    let file = |text| protocol(&with_stray_byte(text, "NAME")).unwrap_err().to_string();
    let matrix = |text| parse_qubo(&decoded(text, "NAME")).unwrap_err().to_string();
    for (refusal, line) in [
        (parse_graph(&decoded("a b\nb NAME", "NAME"), None).unwrap_err().to_string(), 2),
        (matrix(",a,b\na,1,2\nNAME,3,4"), 3),
        (program(LP, "NAME"), 3),
        (program(LP, "ROW"), 5),
        (program(MPS, "NAME"), 6),
        (program(MPS, "ROW"), 4),
        (program(MPS, "SET"), 8),
        (file("format = 1\n[costs.\"\\\"#NAME\"]"), 2),
        (file("{\n\"costs\": {\"NAME\": {}}}"), 2),
    ] {
        let is_placed = refusal.starts_with(&format!("line {line}: "));
        assert!(is_placed && refusal.ends_with("save the file as UTF-8"), "{refusal}");
    }
}

#[test]
fn what_is_no_text_is_named() {
    assert_refused(decode_text(b"PK\x03\x04\xFF"), "a zip archive");
    assert_refused(
        decode_text(b"0\0 \x001\0"),
        "without a byte-order mark; save the file as UTF-8",
    );
}
