//! The initial state, and the vectors of local projectors, as exact rays.

use std::sync::Arc;

use dashu_base::{SquareRoot, UnsignedAbs};
use dashu_int::IBig;

use super::cells::Cells;
use super::evolve::Ball;
use crate::fixed::Fixed;
use crate::model::{Preparation, Protocol};
use crate::numerics::{Dyadic, RBig};

/// A unit vector that is constant on cells. Each real or imaginary part is given by its sign and its
/// exact square.
pub struct Ray {
    pub cells: Arc<Cells>,
    signed_squares: Vec<[RBig; 2]>,
}

impl Ray {
    /// From signed squares that need not be normalized.
    pub fn new(all: Vec<[Dyadic; 2]>) -> Self {
        let (cells, mut total) = (Cells::by(all.iter()), Dyadic::ZERO);
        all.iter().flatten().for_each(|square| total += &square.clone().max(-square));
        let total = total.to_rational();
        let share =
            |&state: &usize| all[state].each_ref().map(|square| square.to_rational() / &total);
        Self { signed_squares: cells.members.iter().map(share).collect(), cells: Arc::new(cells) }
    }

    /// The product state of these variables, restricted to these words.
    pub fn of_product(words: &[u128], variables: std::ops::Range<usize>, chances: &[f64]) -> Self {
        let one = Dyadic::from(1.0);
        let odds: Vec<(usize, [Dyadic; 2])> = (variables
            .filter(|&variable| chances[variable] != 0.5))
        .map(|variable| (variable, [&one - &chances[variable].into(), chances[variable].into()]))
        .collect();
        let mass = |word: &u128| {
            let factors =
                odds.iter().map(|(variable, odds)| &odds[(word >> variable & 1) as usize]);
            [factors.fold(one.clone(), |product, factor| &product * factor), Dyadic::ZERO]
        };
        Self::new(words.iter().map(mass).collect())
    }

    pub fn initial(protocol: &Protocol, basis: &[u128]) -> Self {
        let variables = protocol.space().variables();
        match &protocol.initial().0 {
            Preparation::Uniform => Self::of_product(basis, 0..0, &[]),
            Preparation::Bias(chances) | Preparation::Bitstring(chances) => {
                Self::of_product(basis, 0..variables, chances)
            }
            Preparation::Amplitudes(amplitudes) => {
                let signed_square = |part: f64| &Dyadic::from(part) * &part.abs().into();
                Self::new(amplitudes.iter().map(|z| [z.re, z.im].map(signed_square)).collect())
            }
        }
    }

    /// Each part is rounded toward zero, by less than a unit.
    pub fn ball(&self, bits: usize) -> Ball {
        let root = |square: &RBig| {
            let size =
                ((square.numerator().unsigned_abs() << (2 * bits)) / square.denominator()).sqrt();
            if *square < RBig::ZERO { -size } else { IBig::from(size) }
        };
        let amplitudes =
            self.signed_squares.iter().map(|[re, im]| Fixed { re: root(re), im: root(im) });
        let units = Ball::rounding(self.cells.states());
        Ball { cells: self.cells.clone(), amplitudes: amplitudes.collect(), units, bits }
    }
}
