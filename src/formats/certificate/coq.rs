//! The text of a certificate.

use std::fmt;

use dashu_base::BitTest;
use dashu_ratio::RBig;

use super::GapCertificate;
use super::search::Point;
use crate::numerics::Enclosure;
use crate::numerics::rational::{binary_exponent, power};

/// Significant digits that are enough to print a bound exactly.
pub(super) const DIGITS: u16 = 23;

/// Rounds positive bounds outward to short decimals, so that the file states them as they are.
pub(super) fn printable(bounds: &Enclosure) -> Enclosure {
    let exponent = (binary_exponent(bounds.upper()) as f64 * std::f64::consts::LOG10_2).floor();
    // The estimate of the leading digit's place may be off by one.
    let unit = power(10, exponent as isize + 3 - DIGITS as isize);
    Enclosure::between(
        (bounds.lower() / &unit).floor() * &unit,
        (bounds.upper() / &unit).ceil() * &unit,
    )
}

/// A Coq term of type `Q`.
fn rational(x: &RBig) -> String {
    let (top, bottom) = (x.numerator(), x.denominator());
    let twos = bottom.bit_len() - 1;
    match bottom.trailing_zeros() {
        _ if bottom.is_one() => top.to_string(),
        Some(zeros) if zeros == twos && twos > 16 => format!("{top} / 2 ^ {twos}"),
        _ => format!("{top} # {bottom}"),
    }
}

fn point(point: &Point) -> String {
    let [ratio, below, above] = [&point.ratio, &point.below, &point.above].map(rational);
    format!("Point ({ratio}) ({below}) ({above})")
}

impl fmt::Display for GapCertificate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows: Vec<String> = (self.table.levels().iter())
            .map(|level| format!("({}, {}%Z)", rational(level.energy()), level.count()))
            .collect();
        let samples: Vec<String> = self.evidence.samples.iter().map(point).collect();
        write!(
            formatter,
            include_str!("template.v"),
            version = crate::VERSION,
            rows = rows.join(";\n  "),
            lower = self.gap.lower_decimal(DIGITS),
            upper = self.gap.upper_decimal(DIGITS),
            format = Self::FORMAT,
            precision = self.evidence.precision,
            witness = point(&self.evidence.witness),
            samples = samples.join(";\n    "),
        )
    }
}
