//! Lie algebras whose ideals are known, each with a finite subgroup that averages like Haar measure.
//!
//! The loss is linear in `U† O U`, so two moments need only that the subgroup act irreducibly and
//! inequivalently on the ideals. Clifford groups do, and so do the quarter turns of a cube.

use std::collections::HashSet;
use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::LazyLock;

use crate::numerics::{Complex64, Hermitian, Matrix};
use crate::problems::pairs;

pub(super) struct KnownAlgebra {
    pub name: &'static str,
    /// Orthonormal bases of Hermitian matrices, in the Hilbert–Schmidt product.
    pub ideals: Vec<Vec<Matrix>>,
    pub center: Vec<Matrix>,
    /// One unitary for each way in which the subgroup acts on the algebra.
    pub group: Vec<Matrix>,
    /// A bound on the error of each of them, in norm.
    pub group_error: f64,
}

pub(super) static KNOWN_ALGEBRAS: LazyLock<[KnownAlgebra; 6]> = LazyLock::new(|| {
    let (qubit, one) = (spin(2), Matrix::identity(2, 2));
    let first: Vec<Matrix> = qubit.iter().map(|j| j.kronecker(&one)).collect();
    let second: Vec<Matrix> = qubit.iter().map(|j| one.kronecker(j)).collect();
    let planes =
        |n: usize| pairs(n).map(|(a, b)| hopping(n, a, b, Complex64::I)).collect::<Vec<_>>();
    let half = |sign: f64| {
        let l = planes(4);
        vec![&l[0] + l[5].scale(sign), &l[1] - l[4].scale(sign), &l[2] + l[3].scale(sign)]
    };
    let by_quarter_turns = |name, ideals: Vec<Vec<Matrix>>, axes: &[Matrix]| {
        let n = axes[0].nrows();
        KnownAlgebra::new(
            name,
            ideals,
            vec![Matrix::identity(n, n)],
            axes.iter().map(quarter_turn).collect(),
        )
    };
    [
        by_quarter_turns("u(2) on a qubit", vec![spin(2)], &spin(2)),
        by_quarter_turns("su(2) + u(1) on spin 3/2", vec![spin(4)], &spin(4)),
        by_quarter_turns(
            "su(2) + su(2) + u(1) on two qubits",
            vec![first.clone(), second.clone()],
            &[first, second].concat(),
        ),
        by_quarter_turns("so(4) + u(1), in two ideals", vec![half(1.0), half(-1.0)], &planes(4)),
        by_quarter_turns("so(5) + u(1)", vec![planes(5)], &planes(5)),
        qutrit_beside_a_state(),
    ]
});

impl KnownAlgebra {
    /// The bases must be orthogonal. Each generator comes with a bound on its error.
    fn new(
        name: &'static str,
        ideals: Vec<Vec<Matrix>>,
        center: Vec<Matrix>,
        generators: Vec<(Matrix, f64)>,
    ) -> Self {
        let normalized =
            |basis: &Vec<Matrix>| basis.iter().map(Matrix::normalize).collect::<Vec<_>>();
        let ideals: Vec<Vec<Matrix>> = ideals.iter().map(normalized).collect();
        let n = center[0].nrows();
        // Two unitaries act alike if they take a generic element to the same place.
        let weighted = (2..)
            .zip(ideals.iter().flatten())
            .map(|(k, basis)| basis.scale(f64::from(k).cbrt().fract() + f64::from(k).sin()));
        let generic = weighted.fold(Matrix::zeros(n, n), |sum, term| sum + term);
        let image = |u: &Matrix| -> Vec<[i64; 2]> {
            let moved = u * &generic * u.adjoint();
            moved.iter().map(|z| [z.re, z.im].map(|x| (1e4 * x).round() as i64)).collect()
        };
        let mut group = vec![(Matrix::identity(n, n), 0.0)];
        let mut seen = HashSet::from([image(&group[0].0)]);
        let mut visited = 0;
        while let Some((element, error)) = group.get(visited).cloned() {
            let products =
                generators.iter().map(|(generator, more)| (generator * &element, error + more));
            group.extend(products.filter(|(product, _)| seen.insert(image(product))));
            visited += 1;
        }
        let (group, errors): (Vec<Matrix>, Vec<f64>) = group.into_iter().unzip();
        Self {
            name,
            ideals,
            center: normalized(&center),
            group,
            group_error: errors.into_iter().fold(0.0, f64::max),
        }
    }
}

/// `su(3)` on three of four states, with both block identities in the center.
fn qutrit_beside_a_state() -> KnownAlgebra {
    let diagonal =
        |entries: [f64; 4]| Matrix::from_fn(4, 4, |i, j| (f64::from(i == j) * entries[i]).into());
    let off_diagonal =
        pairs(3).flat_map(|(a, b)| [Complex64::ONE, Complex64::I].map(|z| hopping(4, a, b, z)));
    let ideal =
        off_diagonal.chain([[1.0, -1.0, 0.0, 0.0], [1.0, 1.0, -2.0, 0.0]].map(diagonal)).collect();
    let root = |power: usize| Complex64::cis(TAU * (power % 3) as f64 / 3.0);
    let gate = |entry: &dyn Fn(usize, usize) -> Complex64| {
        let matrix = Matrix::from_fn(4, 4, |i, j| {
            if i.max(j) < 3 { entry(i, j) } else { f64::from(i == j).into() }
        });
        (matrix, 2.0 * crate::numerics::product_error(4))
    };
    let fourier = gate(&|i, j| root(i * j) / 3f64.sqrt());
    let phase = gate(&|i, j| root(i / 2) * f64::from(i == j));
    let center = [[1.0, 1.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]].map(diagonal).to_vec();
    KnownAlgebra::new("u(3) + u(1) on four states", vec![ideal], center, vec![fourier, phase])
}

/// `Jx`, `Jy` and `Jz` on `n` states.
fn spin(n: usize) -> Vec<Matrix> {
    let ladder = |z: Complex64| {
        let rung = |k: usize| hopping(n, k - 1, k, z).scale(0.5 * ((k * (n - k)) as f64).sqrt());
        (1..n).map(rung).fold(Matrix::zeros(n, n), |sum, rung| sum + rung)
    };
    let (x, y) = (ladder(Complex64::ONE), ladder(Complex64::I));
    vec![(&x * &y - &y * &x) * Complex64::I, x, y]
}

/// `z |a⟩⟨b|` plus its adjoint.
fn hopping(n: usize, a: usize, b: usize, z: Complex64) -> Matrix {
    let mut matrix = Matrix::zeros(n, n);
    (matrix[(a, b)], matrix[(b, a)]) = (z, z.conj());
    matrix
}

fn quarter_turn(axis: &Matrix) -> (Matrix, f64) {
    let spectrum = Hermitian::part_of(axis).spectrum();
    (spectrum.evolution(FRAC_PI_2), spectrum.evolution_error(FRAC_PI_2))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_groups_have_their_known_orders_and_the_ideals_are_closed() {
        assert_eq!(
            KNOWN_ALGEBRAS.each_ref().map(|algebra| algebra.group.len()),
            [24, 24, 576, 96, 1920, 216]
        );
        for algebra in KNOWN_ALGEBRAS.iter() {
            for (ideal, other) in algebra
                .ideals
                .iter()
                .flat_map(|ideal| algebra.ideals.concat().into_iter().map(move |x| (ideal, x)))
            {
                let bracket = &ideal[0] * &other - &other * &ideal[0];
                let inside: f64 = ideal.iter().map(|basis| basis.dotc(&bracket).norm_sqr()).sum();
                assert!((inside - bracket.norm_squared()).abs() < 1e-13, "{}", algebra.name);
            }
        }
    }
}
