//! A cost with too many levels, replaced by Chebyshev nodes in equal bins.
//!
//! A projector stage sums only waves `exp(iωC)`, perhaps times `C`. Where `|ω|` is at most the inverse
//! half-width of a bin, the polynomial through sixteen nodes misses such a wave by `2·2⁻¹⁶ / 16!`, which
//! is 2e-18. So the states of a bin can hand their weight to its nodes, and a factor that is known on
//! the nodes is known everywhere.

use std::f64::consts::PI;
use std::sync::LazyLock;

use num_complex::Complex64;

use crate::model::{Cost, Space};

pub(super) const NODES: usize = 16;
/// Fewer would save little, and training would soon need more.
const FEWEST_BINS: u64 = 256;

/// `Tₖ` at node `n`, as `[k][n]`.
static CHEBYSHEV: LazyLock<[[f64; NODES]; NODES]> = LazyLock::new(|| {
    let angle =
        |k: usize, n: usize| (k * (2 * n + 1) % (4 * NODES)) as f64 * PI / (2 * NODES) as f64;
    std::array::from_fn(|k| std::array::from_fn(|n| angle(k, n).cos()))
});

#[derive(Clone)]
pub struct Grid {
    /// A polynomial without a constant.
    pub cost: Cost,
    pub bins: u64,
}

/// The sums of weight times `1, x, x², …` in a bin, across which `x` runs from −1 to 1.
#[derive(Clone, Copy, Default)]
pub struct Powers([f64; NODES]);

/// A function on a bin, by its Chebyshev coefficients.
pub struct Curve([Complex64; NODES]);

impl Grid {
    pub fn new(cost: Cost) -> Self {
        Self { cost, bins: FEWEST_BINS }
    }

    /// The nodes of one level.
    pub fn size(&self) -> usize {
        self.bins as usize * NODES
    }

    /// The bins cover this far on either side of zero: twice as far as the cost, which counting needs.
    pub fn reach(&self) -> f64 {
        2.0 * self.cost.size()
    }

    /// The same with enough bins for waves of this frequency.
    pub fn resolving(&self, frequency: f64) -> Self {
        let bins = (frequency * self.reach()).ceil().min(1e15) as u64;
        Self { bins: bins.next_power_of_two().max(FEWEST_BINS), cost: self.cost.clone() }
    }

    /// A bound on the roundings in a sum over the nodes of a level, against that level's weight.
    ///
    /// Streaming sums the states of a share, and each term of the cost moves a wave's phase. Counting
    /// rounds phases of up to `bins` and a few products for each table, at each frequency. By Parseval's
    /// identity, the root of their number takes that to the weights.
    pub fn roundings(&self, space: &Space, is_streamed: bool) -> f64 {
        let (bins, terms) = (self.bins as f64, self.cost.work() as f64);
        match is_streamed {
            true => (space.dimension() as f64).min(f64::from(1 << 22)) + terms * bins,
            false => 8.0 * bins.sqrt() * (bins + terms + 2.0 * space.variables() as f64),
        }
    }

    pub fn value_at(&self, index: u128) -> f64 {
        self.cost
            .polynomial()
            .iter()
            .map(|term| term.weight.value * term.monomial.value(index))
            .sum()
    }

    /// Gives a value's bin, and its `x` there.
    pub fn locator(&self) -> impl Fn(f64) -> (usize, f64) + use<> {
        let (scale, half) = (self.bins as f64 / (2.0 * self.reach()), self.bins as i64 / 2);
        move |value| {
            let place = value * scale;
            let bin = ((place + half as f64) as i64).clamp(0, 2 * half - 1);
            (bin as usize, 2.0 * (place - (bin - half) as f64) - 1.0)
        }
    }

    /// The cost at every node, bin after bin.
    pub fn nodes(&self) -> impl Iterator<Item = f64> + use<> {
        let (bins, half_width) = (self.bins as i64, self.reach() / self.bins as f64);
        (0..bins).flat_map(move |bin| {
            CHEBYSHEV[1].map(|x| half_width * ((2 * bin + 1 - bins) as f64 + x))
        })
    }
}

impl Powers {
    pub fn add(&mut self, weight: f64, x: f64) {
        let square = x * x;
        let mut terms = [weight, weight * x, weight * square, weight * x * square];
        for sums in self.0.as_chunks_mut::<4>().0 {
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
            terms = terms.map(|term| term * (square * square));
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, term)| *sum += term);
    }

    /// The weights of the nodes. The recurrence magnifies rounding by up to `2.5ᵏ` in the sum of `Tₖ`, but
    /// a wave's coefficient there is below `2·2⁻ᵏ / k!`.
    pub fn on_nodes(&self) -> [f64; NODES] {
        let mut weights = [self.0[0] / NODES as f64; NODES];
        // `current[j]` is the sum of weight times `xʲ Tₖ(x)`.
        let (mut previous, mut current) = (self.0.to_vec(), self.0[1..].to_vec());
        for values in &CHEBYSHEV[1..] {
            let share = 2.0 * current[0] / NODES as f64;
            weights.iter_mut().zip(values).for_each(|(weight, value)| *weight += share * value);
            let next = current[1..].iter().zip(&previous).map(|(a, b)| 2.0 * a - b).collect();
            previous = std::mem::replace(&mut current, next);
        }
        weights
    }
}

impl Curve {
    pub fn through(values: &[Complex64; NODES]) -> Self {
        Self(std::array::from_fn(|k| {
            let sum: Complex64 = values.iter().zip(CHEBYSHEV[k]).map(|(value, t)| value * t).sum();
            sum * if k == 0 { 1.0 } else { 2.0 } / NODES as f64
        }))
    }

    /// By Clenshaw's recurrence.
    pub fn at(&self, x: f64) -> Complex64 {
        let step = |(next, after): (Complex64, Complex64), c: &Complex64| {
            (c - after + 2.0 * x * next, next)
        };
        let (next, after) = self.0[1..].iter().rev().fold(Default::default(), step);
        self.0[0] - after + x * next
    }

    /// A bound on its size.
    pub fn size(&self) -> f64 {
        self.0.iter().map(|coefficient| coefficient.norm()).sum()
    }
}
