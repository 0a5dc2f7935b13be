//! Probabilities of a form with errors in proportion to the base's weight, not to the whole state's.
//!
//! On 100 variables a target's probability is far below the error in norm. But an amplitude is a product
//! of the groups' amplitudes and a gain, and each of those has a small error of its own.

use super::{Form, State};
use crate::model::{Cost, Space};
use crate::numerics::{EPS, Estimate};
use crate::sim::SimError;
use crate::sim::census::{Group, Keys, MOST_STREAMED};

/// A bound on a probability's error that leaves it this share is not worth improving.
const SHARP_ENOUGH: f64 = 1e-7;

impl Form {
    /// Its base alone, with each group's amplitudes larger in size by `widening`.
    fn base_widened(&self, widening: f64) -> Option<Self> {
        let widened = |group: &Group| Group {
            amplitudes: group.amplitudes.iter().map(|z| (z.norm() + widening).into()).collect(),
            ..*group
        };
        Some(Self::plain(None, Some(self.groups.as_ref()?.iter().map(widened).collect()), 0.0))
    }

    fn base_mass(&self, space: &Space, digits: &[usize]) -> Option<f64> {
        let dimensions =
            Vec::from_iter(space.factors().iter().map(|factor| factor.dimension() as usize));
        Some(
            self.groups
                .as_ref()?
                .iter()
                .map(|group| group.amplitude(&dimensions, digits).norm_sqr())
                .product(),
        )
    }

    /// The error of the probability of some states, whose weight in a base is `mass(base)`. A sum behind
    /// it is off by at most `roundings`.
    fn error_of(&self, roundings: f64, mass: impl Fn(&Self) -> Option<f64>) -> Option<f64> {
        let [plain, wide] =
            [0.0, self.base_error].map(|widening| mass(&self.base_widened(widening)?));
        let size = self.gains.size();
        let highest = (size + self.gains.error).powi(2) * wide? * (1.0 + roundings * EPS);
        Some(
            highest - size * size * plain? * (1.0 - roundings * EPS)
                + roundings * f64::MIN_POSITIVE,
        )
    }
}

impl State {
    fn form_to_sharpen(&self, blunt: Estimate) -> Option<Form> {
        self.form_to_measure().filter(|_| blunt.error() > SHARP_ENOUGH * blunt.value())
    }

    fn sharpened(&self, probability: f64, error: impl FnOnce(&Form) -> Option<f64>) -> Estimate {
        let blunt = self.probability_with_error(probability.min(1.0));
        let form = self.form_to_sharpen(blunt);
        let error = form.and_then(|form| error(&form)).filter(|&error| error < blunt.error());
        error.map_or(blunt, |error| Estimate::new(probability, error))
    }

    /// The probability of some levels. Its form must be able to tell them apart.
    pub(in crate::sim) fn probability_of_levels(
        &self,
        keys: &Keys,
        wanted: &[u64],
    ) -> Result<Estimate, SimError> {
        let (space, form) = (self.space(), self.form());
        let total = |form: &Form| {
            let all = form.distribution(space, keys, None)?.expect("the joint levels were checked");
            Ok::<f64, SimError>(
                wanted.iter().filter_map(|level| all.get(level)).fold(0.0, |sum, p| sum + p.0),
            )
        };
        let nodes = form.keys.grid().map_or(0.0, |grid| {
            grid.roundings(space, space.dimension() as f64 <= MOST_STREAMED)
                + grid.roundings(space, false)
        });
        let roundings = space.variables() as f64
            * (64.0 + keys.levels().saturating_mul(form.keys.levels()).min(1 << 24) as f64)
            + nodes;
        // A widened base has no amplitudes to stream.
        let counted = |base: &Form| match base.method(space, keys, None) {
            Ok(super::Way::Counted(_)) if !keys.are_trivial() => total(base).ok(),
            _ => None,
        };
        Ok(self.sharpened(total(&form)?, |form| form.error_of(roundings, counted)))
    }

    /// The probability that some costs were found to be all zero, with its error.
    pub(crate) fn probability_of_zeros(&self, costs: &[Cost], probability: f64) -> Estimate {
        let blunt = self.probability_with_error(probability.min(1.0));
        let counted = |form: Form| {
            let (space, keys) = (self.space(), Keys::default().with(costs)?);
            let method = form.method(space, &form.keys.clone().with(costs)?, None);
            matches!(method, Ok(super::Way::Counted(_))).then_some(())?;
            let tests = Vec::from_iter(costs.iter().map(|cost| keys.zero_test(cost)));
            let levels = form.distribution(space, &keys, None).ok()??.into_keys();
            let zeros = levels.filter(|&level| tests.iter().all(|is_zero| is_zero(level)));
            self.probability_of_levels(&keys, &Vec::from_iter(zeros)).ok()
        };
        self.form_to_sharpen(blunt).and_then(counted).unwrap_or(blunt)
    }

    /// The probability of some basis indices. It must be a form on a product of groups.
    pub(in crate::sim) fn probability_of_list(&self, states: &[u128]) -> Estimate {
        let (space, form) = (self.space(), self.form());
        let mass = |&index: &u128| {
            Some(form.base_mass(space, &space.digits(index))? * form.gain_at(index).norm_sqr())
        };
        self.probability_of(states, states.iter().filter_map(mass).sum())
    }

    /// The probability that some basis indices were found to have, with its error.
    pub(crate) fn probability_of(&self, states: &[u128], probability: f64) -> Estimate {
        let space = self.space();
        let mass = |base: &Form| {
            states.iter().map(|&index| base.base_mass(space, &space.digits(index))).sum()
        };
        self.sharpened(probability, |form| {
            form.error_of((8 * space.variables() + states.len()) as f64, mass)
        })
    }
}
