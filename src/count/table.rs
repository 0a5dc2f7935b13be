//! Tables of polynomials over some factors, and summing one factor out of their product.

use super::Semiring;
use crate::parallel;

/// The entries that one task fills.
const BLOCK: usize = 256;

/// A polynomial, as its lowest level and its coefficients from there on.
pub type View<'a, W> = (i64, &'a [W]);

/// A lowest and a highest level.
pub type Bounds = [i64; 2];
pub const ALL_LEVELS: Bounds = [i64::MIN, i64::MAX];

/// The levels that have weight, with that weight.
pub fn terms<W: Semiring>((lowest, coefficients): View<'_, W>) -> impl Iterator<Item = (i64, &W)> {
    (lowest..).zip(coefficients).filter(|(_, weight)| **weight != W::ZERO)
}

pub struct Polynomial<W> {
    lowest: i64,
    coefficients: Vec<W>,
    /// Products are added only on these levels.
    kept: Bounds,
}

impl<W: Semiring> Polynomial<W> {
    pub fn zero() -> Self {
        Self { lowest: 0, coefficients: Vec::new(), kept: ALL_LEVELS }
    }

    pub fn one() -> Self {
        Self { coefficients: vec![W::ONE], ..Self::zero() }
    }

    pub fn view(&self) -> View<'_, W> {
        (self.lowest, &self.coefficients)
    }

    pub fn at(&self, level: i64) -> W {
        let place = usize::try_from(level - self.lowest).ok();
        place.and_then(|place| self.coefficients.get(place)).cloned().unwrap_or(W::ZERO)
    }

    pub fn add_product(&mut self, a: View<W>, b: View<W>) {
        let (short, long) = if a.1.len() < b.1.len() { (a.1, b.1) } else { (b.1, a.1) };
        let (start, count) = (a.0 + b.0, (short.len() + long.len()) as i64 - 1);
        let (lowest, highest) = (start.max(self.kept[0]), (start + count - 1).min(self.kept[1]));
        if short.is_empty() || highest < lowest {
            return;
        } else if self.coefficients.is_empty() {
            self.lowest = lowest;
        } else if lowest < self.lowest {
            let missing = (self.lowest - lowest) as usize;
            self.coefficients.splice(..0, std::iter::repeat_n(W::ZERO, missing));
            self.lowest = lowest;
        }
        let (first, end) = ((lowest - self.lowest) as usize, (highest - self.lowest) as usize + 1);
        self.coefficients.resize(self.coefficients.len().max(end), W::ZERO);
        let (sums, skipped) = (&mut self.coefficients[first..end], (lowest - start) as usize);
        let shifts = short.iter().enumerate().take(skipped + sums.len());
        for (shift, x) in shifts.filter(|(_, x)| **x != W::ZERO) {
            let long = long.get(skipped.saturating_sub(shift)..).unwrap_or_default();
            let pairs = sums[shift.saturating_sub(skipped)..].iter_mut().zip(long);
            pairs.for_each(|(sum, y)| sum.add_product(x, y));
        }
    }
}

/// Up to `BLOCK` polynomials, each only as long as it needs to be.
struct Block<W> {
    /// Each one's lowest level, and the end of its coefficients.
    ends: Vec<(i64, usize)>,
    coefficients: Vec<W>,
}

/// A polynomial for each choice of digits in its scope. The lowest factor's digit changes fastest.
pub struct Table<W> {
    /// Each factor of the scope, with its stride.
    strides: Vec<(usize, usize)>,
    blocks: Vec<Block<W>>,
}

impl<W: Semiring> Table<W> {
    /// `fill` adds to a polynomial what belongs at the digits, of which only the scope's are set.
    pub fn new<S>(
        dimensions: &[usize],
        scope: &[usize],
        room: impl Fn() -> S + Sync,
        fill: impl Fn(&mut S, &[usize], &mut Polynomial<W>) + Sync,
    ) -> Self {
        let mut count = 1;
        let stride = |&factor: &usize| {
            count *= dimensions[factor];
            (factor, count / dimensions[factor])
        };
        let strides = Vec::from_iter(scope.iter().map(stride));
        let blocks = parallel::map_chunks(count, BLOCK, |range| {
            let mut block = Block { ends: Vec::with_capacity(range.len()), coefficients: vec![] };
            let (mut digits, mut sum, mut room) =
                (vec![0; dimensions.len()], Polynomial::zero(), room());
            for &(factor, stride) in &strides {
                digits[factor] = range.start / stride % dimensions[factor];
            }
            for _ in range {
                fill(&mut room, &digits, &mut sum);
                block.coefficients.append(&mut sum.coefficients);
                block.ends.push((sum.lowest, block.coefficients.len()));
                for &factor in scope {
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

    fn place(&self, digits: &[usize]) -> usize {
        self.strides.iter().map(|&(factor, stride)| digits[factor] * stride).sum()
    }

    fn entry(&self, place: usize) -> View<'_, W> {
        let (block, place) = (&self.blocks[place / BLOCK], place % BLOCK);
        let start = place.checked_sub(1).map_or(0, |before| block.ends[before].1);
        (block.ends[place].0, &block.coefficients[start..block.ends[place].1])
    }

    pub fn at(&self, digits: &[usize]) -> View<'_, W> {
        self.entry(self.place(digits))
    }

    /// Bounds on the levels of all its entries.
    pub fn bounds(&self) -> Bounds {
        let places = 0..self.blocks.iter().map(|block| block.ends.len()).sum();
        let levels =
            || places.clone().flat_map(|place| terms(self.entry(place))).map(|term| term.0);
        [levels().min().unwrap_or(0), levels().max().unwrap_or(0)]
    }

    /// The product of the inputs, shortest first, summed over the digits of `factor` if there is one. Only the
    /// `kept` levels are found.
    pub fn eliminate(
        dimensions: &[usize],
        scope: &[usize],
        factor: Option<usize>,
        inputs: &[&Self],
        kept: Bounds,
    ) -> Self {
        let stride_in = |input: &&Self| {
            input.strides.iter().find(|entry| Some(entry.0) == factor).map_or(0, |entry| entry.1)
        };
        let (strides, one) = (Vec::from_iter(inputs.iter().map(stride_in)), &[W::ONE][..]);
        let room = || (Polynomial::zero(), Polynomial::zero(), Vec::new(), Vec::new());
        Self::new(dimensions, scope, room, |(product, next, places, longs), digits, sum| {
            sum.kept = kept;
            places.clear();
            places.extend(inputs.iter().map(|input| input.place(digits)));
            for digit in 0..factor.map_or(1, |factor| dimensions[factor]) {
                // Most entries are single terms, which multiply without a polynomial being moved.
                let (mut level, mut weight) = (0, [W::ONE]);
                for ((input, place), stride) in inputs.iter().zip(&*places).zip(&strides) {
                    match input.entry(place + digit * stride) {
                        (lowest, [only]) => {
                            (level, weight) = (level + lowest, [weight[0].times(only)])
                        }
                        long => longs.push(long),
                    }
                }
                let last = longs.pop().unwrap_or((0, one));
                for (done, long) in longs.iter().enumerate() {
                    next.coefficients.clear();
                    next.add_product(
                        if done == 0 { (level, &weight) } else { product.view() },
                        *long,
                    );
                    std::mem::swap(product, next);
                }
                sum.add_product(
                    if longs.is_empty() { (level, &weight) } else { product.view() },
                    last,
                );
                longs.clear();
            }
        })
    }
}
