//! Tables of polynomials over some factors, and summing one factor out of their product.

use super::order::members;
use super::semiring::Semiring;
use crate::parallel;

/// The entries that one task fills.
const BLOCK: usize = 256;

/// The coefficient `k` belongs to the level `lowest + k`.
#[derive(Clone, Copy)]
pub struct Polynomial<'a, W> {
    pub lowest: i64,
    pub coefficients: &'a [W],
}

impl<W: Semiring> Polynomial<'_, W> {
    pub fn at(&self, level: i64) -> W {
        let place = usize::try_from(level - self.lowest).ok();
        place.and_then(|place| self.coefficients.get(place)).copied().unwrap_or(W::ZERO)
    }

    pub fn terms(&self) -> impl Iterator<Item = (i64, W)> {
        (self.lowest..)
            .zip(self.coefficients.iter().copied())
            .filter(|(_, weight)| *weight != W::ZERO)
    }
}

/// A polynomial that is being built.
#[derive(Clone)]
pub struct Growing<W> {
    lowest: i64,
    coefficients: Vec<W>,
}

impl<W: Semiring> Growing<W> {
    pub fn zero() -> Self {
        Self { lowest: 0, coefficients: Vec::new() }
    }

    pub fn one() -> Self {
        Self { lowest: 0, coefficients: vec![W::ONE] }
    }

    pub fn view(&self) -> Polynomial<'_, W> {
        Polynomial { lowest: self.lowest, coefficients: &self.coefficients }
    }

    /// Adds the product of the two.
    pub fn add_product(&mut self, a: Polynomial<W>, b: Polynomial<W>) {
        let (short, long) =
            if a.coefficients.len() < b.coefficients.len() { (a, b) } else { (b, a) };
        if short.coefficients.is_empty() {
            return;
        }
        let lowest = a.lowest + b.lowest;
        if self.coefficients.is_empty() {
            self.lowest = lowest;
        } else if lowest < self.lowest {
            self.coefficients
                .splice(..0, std::iter::repeat_n(W::ZERO, (self.lowest - lowest) as usize));
            self.lowest = lowest;
        }
        let first = (lowest - self.lowest) as usize;
        let end = first + a.coefficients.len() + b.coefficients.len() - 1;
        self.coefficients.resize(self.coefficients.len().max(end), W::ZERO);
        for (shift, &x) in short.coefficients.iter().enumerate().filter(|(_, x)| **x != W::ZERO) {
            let sums = self.coefficients[first + shift..].iter_mut().zip(long.coefficients);
            sums.for_each(|(sum, &y)| *sum = sum.plus(x.times(y)));
        }
    }
}

/// Up to `BLOCK` polynomials, each only as long as it needs to be.
struct Entries<W> {
    /// Each one's lowest level, and the end of its coefficients.
    ends: Vec<(i64, usize)>,
    coefficients: Vec<W>,
}

/// A polynomial for each choice of digits in its scope. The lowest factor's digit changes fastest.
pub struct Table<W> {
    /// Each factor of the scope, with its stride.
    strides: Vec<(usize, usize)>,
    blocks: Vec<Entries<W>>,
}

impl<W: Semiring> Table<W> {
    /// `fill` adds to a polynomial what belongs at the digits, of which only the scope's are set.
    pub fn new<S>(
        dimensions: &[usize],
        scope: u128,
        room: impl Fn() -> S + Sync,
        fill: impl Fn(&mut S, &mut [usize], &mut Growing<W>) + Sync,
    ) -> Self {
        let mut count = 1;
        let stride = |factor: usize| {
            count *= dimensions[factor];
            (factor, count / dimensions[factor])
        };
        let strides: Vec<_> = members(scope).map(stride).collect();
        let blocks = parallel::map_chunks(count, BLOCK, |range| {
            let mut block =
                Entries { ends: Vec::with_capacity(range.len()), coefficients: Vec::new() };
            let (mut digits, mut sum, mut room) =
                (vec![0; dimensions.len()], Growing::zero(), room());
            strides.iter().for_each(|&(factor, stride)| {
                digits[factor] = range.start / stride % dimensions[factor]
            });
            for _ in range {
                sum.coefficients.clear();
                fill(&mut room, &mut digits, &mut sum);
                block.coefficients.extend_from_slice(&sum.coefficients);
                block.ends.push((sum.lowest, block.coefficients.len()));
                for &(factor, _) in &strides {
                    digits[factor] += 1;
                    if digits[factor] < dimensions[factor] {
                        break;
                    }
                    digits[factor] = 0;
                }
            }
            block.coefficients.shrink_to_fit();
            block
        });
        Self { strides, blocks }
    }

    pub fn at(&self, digits: &[usize]) -> Polynomial<'_, W> {
        let entry: usize =
            self.strides.iter().map(|&(factor, stride)| digits[factor] * stride).sum();
        let (block, place) = (&self.blocks[entry / BLOCK], entry % BLOCK);
        let (start, (lowest, end)) =
            (place.checked_sub(1).map_or(0, |before| block.ends[before].1), block.ends[place]);
        Polynomial { lowest, coefficients: &block.coefficients[start..end] }
    }

    /// The product of the inputs, shortest first, summed over the digits of `factor` if there is one.
    pub fn eliminate(
        dimensions: &[usize],
        scope: u128,
        factor: Option<usize>,
        inputs: &[&Self],
    ) -> Self {
        let one = Polynomial { lowest: 0, coefficients: &[W::ONE] };
        let room = || [Growing::zero(), Growing::zero()];
        Self::new(dimensions, scope, room, |[product, next], digits, sum| {
            for digit in 0..factor.map_or(1, |factor| dimensions[factor]) {
                factor.inspect(|&factor| digits[factor] = digit);
                product.coefficients.clear();
                product.add_product(one, one);
                for input in &inputs[..inputs.len().saturating_sub(1)] {
                    next.coefficients.clear();
                    next.add_product(product.view(), input.at(digits));
                    std::mem::swap(product, next);
                }
                sum.add_product(product.view(), inputs.last().map_or(one, |last| last.at(digits)));
            }
        })
    }
}
