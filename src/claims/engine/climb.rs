//! Varying the real draws of one case, to press harder on one inequality.

use std::sync::Arc;

use rand::Rng;
use rand::seq::index;

use super::Trial;
use super::evolution::Evolution;
use super::tape::{Given, Table};

/// The first step, where the range of a draw spans `π`.
const FIRST_STEP: f64 = 0.3;
/// A generation takes time in the square of this. A larger case has a random part of its draws varied.
const MOST_VARIED: usize = 200;
/// A climb is settled once its generations lie within this, in every coordinate or in their pressure.
pub(super) const RESOLUTION: f64 = 1e-7;
/// So many level generations in a row are a plateau, and not the chance of rounded draws.
const LEVEL_GENERATIONS: usize = 5;

pub(super) struct Climb {
    /// The case with the most pressure so far.
    pub best: Trial,
    pub pressure: f64,
    coordinates: Table,
    /// The places, among all coordinates, of those that are varied.
    varied: Vec<usize>,
    /// `None` once it is settled.
    evolution: Option<Evolution>,
    level_generations: usize,
}

impl Climb {
    pub fn new(start: Trial, pressure: f64, breadth: usize, rng: &mut impl Rng) -> Self {
        let coordinates = start.tape.coordinates();
        let all = Vec::from_iter(coordinates.values().flatten().copied());
        let varied = index::sample(rng, all.len(), all.len().min(MOST_VARIED)).into_vec();
        let mean = Vec::from_iter(varied.iter().map(|&place| all[place]));
        let evolution = (!mean.is_empty()).then(|| Evolution::new(mean, FIRST_STEP, breadth));
        Self { best: start, pressure, coordinates, varied, evolution, level_generations: 0 }
    }

    /// The cases of the next generation; `None` once it is settled.
    pub fn population(&self) -> Option<usize> {
        self.evolution.as_ref().map(Evolution::population)
    }

    /// The next generation, each as a variation of the `blank` trial.
    pub fn ask(&mut self, blank: &Trial, rng: &mut impl Rng) -> Vec<Trial> {
        let points = self.evolution.as_mut().map_or(Vec::new(), |evolution| evolution.ask(rng));
        let variation = |point: &[f64]| {
            let moves = self.varied.iter().copied().zip(point.iter().copied());
            moved_to(blank, self.coordinates.clone(), moves)
        };
        points.iter().map(|point| variation(point.as_slice())).collect()
    }

    /// Takes that generation's checked cases with their pressures, and `None` where a check failed.
    pub fn tell(&mut self, generation: Vec<Option<(Trial, f64)>>) {
        let Some(evolution) = &mut self.evolution else { return };
        let pressure = |own: &Option<(Trial, f64)>| own.as_ref().map_or(f64::MIN, |own| own.1);
        let pressures = Vec::from_iter(generation.iter().map(pressure));
        evolution.tell(&pressures);
        let is_level = pressures.iter().all(|own| (own - pressures[0]).abs() <= RESOLUTION);
        self.level_generations = if is_level { self.level_generations + 1 } else { 0 };
        if self.level_generations == LEVEL_GENERATIONS || evolution.spread() < RESOLUTION {
            self.evolution = None;
        }
        for (trial, pressure) in generation.into_iter().flatten() {
            if pressure > self.pressure {
                (self.best, self.pressure) = (trial, pressure);
            }
        }
    }
}

/// The `blank` trial at these coordinates, of which those at some places are replaced.
pub(super) fn moved_to(
    blank: &Trial,
    mut coordinates: Table,
    moves: impl IntoIterator<Item = (usize, f64)>,
) -> Trial {
    let mut all = Vec::from_iter(coordinates.values_mut().flatten());
    moves.into_iter().for_each(|(place, value)| *all[place] = value);
    let mut trial = blank.clone();
    trial.tape.given = Given::Coordinates(Arc::new(coordinates));
    trial
}
