//! Eigenbases of factor mixers, as products of plane rotations.
//!
//! Rotations keep the norm at any block size, where a polynomial in the mixer would lose digits.

use crate::model::binomial;

/// A mixer with whole eigenvalues, diagonal after `rotations`.
pub struct Rotations {
    /// `[a, b, angle]` maps `(x_a, x_b)` to `(c x_a + s x_b, c x_b − s x_a)`.
    pub rotations: Vec<[u32; 3]>,
    /// The `(c, s)` of each angle.
    pub angles: Vec<(f64, f64)>,
    /// For each place after the rotations, its index in `eigenvalues`.
    pub eigenspaces: Vec<u8>,
    pub eigenvalues: Vec<f64>,
}

/// The lowest variables of a block, when they have been coupled to the total spin
/// `variables / 2 − spin` already.
pub struct LowSpin<'a> {
    pub variables: usize,
    pub spin: usize,
    /// The place of the next word of the other variables, given the ones that it leaves to these.
    pub place: &'a mut dyn FnMut(usize) -> u32,
}

/// The eigenvalue of the complete XY mixer at the total spin `size / 2 − spin`.
fn eigenvalue(size: usize, ones: usize, spin: usize) -> f64 {
    ((ones - spin) * (size - ones - spin)) as f64 - spin as f64
}

impl Rotations {
    /// The complete XY mixer on words of `size` bits with `ones` ones, and the places of each spin.
    ///
    /// It is a function of the total spin, so coupling the spins one at a time diagonalizes it, in
    /// fewer than `size / 2` rotations a state.
    pub fn coupled(size: usize, ones: usize) -> (Self, Vec<Vec<u32>>) {
        let mut count = 0;
        let place = &mut |_| {
            count += 1;
            count - 1
        };
        let none = LowSpin { variables: 0, spin: 0, place };
        Self::above(size, ones, none, binomial(size, ones) as usize)
    }

    /// The same on `length` places, from the coupling of the lowest variables on.
    pub fn above(
        size: usize,
        ones: usize,
        mut low: LowSpin,
        length: usize,
    ) -> (Self, Vec<Vec<u32>>) {
        let clebsch_gordan = |code: usize| {
            let (up, down) = ((code / (size + 1)) as f64, (code % (size + 1)) as f64);
            ((up / (up + down)).sqrt(), (down / (up + down)).sqrt())
        };
        let mut spectrum = Self {
            rotations: Vec::with_capacity(length * ones.min(size - ones)),
            angles: (0..(size + 1).pow(2)).map(|code| clebsch_gordan(code.max(1))).collect(),
            eigenspaces: vec![0; length],
            eigenvalues: Vec::new(),
        };
        let places = spectrum.couple(size, ones, &mut low, size + 1);
        for (spin, places) in places.iter().enumerate() {
            spectrum.eigenvalues.push(eigenvalue(size, ones, spin));
            places.iter().for_each(|&place| spectrum.eigenspaces[place as usize] = spin as u8);
        }
        (spectrum, places)
    }

    /// From the spectrum of the first half of a half-filled block of `size + 1`, that of its flip-even
    /// states. The last variable adds 0 or 1 to the index of the spin, and the flip is `(−1)^index`.
    pub fn even(mut self, size: usize) -> Self {
        for (spin, value) in self.eigenvalues.iter_mut().enumerate() {
            *value = eigenvalue(size + 1, size.div_ceil(2), spin.next_multiple_of(2));
        }
        self
    }

    /// A bound on the number of rotations of [`Self::coupled`].
    pub fn block_rotations(size: usize, ones: usize) -> u128 {
        binomial(size, ones).saturating_mul(ones.min(size - ones) as u128)
    }

    /// Couples the lowest `bits` spins of the next words. Entry `j` of the result lists the places of
    /// total spin `bits/2 − j`, in an order of coupling paths that does not depend on `ones`.
    fn couple(
        &mut self,
        bits: usize,
        ones: usize,
        low: &mut LowSpin,
        base: usize,
    ) -> Vec<Vec<u32>> {
        let mut places = vec![Vec::new(); ones.min(bits - ones) + 1];
        if bits == low.variables || ones == 0 || ones == bits {
            if let Some(places) = places.get_mut(low.spin) {
                places.push((low.place)(ones.min(low.variables)));
            }
            return places;
        }
        let top_zero = self.couple(bits - 1, ones, low, base);
        let top_one = self.couple(bits - 1, ones - 1, low, base);
        let mut lowered: &[u32] = &[];
        for (j, places) in places.iter_mut().enumerate() {
            let (zero, one) = (top_zero.get(j), top_one.get(j));
            places.extend(one.or(zero).into_iter().flatten().chain(lowered));
            lowered = &[];
            if let (Some(zero), Some(one)) = (zero, one) {
                let angle = ((ones - j) * base + bits - ones - j) as u32;
                self.rotations.extend(one.iter().zip(zero).map(|(&a, &b)| [a, b, angle]));
                lowered = zero;
            }
        }
        places
    }

    /// `Σ X_i` on the symmetric states of `count` qubits, ordered by their number of ones.
    pub fn of_interchangeable(count: usize) -> Self {
        // Eigenvector `j` holds the coefficients of (1 − z)^j (1 + z)^(count − j), normalized.
        let mut vectors = vec![vec![0.0; count + 1]; count + 1];
        for j in 0..=count {
            let mut coefficients = vec![0i128; count + 1];
            coefficients[0] = 1;
            for factor in 0..count {
                for k in (1..=count).rev() {
                    coefficients[k] += if factor < j { -1 } else { 1 } * coefficients[k - 1];
                }
            }
            for (k, row) in vectors.iter_mut().enumerate() {
                let ratio = binomial(count, j) as f64 / binomial(count, k) as f64;
                row[j] = coefficients[k] as f64 * (ratio * 0.5f64.powi(count as i32)).sqrt();
            }
        }
        let (mut rotations, mut angles) = (Vec::new(), Vec::new());
        for a in 0..count {
            for b in a + 1..=count {
                let [upper, lower] = vectors.get_disjoint_mut([a, b]).expect("a < b ≤ count");
                let (sin, cos) = lower[a].atan2(upper[a]).sin_cos();
                for (x, y) in upper.iter_mut().zip(lower) {
                    (*x, *y) = (cos * *x + sin * *y, cos * *y - sin * *x);
                }
                rotations.push([a as u32, b as u32, angles.len() as u32]);
                angles.push((cos, sin));
            }
        }
        let eigenvalues = (0..=count).map(|j| count as f64 - 2.0 * j as f64).collect();
        Self { rotations, angles, eigenspaces: (0..=count as u8).collect(), eigenvalues }
    }
}
