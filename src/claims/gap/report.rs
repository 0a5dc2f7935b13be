//! The certified gap of one table of levels, beside the paper's formula for it.

use dashu_base::BitTest;
use serde::Serialize;

use crate::numerics::rational::{Rounding, to_decimal};
use crate::numerics::{CertifiedGap, Enclosure, LevelTable};

/// Significant digits of the printed values.
pub(super) const DIGITS: u16 = 20;

/// Rigorous bounds as decimal strings, rounded outward.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct DecimalBounds {
    /// At most the true value.
    pub lower: String,
    /// At least the true value.
    pub upper: String,
}

impl DecimalBounds {
    pub(super) fn new(enclosure: &Enclosure, digits: u16) -> Self {
        Self { lower: enclosure.lower_decimal(digits), upper: enclosure.upper_decimal(digits) }
    }
}

/// Which two eigenvalues a gap lies between.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Sector {
    /// The solution is unique: the two lowest of the whole feasible space.
    Full,
    /// There are several solutions: the two lowest among states that treat them all alike.
    Search,
    /// The table has weights: the two lowest among the levels that its reference touches.
    Touched,
}

/// Serializes to what `lpqaoa gap` prints. Numbers are decimal strings, since many do not fit a double.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct GapReport {
    /// The version of this layout.
    pub(crate) format: u32,
    /// The version of the library.
    pub(crate) version: &'static str,
    /// Contains the minimum of the gap over `0 ≤ s ≤ 1`.
    pub(crate) gap: DecimalBounds,
    /// The relative width of the enclosure, before it was rounded for printing.
    pub(crate) relative_width: f64,
    /// Which gap this is.
    pub(crate) sector: Sector,
    /// The place of the minimum, to as many digits as `s_bounds` resolves.
    pub(crate) s: String,
    /// Contains every place at which the minimum is attained.
    pub(crate) s_bounds: DecimalBounds,
    /// The paper's formula, `q √(r / L)`.
    pub(crate) formula: String,
    /// Contains `formula / gap − 1`.
    pub(crate) formula_error: DecimalBounds,
    /// The formula's place of the crossing, `A₁ / (1 + A₁)`, to as many digits as `s`.
    pub(crate) formula_s: String,
    /// The number of states, `L`, unless the table has weights.
    pub(crate) states: Option<String>,
    /// The number of solutions, `r`, likewise.
    pub(crate) solutions: Option<String>,
    /// The share of the lowest level, `r / L`.
    pub(crate) lowest_weight: String,
    /// `A₁`.
    pub(crate) a1: String,
    /// `A₂`.
    pub(crate) a2: String,
    /// The prefactor `q_N`.
    pub(crate) q: String,
    /// For an EC3 instance, the disjoint clauses, counted from 1 as on the command line.
    pub(crate) disjoint: Option<Vec<usize>>,
    /// Pairs of energy and count, or of energy and normalized weight.
    pub(crate) levels: Vec<[String; 2]>,
    #[serde(skip)]
    certified: CertifiedGap,
}

impl GapReport {
    /// Certifies the gap of `table`. `disjoint`, numbered from 0, is only recorded.
    pub fn new(table: &LevelTable, disjoint: Option<&[usize]>) -> Self {
        // The formula errs by about 1 / L, so a wider enclosure would not show its error.
        let bits = (table.states().bit_len() + 32).clamp(80, 240);
        let certified = CertifiedGap::new(table, bits as u16);
        let (gap, formula) = (certified.gap(), table.gap_formula());
        let error = formula.checked_div(gap).map(|ratio| &ratio - &Enclosure::exact(1));
        let unknown = || DecimalBounds { lower: "-1".into(), upper: "inf".into() };
        let place_digits = place_digits(certified.minimizers());
        let nearest = |x: &Enclosure, digits: u16| {
            to_decimal(&x.midpoint(), digits.into(), Rounding::Nearest)
        };
        let is_counted = !table.is_weighted();
        let weight = |level| to_decimal(&table.weight(level), DIGITS.into(), Rounding::Nearest);
        let levels = table.levels().iter().enumerate();
        Self {
            format: 1,
            version: crate::VERSION,
            gap: DecimalBounds::new(gap, DIGITS),
            relative_width: gap.relative_width(),
            sector: match table.solutions().is_one() {
                _ if !is_counted => Sector::Touched,
                true => Sector::Full,
                false => Sector::Search,
            },
            s: to_decimal(certified.witness(), place_digits.into(), Rounding::Nearest),
            s_bounds: DecimalBounds::new(certified.minimizers(), place_digits + 1),
            formula: nearest(&formula, DIGITS),
            formula_error: error.map_or_else(|_| unknown(), |error| DecimalBounds::new(&error, 6)),
            formula_s: nearest(&table.crossing(), place_digits),
            states: is_counted.then(|| table.states().to_string()),
            solutions: is_counted.then(|| table.solutions().to_string()),
            lowest_weight: weight(0),
            a1: nearest(&table.a1(), DIGITS),
            a2: nearest(&table.a2(), DIGITS),
            q: nearest(&table.prefactor(), DIGITS),
            disjoint: disjoint.map(|clauses| clauses.iter().map(|clause| clause + 1).collect()),
            levels: levels
                .map(|(place, level)| {
                    let size = if is_counted { level.count().to_string() } else { weight(place) };
                    [to_decimal(level.energy(), 60, Rounding::Nearest), size]
                })
                .collect(),
            certified,
        }
    }

    /// The exact enclosures, before they were rounded for printing.
    pub fn certified(&self) -> &CertifiedGap {
        &self.certified
    }
}

/// The digits that an enclosure of a place resolves.
pub(super) fn place_digits(place: &Enclosure) -> u16 {
    (-place.relative_width().log10()).clamp(6.0, 300.0) as u16
}
