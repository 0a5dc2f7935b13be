//! Whether counts could be shots of our state.
//!
//! When most bitstrings are seen once or never, a χ² test has no valid threshold. So the shots are
//! counted in *events* that our state alone fixes, and each count is binomial. By Chernoff's bound, the
//! share `q` of `n` shots strays that far to one side of a chance `p` with a probability of at most
//! `exp(−n D(q ‖ p))`, at every `n`. A union bound joins the events.

use num_complex::Complex64;
use serde::Serialize;

use super::{CompareError, Convention, Output};
use crate::model::{Space, low_bits, members};
use crate::sim;

/// The most often that a correct program gets `mismatch`.
pub const FALSE_ALARM: f64 = 1e-6;
/// An error that moves the chance of an event by this much is gross, and a `match` must have excluded it.
const GROSS: f64 = 0.25;
/// The most often that an error of the size of the resolution is missed.
const MISS: f64 = 0.01;
/// With so many shots for each state, the single bitstrings show the whole distribution.
const SATURATING: f64 = 100.0;
/// A double's exponent and first two bits sort probabilities into bands, four to an octave.
const BAND_SHIFT: u32 = 50;

/// What a comparison of counts adds.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Shots {
    /// The number of shots.
    pub count: u64,
    /// The most often that a correct program gets `mismatch`.
    pub false_alarm_rate: f64,
    /// A change of this size in the chance of a variable being 1, or of the bitstrings that are likelier
    /// than some threshold, is caught 99 times in 100.
    pub resolution: f64,
    /// Whether there are enough shots for a `match`.
    pub enough: bool,
    /// `None` for a single shot, or if our state is too close to uniform noise to tell them apart.
    pub fidelity: Option<Fidelity>,
    /// The same if their bitstrings have variable 0 last.
    pub fidelity_bits_reversed: Option<Fidelity>,
}

/// The normalized linear cross-entropy. It estimates `F` where a share `F` of the shots come from our
/// state, and the rest are uniform over all bitstrings. It is not confined to `[0, 1]`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fidelity {
    /// The estimate.
    pub value: f64,
    /// Its standard error, from the scatter of the shots.
    pub standard_error: f64,
}

/// Their counts, read in one order of the bits.
pub struct Sample {
    basis: Vec<u128>,
    /// Each bitstring that was seen: its basis index, its position if it is in the space, and its count.
    seen: Vec<(u128, Option<usize>, f64)>,
    shots: f64,
    variables: usize,
    /// How far a correct state may be from ours in norm.
    rounding: f64,
    /// How far their distribution may be from that state's, in total variation.
    tolerance: f64,
}

/// A set of bitstrings: its chance in our state, and how many shots fell in it.
#[derive(Clone, Copy, Default)]
struct Event {
    chance: f64,
    hits: f64,
}

impl Sample {
    pub fn new(
        space: &Space,
        theirs: &Output,
        set: &[Convention],
        rounding: f64,
    ) -> Result<Self, CompareError> {
        let variables = space.variables();
        if theirs.bits != variables {
            return Err(CompareError::Bits { found: theirs.bits, variables });
        }
        sim::check_memory(48.0 * space.dimension() as f64, || "the comparison".into())?;
        let (basis, their_index) = (space.basis(), Convention::reindexing(set, variables));
        let locate = |(&index, &count): (&u128, &u64)| {
            let index = their_index(index);
            (index, basis.binary_search(&index).ok(), count as f64)
        };
        let seen = Vec::from_iter(theirs.counts.iter().map(locate));
        let (shots, tolerance) = (seen.iter().map(|own| own.2).sum(), theirs.tolerance);
        Ok(Self { basis, seen, shots, variables, rounding, tolerance: tolerance.unwrap_or(0.0) })
    }

    /// `−ln` of a bound on the chance that a correct program's shots stray as far as these.
    pub fn surprise(&self, ours: &[Complex64]) -> f64 {
        let events = self.broad_events(ours);
        let broad = events.iter().map(|&event| self.deviation(event)).fold(0.0, f64::max);
        // A bitstring's share of the false alarms is its probability.
        let mut hits = vec![0.0; ours.len()];
        for &(_, position, count) in &self.seen {
            position.into_iter().for_each(|position| hits[position] = count);
        }
        let singles = ours.iter().map(Complex64::norm_sqr).zip(hits);
        // An unseen one that is expected less than once cannot stand out.
        let telling = singles.filter(|&(chance, hits)| hits > 0.0 || chance * self.shots >= 1.0);
        let single =
            telling.map(|(chance, hits)| self.deviation(Event { chance, hits }) + chance.ln());
        // Two families of events, each with two sides.
        let most = single.fold(broad - (events.len() as f64).ln(), f64::max);
        (most - 4f64.ln()).clamp(0.0, f64::MAX)
    }

    pub fn summary(&self, reversed: &Self, ours: &[Complex64]) -> Shots {
        let events = self.broad_events(ours).len() as f64;
        // Pinsker's inequality gives the shift that raises the alarm, and Hoeffding's what chance hides.
        let reach = |rate: f64| (-rate.ln() / (2.0 * self.shots)).sqrt();
        let slack = 2.0 * self.rounding + self.tolerance;
        let resolution = reach(FALSE_ALARM / (4.0 * events)) + reach(MISS) + slack;
        let uniform = self.uniform();
        let from_noise: f64 = ours.iter().map(|z| (z.norm_sqr() - uniform).max(0.0)).sum();
        let sees_noise = from_noise >= resolution || self.shots >= SATURATING * ours.len() as f64;
        Shots {
            count: self.shots as u64,
            false_alarm_rate: FALSE_ALARM,
            resolution: resolution.min(1.0),
            enough: resolution <= GROSS + self.tolerance && sees_noise,
            fidelity: self.fidelity(ours),
            fidelity_bits_reversed: reversed.fidelity(ours),
        }
    }

    fn uniform(&self) -> f64 {
        (low_bits(self.variables) as f64 + 1.0).recip()
    }

    /// Our probability of each bitstring that was seen, with its count.
    fn chances<'a>(&'a self, ours: &'a [Complex64]) -> impl Iterator<Item = (f64, f64)> + 'a {
        self.seen.iter().map(|&(_, at, count)| (at.map_or(0.0, |at| ours[at].norm_sqr()), count))
    }

    /// That a variable is 1, and that a bitstring's probability lies in or below a band. The lowest band
    /// holds what is outside the space.
    fn broad_events(&self, ours: &[Complex64]) -> Vec<Event> {
        let band = |chance: f64| (chance.min(1.0).to_bits() >> BAND_SHIFT) as usize;
        let mut bands = vec![Event::default(); band(1.0) + 1];
        let mut events = vec![Event::default(); self.variables];
        for (&index, chance) in self.basis.iter().zip(ours.iter().map(Complex64::norm_sqr)) {
            bands[band(chance)].chance += chance;
            members(index).for_each(|variable| events[variable].chance += chance);
        }
        for ((chance, count), &(index, ..)) in self.chances(ours).zip(&self.seen) {
            bands[band(chance)].hits += count;
            members(index).for_each(|variable| events[variable].hits += count);
        }
        let mut below = Event::default();
        for (place, band) in bands.into_iter().enumerate() {
            below = Event { chance: below.chance + band.chance, hits: below.hits + band.hits };
            events.extend((place == 0 || band.chance > 0.0).then_some(below));
        }
        events
    }

    /// `n D(q ‖ p)`, for the chance `p` that is nearest to `q` among those that a correct program may have.
    fn deviation(&self, Event { chance, hits }: Event) -> f64 {
        let share = hits / self.shots;
        // The root of a chance is a norm. Its sum has a rounding for each state.
        let (root, sums) = (chance.sqrt(), f64::EPSILON * self.basis.len() as f64);
        let slack = self.rounding * (2.0 * root + self.rounding) + sums * chance + self.tolerance;
        let chance = share.max(chance - slack).min(chance + slack);
        let term = |q: f64, p: f64| if q > 0.0 { q * (q / p.max(0.0)).ln() } else { 0.0 };
        self.shots * (term(share, chance) + term(1.0 - share, 1.0 - chance))
    }

    fn fidelity(&self, ours: &[Complex64]) -> Option<Fidelity> {
        let uniform = self.uniform();
        let contrast = ours.iter().map(|z| z.norm_sqr().powi(2)).sum::<f64>() - uniform;
        let mean =
            self.chances(ours).map(|(chance, count)| chance * count).sum::<f64>() / self.shots;
        let squares = self.chances(ours).map(|(chance, count)| (chance - mean).powi(2) * count);
        let scatter = (squares.sum::<f64>() / (self.shots * (self.shots - 1.0))).sqrt();
        // Below this, the rounding of the sum could be the whole contrast.
        (contrast > 1e-6 * uniform && self.shots > 1.0).then(|| Fidelity {
            value: (mean - uniform) / contrast,
            standard_error: scatter / contrast,
        })
    }
}
