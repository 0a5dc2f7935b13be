//! Solvers meet a row that has fractions within a tolerance, since thirds have no decimal.

use dashu_base::{Abs, BitTest, Gcd};

use super::{Bounds, Polynomial};
use crate::numerics::rational::power;
use crate::numerics::{RBig, UBig};

/// The default of CPLEX, Gurobi, HiGHS and SCIP, as a power of ten.
const EXPONENT: isize = -6;
/// PuLP and docplex print 12 digits, so a weight is this near to its fraction, as a power of ten.
const PRINTED_EXPONENT: isize = -11;
/// Fractions whose common denominator has more bits are no simpler than the decimals.
const DENOMINATOR_BITS: usize = 32;
/// The terms that may be visited in one program, to tell whether the tolerance matters.
const SEARCH_TERMS: usize = 1 << 21;

pub fn tolerance() -> RBig {
    power(10, EXPONENT)
}

impl Bounds {
    pub(super) fn is_whole(&self) -> bool {
        self.lower.iter().chain(&self.upper).all(RBig::is_int)
    }

    /// The first and the last whole number that is inside, or less than `slack` outside.
    pub(super) fn rounded(&self, slack: &RBig) -> Self {
        let first = |end: &RBig| RBig::from(end.ceil().min((end - slack).floor() + 1));
        let upper = self.upper.as_ref().map(|end| -first(&-end));
        Self { lower: self.lower.as_ref().map(first), upper }
    }
}

/// A function of bits with the simple fractions that its weights stand for, such as 1/3 for
/// 0.333333333333, and the most by which the two differ.
pub fn with_simple_fractions(sum: &Polynomial) -> Option<(Polynomial, RBig)> {
    let mut simple = Polynomial::constant(sum.coefficient(&[]));
    let (mut distance, mut multiple) = (RBig::ZERO, UBig::ONE);
    for (product, weight) in sum.varying() {
        let play = weight.clone().abs() * power(10, PRINTED_EXPONENT);
        let fraction = RBig::simplest_in(weight - &play, weight + &play);
        multiple = fraction.denominator() / (&multiple).gcd(fraction.denominator()) * multiple;
        (multiple.bit_len() <= DENOMINATOR_BITS).then_some(())?;
        distance += (weight - &fraction).abs();
        simple.add(product.to_vec(), fraction);
    }
    Some((simple, distance))
}

/// The rows and bounds at which the tolerance lets in what their digits forbid.
#[derive(Default)]
pub struct Admissions {
    certain: Vec<String>,
    possible: Vec<String>,
    visited: usize,
}

impl Admissions {
    pub fn add_bound(&mut self, variable: &str) {
        self.certain.push(format!("a bound of {variable}"));
    }

    /// Notes the row if some bitstring misses its bounds by less than the tolerance.
    pub fn add_row(&mut self, name: &str, sum: &Polynomial, bounds: &Bounds) {
        // On the lattice of the sum's values, the tolerance mostly adds no point.
        let (factor, constant) = (sum.whole_factor(), sum.coefficient(&[]));
        let scaled = bounds.affine(&factor, &(-&constant * &factor));
        let (exact, loose) =
            (scaled.rounded(&RBig::ZERO), scaled.rounded(&(tolerance() * &factor)));
        let below = loose.lower.zip(exact.lower.map(|end| end - RBig::ONE));
        let above = exact.upper.map(|end| end + RBig::ONE).zip(loose.upper);
        let mask = |product: &[usize]| product.iter().fold(0, |set, bit| set | 1u128 << bit);
        let mut terms = Vec::from_iter(sum.varying().map(|(own, w)| (mask(own), w * &factor)));
        terms.sort_by_cached_key(|(_, weight)| -weight.clone().abs());
        let margins = below.into_iter().chain(above).filter(|(from, to)| from <= to);
        let found = Vec::from_iter(margins.map(|margin| self.reaches(&terms, &margin, 0, 0)));
        if found.contains(&Some(true)) {
            self.certain.push(name.into());
        } else if found.contains(&None) {
            self.possible.push(name.into());
        }
    }

    /// Whether the terms can sum to a value in the interval, given the bits that are 1 and those that
    /// are 0. `None` if the search takes too long.
    fn reaches(
        &mut self,
        terms: &[(u128, RBig)],
        interval: &(RBig, RBig),
        ones: u128,
        zeros: u128,
    ) -> Option<bool> {
        self.visited += terms.len();
        (self.visited <= SEARCH_TERMS).then_some(())?;
        let (mut ends, mut next) = ([RBig::ZERO, RBig::ZERO], None);
        for (mask, weight) in terms.iter().filter(|(mask, _)| mask & zeros == 0) {
            match mask & !ones {
                0 => ends.iter_mut().for_each(|end| *end += weight),
                open => {
                    ends[usize::from(*weight > RBig::ZERO)] += weight;
                    next.get_or_insert(1 << open.trailing_zeros());
                }
            }
        }
        let overlaps = ends[0] <= interval.1 && interval.0 <= ends[1];
        Some(match next {
            Some(bit) if overlaps => {
                self.reaches(terms, interval, ones | bit, zeros)?
                    || self.reaches(terms, interval, ones, zeros | bit)?
            }
            _ => overlaps,
        })
    }

    /// A sentence for those that are certain, and one for those too wide to search.
    pub fn account(&self) -> impl Iterator<Item = String> {
        let lists = [("lets", &self.certain), ("may let", &self.possible)];
        lists.into_iter().filter(|(_, names)| !names.is_empty()).map(|(verb, names)| {
            let names = super::listed(names.iter().map(String::as_str));
            format!("The solvers' tolerance of 1e{EXPONENT} {verb} in values that narrowly miss {names}.")
        })
    }
}
