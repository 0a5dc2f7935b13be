//! The Lie algebra of a transverse field and a cut, in the basis of Pauli strings.
//!
//! The string `XˣZᶻ` has the index `x + 2ᴺ z`. Its commutator with `X_v` or `Z_u Z_v` is zero, or twice
//! their product with a sign that depends only on which of the two it is. So all coordinates are whole.

use std::collections::VecDeque;

/// Ranks are taken modulo this prime, which can only lower them. 4,096 products fit in 64 bits.
pub(super) const PRIME: u64 = (1 << 26) - 5;

/// One term of a generator: a string and its weight.
pub(super) type Term = (usize, u64);

/// The strings that the terms generate when each has an angle of its own.
pub(super) struct Strings {
    qubits: usize,
    list: Vec<usize>,
    places: Vec<Option<usize>>,
}

impl Strings {
    /// Requires at most six qubits.
    pub fn generated_by(qubits: usize, terms: &[usize]) -> Self {
        let mut strings = Self { qubits, list: Vec::new(), places: vec![None; 1 << (2 * qubits)] };
        let mut pending = VecDeque::from_iter(terms.iter().copied());
        while let Some(string) = pending.pop_front() {
            if strings.places[string].is_none() {
                strings.places[string] = Some(strings.list.len());
                strings.list.push(string);
                let partners = terms.iter().filter(|&&term| strings.anticommute(term, string));
                pending.extend(partners.map(|term| term ^ string));
            }
        }
        strings
    }

    /// Whether the product of all `X` permutes them, and so splits their span into two ideals of equal size.
    pub fn split_by_parity(&self) -> bool {
        self.list.iter().all(|string| self.places[string ^ ((1 << self.qubits) - 1)].is_some())
    }

    fn anticommute(&self, a: usize, b: usize) -> bool {
        ((a >> self.qubits & b) ^ (b >> self.qubits & a)).count_ones() % 2 == 1
    }

    /// The dimension of the algebra that sums of these terms generate, each sum being all `X` or all `ZZ`.
    pub fn closure_dimension(&self, generators: &[Vec<Term>]) -> usize {
        let place = |string: usize| self.places[string].expect("the strings are closed");
        let mut candidates = VecDeque::from_iter(generators.iter().map(|terms| {
            let mut sum = vec![0; self.list.len()];
            terms.iter().for_each(|&(string, weight)| sum[place(string)] = weight);
            sum
        }));
        // The row at a place has its first entry there, which is 1, and is kept from there on.
        let (mut rows, mut rank) = (vec![Vec::new(); self.list.len()], 0);
        while let Some(candidate) = candidates.pop_front().filter(|_| rank < self.list.len()) {
            let Some(pivot) = insert(&mut rows, candidate) else { continue };
            rank += 1;
            for terms in generators {
                let mut commutator = vec![0; self.list.len()];
                for (&string, &entry) in self.list[pivot..].iter().zip(&rows[pivot]) {
                    for &(term, weight) in
                        terms.iter().filter(|own| self.anticommute(own.0, string))
                    {
                        commutator[place(term ^ string)] += weight * u64::from(entry);
                    }
                }
                candidates.push_back(commutator);
            }
        }
        rank
    }
}

/// Adds a vector to the rows unless they span it, and returns its place.
fn insert(rows: &mut [Vec<u32>], mut vector: Vec<u64>) -> Option<usize> {
    for place in 0..vector.len() {
        let entry = vector[place] % PRIME;
        if entry != 0 && rows[place].is_empty() {
            let scale = inverse(entry);
            rows[place] =
                vector[place..].iter().map(|x| (x % PRIME * scale % PRIME) as u32).collect();
            return Some(place);
        }
        if entry != 0 {
            // No sum overflows, and without the check the loop is vectorized.
            let factor = u64::from((PRIME - entry) as u32);
            vector[place..]
                .iter_mut()
                .zip(&rows[place])
                .for_each(|(x, &y)| *x = x.wrapping_add(factor.wrapping_mul(y.into())));
        }
    }
    None
}

/// By Fermat's little theorem.
fn inverse(x: u64) -> u64 {
    (0..26).rev().fold(1, |power, bit| {
        power * power % PRIME * if (PRIME - 2) >> bit & 1 == 1 { x } else { 1 } % PRIME
    })
}
