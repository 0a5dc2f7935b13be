//! The minimum gap of a projector on any reference state.

use serde::Serialize;

use super::report::{DIGITS, DecimalBounds, place_digits};
use super::theorem::delta;
use crate::claims::ClaimError;
use crate::model::{Cost, Initial, Protocol};
use crate::numerics::rational::{Rounding, to_decimal};
use crate::numerics::{CertifiedGap, Enclosure, LevelTable};
use crate::sim::{State, level_counts};

/// Where the weights of a reference's levels come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LevelSource {
    /// Exact counts, so the enclosure is rigorous.
    Counted,
    /// The simulator. The enclosure rests on its error bounds, which are tested and not proved.
    Simulated,
}

/// An enclosure of the minimum gap for one reference, beside the paper's formula. Numbers serialize as
/// decimal strings.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ReferenceGap {
    pub(crate) gap: DecimalBounds,
    pub(crate) relative_width: f64,
    pub(crate) weights: LevelSource,
    /// The place of the minimum, for the weights as computed.
    pub(crate) s: String,
    /// The paper's formula `q √w₀`, to the digits that the weights support.
    pub(crate) formula: String,
    /// The weight `w₀` of the lowest level, likewise.
    pub(crate) lowest_weight: String,
    #[serde(skip)]
    enclosure: Enclosure,
    #[serde(skip)]
    pub(super) formula_enclosure: Enclosure,
    #[serde(skip)]
    pub(super) delta: Enclosure,
}

impl ReferenceGap {
    /// Contains the minimum gap.
    pub fn gap(&self) -> &Enclosure {
        &self.enclosure
    }

    /// Contains the value of the paper's formula at this reference's weights.
    pub fn formula(&self) -> &Enclosure {
        &self.formula_enclosure
    }

    /// What the enclosures rest on.
    pub fn weights(&self) -> LevelSource {
        self.weights
    }

    /// For the initial state, from exact counts where there are any.
    pub(super) fn of_initial(protocol: &Protocol, cost: &Cost) -> Result<Self, ClaimError> {
        let varying = cost.without_constant();
        let is_countable = *protocol.initial() == Initial::default() && varying.is_exact();
        let counts = is_countable.then(|| level_counts(protocol.space(), &varying).ok()).flatten();
        let Some(counts) = counts.filter(|counts| counts.len() <= LevelTable::MOST_LEVELS) else {
            return Self::of_state(&State::initial(protocol)?, cost, &[]);
        };
        let levels = counts.iter().map(|(value, count)| (value - &counts[0].0, count.clone()));
        Self::new(&LevelTable::new(levels)?, &Enclosure::exact(1), LevelSource::Counted)
    }

    /// For the part of a state on which each of `minimized` in turn is lowest.
    pub(super) fn of_state(
        state: &State,
        cost: &Cost,
        minimized: &[&Cost],
    ) -> Result<Self, ClaimError> {
        let (table, factor) = state.weigh_levels(cost, minimized)?.table()?;
        Self::new(&table, &factor, LevelSource::Simulated)
    }

    /// The true values are the table's, times numbers in `factor`.
    fn new(
        table: &LevelTable,
        factor: &Enclosure,
        weights: LevelSource,
    ) -> Result<Self, ClaimError> {
        // A search much finer than the weights are known would gain nothing.
        let known_bits = -factor.relative_width().log2();
        let certified = CertifiedGap::new(table, (known_bits + 6.0).clamp(24.0, 80.0) as u16);
        let digits = (known_bits * std::f64::consts::LOG10_2).clamp(1.0, DIGITS.into()) as usize;
        let (enclosure, formula) = (certified.gap() * factor, table.gap_formula());
        let place_digits = place_digits(certified.minimizers()).into();
        Ok(Self {
            gap: DecimalBounds::new(&enclosure, DIGITS.min(digits as u16 + 3)),
            relative_width: enclosure.relative_width(),
            weights,
            s: to_decimal(certified.witness(), place_digits, Rounding::Nearest),
            formula: to_decimal(&formula.midpoint(), digits, Rounding::Nearest),
            lowest_weight: to_decimal(&table.weight(0), digits, Rounding::Nearest),
            enclosure,
            formula_enclosure: &formula * factor,
            delta: &delta(table)? * factor,
        })
    }
}
