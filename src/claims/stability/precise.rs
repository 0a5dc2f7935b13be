//! States in 512-bit fixed point, for the comparisons that doubles cannot decide.
//!
//! Each operation errs by a few units of `2⁻⁵¹²`. A distance is the root of a sum of such terms, so
//! it is given a radius of `2⁻²⁰⁰`, which covers any chain of fewer than `2¹⁰⁰` units.

use dashu_base::{SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::fixed::Fixed;
use crate::numerics::rational::{exactly, power};
use crate::numerics::{Complex64, Enclosure, Estimate, UnitVector};

const BITS: usize = 512;

/// A number of modulus one whose angle is within `2 ε` of `angle`.
fn cis(angle: f64) -> Fixed {
    normalized(&[Complex64::cis(angle)]).remove(0)
}

fn normalized(entries: &[Complex64]) -> Vec<Fixed> {
    let fixed = |x: f64| (exactly(x) * power(2, BITS as isize)).floor();
    let entries: Vec<Fixed> =
        entries.iter().map(|z| Fixed { re: fixed(z.re), im: fixed(z.im) }).collect();
    let norm = entries.iter().map(Fixed::square).sum::<UBig>().sqrt();
    entries.iter().map(|z| z.map(|part| (part << BITS) / &norm)).collect()
}

/// The interval that a finite estimate stands for.
pub(super) fn enclose(estimate: Estimate) -> Enclosure {
    let (value, error) = (exactly(estimate.value()), exactly(estimate.error()));
    Enclosure::between(&value - &error, value + error)
}

#[derive(Clone)]
pub(super) struct PreciseState(Vec<Fixed>);

impl PreciseState {
    /// The same ray.
    pub fn new(state: &UnitVector) -> Self {
        Self(normalized(state.ray()))
    }

    /// Applies `exp(−i diag(angles))`, then `exp(−iβ(I − |φ⟩⟨φ|))`.
    pub fn apply_layer(&mut self, angles: &[f64], beta: f64, reference: &Self) {
        self.0.iter_mut().zip(angles).for_each(|(z, angle)| *z = z.times(&cis(-angle), BITS));
        let turn = cis(-beta);
        let kick = Fixed::one(BITS).minus(&turn).times(&reference.overlap(self), BITS);
        for (z, phi) in self.0.iter_mut().zip(&reference.0) {
            *z = z.times(&turn, BITS);
            *z += &phi.times(&kick, BITS);
        }
    }

    /// `√(2 − 2 |⟨u|v⟩|)`.
    pub fn phase_distance(&self, other: &Self) -> Enclosure {
        let cosine = IBig::from(self.overlap(other).square().sqrt());
        root_of(((IBig::ONE << BITS) - cosine) * 2u8)
    }

    /// `√(1 − |⟨u|v⟩|²)`.
    pub fn projector_distance(&self, other: &Self) -> Enclosure {
        root_of((IBig::ONE << BITS) - IBig::from(self.overlap(other).square() >> BITS))
    }

    fn overlap(&self, other: &Self) -> Fixed {
        let mut sum = Fixed::default();
        self.0.iter().zip(&other.0).for_each(|(u, v)| sum += &u.conjugate().times(v, BITS));
        sum
    }
}

fn root_of(square: IBig) -> Enclosure {
    let root = square.max(IBig::ZERO).unsigned_abs().sqrt() * power(2, -(BITS as isize) / 2);
    Enclosure::between(&root - power(2, -200), root + power(2, -200))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn enclosures_hold_what_they_stand_for() {
        assert_eq!(
            enclose(Estimate::new(3.0, 0.5)),
            Enclosure::between(exactly(2.5), exactly(3.5))
        );
        let [u, v] = [[1.0, 1.0, 1.0, 1.0], [2.0, 0.0, 0.0, 0.0]]
            .map(|x| PreciseState::new(&UnitVector::from_real(&x).unwrap()));
        let (chord, sine) = (u.phase_distance(&v), u.projector_distance(&v));
        assert!(chord.contains(&exactly(1.0)) && (&sine * &sine).contains(&exactly(0.75)));
        assert_eq!(chord.upper() - chord.lower(), power(2, -199));
    }
}
