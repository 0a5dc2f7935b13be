//! The paper's count of logical resources, and the repetitions needed for a solution.

use std::collections::BTreeSet;

use super::{Constraint, Cost, Generator, Mixing, Preparation, Protocol};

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
    /// weight, 1 for two variables and `4k − 2` for any other `k ≥ 1`. `None` for a table of values
    /// or an excess.
    pub fn resource_units(&self) -> Option<u64> {
        self.units_with_pairs_at(1)
    }

    fn units_with_pairs_at(&self, pair_units: u64) -> Option<u64> {
        let supports: BTreeSet<u128> =
            self.polynomial().iter().map(|term| term.monomial.support()).collect();
        let units = supports.iter().map(|support| match support.count_ones() {
            0 => 0,
            2 => pair_units,
            degree => 4 * u64::from(degree) - 2,
        });
        self.is_polynomial().then(|| units.sum())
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
    /// of its reference, plus `N²`. `None` if a cost is no polynomial, if the initial state is a list of
    /// amplitudes whose units were not stated, or if the count overflows.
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
