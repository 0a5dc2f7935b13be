//! A generator `shift + weight |v⟩⟨v|` on one factor, with whole `shift` and `weight`.

use num_complex::Complex64;

use crate::parallel;
use crate::sim::kernels::wrap_exactly;

/// The fibres that are summed side by side.
const WIDTH: usize = 256;

pub struct RankOne {
    pub stride: usize,
    /// A real unit vector.
    pub vector: Vec<f64>,
    pub shift: f64,
    pub weight: f64,
}

impl RankOne {
    fn period(&self) -> usize {
        self.stride * self.vector.len()
    }

    /// The first fibre and the number of fibres of each batch in a period.
    fn batches(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.stride).step_by(WIDTH).map(|first| (first, WIDTH.min(self.stride - first)))
    }

    /// Sets `sums` to `⟨v|ψ⟩` on the fibres from `first` on.
    fn project(&self, period: &[Complex64], first: usize, sums: &mut [Complex64]) {
        sums.fill(Complex64::ZERO);
        for (row, entry) in period.chunks(self.stride).zip(&self.vector) {
            sums.iter_mut()
                .zip(&row[first..])
                .for_each(|(sum, amplitude)| *sum += entry * amplitude);
        }
    }

    fn task_length(&self) -> usize {
        (1usize << 14).next_multiple_of(self.period())
    }

    pub fn evolve(&self, beta: f64, state: &mut [Complex64]) {
        let turn = |eigenvalue: f64| Complex64::cis(-wrap_exactly(beta) * eigenvalue);
        let (outside, kick) = (turn(self.shift), turn(self.shift + self.weight) - turn(self.shift));
        parallel::for_chunks(state, self.task_length(), |_, task| {
            let mut sums = [Complex64::ZERO; WIDTH];
            for period in task.chunks_exact_mut(self.period()) {
                for (first, count) in self.batches() {
                    let sums = &mut sums[..count];
                    self.project(period, first, sums);
                    sums.iter_mut().for_each(|sum| *sum *= kick);
                    for (row, entry) in period.chunks_mut(self.stride).zip(&self.vector) {
                        let pairs = row[first..].iter_mut().zip(&*sums);
                        pairs.for_each(|(amplitude, sum)| {
                            *amplitude = outside * *amplitude + entry * sum
                        });
                    }
                }
            }
        });
    }

    /// `Im⟨λ|G|ψ⟩`. The shift adds nothing, since `⟨λ|ψ⟩` is real.
    pub fn overlap(&self, lambda: &[Complex64], psi: &[Complex64]) -> f64 {
        let sums = parallel::map_chunks(psi.len(), self.task_length(), |task| {
            let (lambda, psi) = (&lambda[task.clone()], &psi[task]);
            let (mut left, mut right, mut sum) =
                ([Complex64::ZERO; WIDTH], [Complex64::ZERO; WIDTH], 0.0);
            for (lambda, psi) in lambda.chunks(self.period()).zip(psi.chunks(self.period())) {
                for (first, count) in self.batches() {
                    self.project(lambda, first, &mut left[..count]);
                    self.project(psi, first, &mut right[..count]);
                    sum += left[..count]
                        .iter()
                        .zip(&right)
                        .map(|(y, x)| (y.conj() * x).im)
                        .sum::<f64>();
                }
            }
            sum
        });
        self.weight * sums.iter().sum::<f64>()
    }
}
