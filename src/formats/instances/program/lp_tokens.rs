//! The words of an LP file, section by section.

use std::collections::BTreeSet;

use super::builder::{Line, Relation};
use crate::formats::budget::MemoryBudget;
use crate::formats::instances::{InstanceError, quoted};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Name(&'a str),
    /// A name before a colon.
    Label(&'a str),
    /// Without a sign.
    Number(&'a str),
    Relation(Relation),
    /// One of `+ - * ^ / [ ]`.
    Sign(char),
    /// The `->` of an indicator constraint.
    Arrow,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Objective { maximizes: bool },
    Constraints,
    Bounds,
    Integers,
    Binaries,
    End,
    Unsupported,
}

pub struct Section<'a> {
    pub kind: Kind,
    /// As the file spells it.
    pub keyword: &'a str,
    pub line: Line,
    pub tokens: Vec<(Token<'a>, Line)>,
}

/// A keyword of two words stands before the one that is its first word.
const KEYWORDS: [(Kind, &[&str]); 6] = [
    (
        Kind::Unsupported,
        &[
            "general constraints",
            "general constraint",
            "gencons",
            "g.c.",
            "user cuts",
            "semi-continuous",
            "semi-integer",
            "semis",
            "semi",
            "sos",
            "pwl",
            "pwlobj",
            "scenario",
        ],
    ),
    (Kind::Constraints, &["subject to", "such that", "lazy constraints", "st", "s.t.", "st."]),
    (Kind::Bounds, &["bounds", "bound"]),
    (Kind::Integers, &["generals", "general", "gen", "integers", "integer"]),
    (Kind::Binaries, &["binaries", "binary", "bin"]),
    (Kind::End, &["end"]),
];

/// Whether the word opens an objective to maximize, or one to minimize.
pub fn sense(word: &str) -> Option<bool> {
    let is = |words: [&str; 4]| words.iter().any(|other| other.eq_ignore_ascii_case(word));
    let maximizes = is(["max", "maximize", "maximise", "maximum"]);
    (maximizes || is(["min", "minimize", "minimise", "minimum"])).then_some(maximizes)
}

/// Gurobi follows the heading of lazy constraints with a level, which only says when it adds them.
pub fn is_lazy_level(word: &str) -> bool {
    matches!(word, "1" | "2" | "3")
}

/// The keyword that the line starts with, and the rest.
fn keyword(line: &str) -> Option<(Kind, &str, &str)> {
    let after = |keyword: &str| {
        keyword.split(' ').try_fold(line, |rest, word| {
            let (head, rest) = rest.trim_start().split_at_checked(word.len())?;
            let is_whole = rest.chars().next().is_none_or(char::is_whitespace);
            (is_whole && head.eq_ignore_ascii_case(word)).then_some(rest)
        })
    };
    KEYWORDS.iter().find_map(|(kind, keywords)| {
        let rest = keywords.iter().find_map(|keyword| after(keyword))?;
        Some((*kind, &line[..line.len() - rest.len()], rest.trim_start()))
    })
}

/// The length of the name at the start. Signs may stand inside brackets that close, as in `x[1,-2]`.
fn name_length(text: &str) -> usize {
    let (mut depth, mut unclosed) = (0, None);
    for (at, c) in text.char_indices() {
        let is_sign = "+-*^<>=:".contains(c);
        match c {
            '[' | '(' => depth += 1,
            ']' | ')' if depth > 0 => depth -= 1,
            _ if c.is_whitespace() || depth == 0 && (is_sign || c == ']') => {
                return unclosed.unwrap_or(at);
            }
            _ => unclosed = unclosed.or(is_sign.then_some(at)),
        }
        unclosed = unclosed.filter(|_| depth > 0);
    }
    unclosed.unwrap_or(text.len())
}

fn number_length(text: &str) -> usize {
    let digits = |text: &str| text.bytes().take_while(|b| b.is_ascii_digit() || *b == b'.').count();
    let mantissa = digits(text);
    let exponent = text[mantissa..].strip_prefix(['e', 'E']);
    match exponent.map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest)) {
        Some(rest) if digits(rest) > 0 => text.len() - rest.len() + digits(rest),
        _ => mantissa,
    }
}

/// The token at the start of a text that is not blank, and its length.
fn token(text: &str, line: Line) -> Result<(Token<'_>, usize), InstanceError> {
    Ok(match text.as_bytes() {
        [b'-', b'>', ..] => (Token::Arrow, 2),
        [b'<', b'-', ..] if text.starts_with("<->") || text.starts_with("<- ") => (Token::Arrow, 2),
        [b'<', b'=', ..] | [b'=', b'<', ..] => (Token::Relation(Relation::AtMost), 2),
        [b'>', b'=', ..] | [b'=', b'>', ..] => (Token::Relation(Relation::AtLeast), 2),
        [b'=', b'=', ..] => (Token::Relation(Relation::Equal), 2),
        [b'<', ..] => (Token::Relation(Relation::AtMost), 1),
        [b'>', ..] => (Token::Relation(Relation::AtLeast), 1),
        [b'=', ..] => (Token::Relation(Relation::Equal), 1),
        [sign @ (b'+' | b'-' | b'*' | b'^' | b'/' | b'[' | b']'), ..] => {
            (Token::Sign(char::from(*sign)), 1)
        }
        [b':', ..] => return line.refuse("a colon has no name before it"),
        [b',', ..] => return line.refuse("a comma stands outside a name; decimals take a point"),
        [b'0'..=b'9' | b'.', ..] => {
            (Token::Number(&text[..number_length(text)]), number_length(text))
        }
        _ if text.starts_with(['−', '–', '≤', '≥']) => {
            return line.refuse(format!("{} starts with a sign that is not ASCII", quoted(text)));
        }
        _ => {
            let (name, rest) = text.split_at(name_length(text));
            match rest.trim_start().strip_prefix(':') {
                Some(rest) => (Token::Label(name), text.len() - rest.len()),
                None => (Token::Name(name), name.len()),
            }
        }
    })
}

pub fn sections(text: &str) -> Result<Vec<Section<'_>>, InstanceError> {
    let (mut sections, mut names) = (Vec::<Section>::new(), BTreeSet::new());
    let mut memory = MemoryBudget::default();
    for (number, whole) in text.lines().enumerate() {
        let (line, mut rest) = (Line(number + 1), whole.split('\\').next().unwrap_or("").trim());
        let Some(first) = rest.split_whitespace().next() else { continue };
        if let Some(Section { kind: Kind::End, keyword, .. }) = sections.last() {
            return line.refuse(format!("{} stands after `{keyword}`", quoted(rest)));
        }
        let opening = match (sections.is_empty(), sense(first)) {
            (true, Some(maximizes)) => {
                Some((Kind::Objective { maximizes }, first, rest[first.len()..].trim_start()))
            }
            (true, None) if sense(first.trim_end_matches(':')).is_some() => {
                return line.refuse("this looks like lp_solve's LP format; only CPLEX's is read");
            }
            (true, None) => {
                return line
                    .refuse(format!("expected `Minimize` or `Maximize`, not {}", quoted(rest)));
            }
            // A variable may be spelled like a keyword.
            _ => {
                keyword(rest).filter(|(_, _, after)| !after.starts_with(|c| "+-*^<>=:".contains(c)))
            }
        };
        match opening {
            Some((_, keyword, "")) if names.contains(keyword) && whole.starts_with(keyword) => {
                return line
                    .refuse(format!("`{keyword}` may be a keyword or the variable; rename it"));
            }
            Some((kind, keyword, after)) if !names.contains(keyword) => {
                sections.push(Section { kind, keyword, line, tokens: Vec::new() });
                let is_lazy = keyword.to_ascii_lowercase().starts_with("lazy");
                rest = if is_lazy && is_lazy_level(after) { "" } else { after };
            }
            _ => {}
        }
        memory.spend(128 + 128 * rest.len(), "the program")?;
        let Some(Section { kind, keyword, line: opened, tokens }) = sections.last_mut() else {
            continue;
        };
        if !rest.is_empty() && *kind == Kind::Unsupported {
            return opened.refuse(format!("the section `{keyword}` is not supported"));
        } else if !rest.is_empty() && *kind == Kind::End {
            return line.refuse(format!("{} stands after `{keyword}`", quoted(rest)));
        } else if rest.to_ascii_lowercase().starts_with("multi-objective") {
            return line.refuse("`multi-objectives` is not supported");
        }
        // At the start of a line, a label may hold any sign.
        if let Some((label, after)) = rest.split_once(':')
            && label.split_whitespace().count() == 1
            && !label.contains(['<', '>', '='])
            && label.matches('[').count() == label.matches(']').count()
        {
            tokens.push((Token::Label(label.trim_end()), line));
            rest = after.trim_start();
        }
        while !rest.is_empty() {
            let (token, length) = token(rest, line)?;
            if let Token::Name(name) = token {
                names.insert(name);
            }
            tokens.push((token, line));
            rest = rest[length..].trim_start();
        }
    }
    Ok(sections)
}
