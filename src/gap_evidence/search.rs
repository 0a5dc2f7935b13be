//! Finds samples that pass the inequalities of `proofs/theories/certificate/Checker.v`.
//!
//! A point is a ratio `y = s / (1 − s)` with bounds on the secular roots `−m < 0 < p` there. The gap
//! at that ratio is `y (p + m) / (1 + y)`.

use dashu_ratio::RBig;

use super::roots;
use crate::numerics::rational::{Rounding, binary_exponent, power, round};
use crate::numerics::{Enclosure, LevelTable, Side};

/// The most samples on each side of the minimum. It bounds the time that Coq takes.
pub(super) const MAX_SAMPLES: usize = 500;

#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub ratio: RBig,
    pub below: RBig,
    pub above: RBig,
}

#[derive(Clone, Debug)]
pub(crate) struct Evidence {
    /// The binary places to which the checker must round each term of a sum.
    pub precision: usize,
    /// Upper bounds on the roots, at the minimum.
    pub witness: Point,
    /// Lower bounds on the roots, at ascending ratios.
    pub samples: Vec<Point>,
}

/// Evidence that the minimum gap, attained near `s`, lies in `gap`, which has a relative `margin`.
pub(super) fn find(
    table: &LevelTable,
    gap: &Enclosure,
    s: &RBig,
    margin: &RBig,
) -> Option<Evidence> {
    let search = Search { table, lower: gap.lower() };
    // The gap's slope is at most 1 + top, so within this distance in s it keeps most of the margin.
    let top = table.levels().last()?.energy();
    let leeway = gap.lower() * margin / (RBig::from(8) * (RBig::ONE + top));
    if leeway.is_zero() {
        return None;
    }
    let s = s.clone().clamp(leeway.clone(), RBig::ONE - &leeway);
    let ratio_bits = binary_exponent(&leeway).unsigned_abs() + 2;
    let ratio = round(&(&s / (RBig::ONE - &s)), ratio_bits, Rounding::Nearest);

    let witness = search.point(ratio.clone(), Rounding::Up)?;
    if &witness.ratio * (&witness.below + &witness.above) > gap.upper() * (RBig::ONE + &ratio) {
        return None;
    }
    let center = search.point(ratio, Rounding::Down)?;
    // The crossing is at least √(r / L) wide, and the first step spans √margin of it.
    let stride = binary_exponent(&(table.weight(0) * margin)) / 2;
    let mut samples = search.walk(&center, Side::Below, stride)?;
    samples.reverse();
    samples.extend(search.walk(&center, Side::Above, stride)?.into_iter().skip(1));
    let bounds = samples.iter().chain([&witness]).flat_map(|point| [&point.below, &point.above]);
    Some(Evidence { precision: roots::precision(table, bounds.max()?), witness, samples })
}

struct Search<'a> {
    table: &'a LevelTable,
    lower: &'a RBig,
}

impl Search<'_> {
    fn point(&self, ratio: RBig, rounding: Rounding) -> Option<Point> {
        let [below, above] =
            [Side::Below, Side::Above].map(|side| roots::bound(self.table, side, &ratio, rounding));
        Some(Point { ratio, below: below?, above: above? })
    }

    /// Samples from `center` toward smaller or larger ratios, until the root on that `side` is alone
    /// large enough. Each step changes the ratio by a factor `1 + 2^stride`, as long as passes.
    fn walk(&self, center: &Point, side: Side, mut stride: isize) -> Option<Vec<Point>> {
        let mut samples = vec![center.clone()];
        let mut next = None;
        // A sample takes about three trials; the rest allow for a poor first stride.
        for _ in 0..8 * MAX_SAMPLES {
            let last = samples.last()?;
            if self.is_outermost(last, side) {
                return Some(samples);
            }
            if samples.len() > MAX_SAMPLES {
                break;
            }
            let trial = self.step(last, side, stride)?;
            if !(self.reaches(last, &trial) && self.reaches(&trial, last)) {
                samples.extend(next.take());
                stride -= 1;
            } else if self.is_outermost(&trial, side) {
                samples.push(trial);
            } else {
                next = Some(trial);
                stride += 1;
            }
        }
        None
    }

    fn step(&self, from: &Point, side: Side, stride: isize) -> Option<Point> {
        let factor = RBig::ONE + power(2, stride);
        let ratio = if side == Side::Above { &from.ratio * factor } else { &from.ratio / factor };
        let bits = stride.min(0).unsigned_abs() + 8;
        self.point(round(&ratio, bits, Rounding::Nearest), Rounding::Down)
    }

    fn is_outermost(&self, point: &Point, side: Side) -> bool {
        self.wide_enough(point, if side == Side::Above { &point.above } else { &point.below })
    }

    fn wide_enough(&self, point: &Point, apart: &RBig) -> bool {
        self.lower * (RBig::ONE + &point.ratio) <= &point.ratio * apart
    }

    /// Whether `a` keeps the bound after paying for the curvature of the roots on the way to `b`.
    fn reaches(&self, a: &Point, b: &Point) -> bool {
        let shrunk = |x: &RBig, other: &RBig| x - (x - other).sqr() / (RBig::from(4) * x);
        self.wide_enough(a, &(shrunk(&a.above, &b.above) + shrunk(&a.below, &b.below)))
    }
}
