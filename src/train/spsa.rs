//! Simultaneous perturbation stochastic approximation (Spall), with the paper's schedule.
//!
//! The budget pays for the start, eight probes that calibrate the gain, one probe an update, and the
//! end point. A probe is two evaluations.

use rand::RngExt;
use rand_pcg::Pcg64;

use super::TrainError;
use super::search::Search;

const PERTURBATION: f64 = 0.05;
const PERTURBATION_DECAY: f64 = 0.101;
const GAIN_DECAY: f64 = 0.602;
const CALIBRATION_PROBES: usize = 8;
const LONGEST_STEP: f64 = 0.35;

/// A direction of random signs, and the central difference along it.
fn probe(
    search: &mut Search,
    point: &[f64],
    size: f64,
    random: &mut Pcg64,
) -> Result<(Vec<f64>, f64), TrainError> {
    let signs: Vec<f64> = point.iter().map(|_| if random.random() { 1.0 } else { -1.0 }).collect();
    let moved = |by: f64| {
        point.iter().zip(&signs).map(|(angle, sign)| angle + by * sign).collect::<Vec<_>>()
    };
    let slope = (search.loss(&moved(size))? - search.loss(&moved(-size))?) / (2.0 * size);
    Ok((signs, slope))
}

/// The first update moves each angle by about `rate`.
pub fn minimize(search: &mut Search, rate: f64, random: &mut Pcg64) -> Result<(), TrainError> {
    let mut point = search.point();
    search.loss(&point)?;
    let probes = search.budget.saturating_sub(2) / 2;
    let calibrations = CALIBRATION_PROBES.min(probes.div_ceil(2));
    let mut typical_slope = 0.0;
    for _ in 0..calibrations {
        typical_slope += probe(search, &point, PERTURBATION, random)?.1.abs() / calibrations as f64;
    }
    let updates = probes - calibrations;
    let (delay, longest) = (updates as f64 / 10.0, LONGEST_STEP / (point.len() as f64).sqrt());
    for update in (1..=updates).map(|update| update as f64) {
        let (signs, slope) =
            probe(search, &point, PERTURBATION / update.powf(PERTURBATION_DECAY), random)?;
        let gain = rate * ((1.0 + delay) / (update + delay)).powf(GAIN_DECAY);
        let step = (gain * slope / typical_slope.max(1e-300)).clamp(-longest, longest);
        point.iter_mut().zip(signs).for_each(|(angle, sign)| *angle -= step * sign);
    }
    if updates > 0 {
        search.loss(&point)?;
    }
    Ok(())
}
