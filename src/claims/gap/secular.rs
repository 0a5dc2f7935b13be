//! The roots of the secular equation are the eigenvalues.

use dashu_ratio::Relaxed;

use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::numerics::rational::{exactly, to_f64};
use crate::numerics::{EPS, Estimate, Hermitian, LevelTable, NumericsError, Position, RBig};
use crate::numerics::{SecularSolver, UnitVector};

pub fn claim() -> Claim {
    Entry {
        id: "secular",
        statement: "The collective eigenvalues of `H(s)` are `1 − s + sλ` for the roots of \
                    `Σ w / (e − λ) = s / (1 − s)`; the others are `1 − s + se`; the two lowest are collective",
        place: "Theorem S4.1, the proof",
        method: "All roots against a dense eigensolver, on the whole space where it is small. Each \
                 root's relative error bound is confirmed by exact signs, for `L` up to `2^200`.",
        twin: Some("the right side is 3% larger"),
        status: Status::Tested,
    }
    .checked_by(check)
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let bits = if trial.one_in(2) { 200 } else { 4 };
    let table = trial.levels("levels", 1, bits)?;
    let a1 = exact_moment(&table, 1);
    let (position, odds) = if trial.one_in(2) {
        let width = (table.a2().to_f64() * to_f64(&table.weight(0))).sqrt().min(0.2 * to_f64(&a1));
        let eta = width * trial.uniform(-4.0..=4.0);
        (Position::Detuning(eta), a1 + exactly(eta))
    } else {
        let odds = trial.magnitude("odds", 1e-4..=1e4);
        let s = odds / (1.0 + odds);
        (Position::Schedule(s), exactly(s) / (RBig::ONE - exactly(s)))
    };
    trial.note("position", format_args!("{position:?}"));
    let roots: Vec<Estimate> = SecularSolver::new(&table)?.roots(position)?.collect();

    let odds = odds * exactly(trial.stated(1.0, 1.03));
    let s = to_f64(&(&odds / (RBig::ONE + &odds)));
    let (dense, mut predicted) = match usize::try_from(table.states()) {
        Ok(..=24) => (whole_space(&table, s)?, dark_energies(&table)),
        _ => (collective_space(&table, s)?, Vec::new()),
    };
    trial.note("dense eigenvalues", dense.len());
    predicted.extend(&roots);
    predicted.sort_by(|a, b| a.value().total_cmp(&b.value()));
    let s = Estimate::rounded(s, 0.5);
    for (&lambda, &eigenvalue) in predicted.iter().zip(&dense) {
        trial.equal(
            "an eigenvalue, by roots and dense",
            Estimate::exact(1.0) - s + s * lambda,
            eigenvalue,
        );
    }
    for (&root, &eigenvalue) in roots.iter().zip(&dense).take(2) {
        trial.equal("one of the two lowest", Estimate::exact(1.0) - s + s * root, eigenvalue);
    }
    trial.identical("the number of eigenvalues", predicted.len(), dense.len());
    for (index, &root) in roots.iter().enumerate() {
        trial.identical(
            "a root lies within its error bound",
            brackets(&table, index, root, &odds),
            true,
        );
    }
    Ok(())
}

/// Whether the secular function passes `odds` inside `root`, just below the pole `index`.
fn brackets(table: &LevelTable, index: usize, root: Estimate, odds: &RBig) -> bool {
    let (levels, target) = (table.levels(), (odds * table.states()).relax());
    let sum = |lambda: &RBig| {
        let terms = levels
            .iter()
            .map(|level| level.count() / (level.energy().as_relaxed() - lambda.as_relaxed()));
        terms.fold(Relaxed::ZERO, |sum, term| sum + term)
    };
    let (value, error) = (exactly(root.value()), exactly(root.error()));
    let (low, high) = (&value - &error, value + error);
    let (floor, ceiling) =
        (index.checked_sub(1).map(|below| levels[below].energy()), levels[index].energy());
    // The function rises from −∞ to +∞ between two poles, so an end past a pole needs no sign.
    (floor.is_some_and(|floor| low <= *floor) || low < *ceiling && sum(&low) <= target)
        && (high >= *ceiling || floor.is_none_or(|floor| high > *floor) && sum(&high) >= target)
}

/// The eigenvalues of `H(s)` on all `L` states, for a small `L`.
pub(super) fn whole_space(table: &LevelTable, s: f64) -> Result<Vec<Estimate>, NumericsError> {
    let repeated = |level: &crate::numerics::Level| {
        std::iter::repeat_n(to_f64(level.energy()), level.count().to_f64().value() as usize)
    };
    let energies: Vec<f64> = table.levels().iter().flat_map(repeated).collect();
    eigenvalues(&energies, &vec![1.0; energies.len()], s)
}

fn collective_space(table: &LevelTable, s: f64) -> Result<Vec<Estimate>, NumericsError> {
    let levels = table.levels().iter();
    let (energies, amplitudes): (Vec<f64>, Vec<f64>) =
        levels.map(|level| (to_f64(level.energy()), level.count().to_f64().value().sqrt())).unzip();
    eigenvalues(&energies, &amplitudes, s)
}

/// The energies of the states that the mixer cannot see: all but one on each level.
fn dark_energies(table: &LevelTable) -> Vec<Estimate> {
    let dark = table.levels().iter().flat_map(|level| {
        let count = level.count().to_f64().value() as usize;
        std::iter::repeat_n(Estimate::exact(to_f64(level.energy())), count - 1)
    });
    dark.collect()
}

fn eigenvalues(
    energies: &[f64],
    reference: &[f64],
    s: f64,
) -> Result<Vec<Estimate>, NumericsError> {
    let mixer = Hermitian::complement(&UnitVector::from_real(reference)?);
    let matrix = mixer.matrix().scale(1.0 - s) + Hermitian::diagonal(energies)?.matrix().scale(s);
    // 11 ε in the mixer and 5 ε in its reference and weight; 2 ε of the largest term of the cost.
    let forming = EPS * (16.0 + 2.0 * s * energies[energies.len() - 1]);
    Ok(Hermitian::new(matrix)?
        .eigenvalues()
        .into_iter()
        .map(|value| value.widened(forming))
        .collect())
}

/// `A₁` or `A₂` as one fraction.
pub(super) fn exact_moment(table: &LevelTable, order: isize) -> RBig {
    let terms = table.levels()[1..].iter().map(|level| level.count() / level.energy().pow(order));
    terms.fold(RBig::ZERO, |sum, term| sum + term) / table.states()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_interval_around_the_right_root_is_confirmed() {
        // (1 / −λ + 1 / (3 − λ)) / 2 = 5/8 at λ = −1 and at λ = 12/5.
        let (table, odds) = (LevelTable::new([(0, 1u8), (3, 1)]).unwrap(), exactly(0.625));
        let confirms =
            |index, value, error| brackets(&table, index, Estimate::new(value, error), &odds);
        assert!(
            confirms(0, -1.0, 0.0)
                && confirms(0, -1.0, 2.0)
                && confirms(1, 2.5, 0.5)
                && confirms(1, 1.25, 1.25)
        );
        for (index, value) in [
            (0, -1.5),
            (0, -0.5),
            (0, 2.4),
            (0, 0.25),
            (1, 2.0),
            (1, 2.75),
            (1, -1.0),
            (1, -0.25),
            (1, 3.25),
            (1, 4.0),
        ] {
            assert!(!confirms(index, value, 0.25), "root {index} at {value}");
        }
    }
}
