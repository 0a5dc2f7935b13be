//! The exponential of a sparse generator, by its Chebyshev series (Tal-Ezer and Kosloff).

use num_complex::Complex64;

/// Adds a factor times the generator times the second vector to the first.
pub type Product<'a> = &'a dyn Fn(&mut [Complex64], f64, &[Complex64]);

/// `J₀(z), J₁(z), …` up to the last that exceeds `1e-18`, by Miller's downward recurrence on ratios.
fn bessel(z: f64) -> Vec<f64> {
    // Past the turning point `k = |z|`, this many more orders take `J` below 1e-30.
    let top = (z.abs() + 18.0 * z.abs().cbrt() + 30.0) as usize;
    let mut values = vec![0.0; top + 1];
    for k in (1..top).rev() {
        let gap = 2.0 * k as f64 - z * values[k + 1];
        values[k] = z / if gap == 0.0 { 1e-30 } else { gap };
    }
    values[0] = 1.0;
    (1..top).for_each(|k| values[k] *= values[k - 1]);
    let total = 2.0 * values.iter().step_by(2).sum::<f64>() - 1.0;
    values.iter_mut().for_each(|value| *value /= total);
    values
        .truncate(values.iter().rposition(|value| value.abs() > 1e-18).map_or(1, |last| last + 1));
    values
}

/// Applies `exp(−iβA) = Σ (2 − δₖ₀) (−i)ᵏ Jₖ(βR) Tₖ(A / R)`, where the radius is `R ≥ ‖A‖`.
pub fn evolve(add_product: Product, radius: f64, beta: f64, state: &mut [Complex64]) {
    let weights = bessel(beta * radius);
    let (mut current, mut previous) = (state.to_vec(), vec![Complex64::ZERO; state.len()]);
    state.iter_mut().for_each(|amplitude| *amplitude *= weights[0]);
    let mut turn = Complex64::from(2.0);
    for (order, weight) in weights.iter().enumerate().skip(1) {
        // `previous` holds minus the term before last, and becomes the next.
        let factor = if order == 1 { 1.0 } else { 2.0 } / radius;
        add_product(&mut previous, factor, &current);
        turn *= -Complex64::I;
        for ((amplitude, next), last) in state.iter_mut().zip(&previous).zip(&mut current) {
            *amplitude += turn * weight * next;
            *last = -*last;
        }
        std::mem::swap(&mut current, &mut previous);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `cos z = J₀ − 2 J₂ + …` and `sin z = 2 J₁ − 2 J₃ + …`, with one rounding for each order.
    #[test]
    fn bessel_functions_add_up_to_a_plane_wave() {
        for z in [0.0, 1e-300, -0.3, 2.404_825_557_695_773, 40.0, -1e4] {
            let values = bessel(z);
            let terms = values
                .iter()
                .enumerate()
                .map(|(k, value)| 2.0 * value * Complex64::I.powu(k as u32));
            let wave = terms.sum::<Complex64>() - values[0];
            assert!(
                (wave - Complex64::cis(z)).norm() <= 4.0 * f64::EPSILON * values.len() as f64,
                "{z}"
            );
        }
    }
}
