//! From a ball of states to an enclosure of a loss or a probability.

use dashu_int::UBig;

use super::costs::Levels;
use super::evolve::Ball;
use crate::model::LossKind;
use crate::numerics::{Dyadic, Enclosure, RBig};

pub fn loss(ball: &Ball, observable: &Levels, kind: LossKind) -> Enclosure {
    match kind {
        LossKind::Expectation | LossKind::Infeasibility => tail_mean(ball, observable, 1.0),
        LossKind::Cvar(alpha) => tail_mean(ball, observable, alpha),
    }
}

/// The weight of the ball's centre on each level, in any unit.
fn masses(ball: &Ball, observable: &Levels) -> Vec<UBig> {
    let squares: Vec<UBig> = ball.amplitudes.iter().map(|z| z.square()).collect();
    let mut masses = vec![UBig::ZERO; observable.values.len()];
    for (&cell, &level) in ball.cells.of_state.iter().zip(&observable.of_state) {
        masses[level as usize] += &squares[cell as usize];
    }
    masses
}

/// The mean of the observable over its lowest `fraction`.
///
/// That of the normalized centre is exact. The exact state lies within the radius `r` of the centre's
/// ray, so the two distributions differ by at most `r` in total variation, and on an event of
/// probability `p` by at most `4 r √p + 4 r²`.
pub fn tail_mean(ball: &Ball, observable: &Levels, fraction: f64) -> Enclosure {
    let masses = masses(ball, observable);
    let [lowest, highest] =
        [0, masses.len() - 1].map(|level| observable.values[level].to_rational());
    let fraction = Dyadic::from(fraction);
    let tail = &fraction * &Dyadic::new(masses.iter().sum::<UBig>(), 0);
    if tail.is_zero() {
        return Enclosure::between(lowest, highest);
    }
    let (mut missing, mut sum) = (tail.clone(), Dyadic::ZERO);
    for (mass, value) in masses.into_iter().zip(&observable.values) {
        let share = Dyadic::new(mass, 0).min(missing.clone());
        sum += &(&share * value);
        missing = &missing - &share;
    }
    let (mean, radius) = (sum.to_rational() / tail.to_rational(), ball.radius());
    let spread = &highest - &lowest;
    let mut error = &spread * &radius / fraction.to_rational();
    if observable.values.len() == 2 && fraction == 1.0.into() {
        let root = Enclosure::exact((&mean - &lowest) / &spread).sqrt(8);
        error = error.min(spread * RBig::from(4) * &radius * (root.upper() + &radius));
    }
    Enclosure::between((&mean - &error).max(lowest), (mean + error).min(highest))
}
