//! The forms in which a state's amplitudes can be held, before any projector stage rescales them.

use std::sync::Arc;

use num_complex::Complex64;

use super::kernels::Reader;
use crate::model::{Factor, Space, members};
use crate::numerics::summation::sum;

#[derive(Clone)]
pub enum Base {
    Uniform,
    Product(Arc<Product>),
    /// Stored, or worked out from what its stage has stored.
    Listed(Reader),
}

impl Base {
    pub fn dense(amplitudes: Vec<Complex64>) -> Self {
        Self::Listed(dense_reader(amplitudes))
    }

    /// Fills in the amplitudes from a position on.
    pub fn read(&self, space: &Space, start: usize, amplitudes: &mut [Complex64]) {
        match self {
            Self::Uniform => amplitudes.fill((space.dimension() as f64).sqrt().recip().into()),
            Self::Product(product) => product.read(start, amplitudes),
            Self::Listed(read) => read(start, amplitudes),
        }
    }

    /// The probability of one basis index, unless only a position can be read.
    pub fn mass_at(&self, space: &Space, index: u128) -> Option<f64> {
        match self {
            Self::Uniform => Some((space.dimension() as f64).recip()),
            Self::Product(product) => {
                let digits = space.digits(index);
                Some((0..product.groups.len()).map(|group| product.mass(group, &digits)).product())
            }
            Self::Listed(_) => None,
        }
    }

    /// A base that bounds this one if each amplitude of each group is off by `error`, and a bound on the
    /// ratio of any state's probability in the two.
    pub fn widened(&self, space: &Space, error: f64) -> Option<(Self, f64)> {
        let product = match self {
            Self::Uniform => return Some((Self::Uniform, 1.0)),
            Self::Product(product) => product,
            Self::Listed(_) => return None,
        };
        let mut ratio = 1.0;
        let widened = |group: &Group| {
            let sizes = || group.amplitudes.iter().map(|z| z.norm());
            ratio *= (1.0 + error / sizes().fold(f64::INFINITY, f64::min)).powi(2);
            Group { amplitudes: sizes().map(|size| (size + error).into()).collect(), ..*group }
        };
        Some((Product::base(space, product.groups.iter().map(widened).collect()), ratio))
    }
}

pub fn dense_reader(amplitudes: Vec<Complex64>) -> Reader {
    Arc::new(move |start, out| out.copy_from_slice(&amplitudes[start..][..out.len()]))
}

/// A state on some factors of the space.
#[derive(Clone)]
pub struct Group {
    /// Bit `i` stands for factor `i`.
    pub factors: u128,
    /// The lowest factor's digit changes fastest.
    pub amplitudes: Vec<Complex64>,
}

/// A product of states on groups of factors.
pub struct Product {
    /// In order of their lowest factor.
    pub groups: Vec<Group>,
    /// Each factor's dimension, its group, and its stride there.
    homes: Vec<(usize, usize, usize)>,
}

impl Product {
    pub fn base(space: &Space, groups: Vec<Group>) -> Base {
        let mut homes = vec![(0, 0, 0); space.factors().len()];
        for (group, own) in groups.iter().enumerate() {
            members(own.factors).fold(1, |stride, factor| {
                homes[factor] = (space.factors()[factor].dimension() as usize, group, stride);
                stride * homes[factor].0
            });
        }
        Base::Product(Arc::new(Self { groups, homes }))
    }

    /// One group for each factor, in which each variable has its own chance of being 1.
    pub fn groups_of(space: &Space, chances: &[f64]) -> Vec<Group> {
        let group = |(place, factor): (usize, _)| Group {
            factors: 1u128 << place,
            amplitudes: factor_amplitudes(factor, chances).into_iter().map(Into::into).collect(),
        };
        space.factors().iter().enumerate().map(group).collect()
    }

    /// A group's probability of these digits.
    pub fn mass(&self, group: usize, digits: &[usize]) -> f64 {
        let Group { factors, amplitudes } = &self.groups[group];
        let place: usize = members(*factors).map(|f| digits[f] * self.homes[f].2).sum();
        amplitudes[place].norm_sqr()
    }

    fn read(&self, start: usize, amplitudes: &mut [Complex64]) {
        let groups = &self.groups;
        let (mut rest, mut digits, mut places) = (start, Vec::new(), vec![0; groups.len()]);
        for &(dimension, group, stride) in &self.homes {
            digits.push(rest % dimension);
            (places[group], rest) = (places[group] + stride * (rest % dimension), rest / dimension);
        }
        // `tails[g]` is the product over the groups from `g` on.
        let (mut tails, mut stale) = (vec![Complex64::ONE; groups.len() + 1], groups.len());
        for amplitude in amplitudes {
            (0..stale)
                .rev()
                .for_each(|g| tails[g] = tails[g + 1] * groups[g].amplitudes[places[g]]);
            (*amplitude, stale) = (tails[0], 0);
            for (digit, &(dimension, group, stride)) in digits.iter_mut().zip(&self.homes) {
                (*digit, places[group], stale) =
                    (*digit + 1, places[group] + stride, stale.max(group + 1));
                if *digit < dimension {
                    break;
                }
                (*digit, places[group]) = (0, places[group] - stride * dimension);
            }
        }
    }
}

/// A product of small numbers is kept as a double and a count of these factors, so it cannot underflow.
const SMALL: f64 = f64::from_bits((1023 - 256) << 52);

/// The normalized amplitudes of a factor's words. The chances must allow one of them.
pub fn factor_amplitudes(factor: &Factor, chances: &[f64]) -> Vec<f64> {
    let roots: Vec<[f64; 2]> = chances.iter().map(|q| [(1.0 - q).sqrt(), q.sqrt()]).collect();
    let amplitude = |word: u128| {
        let (mut product, mut smalls) = (1.0, 0);
        for (variable, roots) in roots.iter().enumerate().skip(factor.first).take(factor.size) {
            product *= roots[(word >> variable & 1) as usize];
            while product > 0.0 && product < SMALL {
                (product, smalls) = (product / SMALL, smalls + 1);
            }
        }
        (product, if product > 0.0 { smalls } else { i32::MAX })
    };
    let scaled: Vec<(f64, i32)> = factor.words().into_iter().map(amplitude).collect();
    let fewest = scaled.iter().map(|&(_, smalls)| smalls).min().unwrap_or(0);
    let sizes = || scaled.iter().map(|&(size, smalls)| size * SMALL.powi((smalls - fewest).min(8)));
    let norm = sum(sizes().map(|size| size * size)).sqrt();
    sizes().map(|size| size / norm).collect()
}
