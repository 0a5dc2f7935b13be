//! EC3 instances in the style of DIMACS, and as Qibo saves them.

use super::delimited::words;
use super::{InstanceError, Reading, foreign, quoted};
use crate::problems::ec3::{Ec3, Ec3Error, MAX_CLAUSES, MAX_VARIABLES};

/// Reads `p ec3 N M`, then `M` lines of three variables, counted from 1, with an optional closing
/// `0`. Lines that start with `c`, `#` or `%` are comments, and text above the `p` line is a title.
///
/// In place of the `p` line, Qibo writes `N M` and a third number, then the `N` bits of a solution.
///
/// # Errors
/// If a line is malformed, the number of clauses is not `M`, or [`Ec3::new`] refuses the instance.
pub fn interpret_ec3(text: &str) -> Result<Reading<Ec3>, InstanceError> {
    let mut lines = content(text);
    let (header_line, header) = loop {
        match lines.next() {
            Some((line, words)) if is_header(&words) || is_numbers(&words) => break (line, words),
            Some(_) => {}
            None => {
                foreign::refuse(text)?;
                return Err(InstanceError::whole("found no line `p ec3 VARIABLES CLAUSES`"));
            }
        }
    };
    let (sizes, format) = if is_header(&header) {
        (&header[2..], String::new())
    } else {
        match lines.next() {
            Some((line, bits)) if is_qibo(&header, &bits) => (
                &header[..2],
                format!(", in Qibo's layout; the solution on line {line} is not used"),
            ),
            _ => {
                foreign::refuse(text)?;
                return Err(InstanceError::at(
                    header_line,
                    "a clause comes before the `p ec3` line",
                ));
            }
        }
    };
    let sizes: Result<Vec<usize>, _> = sizes.iter().map(|word| word.parse()).collect();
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
    let instance = Ec3::new(variables, clauses).map_err(|error| match error {
        Ec3Error::NoSuchVariable { clause, .. } | Ec3Error::RepeatedVariable { clause, .. } => {
            InstanceError::at(places[clause], error)
        }
        _ => InstanceError::at(header_line, error),
    })?;
    let account = format!("{promised} clauses on {variables} variables, counted from 1{format}");
    Ok(Reading { instance, account, names: Vec::new() })
}

/// Whether the text has a `p ec3` line, or starts as Qibo's files do.
pub(super) fn is_ec3(text: &str) -> bool {
    let mut lines = content(text).map(|(_, words)| words);
    lines.next().zip(lines.next()).is_some_and(|(header, bits)| is_qibo(&header, &bits))
        || content(text).any(|(_, words)| is_header(&words))
}

/// The numbered lines that are neither blank nor comments, cut off beyond the longest valid one.
fn content(text: &str) -> impl Iterator<Item = (usize, Vec<&str>)> {
    (1..).zip(text.lines()).filter_map(|(line, text)| {
        let words: Vec<&str> = words(text.split('#').next()?).take(MAX_VARIABLES + 1).collect();
        (!words.first()?.starts_with(['c', 'C', '%'])).then_some((line, words))
    })
}

fn is_numbers(words: &[&str]) -> bool {
    words.iter().all(|word| word.parse::<i64>().is_ok())
}

/// A clause has three different variables, so it is never a row of bits.
fn is_qibo(header: &[&str], bits: &[&str]) -> bool {
    matches!(header, [variables, _, _] if variables.parse() == Ok(bits.len()))
        && is_numbers(header)
        && bits.iter().all(|bit| matches!(*bit, "0" | "1"))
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
