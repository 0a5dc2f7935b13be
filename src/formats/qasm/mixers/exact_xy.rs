//! The XY mixer on all pairs of a block, exactly. It is a function of the total spin, so it is a change
//! to the basis of total spin, phases, and the change undone.
//!
//! A word labels a state of that basis by brackets. Read from qubit 0, each 1 closes the last open 0,
//! and such a pair stands for a singlet. The `d` bits that stay single are `r` ones and then zeros:
//! they stand for the symmetric state of `d` qubits with `r` set.

use std::collections::{BTreeMap, BTreeSet};

use crate::formats::qasm::controls::{cover, phase_where, rotate_where};
use crate::formats::qasm::gate::Gate;
use crate::formats::qasm::library::Library;
use crate::model::{Block, Space, low_bits};

/// A change of basis of up to this many steps is written as one gate without calls. Some readers copy
/// a gate at every call, and a nested circuit calls this one thousands of times.
const MOST_FLAT_STEPS: u64 = 1000;

/// The `size` qubits from `first` on, of which `ones` are 1.
#[derive(Clone, Copy)]
pub struct Sector {
    pub first: usize,
    pub size: usize,
    pub ones: usize,
}

impl Sector {
    fn words(self) -> Vec<u128> {
        let space = Block::with_ones(self.size, self.ones).and_then(|block| Space::new([block]));
        let space = space.expect("the block comes from a valid space");
        (0..).map_while(|position| space.basis_index(position)).collect()
    }
}

/// `exp(−iβ Σ (XX + YY) / 2)` on each sector. On other numbers of ones, which the circuit never
/// reaches, it is some other unitary.
pub fn layer(gate: &mut Gate, library: &mut Library, sectors: &[Sector], beta: f64) {
    let Some(qubits) = sectors.iter().map(|sector| sector.first + sector.size).max() else {
        return;
    };
    let shape = sectors.iter().flat_map(|s| [s.first, s.size, s.ones]).map(|count| count as f64);
    let name = library.name("to_spin", &shape.collect::<Vec<_>>());
    let basis =
        library.define(&name, qubits, "To the total spin of each block.", |gate, library| {
            for &sector @ Sector { first, size, ones } in sectors {
                let comment = format!("To total spin, for {size} qubits with {ones} set.");
                let own = library.define(
                    &format!("spin_{size}_{ones}"),
                    size,
                    &comment,
                    |gate, library| {
                        let words = sector.words();
                        (1..size).for_each(|qubit| couple(gate, library, &words, qubit));
                    },
                );
                gate.call(own, first..first + size);
            }
            if library.totals(gate).steps <= MOST_FLAT_STEPS {
                *gate = library.flattened(gate);
            }
        });
    gate.call(basis, 0..qubits);
    sectors.iter().for_each(|&sector| eigenphases(gate, sector, beta));
    gate.call(library.inverse(basis), 0..qubits);
}

fn eigenphases(gate: &mut Gate, sector: Sector, beta: f64) {
    let (Sector { first, size, ones }, words) = (sector, sector.words());
    let eigenvalue =
        |singlets: usize| ((ones - singlets) * (size - ones - singlets)) as f64 - singlets as f64;
    let words_with = |singlets: usize| {
        words
            .iter()
            .partition::<Vec<u128>, _>(|&&word| Brackets::of(word, size).singlets == singlets)
    };
    // The largest eigenspace takes its phase from the global one.
    let all = 0..=ones.min(size - ones);
    let largest = all.clone().max_by_key(|&singlets| words_with(singlets).0.len()).unwrap_or(0);
    gate.phase(-beta * eigenvalue(largest), &[]);
    for singlets in all.filter(|&singlets| singlets != largest) {
        let (inside, outside) = words_with(singlets);
        let angle = -beta * (eigenvalue(singlets) - eigenvalue(largest));
        for condition in cover(inside, outside) {
            phase_where(gate, condition.shifted(first), angle);
        }
    }
}

struct Brackets {
    singlets: usize,
    single_ones: usize,
    last_single_one: Option<usize>,
}

impl Brackets {
    fn of(word: u128, length: usize) -> Self {
        let (mut found, mut open) =
            (Self { singlets: 0, single_ones: 0, last_single_one: None }, 0);
        for qubit in 0..length {
            match (word >> qubit & 1, open) {
                (0, _) => open += 1,
                (_, 0) => {
                    (found.single_ones, found.last_single_one) =
                        (found.single_ones + 1, Some(qubit))
                }
                _ => (found.singlets, open) = (found.singlets + 1, open - 1),
            }
        }
        found
    }
}

/// Couples qubit `m` to the spin of those before it. A Clebsch–Gordan rotation mixes each word that has
/// a 0 there with the word in which its last single 1 has moved to `m`.
fn couple(gate: &mut Gate, library: &mut Library, words: &[u128], m: usize) {
    let heads: BTreeSet<u128> =
        words.iter().filter(|&word| word >> m & 1 == 0).map(|word| word & low_bits(m)).collect();
    let mut alike = BTreeMap::<_, Vec<u128>>::new();
    for &head in &heads {
        let Brackets { singlets, single_ones, last_single_one } = Brackets::of(head, m);
        if let Some(mover) = last_single_one {
            alike.entry((mover, m - 2 * singlets, single_ones)).or_default().push(head);
        }
    }
    for ((mover, d, r), wanted) in alike {
        let angle = -2.0 * (r as f64).sqrt().atan2(((d + 1 - r) as f64).sqrt());
        let is_rival = |head: &u128| head >> mover & 1 == 1 && !wanted.contains(head);
        let rivals = heads.iter().copied().filter(is_rival).collect();
        gate.cx(m, mover);
        for condition in cover(wanted, rivals) {
            rotate_where(gate, library, condition.and_one(mover), angle, m);
        }
        gate.cx(m, mover);
    }
}
