//! The estimates on which the proof of the gap theorem rests.

use dashu_base::Abs;
use rand::RngExt;

use super::secular::exact_moment;
use super::theorem::prefactor_floor;
use crate::claims::engine::{Entry, confirm_that};
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::numerics::rational::exactly;
use crate::numerics::{Enclosure, LevelTable, RBig, UBig};
use crate::problems::ec3::Ec3;

pub fn remainder_claim() -> Claim {
    Entry {
        id: "secular-remainder",
        statement: "For `|λ| ≤ 1/2` and excited energies of at least 1, the secular function is \
                    `−1/(Lλ) + A₁ + A₂λ + ρ`, with `|ρ| ≤ 2 A₂ λ²`",
        place: "Theorem S4.1, the proof",
        method: "The function minus its expansion in exact rationals, for `λ` from `1e-30` up to \
                 either end of its range.",
        twin: Some("the constant is 1.9"),
        status: Status::Certified,
    }
    .checked_by(check_remainder)
}

fn check_remainder(trial: &mut Trial) -> Result<(), ClaimError> {
    let table = draw_table(trial, 1)?;
    // The bound is reached at λ = 1/2 when all the weight is on energy 1.
    let lambda = match trial.choose(0..=3) {
        0 | 1 => 0.5 - trial.magnitude("1/2 − λ", 1e-9..=0.4),
        2 => trial.magnitude("|λ|", 1e-30..=0.5),
        _ => -trial.magnitude("|λ|", 1e-30..=0.5),
    };
    trial.note("λ", format_args!("{lambda:e}"));
    compare_remainder(trial, &table, &exactly(lambda))
}

fn compare_remainder(
    trial: &mut Trial,
    table: &LevelTable,
    lambda: &RBig,
) -> Result<(), ClaimError> {
    let terms = table.levels().iter().map(|level| level.count() / (level.energy() - lambda));
    let function = terms.fold(RBig::ZERO, |sum, term| sum + term) / table.states();
    let (a1, a2) = (exact_moment(table, 1), exact_moment(table, 2));
    confirm_that("the enclosure of A₁ misses its exact value", table.a1().contains(&a1))?;
    confirm_that("the enclosure of A₂ misses its exact value", table.a2().contains(&a2))?;
    let remainder = function - (a1 + &a2 * lambda - table.weight(0) / lambda);
    let bound = exactly(trial.stated(2.0, 1.9)) * a2 * lambda.sqr();
    trial.enclosed_at_most(
        "|ρ| ≤ 2 A₂ λ²",
        &Enclosure::exact(remainder.abs()),
        &Enclosure::exact(bound),
    );
    Ok(())
}

pub fn prefactor_claim() -> Claim {
    Entry {
        id: "gap-prefactor",
        statement: "With one solution and all other energies from 1 to `R`, `(L − 1) / (L R) ≤ q_N ≤ 2`",
        place: "Theorem S4.1",
        method: "Rigorous enclosures on tables up to `L = 2^200`. Grover's table presses on the \
                 lower bound, and a single high level on the upper.",
        twin: Some("the upper bound is 1.9"),
        status: Status::Proved,
    }
    .checked_by(check_prefactor)
}

fn check_prefactor(trial: &mut Trial) -> Result<(), ClaimError> {
    let energy = if trial.one_in(2) { trial.choose(2..=200) } else { 1 };
    let table = draw_table(trial, energy)?;
    let prefactor = table.prefactor();
    trial.enclosed_at_most("(L − 1) / (L R) ≤ q", &prefactor_floor(&table), &prefactor);
    trial.enclosed_at_most("q ≤ 2", &prefactor, &Enclosure::exact(exactly(trial.stated(2.0, 1.9))));
    Ok(())
}

/// Any table, or one with all its excited states at `energy`: that is where these bounds are tight.
fn draw_table(trial: &mut Trial, energy: usize) -> Result<LevelTable, ClaimError> {
    if trial.one_in(2) {
        return trial.levels("levels", 1, 200);
    }
    let table = LevelTable::new([(0, UBig::ONE), (energy, UBig::ONE << trial.choose(0..=199))])?;
    trial.note("levels", &table);
    Ok(table)
}

pub fn feasible_set_claim() -> Claim {
    Entry {
        id: "feasible-set",
        statement: "`m` disjoint clauses leave `L = 2^N (3/8)^m ≥ 3^(N/3)` states, with integer \
                    energies up to `R ≤ 4 (M − m)`",
        place: "Section S4.2",
        method: "A pass over all `2^N` assignments of random instances, which also confirms the \
                 library's count of the levels.",
        twin: Some("`R ≤ 3 (M − m)`"),
        status: Status::Certified,
    }
    .checked_by(check_feasible_set)
}

fn check_feasible_set(trial: &mut Trial) -> Result<(), ClaimError> {
    let (variables, clauses) = (trial.choose(3..=11), trial.choose(1..=6));
    let instance = Ec3::random(variables, clauses, trial.rng.random())?;
    trial.note_ec3("instance", &instance);
    let mut disjoint = instance.disjoint_clauses();
    disjoint.truncate(trial.choose(0..=3));
    trial.note_list("disjoint clauses, from 0", &disjoint);

    let chosen =
        Ec3::new(variables, disjoint.iter().map(|&clause| instance.clauses()[clause]).collect())?;
    let mut counts = vec![0u64; 4 * clauses + 1];
    for word in 0..1usize << variables {
        let is_one = |variable: usize| word >> variable & 1 == 1;
        counts[instance.cost(is_one)] += u64::from(chosen.cost(is_one) == 0);
    }
    let (states, m) = (UBig::from(counts.iter().sum::<u64>()), disjoint.len());
    let highest = counts.iter().rposition(|&count| count > 0).unwrap_or(0);

    let feasible = instance.feasible_set(&disjoint)?;
    confirm_that("its L is not that of the enumeration", feasible.states() == states)?;
    let idle = instance.idle_variables();
    let counted = feasible.histogram(&|_| {})?.into_iter().map(|count| count << idle);
    confirm_that("its levels are not those of the enumeration", counted.eq(counts))?;
    trial.identical("L · 8^m = 2^N · 3^m", &states << (3 * m), UBig::from(3u8).pow(m) << variables);
    let exact = |value: UBig| Enclosure::exact(value);
    trial.enclosed_at_most(
        "3^N ≤ L³",
        &exact(UBig::from(3u8).pow(variables)),
        &exact(states.pow(3)),
    );
    let ceiling = trial.stated(4, 3) * (clauses - m);
    // Under one name, cases with no disjoint clause could supply all the tightness.
    let what = if m == 0 { "R ≤ 4 M" } else { "R ≤ 4 (M − m)" };
    trial.enclosed_at_most(what, &exact(highest.into()), &exact(ceiling.into()));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claims::ClaimReport;

    /// The generator presses only where `A₂` is near one. On a single level `e`, the remainder is
    /// `A₂ λ² / (e − λ)`.
    #[test]
    fn the_remainder_matches_a_worked_example() {
        let report = ClaimReport::of(1, |trial| {
            compare_remainder(trial, &LevelTable::new([(0, 1u8), (2, 3)])?, &exactly(-0.5))?;
            Ok(())
        });
        assert_eq!(report.tightness, Some(0.2));
    }
}
