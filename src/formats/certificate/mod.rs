//! Gap certificates: Coq files that prove where a table's minimum gap lies.
//!
//! Nothing here is trusted. The checker in `proofs/` recomputes every inequality and is proved
//! sound, so a mistake in this module can only give a certificate that is rejected.

mod coq;
mod roots;
mod search;

use dashu_ratio::RBig;

use crate::numerics::rational::power;
use crate::numerics::{CertifiedGap, Enclosure, LevelTable};
use search::{Evidence, MAX_SAMPLES};

/// The relative margins that are tried, as negative powers of ten. A flat gap needs many samples.
const MARGINS: [u8; 5] = [18, 12, 9, 6, 3];

/// No certificate was found.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CertificateError {
    /// Even the widest margin needs too many samples.
    #[error(
        "the gap stays so near its minimum, {gap:.6}, that {MAX_SAMPLES} samples do not bound it"
    )]
    #[non_exhaustive]
    TooFlat {
        /// The minimum gap.
        gap: Box<Enclosure>,
    },
}

/// Bounds on a table's minimum gap, with the evidence for them. It prints as a Coq file.
///
/// ```
/// use lpqaoa::formats::certificate::GapCertificate;
/// use lpqaoa::numerics::{LevelTable, RBig};
///
/// // Grover search on 49 states has the minimum gap 1/7.
/// let certificate = GapCertificate::new(&LevelTable::new([(0, 1u8), (1, 48)])?)?;
/// assert!(certificate.gap().contains(&(RBig::ONE / RBig::from(7))));
/// assert!(certificate.to_string().contains("Theorem certified"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct GapCertificate {
    table: LevelTable,
    /// Invariant: both ends have at most [`coq::DIGITS`] significant decimal digits.
    gap: Enclosure,
    evidence: Evidence,
}

impl GapCertificate {
    /// The version of the file's layout. The checker accepts no other.
    pub const FORMAT: u32 = 1;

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
            let gap = coq::printable(&(minimum.gap() * &widened));
            let evidence = search::find(table, &gap, minimum.witness(), &margin)?;
            Some(Self { table: table.clone(), gap, evidence })
        };
        (MARGINS.into_iter().find_map(attempt))
            .ok_or_else(|| CertificateError::TooFlat { gap: Box::new(minimum.gap().clone()) })
    }

    /// The bounds that the certificate states.
    pub fn gap(&self) -> &Enclosure {
        &self.gap
    }
}
