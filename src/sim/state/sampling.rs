//! Measuring a state in the computational basis.

use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::CHUNK;
use crate::model::ModelError;
use crate::parallel;
use crate::sim::{SimError, State};

const MAX_SHOTS: usize = 10_000_000;

impl State {
    fn basis_index(&self, position: usize) -> u128 {
        self.space().basis_index(position).expect("positions come from the state's own range")
    }

    /// The `count` likeliest basis indices with their probabilities. States that tie but for rounding
    /// are listed by ascending index, so every engine gives one order.
    pub fn most_likely(&self, count: usize) -> Vec<(u128, f64)> {
        if count == 0 {
            return Vec::new();
        }
        if let Some(found) =
            self.form_to_measure().and_then(|form| form.most_likely(self.space(), count))
        {
            return found;
        }
        let mut rest = &self.heaviest(count.saturating_add(1).min(self.dimension()))[..];
        // Rounding spreads over the amplitudes in proportion to their size.
        let blur = 2.0 * self.error().min(0.01) * rest[0].1.sqrt();
        let mut listed: Vec<(usize, f64)> = Vec::new();
        while let Some(&(_, top)) = rest.first().filter(|_| listed.len() < count) {
            let tie = (top.sqrt() - blur).max(0.0).powi(2).min(top)..=top;
            let (tied, later) = rest.split_at(rest.partition_point(|(_, mass)| tie.contains(mass)));
            let (first, room) = (listed.len(), count - listed.len());
            if tied.len() > room {
                let masses = self.chunks().flatten().map(|amplitude| amplitude.norm_sqr());
                listed.extend(masses.enumerate().filter(|(_, mass)| tie.contains(mass)).take(room));
            } else {
                listed.extend(tied);
                listed[first..].sort_by_key(|&(position, _)| position);
            }
            rest = later;
        }
        listed.into_iter().map(|(position, mass)| (self.basis_index(position), mass)).collect()
    }

    /// The positions of the `count ≥ 1` largest probabilities as computed, in descending order.
    fn heaviest(&self, count: usize) -> Vec<(usize, f64)> {
        let keep_best = |mut found: Vec<(usize, f64)>| {
            found.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
            found.truncate(count);
            found
        };
        let scan = |mut best: Vec<(usize, f64)>, chunk: usize| {
            let floor = best.get(count - 1).map_or(-1.0, |last| last.1);
            let masses =
                self.chunk(chunk * CHUNK).into_iter().map(|amplitude| amplitude.norm_sqr());
            best.extend((chunk * CHUNK..).zip(masses).filter(|&(_, mass)| mass > floor));
            keep_best(best)
        };
        let chunks = self.dimension().div_ceil(CHUNK);
        keep_best(parallel::map_ranges(chunks, |chunks| chunks.fold(Vec::new(), scan)).concat())
    }

    /// Measures `shots` copies, at most ten million. Returns each basis index seen, ascending, with
    /// its count.
    pub fn sample(&self, shots: usize, seed: u64) -> Result<Vec<(u128, usize)>, SimError> {
        ModelError::check_range("the number of shots", shots, 1, MAX_SHOTS)?;
        if let Some(counts) =
            self.form_to_measure().and_then(|form| form.sample(self.space(), shots, seed))
        {
            return Ok(counts);
        }
        let starts: Vec<usize> = (0..self.dimension()).step_by(CHUNK).collect();
        let mass = |&start: &usize| self.chunk(start).iter().map(Complex64::norm_sqr).sum();
        let masses: Vec<f64> = parallel::map(starts.len(), |chunk| mass(&starts[chunk]));
        let (total, mut random) = (masses.iter().sum::<f64>(), Pcg64::seed_from_u64(seed));
        let mut draws: Vec<f64> = (0..shots).map(|_| total * random.random::<f64>()).collect();
        draws.sort_unstable_by(f64::total_cmp);
        let (mut counts, mut draws, mut before) = (Vec::new(), &draws[..], 0.0);
        for (start, mass) in starts.into_iter().zip(masses) {
            // These partial sums repeat the ones above exactly, so every draw finds a state.
            if draws.first().is_some_and(|&draw| draw < before + mass) {
                let mut within = 0.0;
                for (position, amplitude) in (start..).zip(self.chunk(start)) {
                    within += amplitude.norm_sqr();
                    let hits = draws.iter().take_while(|&&draw| draw < before + within).count();
                    counts.extend((hits > 0).then(|| (self.basis_index(position), hits)));
                    draws = &draws[hits..];
                }
            }
            before += mass;
        }
        Ok(counts)
    }
}
