//! A schedule of angles, carried to more layers.

use super::curvature::Curvature;
use crate::model::{Angles, ModelError};

/// Numbers in the order of [`Angles::parameters`], interpolated to more layers.
fn stretched(numbers: &[f64], phases: usize, depth: usize) -> Vec<f64> {
    let last = numbers.len() / (phases + 1) - 1;
    let (gamma, beta) = numbers.split_at((last + 1) * phases);
    let at = |rows: &[f64], width: usize, place: usize| {
        let (layer, column) = (place / width, place % width);
        let (below, rest) = (layer * last / (depth - 1), layer * last % (depth - 1));
        let share = rest as f64 / (depth - 1) as f64;
        let value = |layer: usize| rows[layer * width + column];
        (1.0 - share) * value(below) + share * value((below + 1).min(last))
    };
    let gamma = (0..depth * phases).map(|place| at(gamma, phases, place));
    gamma.chain((0..depth).map(|layer| at(beta, 1, layer))).collect()
}

/// The same schedule on more layers (INTERP; Zhou, Wang, Choi, Pichler and Lukin, Phys. Rev. X 10, 021067).
pub fn interpolated(angles: &Angles, depth: usize) -> Result<Angles, ModelError> {
    let phases = angles.phases();
    Angles::from_parameters(depth, phases, &stretched(angles.parameters(), phases, depth))
}

/// The curvature at these angles, on more layers. A step keeps its shape, and changes the loss by as much.
pub fn interpolated_curvature(curvature: &Curvature, angles: &Angles, depth: usize) -> Curvature {
    let step = |step: &[f64]| stretched(step, angles.phases(), depth);
    let thinning = angles.depth() as f64 / depth as f64;
    let change = |change: &[f64]| step(change).iter().map(|slope| thinning * slope).collect();
    curvature.mapped(&step, &change)
}

/// The same probabilities from more layers, which do not mix. They repeat the last `γ`, as with none the
/// gradient would vanish.
pub fn padded(angles: &Angles, depth: usize) -> Result<Angles, ModelError> {
    let (added, last) = (depth - angles.depth(), (angles.depth() - 1) * angles.phases());
    let gamma = [angles.gamma(), &angles.gamma()[last..].repeat(added)].concat();
    Angles::new(&gamma, &[angles.beta(), &vec![0.0; added]].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolation_is_the_formula_of_interp_for_each_phase() {
        let two = Angles::new(&[1.0, 10.0, 3.0, 30.0], &[8.0, 4.0]).unwrap();
        let three = interpolated(&two, 3).unwrap();
        assert_eq!(three.parameters(), [1.0, 10.0, 2.0, 20.0, 3.0, 30.0, 8.0, 6.0, 4.0]);
    }
}
