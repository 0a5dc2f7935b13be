//! The paper's count of logical resources, and the repetitions needed for a solution.

use std::collections::BTreeSet;

use super::{Constraint, Cost, Extra, Generator, Mixing, Preparation, Protocol};

impl Generator {
    /// One unit for each term. A projector on a block costs as the whole one does: its preparation
    /// twice, and the square of its size.
    fn resource_units(&self) -> u64 {
        let pairs = |count: u128| (count * (count - 1) / 2) as u64;
        match self {
            Self::Complete(factor) => match &factor.constraint {
                Constraint::Ones(_) => pairs(factor.size as u128),
                Constraint::Free | Constraint::Words(_) => pairs(factor.dimension()),
            },
            Self::Swaps(pairs) => pairs.len() as u64,
            Self::Projector(factor) if factor.constraint == Constraint::Free => 1,
            Self::Projector(factor) => 2 + (factor.size as u64).pow(2),
        }
    }
}

impl Cost {
    /// The resource units of one phase: over the distinct supports that are listed, whatever their
    /// weight, 1 for two variables and `4k − 2` for any other `k ≥ 1`. An excess is counted as
    /// arithmetic in a register of ancillas. `None` for a table of values, and for the excess of
    /// anything but a polynomial whose weights carry no rounding.
    pub fn resource_units(&self) -> Option<u64> {
        self.units_with_pairs_at(1)
    }

    /// The units of the terms, each with so many `controls` beside its own variables.
    fn units_of_terms(&self, controls: u32, pair_units: u64) -> u64 {
        let supports: BTreeSet<u128> =
            self.polynomial().iter().map(|term| term.monomial.support()).collect();
        let units = supports.iter().map(|support| match support.count_ones() + controls {
            0 => 0,
            2 => pair_units,
            degree => 4 * u64::from(degree) - 2,
        });
        units.sum()
    }

    fn units_with_pairs_at(&self, pair_units: u64) -> Option<u64> {
        let (mut units, mut held) = (self.units_of_terms(0, pair_units), Vec::<&Cost>::new());
        for (_, extra) in self.extras() {
            let Extra::Excess(inner) = extra else { return None };
            let step = inner.binary_step().filter(|_| inner.is_polynomial())?;
            let [low, high] = inner.bounds();
            let bits = u64::from(((high.max(-low) / step) as u64 + 1).ilog2()) + 2;
            // The register takes each term as a phase on each of its bits, then a Fourier transform,
            // and later undoes both. Only a constant need be added to reuse another.
            if !held.iter().any(|held| held.differs_by_constant(inner)) {
                held.push(inner);
                units += 2 * bits * inner.units_of_terms(1, pair_units);
            }
            // The two transforms, and the phase of each bit under the control of the sign.
            units += (bits + 1) * (bits - 1) * pair_units;
        }
        Some(units)
    }
}

impl Protocol {
    /// The resource units of the initial state: as stated, or one for each constrained block.
    pub fn preparation_units(&self) -> u64 {
        let constrained =
            self.space().factors().iter().filter(|f| f.constraint != Constraint::Free);
        self.stated_preparation_units().unwrap_or(constrained.count() as u64)
    }

    /// The resource units of one shot: the nested circuit, and one evaluation of the target's
    /// objective if there is a target.
    ///
    /// A fixed mixer costs one unit for each of its terms. A projector mixer costs twice the circuit
    /// of its reference, plus `N²`. `None` if a cost has no units, if the initial state is a list of
    /// amplitudes whose units were not stated, if a resonance is yet to be found, or if the count overflows.
    pub fn resource_units(&self) -> Option<u64> {
        self.units_with_pairs_at(1)
    }

    /// The same if a phase on two variables costs `pair_units`, as in the paper's sensitivity analysis.
    pub(crate) fn units_with_pairs_at(&self, pair_units: u64) -> Option<u64> {
        let phase = |cost: &Cost| cost.units_with_pairs_at(pair_units);
        let selective_phase = (self.space().variables() as u64).pow(2);
        if let Preparation::Amplitudes(_) = self.initial().0 {
            self.stated_preparation_units()?;
        }
        let mut circuits = vec![self.preparation_units()];
        for (earlier, stage) in self.stages().iter().enumerate() {
            let mixer = match stage.mixing(self.space()) {
                Mixing::Fixed(generators) => generators.iter().map(Generator::resource_units).sum(),
                Mixing::Projector => {
                    circuits[stage.source(earlier)].checked_mul(2)?.checked_add(selective_phase)?
                }
            };
            let phases = stage.phases().iter().map(phase).sum::<Option<u64>>()?;
            let layers = mixer.checked_add(phases)?.checked_mul(stage.depth() as u64)?;
            let layers = layers.checked_mul(stage.repeat()).filter(|_| !stage.is_resonant())?;
            circuits.push(circuits[earlier].checked_add(layers)?);
        }
        let terminal = self.target().map_or(Some(0), |target| phase(target.objective()));
        circuits.last()?.checked_add(terminal?)
    }
}

/// RTS99: the shots needed to see a target at least once with probability 0.99.
///
/// A whole number, and infinite at probability 0.
pub fn repetitions_to_solution(success_probability: f64) -> f64 {
    continuous_repetitions(success_probability).ceil()
}

/// RTS99 before it is rounded up: `max(1, ln 0.01 / ln(1 − P))`. NaN stays NaN.
pub fn continuous_repetitions(success_probability: f64) -> f64 {
    match success_probability {
        p if p <= 0.0 => f64::INFINITY,
        p if p >= 0.99 => 1.0,
        p => 0.01f64.ln() / (-p).ln_1p(),
    }
}
