//! Exact values of numbers as people and spreadsheets write them. An error completes the sentence
//! that starts with the number.

use dashu_base::UnsignedAbs;

use crate::numerics::rational::power;
use crate::numerics::{RBig, UBig};

/// The most characters in a number, and the largest exponent: `2⁴⁰⁹⁶` has 1,234 digits.
const MAX_DIGITS: usize = 2000;
const NOT_A_NUMBER: &str = "is not a number";

/// What the file's delimiter and its other numbers suggest about a lone mark before three digits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    /// `1.234` is a fraction; `1,234` is ambiguous.
    PointFirst,
    /// `1,234` is a fraction; `1.234` is ambiguous.
    CommaFirst,
    /// Both are ambiguous.
    Either,
}

/// A decimal with a point or a comma, optional groups of thousands and an optional exponent.
pub(super) fn parse_decimal(text: &str, notation: Notation) -> Result<RBig, &'static str> {
    if text.len() > MAX_DIGITS {
        return Err("is longer than the limit of 2000 characters");
    }
    let text = text.replace('\u{2212}', "-");
    let (mantissa, exponent) = match text.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => {
            (mantissa, Some(exponent.parse::<isize>().or(Err(NOT_A_NUMBER))?))
        }
        None => (text.as_str(), None),
    };
    if exponent.is_some_and(|exponent| exponent.unsigned_abs() > MAX_DIGITS) {
        return Err("has an exponent beyond the limit of 2000");
    }
    let size = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
    let (whole, fraction) = split_at_decimal_mark(size);
    let is_decimal = match notation {
        Notation::PointFirst => !size.contains(','),
        Notation::CommaFirst => !size.contains('.'),
        Notation::Either => false,
    };
    let doubtful = exponent.is_none() && !is_decimal;
    if doubtful && fraction.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0')
    {
        return Err("is ambiguous: the mark may be decimal or may group thousands. Write the \
                    number without the mark, or with one more decimal place");
    }
    let digits = ungrouped(whole).ok_or(NOT_A_NUMBER)? + fraction;
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(NOT_A_NUMBER);
    }
    let digits: UBig = digits.parse().or(Err(NOT_A_NUMBER))?;
    let size = digits * power(10, exponent.unwrap_or(0) - fraction.len() as isize);
    Ok(if mantissa.starts_with('-') { -size } else { size })
}

/// The decimal mark of a plain number in which it cannot be grouping thousands.
pub(super) fn certain_decimal_mark(word: &str) -> Option<char> {
    let size = word.trim_start_matches(['+', '-', '\u{2212}']);
    let (whole, fraction) = size.split_once(['.', ','])?;
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_certain = fraction.len() != 3 || whole.len() > 3 || whole.starts_with('0');
    (is_digits(whole) && is_digits(fraction) && is_certain)
        .then(|| char::from(size.as_bytes()[whole.len()]))
}

/// A whole number, zero or more, in any spelling that keeps all its digits.
pub(super) fn parse_count(text: &str) -> Result<UBig, &'static str> {
    let value = parse_decimal(text, Notation::Either)?;
    if !value.is_int() || value < RBig::ZERO {
        return Err("is not a whole number, zero or more");
    }
    // Spreadsheets switch to this form, and drop digits, from 10¹¹ on.
    if text.contains(['e', 'E']) && text.contains(['.', ',']) && value >= power(10, 11) {
        return Err("may have been rounded by a spreadsheet; write out all its digits");
    }
    Ok(value.numerator().unsigned_abs())
}

/// The last point or comma is the decimal mark, unless it occurs twice and so groups thousands.
fn split_at_decimal_mark(size: &str) -> (&str, &str) {
    match size.rfind(['.', ',']) {
        Some(at) if !size[..at].contains(&size[at..=at]) => (&size[..at], &size[at + 1..]),
        _ => (size, ""),
    }
}

/// Removes the marks between groups, which must have three digits.
fn ungrouped(whole: &str) -> Option<String> {
    let groups: Vec<&str> =
        whole.split(|c: char| c.is_whitespace() || ",._'\u{2019}".contains(c)).collect();
    let (first, rest) = groups.split_first()?;
    let regular = (1..=3).contains(&first.len()) && rest.iter().all(|group| group.len() == 3);
    (rest.is_empty() || regular).then(|| groups.concat())
}
