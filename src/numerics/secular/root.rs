//! One root of the secular equation, in the manner of LAPACK's `dlaed4`: the origin moves to the
//! nearer pole, a two-pole model proposes each step, and a bracket keeps the steps honest.
//!
//! One thing is added. At the avoided crossing the equation cancels to `L^(−1/2)`. So each pole
//! beyond `2 |λ|` is split as `w / (e − λ) = w / e + w λ / (e (e − λ))`, and the constants are taken
//! from the right side in exact arithmetic. Every term left is at most `3 |λ|` times its own
//! derivative, so a relative error in the terms is a relative error in the root.

use dashu_ratio::Relaxed;

use super::SecularSolver;
use crate::numerics::EPS;

/// After this many steps only bisection is used, which ends within 64 more.
const MODEL_STEPS: usize = 30;

/// The secular function minus its right side, at one point.
struct Residual {
    value: f64,
    /// The derivatives of the terms below the model's second pole, and of the others, each times
    /// the distance from the origin. The derivatives alone could overflow.
    slopes: [f64; 2],
}

impl SecularSolver {
    /// The root just below pole `index`, for the right side `odds`.
    pub(super) fn root(&self, index: usize, odds: &Relaxed) -> f64 {
        self.iterate(index, odds).0
    }

    /// The root, and the number of steps that it took.
    fn iterate(&self, index: usize, odds: &Relaxed) -> (f64, usize) {
        let second = index.max(1);
        // The root is `origin + side · distance`, with the distance in `(near, far]`.
        let (origin, side, mut far) = self.nearer_pole(index, odds);
        let (mut near, mut distance, mut steps) = (0.0, far, 0);
        while far.to_bits() - f64::to_bits(near) > 1 {
            steps += 1;
            let offset = side * distance;
            let residual = self.residual(second, origin, offset, odds);
            *(if side * residual.value > 0.0 { &mut far } else { &mut near }) = distance;
            // No pole is nearer than the origin, so the slope is steady over a Newton step this
            // small, and the step measures the error.
            if (residual.value / residual.slope()).abs() <= 2.0 * EPS {
                break;
            }
            let nearness =
                [second - 1, second].map(|pole| distance / ((self.poles[pole] - origin) - offset));
            distance = (residual.model_steps(nearness).into_iter())
                .map(|step| distance + side * step * distance)
                .find(|&next| steps <= MODEL_STEPS && near < next && next < far)
                .unwrap_or_else(|| f64::from_bits(near.to_bits().midpoint(far.to_bits())));
        }
        (origin + side * distance, steps)
    }

    /// The pole nearer to the root, the side on which the root lies, and a bound on its distance.
    fn nearer_pole(&self, index: usize, odds: &Relaxed) -> (f64, f64, f64) {
        if index == 0 {
            // The weights add up to one, so the function is at most 1 / |λ|.
            return (0.0, -1.0, 1.0 / odds.to_f64().value());
        }
        let (below, above) = (self.poles[index - 1], self.poles[index]);
        let half = 0.5 * (above - below);
        if self.residual(index, below, half, odds).value > 0.0 {
            (below, 1.0, half)
        } else {
            (above, -1.0, half)
        }
    }

    fn residual(&self, second: usize, origin: f64, offset: f64, odds: &Relaxed) -> Residual {
        let lambda = origin + offset;
        let first_split = self.poles.partition_point(|&pole| pole <= 2.0 * lambda.abs());
        let mut residual = Residual {
            value: (&self.tails[first_split - 1] - odds).to_f64().value(),
            slopes: [0.0; 2],
        };
        for (index, (&pole, &weight)) in self.poles.iter().zip(&self.weights).enumerate() {
            let to_pole = (pole - origin) - offset;
            let term = weight / to_pole;
            residual.value += if index < first_split { term } else { term * (lambda / pole) };
            residual.slopes[usize::from(index >= second)] += term * (offset.abs() / to_pole);
        }
        residual
    }
}

impl Residual {
    fn slope(&self) -> f64 {
        self.slopes[0] + self.slopes[1]
    }

    /// The two zeros of `c + b₀ / (1 − r₀ x) + b₁ / (1 − r₁ x)`, fitted to the value and both slopes.
    /// Lengths are in units of the distance from the origin, so that `|r| ≤ 1`.
    fn model_steps(&self, [r0, r1]: [f64; 2]) -> [f64; 2] {
        let [constant, lower, upper] =
            [self.value, self.slopes[0], self.slopes[1]].map(|x| x / self.slope());
        let square = r0 * r1 * constant - r1 * lower - r0 * upper;
        let linear = (r0 + r1) * constant - 1.0;
        let root = (linear * linear - 4.0 * square * constant).abs().sqrt();
        let half_sum = 0.5 * (linear + root.copysign(linear));
        [constant / half_sum, half_sum / square]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::{LevelTable, UBig};

    /// Bisection alone finds the same roots in about 60 steps, so only a count shows a bad model.
    #[test]
    fn the_model_converges_in_a_few_steps() {
        for growth in [0, 1, 10] {
            let table = LevelTable::new((0..20usize).map(|k| (k, UBig::ONE << (growth * k))));
            let solver = SecularSolver::new(&table.unwrap()).unwrap();
            for scale in [0.25, 1.0, 4.0] {
                let odds = &solver.tails[0] * Relaxed::try_from(scale).unwrap();
                let steps: usize = (0..20).map(|index| solver.iterate(index, &odds).1).sum();
                assert!(
                    (20..=20 * 12).contains(&steps),
                    "{steps} steps at growth {growth}, scale {scale}"
                );
            }
        }
    }
}
