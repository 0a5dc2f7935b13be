//! Rigorous brackets of the two lowest roots of the secular equation.
//!
//! An end of a bracket moves only on a sign that integer arithmetic has proved. The iteration that
//! proposes the points affects the speed alone.

use dashu_base::{BitTest, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::numerics::rational::{Rounding, power, round};
use crate::numerics::{Enclosure, LevelTable};

/// Which root: `−m` below zero, or `p` between zero and the first excited energy.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Below,
    Above,
}

impl Side {
    fn signed(self, size: impl Into<IBig>) -> IBig {
        if self == Self::Below { -size.into() } else { size.into() }
    }
}

/// The secular equation of a table, to be solved to a relative `2^−bits`.
pub(crate) struct ExactSecular<'a> {
    table: &'a LevelTable,
    bits: usize,
    /// Sums are integers in units of `2^−scale`.
    scale: usize,
}

/// `Σ c ρ` and `Σ c ρ²` over the excited levels, with count `c` and `ρ = |λ| / (e − λ)`, each term
/// rounded down to a whole unit.
struct Sums {
    first: UBig,
    second: UBig,
}

impl<'a> ExactSecular<'a> {
    pub fn new(table: &'a LevelTable, bits: usize) -> Self {
        Self { table, bits, scale: bits + 32 + table.states().bit_len() }
    }

    /// Encloses `|λ|` for the root on `side`, where the right side is `odds > 0`.
    ///
    /// A `hint` near `|λ|` saves steps. The enclosure is valid even if the steps run out.
    pub fn root(&self, side: Side, odds: &RBig, hint: Option<&RBig>) -> Enclosure {
        self.iterate(side, odds, hint).0
    }

    fn iterate(&self, side: Side, odds: &RBig, hint: Option<&RBig>) -> (Enclosure, usize) {
        let mut near = RBig::ZERO;
        let mut far = match side {
            // The weights add up to one, so the secular function is at most 1 / |λ|.
            Side::Below => RBig::ONE / odds,
            Side::Above => self.table.levels()[1].energy().clone(),
        };
        let tolerance = power(2, -(self.bits as isize));
        let nudge = &tolerance / RBig::from(4);
        let (inward, outward) = (RBig::ONE - &nudge, RBig::ONE + nudge);
        let mut proposal = hint.cloned();
        let mut steps = 0;
        while &far - &near > &tolerance * &near && steps < 4 * self.scale {
            steps += 1;
            let size = (proposal.map(|size| round(&size, self.bits + 8, Rounding::Nearest)))
                .filter(|size| near < *size && *size < far)
                .unwrap_or_else(|| (&near + &far) / RBig::from(2));
            let sums = self.sums(side, &size);
            let target = (odds * &size * (self.table.states() << self.scale)).floor();
            let verdict = self.is_beyond_root(side, &sums, &target);
            let next = &size * self.correction(side, &sums, &target);
            match verdict {
                Some(true) => far = size,
                Some(false) => near = size,
                None => {}
            }
            // Aiming just past the root, toward the looser end, closes the bracket from both sides.
            let next = if next >= far {
                &far * &inward
            } else if &next - &near > &far - &next {
                next * &inward
            } else {
                next * &outward
            };
            // Next to a faint pole the model can crawl, so late steps alternate with bisection.
            proposal = (steps < 12 || steps % 2 == 0).then_some(next);
        }
        (Enclosure::between(near, far), steps)
    }

    /// Encloses `Σ c ρ` and `Σ c ρ²` over all levels at `λ = −size`.
    pub fn moments_below(&self, size: &RBig) -> [Enclosure; 2] {
        let Sums { first, second } = self.sums(Side::Below, size);
        // Here ρ < 1, so a term of the second sum lacks less than two units.
        [first, second].map(|sum| {
            let lower = sum + self.solutions();
            let upper = &lower + 2 * self.table.levels().len();
            let real = |units: UBig| RBig::from_parts(units.into(), UBig::ONE << self.scale);
            Enclosure::between(real(lower), real(upper))
        })
    }

    fn solutions(&self) -> UBig {
        self.table.solutions() << self.scale
    }

    /// Requires `size > 0`, and below the first excited energy on the upper side.
    fn sums(&self, side: Side, size: &RBig) -> Sums {
        let mut sums = Sums { first: UBig::ZERO, second: UBig::ZERO };
        let numerator = size.numerator().unsigned_abs();
        for level in &self.table.levels()[1..] {
            let top = &numerator * level.energy().denominator();
            let energy = level.energy().numerator().unsigned_abs() * size.denominator();
            let bottom = if side == Side::Below { energy + &top } else { energy - &top };
            let term = ((level.count() * &top) << self.scale) / &bottom;
            sums.second += &term * top / bottom;
            sums.first += term;
        }
        sums
    }

    /// Whether the point is proved farther from zero than the root, or proved nearer.
    ///
    /// Times `L |λ|`, the equation reads `Σ c ρ ∓ r = odds · L |λ|`; `target` is the floor of the
    /// right side. The function increases with `λ`.
    fn is_beyond_root(&self, side: Side, sums: &Sums, target: &IBig) -> Option<bool> {
        let lower = &sums.first - side.signed(self.solutions());
        if lower > *target {
            Some(side == Side::Above)
        } else if lower + self.table.levels().len() <= *target {
            Some(side == Side::Below)
        } else {
            None
        }
    }

    /// The factor that takes the point to the root, if the excited levels were the single pole that
    /// has their value and slope there. It is the positive zero of `a y² − b y − c`.
    fn correction(&self, side: Side, sums: &Sums, target: &IBig) -> RBig {
        // The added units keep `a` and `c` positive where a sum has rounded to zero.
        let (first, second) = (IBig::from(&sums.first + 2u8), IBig::from(&sums.second + 1u8));
        let (target, solutions) = (target + 1u8, IBig::from(self.solutions()));
        let reach = &first + side.signed(second.clone());
        let a = &target * &second;
        let b = side.signed(target * &reach - &solutions * second - first.sqr());
        let c = solutions * reach;
        let root = (b.sqr() + 4u8 * &a * &c).sqrt();
        let (top, bottom) = if b >= IBig::ZERO { (b + root, 2u8 * a) } else { (2u8 * c, root - b) };
        // Dropping the digits that are noise anyway keeps the fractions short.
        let excess = top.bit_len().min(bottom.bit_len()).saturating_sub(self.bits + 16);
        RBig::from_parts_signed(top >> excess, bottom >> excess)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn secular_function(table: &LevelTable, lambda: &RBig) -> RBig {
        let terms = table.levels().iter().map(|level| level.count() / (level.energy() - lambda));
        terms.fold(RBig::ZERO, |sum, term| sum + term) / table.states()
    }

    #[test]
    fn brackets_are_narrow_quick_and_confirmed_by_exact_signs() {
        for growth in [0, 3, 25] {
            let table =
                LevelTable::new((0..9usize).map(|k| (k, UBig::ONE << (growth * k)))).unwrap();
            let (secular, a1) = (ExactSecular::new(&table, 90), table.a1().midpoint());
            for odds in [&a1 / RBig::from(9), a1.clone(), &a1 * RBig::from(9)] {
                let (m, m_steps) = secular.iterate(Side::Below, &odds, None);
                let (p, p_steps) = secular.iterate(Side::Above, &odds, None);
                assert!(m.relative_width().max(p.relative_width()) <= 0.5f64.powi(90));
                assert!(
                    [m_steps, p_steps].iter().all(|steps| (2..=16).contains(steps)),
                    "{m_steps} and {p_steps} steps"
                );
                assert!(secular_function(&table, &-m.upper()) <= odds);
                assert!(secular_function(&table, &-m.lower()) >= odds);
                assert!(secular_function(&table, p.lower()) <= odds);
                assert!(*p.upper() == RBig::ONE || secular_function(&table, p.upper()) >= odds);
            }
        }
    }

    #[test]
    fn a_sign_is_withheld_exactly_where_rounding_could_decide_it() {
        let table = LevelTable::new([(0, 1u8), (1, 2), (3, 4)]).unwrap();
        let secular = ExactSecular::new(&table, 20);
        let sums = Sums { first: secular.solutions() + 100u8, second: UBig::ZERO };
        let verdict = |target: i32| secular.is_beyond_root(Side::Above, &sums, &target.into());
        assert_eq!([99, 100, 102, 103].map(verdict), [Some(true), None, None, Some(false)]);
    }

    #[test]
    fn moments_contain_their_exact_values() {
        let table = LevelTable::new([(0, 1u8), (2, 1), (6, 1)]).unwrap();
        let [first, second] = ExactSecular::new(&table, 20).moments_below(&RBig::ONE);
        assert!(first.contains(&"31/21".parse().unwrap()));
        assert!(second.contains(&"499/441".parse().unwrap()));
    }

    /// The hints lie outside the first bracket, on its ends, and so near zero that the sums vanish.
    #[test]
    fn no_hint_can_spoil_a_bracket() {
        // (1 / −λ + 1 / (3 − λ)) / 2 = 5/8 at λ = −1 and at λ = 12/5.
        let table = LevelTable::new([(0, 1u8), (3, 1)]).unwrap();
        let (secular, number) =
            (ExactSecular::new(&table, 40), |x: &str| x.parse::<RBig>().unwrap());
        for hint in ["-3", "0", "8/5", "3", "4"].map(number).into_iter().chain([power(2, -500)]) {
            for (side, size) in [(Side::Below, "1"), (Side::Above, "12/5")] {
                let root = secular.root(side, &number("5/8"), Some(&hint));
                assert!(root.contains(&number(size)), "{hint}: {root}");
                assert!(root.relative_width() <= 0.5f64.powi(40), "{hint}: {root}");
            }
        }
    }

    /// One state at energy 1 hides behind many at energy 2, where the model sees only the many.
    #[test]
    fn a_root_beside_a_faint_pole_is_found_no_slower_than_by_alternate_bisection() {
        let table =
            LevelTable::new([(0, UBig::ONE), (1, UBig::ONE), (2, UBig::ONE << 200)]).unwrap();
        for odds in [1u8, 2, 100].map(RBig::from) {
            let (p, steps) = ExactSecular::new(&table, 90).iterate(Side::Above, &odds, None);
            assert!(secular_function(&table, p.lower()) <= odds);
            assert!(p.relative_width() <= 0.5f64.powi(90) && steps <= 12 + 2 * 91, "{steps} steps");
        }
    }
}
