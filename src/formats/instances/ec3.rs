//! EC3 instances in the style of DIMACS.

use super::{InstanceError, quoted};
use crate::problems::ec3::{Ec3, Ec3Error, MAX_CLAUSES};

/// Reads `p ec3 N M`, then `M` lines of three variables, counted from 1, with an optional closing
/// `0`. Lines that start with `c`, `#` or `%` are comments, and text above the `p` line is a title.
///
/// # Errors
/// If a line is malformed, the number of clauses is not `M`, or [`Ec3::new`] refuses the instance.
pub fn parse_ec3(text: &str) -> Result<Ec3, InstanceError> {
    let mut lines = content(text);
    let (header_line, header) = loop {
        match lines.next() {
            Some((line, words)) if is_header(&words) => break (line, words),
            Some((line, words)) if words.iter().all(|word| word.parse::<i64>().is_ok()) => {
                return Err(InstanceError::at(line, "a clause comes before the `p ec3` line"));
            }
            Some(_) => {}
            None => return Err(InstanceError::whole("found no line `p ec3 VARIABLES CLAUSES`")),
        }
    };
    let sizes: Result<Vec<usize>, _> = header[2..].iter().map(|word| word.parse()).collect();
    let Ok(&[variables, promised]) = sizes.as_deref() else {
        return Err(InstanceError::at(header_line, "expected `p ec3 VARIABLES CLAUSES`"));
    };

    let (mut places, mut clauses) = (Vec::new(), Vec::new());
    for (line, words) in lines {
        if clauses.len() == MAX_CLAUSES {
            return Err(InstanceError::at(line, format!("more than {MAX_CLAUSES} clauses")));
        }
        clauses.push(parse_clause(&words).map_err(|cause| InstanceError::at(line, cause))?);
        places.push(line);
    }
    if clauses.len() != promised {
        let cause = format!("the header gives {promised} clauses, but {} follow", clauses.len());
        return Err(InstanceError::at(header_line, cause));
    }
    Ec3::new(variables, clauses).map_err(|error| match error {
        Ec3Error::NoSuchVariable { clause, .. } | Ec3Error::RepeatedVariable { clause, .. } => {
            InstanceError::at(places[clause], error)
        }
        _ => InstanceError::at(header_line, error),
    })
}

/// Whether the text has a `p ec3` line.
pub(super) fn is_ec3(text: &str) -> bool {
    content(text).any(|(_, words)| is_header(&words))
}

/// The numbered lines that are neither blank nor comments. Five words are enough to judge a line.
fn content(text: &str) -> impl Iterator<Item = (usize, Vec<&str>)> {
    (1..).zip(text.lines()).filter_map(|(line, text)| {
        let text = text.split('#').next()?;
        let words = text.split(|c: char| c.is_whitespace() || ",;\"".contains(c));
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).take(5).collect();
        (!words.first()?.starts_with(['c', 'C', '%'])).then_some((line, words))
    })
}

fn is_header(words: &[&str]) -> bool {
    matches!(words, [p, kind, ..] if p.eq_ignore_ascii_case("p") && kind.eq_ignore_ascii_case("ec3"))
}

fn parse_clause(words: &[&str]) -> Result<[usize; 3], String> {
    let ([i, j, k] | [i, j, k, "0"]) = words else {
        return Err("a clause is three variables and an optional closing 0".into());
    };
    let variable = |word: &str| {
        let index = word.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        index.ok_or_else(|| {
            format!("{} is not a variable: they count from 1 and cannot be negated", quoted(word))
        })
    };
    Ok([variable(i)?, variable(j)?, variable(k)?])
}
