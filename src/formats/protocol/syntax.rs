//! From TOML or JSON to the schema, with messages that say where the text is wrong.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::error::{ProtocolError, invalid};
use super::{FORMAT, footprint, schema};
use crate::formats::files::SAVE_AS_UTF8;
use crate::sim::check_memory;

/// The most characters of a message, which may quote the input.
const MAX_MESSAGE: usize = 300;

pub fn parse(text: &str) -> Result<schema::File, ProtocolError> {
    let text = without_fence(text.trim_start_matches('\u{FEFF}'));
    if text.trim().is_empty() {
        return invalid("line 1", "the text is empty; `lpqaoa new` writes a protocol");
    }
    let bytes = if is_json(text) { footprint::of_json(text) } else { footprint::of_toml(text) };
    check_memory(bytes as f64, || "the protocol's text".into())?;
    of_this_version(deserialize(text), || deserialize(text).ok())
}

/// Refuses bytes that were lost in decoding a file, unless they stand in a comment.
pub fn check_names(text: &str) -> Result<(), ProtocolError> {
    for (number, line) in (1..).zip(text.lines()) {
        let (mut characters, mut quote) = (line.chars(), None);
        while let Some(character) = characters.next() {
            match (quote, character) {
                (None, '#') => break,
                (None, '"' | '\'') => quote = Some(character),
                (Some('"'), '\\') => drop(characters.next()),
                (Some(open), _) if open == character => quote = None,
                (_, '\u{FFFD}') => return invalid(&format!("line {number}"), SAVE_AS_UTF8),
                _ => {}
            }
        }
    }
    Ok(())
}

/// A value has no lines, so an error names the path of its key.
pub fn convert(value: &Value) -> Result<schema::File, ProtocolError> {
    let file = serde_path_to_error::deserialize(value).or_else(|error| {
        let place = Some(error.path().to_string()).filter(|path| path != ".");
        invalid(place.as_deref().unwrap_or("the protocol"), plain(&error.inner().to_string()))
    });
    of_this_version(file, || schema::Version::deserialize(value).ok())
}

fn of_this_version(
    file: Result<schema::File, ProtocolError>,
    version: impl FnOnce() -> Option<schema::Version>,
) -> Result<schema::File, ProtocolError> {
    let version = match &file {
        Ok(file) => Some(file.format),
        Err(_) => version().map(|version| version.format),
    };
    match version {
        Some(found) if found != FORMAT => Err(ProtocolError::Version { found }),
        _ => file,
    }
}

/// What lies inside a Markdown fence. The end of the opening line stays, so lines keep their numbers.
fn without_fence(text: &str) -> &str {
    let inside = text.strip_prefix("```").and_then(|rest| rest.trim_end().strip_suffix("```"));
    inside.map_or(text, |inside| inside.trim_start_matches(char::is_alphabetic))
}

fn is_json(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

fn deserialize<T: DeserializeOwned>(text: &str) -> Result<T, ProtocolError> {
    if is_json(text) {
        return serde_json::from_str(text).or_else(|error| {
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            invalid(&format!("line {}, column {}", error.line(), error.column()), plain(cause))
        });
    }
    toml::from_str(text).or_else(|error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or("");
        let start = before.rfind('\n').map_or(0, |end| end + 1);
        let (line, column) =
            (before.matches('\n').count() + 1, before[start..].chars().count() + 1);
        let whole = text[start..].lines().next().unwrap_or("");
        let excerpt: String = whole.chars().skip(column.saturating_sub(40)).take(80).collect();
        let hint = match excerpt.chars().find(|c| "\u{A0}\u{200B}“”„‘’−–".contains(*c))
        {
            Some(lookalike) => format!(
                "; the line holds U+{:04X} in place of an ASCII character",
                u32::from(lookalike)
            ),
            None => String::new(),
        };
        let place = format!("line {line}, column {column}, in `{}`", excerpt.trim());
        invalid(&place, plain(error.message()) + &hint)
    })
}

/// A parser's message, without the names of Rust's types and of bounded length.
fn plain(message: &str) -> String {
    let whole = "expected a whole number, zero or more";
    let mut shown: String = message.chars().take(MAX_MESSAGE).collect();
    if shown.len() < message.len() {
        shown += "...";
    }
    shown
        .replace("expected usize", whole)
        .replace("expected u64", whole)
        .replace("expected f64", "expected a number")
}
