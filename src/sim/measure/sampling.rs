//! Shots: bitstrings drawn with their probabilities.

use std::collections::BTreeMap;

use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::model::ModelError;
use crate::parallel;
use crate::sim::levels::Network;
use crate::sim::state::CHUNK;
use crate::sim::{SimError, State};

const MAX_SHOTS: usize = 10_000_000;
/// The shots that one random stream serves.
const STREAM_SHOTS: usize = 256;

impl State {
    /// Measures `shots` copies, at most ten million. Returns each basis index seen, ascending, with
    /// its count.
    pub fn sample(&self, shots: usize, seed: u64) -> Result<Vec<(u128, usize)>, SimError> {
        ModelError::check_range("the number of shots", shots, 1, MAX_SHOTS)?;
        let (space, structure) = (self.space(), &self.structure);
        if structure.prefers_census(space) {
            let census =
                structure.census_of(space, structure.code().with_grid(None), None).refined();
            let census =
                census.map_err(|obstacle| SimError::too_long("sampling", space, obstacle))?;
            if let Some(network) = census.network() {
                return self.traced(network, shots, seed);
            }
        }
        Ok(self.drawn(shots, seed))
    }

    /// A multiplier that varies within a level is met by rejection, from its bound on that level.
    fn traced(
        &self,
        network: &Network,
        shots: usize,
        seed: u64,
    ) -> Result<Vec<(u128, usize)>, SimError> {
        let rescaled = self.rescaled();
        let levels = rescaled.weights.levels.chunk_by(|a, b| a == b).map(|nodes| nodes[0]);
        let bounds =
            BTreeMap::from_iter(levels.map(|level| (level, rescaled.size_on(level).powi(2))));
        let bound = |level| bounds.get(&network.packed(level)).copied().unwrap_or(0.0);
        let trace = network.trace(&rescaled.base, &|entry| entry.mass, &|_| true)?;
        let draw = trace.sampler(&bound);
        let streams = parallel::map_chunks(shots, STREAM_SHOTS, |shots| {
            let mut random = Pcg64::new(Pcg64::seed_from_u64(seed).random(), shots.start as u128);
            random = Pcg64::from_rng(&mut random);
            let shot = |_| loop {
                let (level, digits) = draw(&mut random);
                let index = network.index(&digits);
                let chance = rescaled.code.grid().map_or(1.0, |grid| {
                    rescaled.multiplier(network.packed(level), grid.value_at(index)).norm_sqr()
                        / bound(level)
                });
                if random.random::<f64>() < chance {
                    break index;
                }
            };
            Vec::from_iter(shots.map(shot))
        });
        let mut counts = BTreeMap::new();
        streams.into_iter().flatten().for_each(|index| *counts.entry(index).or_insert(0) += 1);
        Ok(counts.into_iter().collect())
    }

    /// From the running sum of all probabilities.
    fn drawn(&self, shots: usize, seed: u64) -> Vec<(u128, usize)> {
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
                    counts.extend((hits > 0).then(|| (self.index_at(position), hits)));
                    draws = &draws[hits..];
                }
            }
            before += mass;
        }
        counts
    }
}
