//! Attacking each inequality of a claim, from the random cases that came closest to breaking it.
//!
//! A [`Climb`] varies the real draws of a case. The search decides where to climb: briefly from several
//! starts, at length from the best, and then from its neighbours in each integer. Between climbs it tries
//! single numbers at zero and at the ends of their ranges.

use std::collections::BTreeMap;

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

use super::climb::{Climb, RESOLUTION, moved_to};
use super::findings::Findings;
use super::{SavedCase, Trial, seeded};
use crate::claims::ClaimError;
use crate::numerics::Decision;

/// The effort is shared among at most so many inequalities, the tightest.
const MOST_AIMS: usize = 8;
/// The random cases that are kept for each. The later ones serve when the first climbs settle early.
const STARTS: usize = 16;
/// A brief climb has at least so many evaluations, as fewer would show nothing.
const BRIEFEST: u64 = 60;
/// How many starts, or neighbours, get a brief climb before one of them is chosen.
const RIVALS: usize = 4;
/// From this effort on, generations are twice as large. They are slower, but less often stuck at a kink.
const BROAD_EFFORT: u64 = 4000;
/// A number stops short of a landmark by this share of its way, so that no exact tie or zero arises.
const SHORTFALL: f64 = 1e-5;
/// A violation with a plain number must survive so many random moves of this size.
const NUDGES: (usize, f64) = (16, 1e-4);

/// For each inequality, the random cases with the most pressure, in descending order.
#[derive(Default)]
pub(super) struct Starts(BTreeMap<String, Vec<(f64, u64)>>);

impl Starts {
    pub fn add(&mut self, case: u64, findings: &Findings) {
        // A statistical test keeps its false-alarm rate only on cases that nobody has picked.
        for (what, &pressure) in findings.pressures.iter().filter(|_| findings.tallies.is_empty()) {
            let cases = self.0.entry(what.clone()).or_default();
            cases.insert(cases.partition_point(|own| own.0 >= pressure), (pressure, case));
            cases.truncate(STARTS);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// How a search reaches its claim.
pub(super) struct Bench<'a> {
    pub id: &'a str,
    pub seed: u64,
    pub falsified: bool,
    /// Checks the cases, and keeps their order.
    pub check: &'a dyn Fn(Vec<Trial>) -> Vec<Result<Trial, ClaimError>>,
    /// Hears the evaluations so far, and may cancel.
    pub progress: &'a dyn Fn(u64) -> Result<(), ClaimError>,
}

/// What a search found.
#[derive(Default)]
pub(super) struct Finds {
    pub evaluations: u64,
    /// On how many cases the check returned an error.
    pub errors: u64,
    /// For each inequality, the decided case with the most pressure on it.
    pub hardest: BTreeMap<String, (f64, Trial)>,
    /// The violation with the most pressure.
    pub violation: Option<Trial>,
    /// Where the other lies at a jump, this one may still have a neighbourhood.
    first_violation: Option<Trial>,
}

pub(super) struct Search<'a> {
    bench: Bench<'a>,
    rng: Pcg64,
    /// The inequality under attack.
    aim: String,
    /// The evaluations at which the present work must end.
    limit: u64,
    breadth: usize,
    pub finds: Finds,
}

impl<'a> Search<'a> {
    /// Checks at most `effort` cases.
    pub fn run(bench: Bench<'a>, starts: Starts, effort: u64) -> Result<Self, ClaimError> {
        let rng = seeded(&format!("the search of {}", bench.id), bench.seed, 0);
        let mut search =
            Self { bench, rng, aim: String::new(), limit: 0, breadth: 1, finds: Finds::default() };
        let mut aims = Vec::from_iter(starts.0);
        aims.sort_by(|a, b| b.1[0].0.total_cmp(&a.1[0].0));
        aims.truncate(MOST_AIMS);
        for (remaining, (aim, cases)) in (1..=aims.len() as u64).rev().zip(aims) {
            let share = (effort - search.finds.evaluations) / remaining;
            (search.aim, search.limit) = (aim, search.finds.evaluations + share);
            search.attack(&cases, share)?;
        }
        Ok(search)
    }

    fn attack(&mut self, starts: &[(f64, u64)], effort: u64) -> Result<(), ClaimError> {
        let (brief, long) = ((effort / 20).max(BRIEFEST), (effort / 4).max(BRIEFEST));
        let Bench { id, seed, falsified, .. } = self.bench;
        let rivals = RIVALS.min((effort / (4 * brief)).max(1) as usize);
        self.breadth = if effort >= BROAD_EFFORT { 2 } else { 1 };
        for group in starts.chunks(rivals) {
            let trials = group.iter().map(|&(_, case)| Trial::new(id, seed, case, falsified));
            let Some(mut leader) = self.race(trials.collect(), rivals, brief)? else { continue };
            loop {
                let before = self.finds.evaluations;
                self.advance(&mut leader, long, |_| false)?;
                let is_spent = self.finds.evaluations == before || leader.population().is_none();
                let (snapped, pressure) =
                    self.snap((leader.best.clone(), leader.pressure), brief)?;
                // A climb that is under way keeps what it has learned.
                if is_spent && pressure > leader.pressure {
                    leader = Climb::new(snapped, pressure, self.breadth, &mut self.rng);
                    continue;
                }
                let neighbours = self.neighbours(&leader.best, brief as usize);
                match self.race(neighbours, rivals.div_ceil(2), brief)? {
                    Some(rival) if rival.pressure > leader.pressure + RESOLUTION => leader = rival,
                    _ if is_spent => break,
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// Climbs briefly from the most promising of these cases, and returns the climb that got highest.
    fn race(
        &mut self,
        mut trials: Vec<Trial>,
        rivals: usize,
        effort: u64,
    ) -> Result<Option<Climb>, ClaimError> {
        trials.truncate(self.left().try_into().unwrap_or(usize::MAX));
        let mut starts = Vec::from_iter(self.evaluate(trials)?.into_iter().flatten());
        starts.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut winner = None::<Climb>;
        for (start, pressure) in starts.into_iter().take(rivals) {
            let mut climb = Climb::new(start, pressure, self.breadth, &mut self.rng);
            self.advance(&mut climb, effort, |_| false)?;
            winner = winner.filter(|winner| winner.pressure >= climb.pressure).or(Some(climb));
        }
        Ok(winner)
    }

    fn advance(
        &mut self,
        climb: &mut Climb,
        effort: u64,
        is_enough: impl Fn(&Trial) -> bool,
    ) -> Result<(), ClaimError> {
        let end = self.finds.evaluations + effort.min(self.left());
        let blank = self.variation(&climb.best, |_| {});
        while let Some(population) = climb.population()
            && self.finds.evaluations + population as u64 <= end
            && !is_enough(&climb.best)
        {
            let generation = climb.ask(&blank, &mut self.rng);
            climb.tell(self.evaluate(generation)?);
        }
        Ok(())
    }

    /// Moves one number at a time to a landmark, for as long as that helps. A climb cannot leave a ridge
    /// on which many numbers are at a kink, as for `‖x‖₂ ≤ ‖x‖₁`.
    fn snap(&mut self, mut best: (Trial, f64), effort: u64) -> Result<(Trial, f64), ClaimError> {
        let end = self.finds.evaluations + effort.min(self.left());
        let mut has_gained = true;
        while std::mem::take(&mut has_gained) {
            // A number can decide which others are drawn, so a pass keeps to the draws of its first case.
            let (blank, mut coordinates) =
                (self.variation(&best.0, |_| {}), best.0.tape.coordinates());
            let mut numbers = Vec::from_iter(best.0.tape.landmarks().into_iter().enumerate());
            numbers.shuffle(&mut self.rng);
            for (place, mut targets) in numbers {
                if self.finds.evaluations + targets.len() as u64 > end {
                    return Ok(best);
                }
                let Some(&at) = coordinates.values().flatten().nth(place) else { continue };
                targets.iter_mut().for_each(|target| *target += SHORTFALL * (at - *target));
                let moved =
                    |&target: &f64| moved_to(&blank, coordinates.clone(), [(place, target)]);
                let checked = self.evaluate(targets.iter().map(moved).collect())?;
                for (own, target) in checked.into_iter().zip(targets) {
                    if let Some(own) = own.filter(|own| own.1 > best.1 + RESOLUTION) {
                        (best, has_gained) = (own, true);
                        coordinates
                            .values_mut()
                            .flatten()
                            .nth(place)
                            .into_iter()
                            .for_each(|at| *at = target);
                    }
                }
            }
        }
        Ok(best)
    }

    /// Up to `most` cases in which one integer is a step higher or lower.
    fn neighbours(&mut self, trial: &Trial, most: usize) -> Vec<Trial> {
        let steps = |(place, (byte, values))| {
            let steps = [-1, 1].into_iter().filter_map(move |step| moved(byte, values, step));
            steps.map(move |byte| (place, byte))
        };
        let mut moves: Vec<(usize, u8)> =
            trial.made_choices().enumerate().flat_map(steps).collect();
        moves.shuffle(&mut self.rng);
        let neighbour = |(place, byte)| self.variation(trial, |choices| choices[place] = byte);
        moves.into_iter().take(most).map(neighbour).collect()
    }

    /// A trial that draws the same case, but for a change to its choices.
    fn variation(&self, trial: &Trial, change: impl FnOnce(&mut [u8])) -> Trial {
        let mut saved = SavedCase::of(self.bench.id, trial);
        change(&mut saved.choices);
        let mut trial = saved.trial(self.bench.falsified);
        trial.notes = None;
        trial
    }

    fn left(&self) -> u64 {
        self.limit.saturating_sub(self.finds.evaluations)
    }

    /// Each checked case with its pressure on the aim, if it has any.
    fn evaluate(&mut self, trials: Vec<Trial>) -> Result<Vec<Option<(Trial, f64)>>, ClaimError> {
        let mut results = Vec::new();
        for result in (self.bench.check)(trials) {
            self.finds.evaluations += 1;
            results.push(match result {
                Ok(trial) => {
                    self.finds.consider(&trial);
                    trial.findings.pressures.get(&self.aim).copied().map(|own| (trial, own))
                }
                Err(error @ (ClaimError::Cancelled | ClaimError::Inconsistent { .. })) => {
                    return Err(error);
                }
                // A corner of the ranges may be no case of the claim, as where a divisor is zero.
                Err(_) => {
                    self.finds.errors += 1;
                    None
                }
            });
        }
        (self.bench.progress)(self.finds.evaluations)?;
        Ok(results)
    }

    /// A violation that is more than the check's own rounding, if one was found.
    pub fn confirmed(&mut self) -> Option<Trial> {
        let found = [self.finds.violation.clone(), self.finds.first_violation.clone()];
        found.into_iter().flatten().find(|violation| self.persists(violation))
    }

    /// Plain numbers have no error bound to judge them by. But rounding is erratic, while a true violation
    /// has a neighbourhood.
    fn persists(&mut self, violation: &Trial) -> bool {
        if !violation.findings.is_plain {
            return true;
        }
        let (blank, (count, size)) = (self.variation(violation, |_| {}), NUDGES);
        let nudged = |_| {
            let mut coordinates = violation.tape.coordinates();
            for coordinate in coordinates.values_mut().flatten() {
                *coordinate += size * self.rng.sample::<f64, _>(StandardNormal);
            }
            moved_to(&blank, coordinates, [])
        };
        let mut checked = (self.bench.check)((0..count).map(nudged).collect()).into_iter();
        checked.all(|trial| trial.is_ok_and(|trial| trial.findings.is_clear_violation()))
    }

    /// Lowers the integers of a violation. Its reals were tuned to the old sizes, so each attempt climbs
    /// again.
    pub fn descend(&mut self, mut violation: Trial, effort: u64) -> Result<Trial, ClaimError> {
        let Some((aim, _)) = violation.findings.hardest() else { return Ok(violation) };
        (self.aim, self.limit) = (aim.into(), self.finds.evaluations + effort);
        let is_violated = |trial: &Trial| trial.findings.is_clear_violation();
        let mut place = 0;
        while let Some(&(byte, values)) = Vec::from_iter(violation.made_choices()).get(place) {
            // A bisection, which tries the lowest value first.
            let (mut low, mut high) = (0, rank(byte, values));
            while low < high && self.left() > 0 {
                let attempt = if low == 0 { 0 } else { low.midpoint(high) };
                let lower = self.variation(&violation, |own| own[place] = byte_of(attempt, values));
                let mut climb = self.race(vec![lower], 1, 0)?;
                if let Some(climb) = &mut climb {
                    self.advance(climb, effort / 8, is_violated)?;
                }
                match climb.map(|climb| climb.best).filter(is_violated) {
                    Some(smaller) if self.persists(&smaller) => {
                        (violation, high) = (smaller, attempt);
                    }
                    _ => low = attempt + 1,
                }
            }
            place += 1;
        }
        Ok(violation)
    }
}

impl Finds {
    /// A sharp bound is too close to call at its extreme, and that is nothing against it.
    fn consider(&mut self, trial: &Trial) {
        let findings = &trial.findings;
        if findings.is_clear_violation() {
            self.first_violation.get_or_insert_with(|| trial.clone());
            let pressure = |trial: &Trial| trial.findings.hardest().map(|own| own.1);
            if self.violation.as_ref().is_none_or(|worst| pressure(trial) > pressure(worst)) {
                self.violation = Some(trial.clone());
            }
        } else if findings.decision() != Decision::Holds {
            return;
        }
        for (what, &pressure) in &findings.pressures {
            // Names that are made from the draws must not fill the memory.
            let has_room = self.hardest.len() < MOST_AIMS * STARTS;
            if self.hardest.get(what).map_or(has_room, |own| pressure > own.0) {
                self.hardest.insert(what.clone(), (pressure, trial.clone()));
            }
        }
    }
}

/// Which of its `values` a choice has taken, from 0.
fn rank(byte: u8, values: u16) -> u32 {
    u32::from(byte) * u32::from(values) / 256
}

/// The least byte with this rank.
fn byte_of(rank: u32, values: u16) -> u8 {
    (256 * rank).div_ceil(values.into()) as u8
}

fn moved(byte: u8, values: u16, step: i32) -> Option<u8> {
    let rank = rank(byte, values).checked_add_signed(step)?;
    (rank < values.into()).then(|| byte_of(rank, values))
}
