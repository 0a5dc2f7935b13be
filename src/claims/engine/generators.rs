//! Random instances. Their sizes are choices, and their real entries go on the tape.

use std::ops::RangeInclusive;

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use super::Trial;
use super::tape::Domain;
use crate::claims::ClaimError;
use crate::numerics::summation::{inner_product, norm};
use crate::numerics::{Complex64, Hermitian, LevelTable, Matrix, NumericsError, UBig, UnitVector};
use crate::problems::ec3::Ec3;

impl Trial {
    /// A number uniform over `range`.
    pub fn real(&mut self, name: &str, range: RangeInclusive<f64>) -> f64 {
        self.reals(name, 1, range)[0]
    }

    /// Independent numbers uniform over `range`.
    pub fn reals(&mut self, name: &str, count: usize, range: RangeInclusive<f64>) -> Vec<f64> {
        let values: Vec<f64> = (0..count).map(|_| self.uniform_as(name, range.clone())).collect();
        self.note_list(name, &values);
        values
    }

    /// A positive number whose logarithm is uniform: every order of magnitude is as likely.
    pub fn magnitude(&mut self, name: &str, range: RangeInclusive<f64>) -> f64 {
        let (low, high) = range.into_inner();
        let fresh = (low.ln() + (high.ln() - low.ln()) * self.rng.random::<f64>()).exp();
        let value = self.tape.next(name, fresh, Domain::Logarithmic(low, high));
        self.note(name, format_args!("{value:e}"));
        value
    }

    /// A Haar-random state. Two of these are nearly orthogonal, which makes most bounds true for
    /// nothing; [`Trial::state_near`] presses harder.
    ///
    /// # Errors
    /// If the dimension is zero.
    pub fn state(&mut self, name: &str, dimension: usize) -> Result<UnitVector, ClaimError> {
        let state = self.haar(name, dimension)?;
        self.note_list(name, state.amplitudes());
        Ok(state)
    }

    /// A state whose ray is at `angle` from that of `center`, in a random direction and with a
    /// random global phase.
    ///
    /// # Errors
    /// If the angle is not finite.
    pub fn state_near(
        &mut self,
        name: &str,
        center: &UnitVector,
        angle: f64,
    ) -> Result<UnitVector, ClaimError> {
        let moved = toward(center, &self.haar(name, center.dimension())?, angle)?;
        let phase = self.uniform_as(&format!("{name}, phase"), 0.0..=std::f64::consts::TAU);
        let phase = Complex64::cis(phase);
        let state = UnitVector::new(moved.amplitudes().iter().map(|amplitude| amplitude * phase))?;
        self.note_list(name, state.amplitudes());
        Ok(state)
    }

    /// An operator from the Gaussian unitary ensemble, with a norm of about one.
    ///
    /// # Errors
    /// If the dimension is zero.
    pub fn hermitian(&mut self, name: &str, dimension: usize) -> Result<Hermitian, ClaimError> {
        let scale = (16.0 * dimension as f64).sqrt();
        // With a name for each column, a smaller dimension keeps a corner of the matrix.
        let columns = Vec::from_iter((0..dimension).map(|at| format!("{name}, column {at}")));
        let matrix =
            Matrix::from_fn(dimension, dimension, |_, at| self.normal(&columns[at]) / scale);
        let operator = Hermitian::new(&matrix + matrix.adjoint())?;
        self.note_operator(name, &operator);
        Ok(operator)
    }

    /// A table of up to eight integer levels with `solutions` solutions, whose other counts add up
    /// to at most `2^bits`, or to a few where `bits` is small. Counts and spacings vary widely.
    ///
    /// # Errors
    /// If [`LevelTable::new`] refuses the sizes.
    pub fn levels(
        &mut self,
        name: &str,
        solutions: usize,
        bits: u16,
    ) -> Result<LevelTable, ClaimError> {
        let excited = self.choose(1..=7);
        // Each further halving of the size is as likely as the last, so small tables are common.
        let bits = usize::from(bits).saturating_sub(3) as f64;
        let bits = (bits + 1.0).powf(self.choose(0..=32) as f64 / 32.0).round() as usize - 1;
        let widest_step = [1, 3, 40][self.choose(0..=2)];
        let mut levels = vec![(0, UBig::from(solutions))];
        for below in 0..excited {
            let size = if self.rng.random() { bits } else { self.rng.random_range(0..=bits) };
            let size = self.varied_whole(&format!("{name}, bits"), size, 0..=bits);
            let share = self.uniform_as(&format!("{name}, shares"), 0.0..=1.0) * 64f64.exp2();
            let count = ((UBig::from(share as u64) << size) >> 64) + UBig::ONE;
            let step: i32 = self.rng.random_range(1..=widest_step);
            let step = self.varied_whole(
                &format!("{name}, steps"),
                step as usize,
                1..=widest_step as usize,
            );
            levels.push((levels[below].0 + step, count));
        }
        let table = LevelTable::new(levels)?;
        self.note(name, &table);
        Ok(table)
    }

    /// A planted EC3 instance with a unique solution.
    ///
    /// # Errors
    /// Unless the number of variables is from 6 to 40.
    pub fn ec3(&mut self, name: &str, variables: usize) -> Result<Ec3, ClaimError> {
        let instance = Ec3::with_unique_solution(variables, self.rng.random())?;
        self.note_ec3(name, &instance);
        Ok(instance)
    }

    pub(crate) fn uniform(&mut self, range: RangeInclusive<f64>) -> f64 {
        self.uniform_as("", range)
    }

    /// As [`Trial::uniform`], under a name on the tape and without a note.
    pub(super) fn uniform_as(&mut self, name: &str, range: RangeInclusive<f64>) -> f64 {
        let (low, high) = range.into_inner();
        let fresh = low + (high - low) * self.rng.random::<f64>();
        self.tape.next(name, fresh, Domain::Linear(low, high))
    }

    /// Puts a whole number on the tape, so that a search varies it together with the reals.
    fn varied_whole(&mut self, name: &str, fresh: usize, range: RangeInclusive<usize>) -> usize {
        let domain = Domain::Linear(*range.start() as f64, *range.end() as f64);
        self.tape.next(name, fresh as f64, domain).round() as usize
    }

    fn normal(&mut self, name: &str) -> Complex64 {
        let fresh = gaussian(&mut self.rng);
        let [re, im] = [fresh.re, fresh.im].map(|part| self.tape.next(name, part, Domain::Normal));
        Complex64::new(re, im)
    }

    fn haar(&mut self, name: &str, dimension: usize) -> Result<UnitVector, NumericsError> {
        UnitVector::new((0..dimension).map(|_| self.normal(name)))
    }

    pub(crate) fn note_list(&mut self, name: &str, values: &[impl std::fmt::Display]) {
        if self.notes.is_some() {
            let values: Vec<String> = values.iter().map(ToString::to_string).collect();
            self.note(name, values.join(", "));
        }
    }

    pub(crate) fn note_ec3(&mut self, name: &str, instance: &Ec3) {
        self.note(name, instance.to_string().trim_end().replace('\n', " / "));
    }

    pub(crate) fn note_operator(&mut self, name: &str, operator: &Hermitian) {
        self.note_list(&format!("{name}, by columns"), operator.matrix().as_slice());
    }
}

fn gaussian(rng: &mut impl Rng) -> Complex64 {
    Complex64::new(rng.sample(StandardNormal), rng.sample(StandardNormal))
}

pub(crate) fn random_state(
    rng: &mut impl Rng,
    dimension: usize,
) -> Result<UnitVector, NumericsError> {
    UnitVector::new((0..dimension).map(|_| gaussian(rng)))
}

/// Moves by `angle` along the shortest path from one ray to another; a negative angle moves away.
/// Where the rays coincide there is no path, and it stays.
pub(crate) fn toward(
    from: &UnitVector,
    to: &UnitVector,
    angle: f64,
) -> Result<UnitVector, NumericsError> {
    let alignment = Complex64::cis(-from.overlap(to)?.arg());
    let start = from.amplitudes();
    let mut tangent: Vec<Complex64> = to.amplitudes().iter().map(|a| a * alignment).collect();
    for _ in 0..2 {
        let along = inner_product(start, &tangent);
        tangent.iter_mut().zip(start).for_each(|(tangent, start)| *tangent -= along * start);
    }
    let step = angle.sin() / norm(&tangent).max(f64::EPSILON);
    UnitVector::new(
        start.iter().zip(tangent).map(|(start, tangent)| start * angle.cos() + tangent * step),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claims::ClaimReport;
    use crate::numerics::{EPS, Estimate, projector_distance};

    #[test]
    fn a_step_toward_a_ray_shortens_the_way_by_its_angle() {
        let report = ClaimReport::of(20, |trial| {
            let from = trial.state("", 3)?;
            let to = trial.state_near("", &from, 1.0)?;
            for angle in [0.25, -0.25] {
                let left = projector_distance(&toward(&from, &to, angle)?, &to)?;
                // Each of the two moves rounds the vector four times, and takes a sine and a cosine.
                trial.equal("", left, Estimate::new((1.0 - angle).sin(), 16.0 * EPS));
            }
            Ok(())
        });
        assert_eq!(report.counterexample, None);
    }
}
