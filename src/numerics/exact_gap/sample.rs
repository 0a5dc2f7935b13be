//! What is proved about the gap at one point, and between two.
//!
//! With the two lowest roots `−m < 0 < p`, write the gap as `g = σ + 2u`, where `σ = s (p − m)` and
//! `u = s m`. Up to the affine term `1 − s`, `σ` is the sum of the two lowest eigenvalues of `H(s)`
//! and `−u` is the lowest. `H` is affine in `s`, so `σ` is concave (Ky Fan) and lies above its
//! chords, and any trial state gives a line below `u` (Rayleigh). Both are exact to second order.

use dashu_ratio::RBig;

use super::roots::{ExactSecular, Side};
use crate::numerics::rational::{Rounding, round};
use crate::numerics::{Enclosure, LevelTable};

pub(super) struct Sample {
    pub s: RBig,
    pub gap: Enclosure,
    /// A lower bound on `σ(s)`.
    sum: RBig,
    /// The values at 0 and at 1 of a line that stays below `u` on all of `[0, 1]`.
    line: [RBig; 2],
    /// Approximate `m` and `p`, to start the neighbours' iterations.
    hints: Option<[RBig; 2]>,
}

pub(super) struct Sampler<'a> {
    table: &'a LevelTable,
    secular: ExactSecular<'a>,
    /// Lines keep this many bits: they must resolve the gap against their own slope.
    line_bits: usize,
}

impl<'a> Sampler<'a> {
    pub fn new(table: &'a LevelTable, bits: usize) -> Self {
        let line_bits = bits + table.precision() + 128;
        Self { table, secular: ExactSecular::new(table, bits), line_bits }
    }

    /// At `s = 0` the spectrum is `0, 1, …, 1`, and the trial state is `F`.
    pub fn start(&self) -> Sample {
        let energies = self.table.levels().iter().map(|level| level.energy() * level.count());
        let mean = energies.fold(RBig::ZERO, |sum, energy| sum + energy) / self.table.states();
        let (gap, line) = (Enclosure::exact(1), [RBig::ONE, -mean]);
        Sample { s: RBig::ZERO, gap, sum: RBig::NEG_ONE, line, hints: None }
    }

    /// At `s = 1` the spectrum is the cost's, and the trial state is uniform on the solutions.
    pub fn end(&self) -> Sample {
        let sum = self.table.levels()[1].energy().clone();
        let (gap, line) = (Enclosure::exact(sum.clone()), [self.table.weight(0), RBig::ZERO]);
        Sample { s: RBig::ONE, gap, sum, line, hints: None }
    }

    pub fn between(&self, left: &Sample, right: &Sample) -> Sample {
        let s = (&left.s + &right.s) / RBig::from(2);
        let odds = &s / (RBig::ONE - &s);
        // The iteration does best from the neighbour whose root is smaller.
        let m = self.secular.root(Side::Below, &odds, right.hints.as_ref().map(|[m, _]| m));
        let p = self.secular.root(Side::Above, &odds, left.hints.as_ref().map(|[_, p]| p));
        Sample {
            gap: &Enclosure::exact(s.clone()) * &(&p + &m),
            sum: &s * (p.lower() - m.upper()),
            line: self.line(m.upper()),
            hints: Some([m.midpoint(), p.midpoint()]),
            s,
        }
    }

    /// For any `m > 0`, the trial state `(C + m)⁻¹ F` gives `u ≥ (1 − s) T₁² / (L T₂) − s m (T₁/T₂ − 1)`,
    /// where `Tₖ = Σ c (m / (e + m))ᵏ`.
    fn line(&self, m: &RBig) -> [RBig; 2] {
        let [first, second] = self.secular.moments_below(m);
        let overlap = first.lower().sqr() / (second.upper() * self.table.states());
        let energy = m * (first.upper() / second.lower() - RBig::ONE);
        [overlap, -energy].map(|end| round(&end, self.line_bits, Rounding::Down))
    }
}

/// A lower bound on the gap between two samples.
pub(super) fn floor_between(left: &Sample, right: &Sample) -> RBig {
    let [a, b] = lines_below_gap(left, right);
    lowest_of_upper_envelope(a, b).max(RBig::ZERO)
}

/// The ends of the stretch between two samples outside which the gap exceeds `ceiling`. Requires
/// that the floor between them be at most `ceiling`.
pub(super) fn stretch_below(left: &Sample, right: &Sample, ceiling: &RBig) -> [RBig; 2] {
    let (mut first, mut last) = (left.s.clone(), right.s.clone());
    for [start, end] in lines_below_gap(left, right) {
        let meets = || &left.s + (&right.s - &left.s) * (ceiling - &start) / (&end - &start);
        if start > *ceiling {
            first = first.max(meets());
        } else if end > *ceiling {
            last = last.min(meets());
        }
    }
    [first, last]
}

/// The chord of `σ` plus twice either sample's line of `u`, by their values at the two samples.
fn lines_below_gap(left: &Sample, right: &Sample) -> [[RBig; 2]; 2] {
    [&left.line, &right.line].map(|[at_zero, at_one]| {
        [left, right].map(|end| &end.sum + RBig::from(2) * (at_zero + &end.s * (at_one - at_zero)))
    })
}

/// The minimum over an interval of the larger of two lines, given by their values at its ends.
fn lowest_of_upper_envelope([a0, a1]: [RBig; 2], [b0, b1]: [RBig; 2]) -> RBig {
    let at_ends = (&a0).max(&b0).min((&a1).max(&b1)).clone();
    if (a0 > b0) == (a1 > b1) {
        return at_ends;
    }
    let at_crossing = (&a0 * &b1 - &a1 * &b0) / ((a0 - b0) - (a1 - b1));
    at_ends.min(at_crossing)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::UBig;

    /// With few bits the enclosures are wide enough that the wrong end of one would show.
    #[test]
    fn coarse_samples_stay_below_the_sum_and_the_line_that_fine_roots_give() {
        for (bits, excited) in (1..6).flat_map(|bits| (1..20u32).map(move |count| (bits, count))) {
            let counts = [1, excited, 3 * excited].map(UBig::from);
            let table = LevelTable::new(counts.into_iter().enumerate()).unwrap();
            let (sampler, fine) = (Sampler::new(&table, bits), ExactSecular::new(&table, 100));
            let mut left = sampler.start();
            for _ in 0..4 {
                left = sampler.between(&left, &sampler.end());
                let Sample { s, sum, line: [at_zero, at_one], .. } = &left;
                let odds = s / (RBig::ONE - s);
                let [m, p] = [Side::Below, Side::Above].map(|side| fine.root(side, &odds, None));
                assert!(*sum <= s * (p.upper() - m.lower()), "{bits} bits, {excited}, s = {s}");
                assert!(
                    at_zero + s * (at_one - at_zero) <= s * m.upper(),
                    "{bits} bits, {excited}"
                );
            }
        }
    }

    #[test]
    fn the_envelope_is_lowest_at_an_end_or_where_the_lines_cross() {
        let lowest =
            |a: [i8; 2], b: [i8; 2]| lowest_of_upper_envelope(a.map(RBig::from), b.map(RBig::from));
        assert_eq!(lowest([5, 1], [2, 6]), RBig::from(7) / RBig::from(2));
        assert_eq!(lowest([5, 3], [2, 1]), RBig::from(3));
        assert_eq!(lowest([2, 5], [1, 9]), RBig::from(2));
        assert_eq!(lowest([4, 4], [4, 4]), RBig::from(4));
    }

    #[test]
    fn every_line_stays_below_u_and_every_floor_below_the_gap() {
        let table = LevelTable::new([(0, 2u8), (1, 3), (4, 50)]).unwrap();
        let sampler = Sampler::new(&table, 60);
        let mut samples = vec![sampler.start(), sampler.end()];
        for _ in 0..4 {
            for k in (1..samples.len()).rev() {
                samples.insert(k, sampler.between(&samples[k - 1], &samples[k]));
            }
        }
        for (k, left) in samples.iter().enumerate() {
            for (j, right) in samples.iter().enumerate() {
                let line = &left.line[0] + &right.s * (&left.line[1] - &left.line[0]);
                let excess = right.gap.upper() - &right.sum - line * RBig::from(2);
                assert!(excess >= RBig::ZERO);
                assert!(j != k || excess.to_f64().value() < 1e-15, "the line touches u");
                if j > k {
                    let floor = floor_between(left, right);
                    assert!(samples[k..=j].iter().all(|sample| floor <= *sample.gap.upper()));
                }
            }
        }
    }

    /// The trial state `F` has the energy `s ⟨F|C|F⟩`, and `u` is `1 − s` minus the lowest energy.
    #[test]
    fn the_first_line_ends_at_the_mean_energy() {
        let table = LevelTable::new([(0, 1u8), (2, 1), (5, 2)]).unwrap();
        assert_eq!(Sampler::new(&table, 60).start().line, [1, -3].map(RBig::from));
    }

    #[test]
    fn a_stretch_ends_where_a_line_crosses_the_ceiling() {
        let sample = |quarters: u8, line: [i8; 2]| Sample {
            s: RBig::from(quarters) / RBig::from(4),
            gap: Enclosure::exact(0),
            sum: RBig::ONE,
            line: line.map(RBig::from),
            hints: None,
        };
        // The lines are 17 − 32 s and 32 s − 15, which equal 5 at s = 3/8 and at s = 5/8.
        let stretch = stretch_below(&sample(1, [8, -8]), &sample(3, [-8, 8]), &RBig::from(5));
        assert_eq!(stretch, [3, 5].map(|eighths| RBig::from(eighths) / RBig::from(8)));
    }
}
