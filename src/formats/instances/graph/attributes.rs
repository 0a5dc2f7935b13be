//! The Python dictionaries that NetworkX writes after each edge.

use std::collections::BTreeSet;

use crate::formats::instances::delimited::is_numeric;
use crate::formats::instances::{InstanceError, quoted};

/// A text with each dictionary replaced by its weight, and no comments after rows.
pub(super) struct Plain {
    pub text: String,
    /// The first line with a dictionary, which is certain to be an edge.
    pub first_edge: Option<usize>,
    /// Which attributes were passed over.
    pub note: Option<String>,
}

/// A number under another name than `weight` may be the weight, so where there is no `weight` it is
/// passed over only if the user has chosen a format.
pub(super) fn flatten(text: &str, is_format_chosen: bool) -> Result<Plain, InstanceError> {
    let (mut plain, mut first_edge) = (String::with_capacity(text.len()), None);
    let mut unused = BTreeSet::new();
    for (line, text) in (1..).zip(text.lines()) {
        let dictionary = text.split_once('{').and_then(|(ends, rest)| {
            let (inside, after) = rest.rsplit_once('}')?;
            let after = after.trim_matches([' ', '\t', '"', ',', ';']);
            let is_comment = ends.trim_start().starts_with('#') || ends.contains("# ");
            let is_row = !is_comment && (after.is_empty() || after.starts_with('#'));
            is_row.then_some((ends.strip_suffix('"').unwrap_or(ends), inside))
        });
        let Some((ends, inside)) = dictionary else {
            plain.extend([text.split_once(" # ").map_or(text, |(row, _)| row), "\n"]);
            continue;
        };
        first_edge.get_or_insert(line);
        let (mut weight, mut rival) = (None, None);
        for item in items(inside) {
            let (key, value) = item.split_once(':').ok_or_else(|| {
                InstanceError::at(line, format!("{} is not an attribute", quoted(item)))
            })?;
            let (key, value) = (key.trim().trim_matches(['\'', '"']), without_type(value.trim()));
            if key.eq_ignore_ascii_case("weight") && weight.is_none() {
                weight = Some(value);
                continue;
            }
            rival = rival.or(is_numeric(value).then_some(key));
            if unused.len() < 10 {
                unused.insert(quoted(key));
            }
        }
        if let (None, Some(key), false) = (weight, rival, is_format_chosen) {
            let cause = format!(
                "no attribute is called `weight`, and {} may be one; rename it, or give \
                 `--format` `edges-from0`, `edges-from1` or `named` to go without weights",
                quoted(key)
            );
            return Err(InstanceError::at(line, cause));
        }
        plain.extend([ends, weight.unwrap_or(""), "\n"]);
    }
    let unused: Vec<String> = unused.into_iter().collect();
    let note = (!unused.is_empty()).then(|| format!("attributes not used: {}", unused.join(", ")));
    Ok(Plain { text: plain, first_edge, note })
}

/// Splits at the commas that are outside quotes and brackets.
fn items(inside: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut quote, mut is_escaped) = (0usize, None, false);
    let is_end = move |c: char| {
        match (quote, c) {
            _ if std::mem::take(&mut is_escaped) => {}
            (Some(_), '\\') => is_escaped = true,
            (Some(open), _) if open == c => quote = None,
            (None, '\'' | '"') => quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            (None, ',') => return depth == 0,
            _ => {}
        }
        false
    };
    inside.split(is_end).filter(|item| !item.trim().is_empty())
}

/// NumPy 2 prints `0.5` as `np.float64(0.5)`.
fn without_type(value: &str) -> &str {
    let wrapped =
        value.strip_prefix("np.").and_then(|call| call.strip_suffix(')')?.split_once('('));
    wrapped.map_or(value, |(_, number)| number)
}
