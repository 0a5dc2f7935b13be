//! The lowest eigenpair of a large real symmetric operator, by restarted Lanczos.

use crate::numerics::{Complex64, Hermitian, Matrix};

/// Steps between restarts: few enough that the basis stays orthogonal without help.
const STEPS: usize = 20;
const MAX_RESTARTS: usize = 500;

pub(super) struct Eigenpair {
    pub value: f64,
    pub vector: Vec<f64>,
    /// `‖H v − value · v‖`. An eigenvalue lies at most this far from `value`.
    pub residual: f64,
}

/// The lowest eigenpair that `start` overlaps, among the vectors orthogonal to the unit vector
/// `without`. Stops at a residual of `tolerance`, or when the restarts run out.
pub(super) fn lowest(
    apply: &dyn Fn(&[f64]) -> Vec<f64>,
    mut start: Vec<f64>,
    without: Option<&[f64]>,
    tolerance: f64,
) -> Eigenpair {
    let deflate = |vector: &mut [f64]| without.map(|other| remove_component(vector, other));
    let mut restarts = 0..MAX_RESTARTS;
    loop {
        deflate(&mut start);
        normalize(&mut start);
        let mut basis = vec![start];
        let mut tridiagonal = Matrix::zeros(STEPS + 1, STEPS + 1);
        for k in 0..STEPS {
            let mut next = apply(&basis[k]);
            let value = remove_component(&mut next, &basis[k]);
            if k > 0 {
                remove_component(&mut next, &basis[k - 1]);
            }
            deflate(&mut next);
            let residual = normalize(&mut next);
            if k == 0 && (residual <= tolerance || restarts.next().is_none()) {
                return Eigenpair { value, vector: basis.swap_remove(0), residual };
            }
            tridiagonal[(k, k)] = value.into();
            tridiagonal[(k, k + 1)] = residual.into();
            tridiagonal[(k + 1, k)] = residual.into();
            basis.push(next);
            if residual <= tolerance {
                break;
            }
        }
        let size = basis.len() - 1;
        let small = Hermitian::part_of(&tridiagonal.view((0, 0), (size, size)).into()).spectrum();
        // The eigenvectors of a real matrix may come with a complex phase.
        let phase = Complex64::cis(-small.vectors[(0, 0)].arg());
        start = vec![0.0; basis[0].len()];
        for (vector, weight) in basis.iter().zip(small.vectors.column(0)) {
            add_multiple(&mut start, (weight * phase).re, vector);
        }
    }
}

/// Eight running sums, so that the additions need not wait for each other.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let sums = a
        .iter()
        .zip(b)
        .fold([0.0; 8], |sums, (a, b)| std::array::from_fn(|k| sums[k] + a[k] * b[k]));
    sums.into_iter().chain(a_rest.iter().zip(b_rest).map(|(a, b)| a * b)).sum()
}

fn add_multiple(vector: &mut [f64], factor: f64, other: &[f64]) {
    vector.iter_mut().zip(other).for_each(|(entry, other)| *entry += factor * other);
}

/// Returns the component that was removed.
fn remove_component(vector: &mut [f64], unit: &[f64]) -> f64 {
    let along = dot(vector, unit);
    add_multiple(vector, -along, unit);
    along
}

/// Returns the norm that the vector had.
fn normalize(vector: &mut [f64]) -> f64 {
    let norm = dot(vector, vector).sqrt();
    let scale = norm.max(f64::MIN_POSITIVE).recip();
    vector.iter_mut().for_each(|entry| *entry *= scale);
    norm
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_iteration_ends_at_the_tolerance_or_with_its_restarts() {
        let products = std::cell::Cell::new(0);
        let apply = |vector: &[f64]| {
            products.set(products.get() + 1);
            vector.iter().zip(1..).map(|(entry, k)| entry * f64::from(k).sqrt()).collect()
        };
        let found = lowest(&apply, vec![1.0; 30], None, 1e-6);
        assert!((found.value - 1.0).abs() <= found.residual && found.residual <= 1e-6);
        // The gap is a tenth of the spread, so Chebyshev's bound gains e^0.6 with every step.
        assert!(products.take() <= 3 * STEPS);
        assert!(lowest(&apply, vec![1.0; 30], None, -1.0).residual <= 1e-6);
        assert_eq!(products.take(), MAX_RESTARTS * STEPS + 1);
    }
}
