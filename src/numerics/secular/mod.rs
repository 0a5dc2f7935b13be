//! The secular equation of a diagonal matrix minus a rank-one projector, in double precision.

mod minimum;
mod root;

use dashu_ratio::{RBig, Relaxed};

pub use minimum::GapMinimum;

use super::rational::{self, Rounding, to_f64};
use super::{EPS, Estimate, LevelTable, NumericsError, UBig};

/// A point of the interpolation `H(s)`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Position {
    /// The parameter `s` itself, from 0 to 1.
    Schedule(f64),
    /// `η = s / (1 − s) − A₁`. The avoided crossing lies near `η = 0` and is about `L^(−1/2)` wide,
    /// so past `L = 2¹⁰⁰` only this form can land in it.
    Detuning(f64),
}

/// Solves `Σ wₐ / (eₐ − λ) = s / (1 − s)`, where level `a` holds the share `wₐ` of the states.
///
/// The roots `λ` give the eigenvalues `(1 − s) + s λ` of `H(s)`; see [`LevelTable`]. Each has a
/// relative error of at most `(4 n + 32) ε` for `n` levels, however small it is.
///
/// ```
/// use lpqaoa::numerics::{LevelTable, Position, SecularSolver, UBig};
///
/// // Grover search on 2²⁰⁰ states has the minimum gap 2⁻¹⁰⁰.
/// let others = (UBig::ONE << 200) - UBig::ONE;
/// let solver = SecularSolver::new(&LevelTable::new([(0, UBig::ONE), (1, others)])?)?;
/// let gap = solver.gap(Position::Detuning(0.0))?;
/// assert!((gap.value() - 0.5f64.powi(100)).abs() <= gap.error());
/// # Ok::<(), lpqaoa::numerics::NumericsError>(())
/// ```
#[derive(Clone, Debug)]
pub struct SecularSolver {
    /// Invariant: at least two, ascending from zero.
    poles: Vec<f64>,
    /// Invariant: one for each pole, at least `2⁻⁴⁰⁰`.
    weights: Vec<f64>,
    /// `tails[k]` is `Σ wₐ / eₐ` over the levels above `k`, to far more than double precision.
    tails: Vec<Relaxed>,
}

impl SecularSolver {
    /// Prepares the equation of a table.
    ///
    /// # Errors
    /// Beyond `2⁴⁰⁰` states, where doubles would underflow. [`CertifiedGap`](super::CertifiedGap)
    /// goes further.
    pub fn new(table: &LevelTable) -> Result<Self, NumericsError> {
        if *table.states() > UBig::ONE << 400 {
            let states = rational::to_decimal(&table.states().clone().into(), 3, Rounding::Nearest);
            let range = "at most 2^400 for double precision";
            return Err(NumericsError::out_of_range("the number of states", states, range));
        }
        let levels = table.levels();
        let mut tails = vec![Relaxed::ZERO; levels.len()];
        for k in (1..levels.len()).rev() {
            // 512 more bits cover the 10¹³⁰ by which a detuning can cancel the sum.
            let term = table.weight(k) / levels[k].energy();
            let term = rational::round(&term, table.precision() + 512, Rounding::Nearest);
            tails[k - 1] = &tails[k] + term.relax();
        }
        Ok(Self {
            poles: levels.iter().map(|level| to_f64(level.energy())).collect(),
            weights: (0..levels.len()).map(|level| to_f64(&table.weight(level))).collect(),
            tails,
        })
    }

    /// All roots, ascending: one below zero, and one between each two neighbouring energies. Each
    /// is computed when the iterator reaches it.
    ///
    /// # Errors
    /// Unless `s / (1 − s)` lies between `1e-100` and `1e100`. At `s = 0` and `s = 1` the equation
    /// has no roots.
    pub fn roots(
        &self,
        position: Position,
    ) -> Result<impl Iterator<Item = Estimate>, NumericsError> {
        let Place::Inside(odds) = self.locate(position)? else {
            let range = "inside the interval: s / (1 - s) from 1e-100 to 1e100";
            return Err(NumericsError::out_of_range(
                "the position",
                format!("{position:?}"),
                range,
            ));
        };
        Ok((0..self.poles.len()).map(move |index| self.estimate(self.root(index, &odds))))
    }

    /// The gap `g = s (λ₁ − λ₀)`. The two roots differ in sign, so it is as accurate as they are.
    ///
    /// # Errors
    /// If the position lies outside `0 ≤ s ≤ 1`.
    pub fn gap(&self, position: Position) -> Result<Estimate, NumericsError> {
        Ok(self.estimate(self.gap_at(&self.locate(position)?)))
    }

    fn gap_at(&self, place: &Place) -> f64 {
        match place {
            Place::Start => 1.0,
            Place::Inside(odds) => place.schedule() * (self.root(1, odds) - self.root(0, odds)),
            Place::End => self.poles[1],
        }
    }

    /// A root or a gap of this solver, with its error bound.
    pub(crate) fn estimate(&self, value: f64) -> Estimate {
        // No root or gap is below 1e-230, so nothing underflows.
        Estimate::new(value, (4.0 * self.poles.len() as f64 + 32.0) * EPS * value)
    }

    fn locate(&self, position: Position) -> Result<Place, NumericsError> {
        let exactly = |x: f64| RBig::try_from(x).ok().map(RBig::relax);
        match position {
            Position::Schedule(1.0) => Ok(Place::End),
            Position::Schedule(s) => exactly(s)
                .filter(|_| (0.0..1.0).contains(&s))
                .map(|s| Place::from_odds(&s / (Relaxed::ONE - &s)))
                .ok_or_else(|| NumericsError::out_of_range("s", s, "from 0 to 1")),
            Position::Detuning(eta) => exactly(eta)
                .map(|eta| &self.tails[0] + eta)
                .filter(|odds| *odds >= Relaxed::ZERO)
                .map(Place::from_odds)
                .ok_or_else(|| {
                    NumericsError::out_of_range("the detuning", eta, "finite and at least -A1")
                }),
        }
    }
}

/// A validated position. Next to either end the gap equals its limit to all digits.
enum Place {
    Start,
    /// Holds `s / (1 − s)`.
    Inside(Relaxed),
    End,
}

impl Place {
    fn from_odds(odds: Relaxed) -> Self {
        match odds.to_f64().value() {
            ..1e-100 => Self::Start,
            ..=1e100 => Self::Inside(odds),
            _ => Self::End,
        }
    }

    fn schedule(&self) -> f64 {
        match self {
            Self::Start => 0.0,
            Self::Inside(odds) => 1.0 / (1.0 + 1.0 / odds.to_f64().value()),
            Self::End => 1.0,
        }
    }
}
