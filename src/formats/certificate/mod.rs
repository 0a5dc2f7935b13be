//! Gap certificates: Coq files that prove where a table's minimum gap lies.
//!
//! ```
//! use lpqaoa::formats::certificate::GapCertificate;
//! use lpqaoa::numerics::LevelTable;
//!
//! // Grover's search for one state of 16 has the minimum gap 1/4.
//! let certificate = GapCertificate::new(&LevelTable::new([(0, 1u8), (1, 15)])?)?;
//! assert_eq!(certificate.gap().to_f64(), 0.25);
//! assert!(certificate.to_string().contains("Qed."));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::fmt;

use dashu_base::BitTest;
use dashu_ratio::RBig;

pub use crate::gap_evidence::{CertificateError, GapCertificate};
use crate::gap_evidence::{Clauses, DIGITS, Point};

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

/// The items as the body of a Coq list, `per_line` to a line.
fn list(items: impl Iterator<Item = String>, per_line: usize) -> String {
    let items: Vec<String> = items.collect();
    items.chunks(per_line).map(|line| line.join("; ")).collect::<Vec<_>>().join(";\n    ")
}

/// The end of a certificate of format 2. Variables count from 1, as in an EC3 file.
fn counted(clauses: &Clauses) -> String {
    let clause = |[i, j, k]: &[usize; 3]| format!("({}, {}, {})", i + 1, j + 1, k + 1);
    let all = clauses.instance.clauses();
    format!(
        include_str!("instance.v"),
        variables = clauses.instance.variables(),
        clauses = list(all.iter().map(clause), 6),
        disjoint = list(clauses.disjoint.iter().map(|&place| clause(&all[place])), 6),
        order = list(clauses.order.iter().map(|variable| (variable + 1).to_string()), 20),
    )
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
            format = if self.clauses.is_some() { Self::FORMAT_WITH_CLAUSES } else { Self::FORMAT },
            precision = self.evidence.precision,
            witness = point(&self.evidence.witness),
            samples = samples.join(";\n    "),
            theorem = self.clauses.as_ref().map_or(include_str!("table.v").into(), counted),
        )
    }
}
