//! From a ball of states to an enclosure of a loss or a probability.

use dashu_int::{IBig, UBig};

use super::costs::Levels;
use super::evolve::Ball;
use crate::fixed::{decay, minus_log};
use crate::model::LossKind;
use crate::numerics::{Dyadic, Enclosure, RBig};

pub fn loss(ball: &Ball, observable: &Levels, kind: LossKind) -> Enclosure {
    match kind {
        LossKind::Expectation | LossKind::Infeasibility => tail_mean(ball, observable, 1.0),
        LossKind::Cvar(alpha) => tail_mean(ball, observable, alpha),
        LossKind::Gibbs(eta) => gibbs(ball, observable, eta),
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

/// `−ln E[exp(−η C)]`. Counted from the lowest cost the exponential lies between 0 and 1, so its mean is off
/// by at most the ball's radius, and by two units for its own rounding.
fn gibbs(ball: &Ball, observable: &Levels, eta: f64) -> Enclosure {
    let (masses, bits, eta) = (masses(ball, observable), ball.bits, Dyadic::from(eta));
    let exponents = Vec::from_iter(observable.values.iter().map(|value| &eta * value));
    let [lowest, highest] = [0, masses.len() - 1].map(|level| exponents[level].to_rational());
    let terms = crate::parallel::map(masses.len(), |at| {
        decay(&(&exponents[at] - &exponents[0]), bits) * &masses[at]
    });
    let total = masses.iter().sum::<UBig>().max(UBig::ONE);
    let (mean, two_units) = (
        RBig::from_parts(terms.into_iter().sum::<IBig>(), total << bits),
        Dyadic::new(2, -(bits as isize)).to_rational(),
    );
    let error = ball.radius() + &two_units;
    let end = |mean: RBig, slack: RBig| {
        (mean > RBig::ZERO).then(|| &lowest + minus_log(&mean.min(RBig::ONE), bits) + slack)
    };
    let lower = end(&mean + &error, -two_units.clone()).unwrap_or(lowest.clone());
    let upper = end(mean - error, two_units).unwrap_or(highest.clone());
    Enclosure::between(lower.max(lowest), upper.min(highest))
}
