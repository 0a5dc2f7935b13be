//! The memory of L-BFGS, which one descent can hand to the next.

use std::collections::VecDeque;

/// Recent steps, oldest first, each with the change of the gradient over it.
#[derive(Clone, Default)]
pub struct Curvature(VecDeque<[Vec<f64>; 2]>);

type LinearMap<'a> = &'a dyn Fn(&[f64]) -> Vec<f64>;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_multiple(sum: &mut [f64], factor: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
}

impl Curvature {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Keeps `memory` steps. One along which the loss does not curve upwards is left out.
    pub fn learn(&mut self, [step, change]: [Vec<f64>; 2], memory: usize) {
        if dot(&step, &change) > 0.0 {
            self.0.push_back([step, change]);
            self.0.drain(..self.0.len().saturating_sub(memory));
        }
    }

    /// The steps under one linear map, and their changes under another.
    pub fn mapped(&self, of_step: LinearMap, of_change: LinearMap) -> Self {
        let mut mapped = Self::default();
        for [step, change] in &self.0 {
            mapped.learn([of_step(step), of_change(change)], usize::MAX);
        }
        mapped
    }

    /// The step to the minimum of the quadratic model, by Nocedal's two loops (Math. Comp. 35, 773).
    pub fn step(&self, gradient: &[f64]) -> Vec<f64> {
        let mut direction = Vec::from_iter(gradient.iter().map(|slope| -slope));
        let mut shares = Vec::with_capacity(self.0.len());
        for [step, change] in self.0.iter().rev() {
            let inverse = dot(step, change).recip();
            let share = dot(step, &direction) * inverse;
            add_multiple(&mut direction, -share, change);
            shares.push((share, inverse));
        }
        if let Some([step, change]) = self.0.back() {
            let length = dot(step, change) / dot(change, change);
            direction.iter_mut().for_each(|entry| *entry *= length);
        }
        for ([step, change], (share, inverse)) in self.0.iter().zip(shares.into_iter().rev()) {
            let correction = share - dot(change, &direction) * inverse;
            add_multiple(&mut direction, correction, step);
        }
        direction
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// After steps that are conjugate and span the space, the model is the quadratic itself.
    #[test]
    fn conjugate_steps_give_newtons_step() {
        let hessian = |x: [f64; 2]| vec![4.0 * x[0] + x[1], x[0] + 2.0 * x[1]];
        let mut curvature = Curvature::default();
        for step in [[1.0, 0.0], [1.0, -4.0]] {
            curvature.learn([step.to_vec(), hessian(step)], 2);
        }
        curvature.learn([vec![1.0, 0.0], vec![-1.0, 0.0]], 2);
        // A dozen roundings of numbers below 20.
        approx::assert_abs_diff_eq!(
            &curvature.step(&hessian([3.0, -2.0]))[..],
            &[-3.0, 2.0][..],
            epsilon = 1e-13
        );
    }
}
