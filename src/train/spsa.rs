//! Simultaneous perturbation stochastic approximation (Spall), with the paper's schedule.
//!
//! The budget pays for the start, eight probes that calibrate the gain, one probe an update, and the
//! end point. A probe is two evaluations.

use rand::RngExt;
use rand_pcg::Pcg64;

use super::TrainError;
use super::search::Search;
use crate::model::Angles;
use crate::sim::Simulator;

const PERTURBATION_DECAY: f64 = 0.101;
const GAIN_DECAY: f64 = 0.602;
const CALIBRATION_PROBES: usize = 8;

#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    /// About how far the first update moves each angle.
    pub rate: f64,
    /// How far the first probes move each angle.
    pub perturbation: f64,
    /// The longest update, in the Euclidean norm.
    pub longest_step: f64,
    /// A start whose typical slope is below this is taken to be flat, and is not moved.
    pub least_slope: f64,
}

/// SPSA as a protocol file asks for it.
pub(super) fn minimize(
    search: &mut Search,
    rate: f64,
    random: &mut Pcg64,
) -> Result<(), TrainError> {
    let schedule = Schedule { rate, perturbation: 0.05, longest_step: 0.35, least_slope: 0.0 };
    descend(search, schedule, |_, _| random.random())
}

/// The best point over all starts, the earliest winning a tie. Each has `budget` evaluations.
/// `is_positive` gives the sign for a start, a probe and a parameter, each counted from 0.
pub(crate) fn best_of_starts(
    simulator: &Simulator,
    starts: &[Angles],
    (schedule, budget): (Schedule, usize),
    is_positive: impl Fn(usize, usize, usize) -> bool,
    before_evaluation: &(dyn Fn() -> Result<(), TrainError> + Sync),
) -> Result<Option<Angles>, TrainError> {
    let mut best = None::<(f64, Angles)>;
    for (index, start) in starts.iter().enumerate() {
        let mut search = Search::new(simulator, start.clone(), budget, before_evaluation);
        descend(&mut search, schedule, |probe, parameter| is_positive(index, probe, parameter))?;
        best = best.filter(|best| best.0 <= search.best.0).or(Some(search.best));
    }
    Ok(best.map(|(_, angles)| angles))
}

fn descend(
    search: &mut Search,
    Schedule { rate, perturbation, longest_step, least_slope }: Schedule,
    mut is_positive: impl FnMut(usize, usize) -> bool,
) -> Result<(), TrainError> {
    let mut point = search.point();
    search.loss(&point)?;
    let (probes, parameters) = (search.budget.saturating_sub(2) / 2, point.len());
    let mut signs = |probe: usize| -> Vec<f64> {
        (0..parameters).map(|index| if is_positive(probe, index) { 1.0 } else { -1.0 }).collect()
    };
    let calibrations = CALIBRATION_PROBES.min(probes.div_ceil(2));
    let mut typical_slope = 0.0;
    for probe in 0..calibrations {
        typical_slope +=
            slope(search, &point, &signs(probe), perturbation)?.abs() / calibrations as f64;
    }
    let rate = if typical_slope < least_slope { 0.0 } else { rate };
    let updates = probes - calibrations;
    let (delay, longest) = (updates as f64 / 10.0, longest_step / (parameters as f64).sqrt());
    for probe in calibrations..probes {
        let (update, signs) = ((probe - calibrations + 1) as f64, signs(probe));
        let slope = slope(search, &point, &signs, perturbation / update.powf(PERTURBATION_DECAY))?;
        let gain = rate * ((1.0 + delay) / (update + delay)).powf(GAIN_DECAY);
        let step = (gain * slope / typical_slope.max(1e-300)).clamp(-longest, longest);
        point.iter_mut().zip(signs).for_each(|(angle, sign)| *angle -= step * sign);
    }
    if updates > 0 {
        search.loss(&point)?;
    }
    Ok(())
}

/// The central difference along a direction of signs.
fn slope(search: &mut Search, point: &[f64], signs: &[f64], size: f64) -> Result<f64, TrainError> {
    let moved = |by: f64| {
        point.iter().zip(signs).map(|(angle, sign)| angle + by * sign).collect::<Vec<_>>()
    };
    Ok((search.loss(&moved(size))? - search.loss(&moved(-size))?) / (2.0 * size))
}
