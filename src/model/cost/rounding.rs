//! When two values of a cost are equal, or one is zero, but for rounding.
//!
//! Two kinds of rounding are kept apart. The *doubt* is in the given numbers, and is part of what a
//! tie means. The error of summing them in doubles is no part of it: where that could decide, the
//! sum is taken exactly.

use super::weight::entry_doubt;
use super::{Cost, Extra, Monomial, Weight, Weighted};
use crate::numerics::summation::exact_dot;
use crate::numerics::{Dyadic, EPS};

/// A basis state: its position in the space, which tables read, and its basis index.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Basis {
    pub position: usize,
    pub index: u128,
}

impl Cost {
    /// The value at one state, without any rounding.
    pub(crate) fn exact_at(&self, state: Basis) -> Dyadic {
        let terms = self.polynomial().iter().flat_map(|Weighted { monomial, weight }| {
            let sign = monomial.value(state.index);
            [(sign, weight.value), (sign, weight.tail)]
        });
        let mut sum = exact_dot(terms.filter(|&(sign, weight)| sign * weight != 0.0));
        for (weight, extra) in self.extras() {
            let value = match extra {
                Extra::Values(values) => values[state.position].into(),
                Extra::Excess(cost) => cost.exact_at(state).max(Dyadic::ZERO),
            };
            sum += &(&weight.exact() * &value);
        }
        sum
    }

    /// The largest value at this state that counts as zero.
    pub(crate) fn doubt_at(&self, state: Basis) -> f64 {
        self.doubt_of_terms(|monomial| monomial.value(state.index)) + self.doubt_of_extras(state)
    }

    /// The largest difference between two states that counts as a tie. A term that they share is
    /// rounded alike in both, and adds nothing.
    pub(crate) fn doubt_between(&self, a: Basis, b: Basis) -> f64 {
        self.doubt_of_terms(|monomial| monomial.value(a.index) - monomial.value(b.index))
            + self.doubt_of_extras(a)
            + self.doubt_of_extras(b)
    }

    fn doubt_of_terms(&self, factor: impl Fn(Monomial) -> f64) -> f64 {
        self.polynomial().iter().map(|term| term.weight.doubt * factor(term.monomial).abs()).sum()
    }

    fn doubt_of_extras(&self, state: Basis) -> f64 {
        let doubt = |(weight, extra): &(Weight, Extra)| {
            let (size, doubt) = match extra {
                Extra::Values(values) => {
                    (values[state.position].abs(), entry_doubt(values[state.position]))
                }
                Extra::Excess(cost) => {
                    let (value, doubt) = (cost.exact_at(state).to_f64(), cost.doubt_at(state));
                    // An inequality that holds with room to spare gives an exact zero.
                    (value.max(0.0), if value < -doubt { 0.0 } else { doubt })
                }
            };
            weight.value.abs() * doubt + weight.doubt * size
        };
        self.extras().iter().map(doubt).sum()
    }

    /// Whether the cost is zero at this state, but for the rounding of its numbers.
    pub(crate) fn is_zero_at(&self, state: Basis) -> bool {
        let (value, doubt) = (self.exact_at(state), Dyadic::from(self.doubt_at(state)));
        -&doubt <= value && value <= doubt
    }

    /// A bound on the error of any value that is summed in doubles, in any order, from weights that
    /// have been moved by their play.
    pub(crate) fn summation_error(&self) -> f64 {
        let lost: f64 = self.polynomial().iter().map(|term| term.weight.doubt).sum();
        if self.is_exact() { 0.0 } else { self.relative_error() * self.size() + EPS * lost }
    }

    /// One rounding for each addition, and sixteen in each weight and in a lattice's step and offset.
    fn relative_error(&self) -> f64 {
        (self.work() + 16) as f64 * 0.5 * EPS
    }

    /// Whether no number carries rounding, and doubles add them up without any.
    pub(crate) fn is_exact(&self) -> bool {
        let fits =
            |grain: isize| grain >= -1022 && self.size() <= 2f64.powi(grain.min(900) as i32 + 52);
        self.grain().is_some_and(fits)
    }

    /// A power of two of which every value is a whole multiple, if the cost [`Cost::is_exact`].
    pub(crate) fn binary_step(&self) -> Option<f64> {
        self.grain().filter(|_| self.is_exact()).map(|grain| 2f64.powi(grain.min(900) as i32))
    }

    /// The exponent of a power of two that divides every summand; `None` if one carries rounding.
    fn grain(&self) -> Option<isize> {
        *self.body.grain.get_or_init(|| self.find_grain())
    }

    fn find_grain(&self) -> Option<isize> {
        const COARSEST: isize = 2000;
        let lowest = |number: Dyadic| number.lowest_bit().unwrap_or(COARSEST);
        let of_weight = |weight: Weight| (weight.doubt == 0.0).then(|| lowest(weight.exact()));
        let of_entry = |&entry: &f64| (entry_doubt(entry) == 0.0).then(|| lowest(entry.into()));
        let finest = |grains: &mut dyn Iterator<Item = Option<isize>>| {
            let mut finest = COARSEST;
            for grain in grains {
                finest = finest.min(grain?);
            }
            Some(finest)
        };
        let extras = self.extras().iter().map(|(weight, extra)| {
            let inner = match extra {
                Extra::Values(values) => finest(&mut values.iter().map(of_entry)),
                Extra::Excess(cost) => cost.grain().filter(|_| cost.is_exact()),
            };
            Some(of_weight(*weight)? + inner?)
        });
        finest(&mut self.polynomial().iter().map(|term| of_weight(term.weight)).chain(extras))
    }

    /// A cost that bounds, state by state, the doubt plus the error of summing. It is doubled, so
    /// that its own rounding cannot matter.
    pub(crate) fn uncertainty(&self) -> Self {
        self.uncertainty_with(self.relative_error())
    }

    fn uncertainty_with(&self, relative: f64) -> Self {
        let plain = |value: f64| Weight { value, tail: 0.0, doubt: 0.0 };
        let share = |weight: Weight, relative: f64| {
            plain(2.0 * (weight.doubt + relative * weight.value.abs()).next_up())
        };
        let mut sizes = std::collections::BTreeMap::<Monomial, f64>::new();
        for Weighted { monomial, weight } in self.polynomial() {
            *sizes.entry(Monomial { x: monomial.x, z: 0 }).or_default() +=
                share(*weight, relative).value;
        }
        let extra = |(weight, extra): &(Weight, Extra)| match extra {
            Extra::Values(values) => {
                let factor = share(*weight, relative).value;
                let entry = |value: &f64| (factor * value.abs()).next_up();
                (Weight::ONE, Extra::Values(values.iter().map(entry).collect()))
            }
            Extra::Excess(cost) => {
                // The excess is at most the summed sizes inside it, which the weight's doubt multiplies.
                let size = weight.value.abs() + weight.doubt;
                let inner = cost.uncertainty_with(relative + weight.doubt / size.next_up());
                (plain(size), Extra::Excess(inner))
            }
        };
        let terms =
            sizes.into_iter().map(|(monomial, size)| Weighted { monomial, weight: plain(size) });
        Self::derived(terms.collect(), self.extras().iter().map(extra).collect())
    }
}
