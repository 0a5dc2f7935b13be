//! Maximizing a function from the order of its values alone.
//!
//! This is CMA-ES in the form of Beyer and Sendhoff, which adapts a root of the covariance and so needs
//! no eigenvectors. It hands out a generation at a time, so that a search can pause it, and can evaluate
//! the points on any threads.

use nalgebra::{DMatrix, DVector};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

pub(super) struct Evolution {
    mean: DVector<f64>,
    step: f64,
    /// Turns a normal vector into a direction.
    shape: DMatrix<f64>,
    /// A fading sum of the normal vectors that were selected.
    path: DVector<f64>,
    /// Of the better half of a generation, the best first.
    weights: Vec<f64>,
    /// The normal vectors of the generation under way.
    normals: Vec<DVector<f64>>,
}

impl Evolution {
    /// Requires at least one dimension. `breadth` multiplies the usual population.
    pub fn new(start: Vec<f64>, step: f64, breadth: usize) -> Self {
        let size = start.len();
        let parents = (4 + (3.0 * (size as f64).ln()) as usize).div_ceil(2).max(3) * breadth;
        let ranks = (1..=parents).map(|rank| ((parents as f64 + 0.5) / rank as f64).ln());
        let total: f64 = ranks.clone().sum();
        Self {
            mean: start.into(),
            step,
            shape: DMatrix::identity(size, size),
            path: DVector::zeros(size),
            weights: ranks.map(|weight| weight / total).collect(),
            normals: Vec::new(),
        }
    }

    /// The points of a generation.
    pub fn population(&self) -> usize {
        2 * self.weights.len()
    }

    /// About how far a point strays from the mean in one coordinate.
    pub fn spread(&self) -> f64 {
        self.step * self.shape.amax()
    }

    pub fn ask(&mut self, rng: &mut impl Rng) -> Vec<DVector<f64>> {
        let normal = |_| DVector::from_fn(self.mean.len(), |_, _| rng.sample(StandardNormal));
        self.normals = (0..self.population()).map(normal).collect();
        self.normals.iter().map(|normal| &self.mean + &self.shape * normal * self.step).collect()
    }

    /// Takes the values at the points of the last [`Evolution::ask`].
    pub fn tell(&mut self, values: &[f64]) {
        let size = self.mean.len() as f64;
        let selected = self.weights.iter().map(|weight| weight * weight).sum::<f64>().recip();
        // Hansen's learning rates: of the path, and of the shape from the path and from the parents.
        let fading = (selected + 2.0) / (size + selected + 5.0);
        let by_path = 2.0 / ((size + 1.3).powi(2) + selected);
        let by_parents =
            2.0 * (selected - 2.0 + selected.recip()) / ((size + 2.0).powi(2) + selected);

        let mut order = Vec::from_iter(0..values.len());
        order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
        let mut shape = &self.shape * (1.0 - 0.5 * (by_path + by_parents));
        self.path *= 1.0 - fading;
        for (&point, &weight) in order.iter().zip(&self.weights) {
            let normal = &self.normals[point];
            let direction = &self.shape * normal;
            self.mean.axpy(self.step * weight, &direction, 1.0);
            self.path.axpy((selected * fading * (2.0 - fading)).sqrt() * weight, normal, 1.0);
            shape.ger(0.5 * by_parents * weight, &direction, normal, 1.0);
        }
        shape.ger(0.5 * by_path, &(&self.shape * &self.path), &self.path, 1.0);
        self.shape = shape;
        // The coordinates are periodic, so a longer step would only draw at random.
        let growth = (0.5 * fading * (self.path.norm_squared() / size - 1.0)).min(1.0).exp();
        self.step = (self.step * growth).min(self.shape.amax().recip());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claims::engine::seeded;

    /// With a fixed shape, the flattest direction would need some million generations.
    #[test]
    fn it_learns_the_shape_of_a_slanted_narrow_peak() {
        let height = |x: &DVector<f64>| -1e6 * (x.sum() - 1.0).powi(2) - x.norm_squared();
        let (mut evolution, rng) =
            (Evolution::new(vec![1.0; 4], 0.3, 1), &mut seeded("test", 0, 0));
        for _ in 0..400 {
            let values = Vec::from_iter(evolution.ask(rng).iter().map(height));
            evolution.tell(&values);
        }
        // The peak is at 1 / (4 + 1e-6) in each coordinate.
        assert!(evolution.mean.iter().all(|x| (x - 0.25).abs() < 1e-6), "{}", evolution.mean);
    }
}
