//! The search for evidence of where a table's minimum gap lies. `formats` writes it out for Coq.
//!
//! Nothing here is trusted. The checker in `proofs/` recomputes every inequality and is proved
//! sound, so a mistake in this module can only give a certificate that is rejected.

mod roots;
mod search;

use dashu_ratio::RBig;

use crate::numerics::rational::{binary_exponent, power};
use crate::numerics::{CertifiedGap, Enclosure, LevelTable};
use crate::problems::ec3::{Ec3, FeasibleSet};
pub(crate) use search::Point;
use search::{Evidence, MAX_SAMPLES};

/// The relative margins that are tried, as negative powers of ten. A flat gap needs many samples.
const MARGINS: [u8; 5] = [18, 12, 9, 6, 3];

/// The largest elimination that is left to Coq, where it takes about two minutes and a few gigabytes.
const MAX_COQ_WORK: f64 = 2.5e9;
const MAX_COQ_BYTES: f64 = 5e8;

/// Significant digits that are enough to print a bound exactly.
pub(crate) const DIGITS: u16 = 23;

/// Rounds positive bounds outward to short decimals, so that the file states them as they are.
fn printable(bounds: &Enclosure) -> Enclosure {
    let exponent = (binary_exponent(bounds.upper()) as f64 * std::f64::consts::LOG10_2).floor();
    // The estimate of the leading digit's place may be off by one.
    let unit = power(10, exponent as isize + 3 - DIGITS as isize);
    Enclosure::between(
        (bounds.lower() / &unit).floor() * &unit,
        (bounds.upper() / &unit).ceil() * &unit,
    )
}

/// No certificate was found.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CertificateError {
    /// Even the widest margin needs too many samples.
    #[error(
        "the gap stays so near its minimum, {gap:.6}, that {MAX_SAMPLES} samples do not bound it"
    )]
    TooFlat {
        /// The minimum gap.
        gap: Box<Enclosure>,
    },
    /// Every order of elimination that was found would take Coq too long.
    #[error("the clauses are too entangled for Coq to count their levels")]
    TooEntangled,
    /// The clauses do not belong to the certificate's table.
    #[error("these clauses have other levels than the certificate states")]
    OtherLevels,
}

/// What Coq needs to count the levels itself.
#[derive(Clone, Debug)]
pub(crate) struct Clauses {
    pub instance: Ec3,
    /// The places of the disjoint clauses.
    pub disjoint: Vec<usize>,
    /// Every variable once.
    pub order: Vec<usize>,
}

/// Bounds on a table's minimum gap, with the evidence for them. It prints as a Coq file.
#[derive(Clone, Debug)]
pub struct GapCertificate {
    pub(crate) table: LevelTable,
    /// Invariant: both ends have at most [`DIGITS`] significant decimal digits.
    pub(crate) gap: Enclosure,
    pub(crate) evidence: Evidence,
    pub(crate) clauses: Option<Clauses>,
}

impl GapCertificate {
    /// The version of the file's layout for a table of levels.
    pub(crate) const FORMAT: u32 = 1;
    /// The version of the layout that also carries an EC3 instance.
    pub(crate) const FORMAT_WITH_CLAUSES: u32 = 2;

    /// Finds a certificate whose bounds lie a relative `1e-18` to each side of the minimum gap.
    ///
    /// Where the gap is flat around its minimum, as when most states are solutions, the margin
    /// widens in steps to `1e-3`; [`GapCertificate::gap`] tells what was reached.
    ///
    /// # Errors
    /// If the widest margin still needs too many samples.
    pub fn new(table: &LevelTable) -> Result<Self, CertificateError> {
        Self::from_minimum(table, &CertifiedGap::new(table, 72))
    }

    /// As [`GapCertificate::new`], around a minimum that is already enclosed. One of fewer than 72
    /// bits gives wider bounds, or none.
    ///
    /// # Errors
    /// As for [`GapCertificate::new`], and also if `minimum` does not hold the minimum of `table`.
    pub fn from_minimum(
        table: &LevelTable,
        minimum: &CertifiedGap,
    ) -> Result<Self, CertificateError> {
        let attempt = |digits: u8| {
            let margin = power(10, -isize::from(digits));
            let widened = Enclosure::between(RBig::ONE - &margin, RBig::ONE + &margin);
            let gap = printable(&(minimum.gap() * &widened));
            let evidence = search::find(table, &gap, minimum.witness(), &margin)?;
            Some(Self { table: table.clone(), gap, evidence, clauses: None })
        };
        (MARGINS.into_iter().find_map(attempt))
            .ok_or_else(|| CertificateError::TooFlat { gap: Box::new(minimum.gap().clone()) })
    }

    /// The same certificate, starting from the clauses: Coq then counts the levels of `feasible`
    /// itself, and proves that they are the table's.
    ///
    /// # Errors
    /// If that would take Coq more than about two minutes, or the levels are not the table's.
    pub fn with_clauses(&self, feasible: &FeasibleSet<'_>) -> Result<Self, CertificateError> {
        let order = (feasible.order(true))
            .filter(|order| order.work() <= MAX_COQ_WORK && order.bytes::<u128>() <= MAX_COQ_BYTES);
        let order = order.ok_or(CertificateError::TooEntangled)?;
        if !feasible.levels_along(&order, &|_| {}).is_ok_and(|levels| levels == self.table) {
            return Err(CertificateError::OtherLevels);
        }
        let clauses = Clauses {
            instance: feasible.instance().clone(),
            disjoint: feasible.disjoint().to_vec(),
            order: feasible.variables_along(&order),
        };
        Ok(Self { clauses: Some(clauses), ..self.clone() })
    }

    /// The bounds that the certificate states.
    pub fn gap(&self) -> &Enclosure {
        &self.gap
    }
}
