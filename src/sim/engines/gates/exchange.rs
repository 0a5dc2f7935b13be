//! `(XX + YY) / 2` on one pair of variables, which exchanges the states in which the two differ.

use num_complex::Complex64;

use crate::model::{Constraint, Space};
use crate::parallel;

/// Fewer states than this are not worth a thread.
const TASK_STATES: usize = 1 << 14;

/// The exchanged states as stretches, which repeat with every digit of the higher factors.
pub struct Exchange {
    stride: usize,
    period: usize,
    /// `[lower, upper, length]`, in strides. Invariant: the lower stretch ends before the upper.
    stretches: Vec<[u32; 3]>,
}

impl Exchange {
    /// `words` are those of the pair's block, if it is in one.
    pub fn new(space: &Space, [a, b]: [usize; 2], words: &[u128]) -> Self {
        let (low, high) = (a.min(b), a.max(b));
        let factor = space.factor_of(low);
        let stride = space.stride(factor.first);
        if factor.constraint == Constraint::Free {
            let upper = (space.stride(high) / stride) as u32;
            let stretches =
                (1..upper).step_by(2).map(|lower| [lower, lower - 1 + upper, 1]).collect();
            return Self { stride, period: 2 * space.stride(high), stretches };
        }
        // Moving the one keeps the order of the words.
        let with_only = |set: usize| {
            let pair = 1u128 << low | 1 << high;
            (0u32..)
                .zip(words)
                .filter(move |(_, word)| *word & pair == 1 << set)
                .map(|(digit, _)| digit)
        };
        let mut stretches: Vec<[u32; 3]> = Vec::new();
        for (lower, upper) in with_only(low).zip(with_only(high)) {
            match stretches.last_mut() {
                Some([from, to, length]) if [*from + *length, *to + *length] == [lower, upper] => {
                    *length += 1
                }
                _ => stretches.push([lower, upper, 1]),
            }
        }
        Self { stride, period: stride * words.len(), stretches }
    }

    fn stretches(&self) -> impl Iterator<Item = [usize; 3]> {
        self.stretches.iter().map(|stretch| stretch.map(|strides| strides as usize * self.stride))
    }

    /// A whole number of periods that is worth a thread.
    fn task_length(&self) -> usize {
        TASK_STATES.next_multiple_of(self.period)
    }

    /// Applies `exp(−iβ (XX + YY) / 2)`.
    pub fn rotate(&self, beta: f64, state: &mut [Complex64]) {
        let (sin, cos) = beta.sin_cos();
        let mix = |own: Complex64, other: Complex64| {
            Complex64::new(cos * own.re + sin * other.im, cos * own.im - sin * other.re)
        };
        parallel::for_chunks(state, self.task_length(), |_, task| {
            for period in task.chunks_exact_mut(self.period) {
                for [lower, upper, length] in self.stretches() {
                    let (below, above) = period.split_at_mut(upper);
                    for (x, y) in below[lower..][..length].iter_mut().zip(above) {
                        (*x, *y) = (mix(*x, *y), mix(*y, *x));
                    }
                }
            }
        });
    }

    /// Adds `factor · (XX + YY) / 2 · source` to `sum`.
    pub fn add_to(&self, sum: &mut [Complex64], factor: f64, source: &[Complex64]) {
        parallel::for_chunks(sum, self.task_length(), |first, sum| {
            let source = &source[first..];
            for (sum, source) in sum.chunks_exact_mut(self.period).zip(source.chunks(self.period)) {
                for [lower, upper, length] in self.stretches() {
                    for (to, from) in [(lower, upper), (upper, lower)] {
                        let pairs = sum[to..][..length].iter_mut().zip(&source[from..]);
                        pairs.for_each(|(sum, source)| *sum += factor * source);
                    }
                }
            }
        });
    }

    /// `Im⟨λ|(XX + YY) / 2|ψ⟩`.
    pub fn overlap(&self, lambda: &[Complex64], psi: &[Complex64]) -> f64 {
        let sums = parallel::map_chunks(psi.len(), self.task_length(), |task| {
            let (lambda, psi) = (&lambda[task.clone()], &psi[task]);
            let mut sum = 0.0;
            for (lambda, psi) in lambda.chunks(self.period).zip(psi.chunks(self.period)) {
                for [lower, upper, length] in self.stretches() {
                    for (to, from) in [(lower, upper), (upper, lower)] {
                        let pairs = lambda[to..][..length].iter().zip(&psi[from..]);
                        sum += pairs.map(|(y, x)| (y.conj() * x).im).sum::<f64>();
                    }
                }
            }
            sum
        });
        sums.iter().sum()
    }
}
