//! Adam (Kingma and Ba), with no weight decay, clipping or wrapping.

use super::TrainError;
use super::search::Search;

const MEAN_DECAY: f64 = 0.9;
const SQUARE_DECAY: f64 = 0.999;
const GUARD: f64 = 1e-8;

pub fn minimize(search: &mut Search, rate: f64) -> Result<(), TrainError> {
    let mut point = search.point();
    let mut moments = vec![(0.0, 0.0); point.len()];
    for step in 1..=search.budget {
        let gradient = search.evaluate(&point)?.gradient;
        let mean_bias = 1.0 - MEAN_DECAY.powf(step as f64);
        let square_bias = 1.0 - SQUARE_DECAY.powf(step as f64);
        for ((angle, (mean, square)), slope) in point.iter_mut().zip(&mut moments).zip(gradient) {
            *mean = MEAN_DECAY * *mean + (1.0 - MEAN_DECAY) * slope;
            *square = SQUARE_DECAY * *square + (1.0 - SQUARE_DECAY) * slope * slope;
            *angle -= rate * (*mean / mean_bias) / ((*square / square_bias).sqrt() + GUARD);
        }
    }
    Ok(())
}
