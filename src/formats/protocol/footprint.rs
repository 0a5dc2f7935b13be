//! A bound on the memory that parsing a text will take, found without parsing it.
//!
//! The parsers abort when an allocation fails, so the refusal has to come first. `tests/exchange`
//! holds the bounds to files of every costly shape, under a limit on the address space.

/// A token and its event take 24 bytes each, in vectors that double.
const TOKEN_BYTES: usize = 112;
/// A value in the tree of the document, and again in the schema.
const VALUE_BYTES: usize = 256;
/// An array's first allocation holds four values.
const ARRAY_BYTES: usize = 320;
/// A table's first node has room for eleven keys and values.
const TABLE_BYTES: usize = 1536;

pub fn of_toml(text: &str) -> usize {
    let is_numeric = |byte: u8| byte.is_ascii_digit() || b"eE+-_".contains(&byte);
    let bytes = text.as_bytes();
    let (mut total, mut is_line_start) = (4 * bytes.len(), true);
    for (place, &byte) in bytes.iter().enumerate() {
        total += match byte {
            b'{' => TABLE_BYTES + TOKEN_BYTES,
            // A header, whose last key looks like the fraction of a number, opens up to two tables.
            b'[' if is_line_start => 2 * TABLE_BYTES + ARRAY_BYTES,
            b'[' => ARRAY_BYTES + 2 * TOKEN_BYTES,
            b',' | b'=' => VALUE_BYTES + 2 * TOKEN_BYTES,
            // A dot opens a table, unless it is the point of a number.
            b'.' => {
                match bytes[place + 1..].iter().find(|&&next| !is_numeric(next) && next != b' ') {
                    Some(b',' | b']' | b'}' | b'\n') => 2 * TOKEN_BYTES,
                    _ => TABLE_BYTES + 2 * TOKEN_BYTES,
                }
            }
            _ if place > 0 && continues_token(bytes[place - 1], byte) => 0,
            _ => TOKEN_BYTES,
        };
        is_line_start = byte == b'\n' || is_line_start && matches!(byte, b' ' | b'\t');
    }
    total
}

fn continues_token(previous: u8, byte: u8) -> bool {
    let is_word =
        |byte: u8| byte.is_ascii_alphanumeric() || b"+-_".contains(&byte) || !byte.is_ascii();
    is_word(previous) && is_word(byte) || previous == b' ' && byte == b' '
}

/// JSON goes straight into the schema, whose largest table is a stage or a node of a map.
pub fn of_json(text: &str) -> usize {
    let weight = |byte| match byte {
        b'{' => 512,
        b',' | b':' | b'[' => 96,
        _ => 4,
    };
    text.bytes().map(weight).sum()
}
