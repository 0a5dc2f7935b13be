//! The uniform state and the exact XY mixer of a block with a fixed number of ones.

use super::gate::Gate;
use crate::model::{Block, Space, low_bits};

/// Takes `|0…0⟩` to the uniform state of `size` qubits with `ones` ones.
///
/// The `m` undecided qubits hold their `l` ones at the top. The topmost keeps its one with
/// probability `l / m`, and otherwise hands it to the first empty place below the others.
pub fn uniform_state(name: &str, size: usize, ones: usize) -> Gate {
    let comment = format!("The uniform state of {size} qubits with {ones} set.");
    let mut gate = Gate::new(&comment, name, size);
    gate.apply_to_each("x", size - ones..size);
    for m in (2..=size).rev() {
        for l in ones.saturating_sub(size - m).max(1)..=ones.min(m - 1) {
            let (top, empty) = (m - 1, m - l - 1);
            let angle = 2.0 * ((m - l) as f64).sqrt().atan2((l as f64).sqrt());
            let controls = if l == 1 { vec![top] } else { vec![m - l, top] };
            gate.apply("cx", [empty, top]);
            gate.apply_controlled(&format!("ry({angle:?})"), &controls, empty);
            gate.apply("cx", [empty, top]);
        }
    }
    gate
}

/// `exp(−iβ Σ (XX + YY) / 2)` on the block's states, as a change of basis, phases, and the change
/// undone. On other numbers of ones, which the circuit never reaches, it is some other unitary.
pub fn exact_mixer(name: &str, size: usize, ones: usize) -> [Gate; 2] {
    let space = Block::with_ones(size, ones).and_then(|block| Space::new([block]));
    let space = space.expect("the block comes from a valid space");
    let words: Vec<u128> = (0..).map_while(|position| space.basis_index(position)).collect();
    let (basis_name, comment) =
        (format!("{name}_basis"), format!("To total spin, for {size} qubits with {ones} set."));
    let mut basis = Gate::new(&comment, &basis_name, size);
    let singlets = couple_spins(&mut basis, &words, size);

    let comment =
        format!("exp(-i beta M), exactly, for the XY mixer M of {size} qubits with {ones} set.");
    let mut mixer = Gate::new(&comment, &format!("{name}(beta)"), size);
    mixer.apply(&basis_name, 0..size);
    for (&word, j) in words.iter().zip(singlets) {
        let eigenvalue = ((ones - j) * (size - ones - j)) as f64 - j as f64;
        // A word is told from the others by its ones, and equally by its zeros.
        let by_zeros = 2 * ones > size;
        let marks = bits(if by_zeros { !word & low_bits(size) } else { word });
        if eigenvalue != 0.0 {
            mixer.negating(if by_zeros { &marks } else { &[] }, |mixer| {
                mixer.phase(&format!("{:?} * beta", -eigenvalue), &marks);
            });
        }
    }
    mixer.apply(&format!("inv @ {basis_name}"), 0..size);
    [basis, mixer]
}

fn bits(word: u128) -> Vec<usize> {
    (0..128).filter(|bit| word >> bit & 1 == 1).collect()
}

/// Couples the qubits one at a time by Clebsch–Gordan rotations. Afterwards each word stands for a
/// state of definite total spin `size / 2 − j`, and so for an eigenvector; returns each word's `j`.
fn couple_spins(gate: &mut Gate, words: &[u128], size: usize) -> Vec<usize> {
    // Bit `m` of a path is set if qubit `m` lowered the spin.
    let mut paths = vec![0u128; words.len()];
    for m in 1..size {
        let before = paths.clone();
        for (a, &without) in words.iter().enumerate().filter(|(_, word)| *word >> m & 1 == 0) {
            let is_partner =
                |&b: &usize| before[b] == before[a] && words[b] >> m == without >> m | 1;
            let Some(b) = (0..words.len()).find(is_partner) else { continue };
            // The first `m` qubits act as `d` symmetric ones, of which `r` are set in `without`.
            let j = before[a].count_ones();
            let (d, r) = (m as u32 - 2 * j, (without & low_bits(m)).count_ones() - j);
            let angle = f64::from(r).sqrt().atan2(f64::from(d + 1 - r).sqrt());
            rotate(gate, words, [without, words[b]], m, -angle);
            paths[b] |= 1 << m;
        }
    }
    paths.iter().map(|path| path.count_ones() as usize).collect()
}

/// Rotates `pair[0]` towards `pair[1]` and leaves the other words alone. Only the second has `pivot`.
fn rotate(gate: &mut Gate, words: &[u128], pair: [u128; 2], pivot: usize, angle: f64) {
    // These flips leave the pair different in the pivot alone.
    let flips = pair[0] ^ pair[1] ^ 1 << pivot;
    let moved = |&word: &u128| if word >> pivot & 1 == 1 { word ^ flips } else { word };
    let differences = words.iter().map(|word| (moved(word) ^ pair[0]) & !(1 << pivot));
    let mut rivals: Vec<u128> = differences.filter(|&difference| difference != 0).collect();
    let mut controls = Vec::new();
    while !rivals.is_empty() {
        let excluded = |&bit: &usize| rivals.iter().filter(|&&rival| rival >> bit & 1 == 1).count();
        let candidates = bits(rivals.iter().fold(0, |any, rival| any | rival));
        let best = candidates.into_iter().max_by_key(excluded).expect("no rival is zero");
        rivals.retain(|rival| rival >> best & 1 == 0);
        controls.push(best);
    }
    let zeros: Vec<usize> =
        controls.iter().copied().filter(|bit| pair[0] >> bit & 1 == 0).collect();
    let flip =
        |gate: &mut Gate| bits(flips).into_iter().for_each(|bit| gate.apply("cx", [pivot, bit]));
    flip(gate);
    gate.negating(&zeros, |gate| {
        gate.apply_controlled(&format!("ry({:?})", 2.0 * angle), &controls, pivot);
    });
    flip(gate);
}
