//! Counts of shots, as one JSON object from bitstrings to whole numbers.

use std::fmt;

use serde::Deserializer;
use serde::de::{Error, MapAccess, Visitor};
use serde_json::Value;

use crate::compare::{CompareError, Output};

/// Whole numbers up to this one are exact as doubles, which is how some programs write their counts.
const LARGEST_EXACT: f64 = (1u64 << 53) as f64;

/// Why a text holds no counts.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the fields")]
pub enum CountsError {
    #[error("{cause}; counts are JSON such as {{\"0110\": 12, \"1001\": 30}}")]
    Json { cause: String },
    #[error(transparent)]
    Values(#[from] CompareError),
}

/// Reads what [`Output::counts`] takes.
pub fn parse_counts(text: &str) -> Result<Output, CountsError> {
    let mut reader = serde_json::Deserializer::from_str(text);
    let entries = reader.deserialize_map(Entries).and_then(|own| reader.end().map(|()| own));
    let refuse = |error: serde_json::Error| CountsError::Json { cause: error.to_string() };
    Ok(Output::counts(entries.map_err(refuse)?)?)
}

/// Lists every entry. A map would silently keep the last of two equal keys.
struct Entries;

impl<'de> Visitor<'de> for Entries {
    type Value = Vec<(String, u64)>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("one object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::new();
        while let Some((bitstring, value)) = map.next_entry::<String, Value>()? {
            let is_whole =
                |count: &f64| count.fract() == 0.0 && (0.0..=LARGEST_EXACT).contains(count);
            let Some(count) = value.as_f64().filter(is_whole) else {
                let value = value.to_string();
                let cause = "must be a whole number of shots";
                return Err(A::Error::custom(format!(
                    "`{bitstring:.130}` has {value:.40}, which {cause}"
                )));
            };
            entries.push((bitstring, count as u64));
        }
        Ok(entries)
    }
}
