//! Gates that act on some words and leave others alone.

use std::f64::consts::PI;

use super::gate::{Axis, Gate, GateId};
use super::library::Library;
use super::many_ones::subsets;

/// The words whose bits at `mask` are those of `values`.
#[derive(Clone, Copy, Default)]
pub struct Condition {
    mask: u128,
    values: u128,
}

pub fn bits(word: u128) -> Vec<usize> {
    (0..128).filter(|bit| word >> bit & 1 == 1).collect()
}

impl Condition {
    /// Also asks that this qubit be 1.
    pub fn and_one(self, qubit: usize) -> Self {
        Self { mask: self.mask | 1 << qubit, values: self.values | 1 << qubit }
    }

    /// The same condition on a block whose first qubit is `first`.
    pub fn shifted(self, first: usize) -> Self {
        Self { mask: self.mask << first, values: self.values << first }
    }

    fn holds(self, word: u128) -> bool {
        word & self.mask == self.values
    }

    fn zeros(self) -> Vec<usize> {
        bits(self.mask & !self.values)
    }
}

/// Short conditions, of which each `wanted` word meets exactly one and the `others` meet none. Words
/// in neither list are never reached, so they may meet any. No word may be in both.
pub fn cover(mut wanted: Vec<u128>, mut others: Vec<u128>) -> Vec<Condition> {
    let mut conditions = Vec::new();
    while let Some(&word) = wanted.first() {
        let (mut mask, mut rivals) = (0, others.clone());
        while !rivals.is_empty() {
            let differing = |words: &[u128], bit: usize| {
                words.iter().filter(|&&other| (other ^ word) >> bit & 1 == 1).count()
            };
            let merit = |&bit: &usize| {
                (differing(&rivals, bit), wanted.len() - differing(&wanted, bit), word >> bit & 1)
            };
            let candidates = bits(rivals.iter().fold(0, |any, rival| any | (rival ^ word)));
            let best = candidates.into_iter().max_by_key(merit).expect("a rival is another word");
            rivals.retain(|rival| (rival ^ word) >> best & 1 == 0);
            mask |= 1 << best;
        }
        let condition = Condition { mask, values: word & mask };
        others.extend(wanted.extract_if(.., |word| condition.holds(*word)));
        conditions.push(condition);
    }
    conditions
}

/// Multiplies by `exp(i angle)` the words that meet the condition.
pub fn phase_where(gate: &mut Gate, condition: Condition, angle: f64) {
    gate.negating(&condition.zeros(), |gate| gate.phase(angle, &bits(condition.mask)));
}

/// `exp(−i angle Y / 2)` on `target`, in the words that meet the condition.
pub fn rotate_where(
    gate: &mut Gate,
    library: &mut Library,
    condition: Condition,
    angle: f64,
    target: usize,
) {
    let controls = bits(condition.mask);
    if controls.len() < 4 {
        let is_one = |&qubit: &usize| condition.values >> qubit & 1 == 1;
        let ones =
            controls.iter().rev().fold(0, |ones, qubit| 2 * ones + usize::from(is_one(qubit)));
        return by_parities(gate, &controls, ones, target, |gate, share| {
            gate.rotate(Axis::Y, share * angle, target);
        });
    }
    let (count, name) = (controls.len(), library.name("turn", &[angle, controls.len() as f64]));
    let comment = format!("ry({angle:?}) on the last qubit, if all others are 1.");
    let turn = library.define(&name, count + 1, &comment, |gate, library| {
        // Each half of the controls reverses the rotations between its two half turns about Z. The
        // four quarters add up if both do, and cancel otherwise.
        let (low, high) = (0..count / 2, count / 2..count);
        for (quarter, half) in [low.clone(), high.clone(), low, high].into_iter().enumerate() {
            gate.rotate(Axis::Y, if quarter % 2 == 0 { angle } else { -angle } / 4.0, count);
            let turn = half_turn(library, half.len());
            gate.call(if quarter < 2 { turn } else { library.inverse(turn) }, half.chain([count]));
        }
    });
    gate.negating(&condition.zeros(), |gate| gate.call(turn, controls.into_iter().chain([target])));
}

fn half_turn(library: &mut Library, controls: usize) -> GateId {
    let comment = "A half turn about Z of the last qubit, if all others are 1.";
    library.define(&format!("half_turn_{controls}"), controls + 1, comment, |gate, _| {
        let all: Vec<usize> = (0..controls).collect();
        by_parities(gate, &all, (1 << controls) - 1, controls, |gate, share| {
            gate.phase(share * PI, &[controls]);
        });
    })
}

/// Turns `target` by equal shares, each reversed by the parity of a subset of the controls. They add
/// up to the whole where the controls spell `ones`, and cancel elsewhere.
fn by_parities(
    gate: &mut Gate,
    controls: &[usize],
    ones: usize,
    target: usize,
    turn: impl Fn(&mut Gate, f64),
) {
    let share = 0.5f64.powi(controls.len() as i32);
    for (subset, change) in subsets(controls.len()) {
        turn(gate, if (subset & ones).count_ones().is_multiple_of(2) { share } else { -share });
        change.into_iter().for_each(|control| gate.cx(controls[control], target));
    }
}
