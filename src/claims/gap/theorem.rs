//! The gap theorem, in a finite-size form that a single instance could refute.

use dashu_base::BitTest;

use super::ensembles::levels;
use super::secular::whole_space;
use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::numerics::rational::{exactly, to_f64};
use crate::numerics::{
    CertifiedGap, Decision, Enclosure, Estimate, LevelTable, Position, RBig, SecularSolver,
};

/// The precision of the first attempt. The second resolves `δ` at any size.
const FIRST_BITS: u16 = 16;
/// Less search than other claims get, as each case certifies a minimum.
const EFFORT: u64 = 150;

pub fn unique_claim() -> Claim {
    Entry {
        id: "ec3-gap",
        statement: "With one solution and all other energies at least 1, `1 − 3δ ≤ g_min / G ≤ 1 + δ/2`, where `G = q_N / √L` is the \
                    paper's formula and `δ = 1 / √(A₂ L)`",
        place: "Theorem S4.1, with explicit constants for its 1 + o(1)",
        method: "The formula against the certified global minimum, on planted EC3 instances and on \
                 tables up to `L = 2^200`. The tightness is the share of the allowed deviation used.",
        twin: Some("the formula is 3% larger"),
        status: Status::Proved,
    }
    .checked_by(check_unique)
    .with_effort(EFFORT)
}

fn check_unique(trial: &mut Trial) -> Result<(), ClaimError> {
    let table = if trial.one_in(3) {
        let variables = trial.choose(6..=20);
        let instance = trial.ec3("instance", variables)?;
        trial.note_list("disjoint clauses, from 0", &instance.disjoint_clauses());
        levels(&instance)?
    } else {
        trial.levels("levels", 1, 200)?
    };
    check_formula(trial, &table)
}

pub fn several_claim() -> Claim {
    Entry {
        id: "search-gap",
        statement: "With `r` solutions and all other energies at least 1, the search-sector gap obeys the same bounds with `r / L` for \
                    `1 / L`, and its prefactor is at least `(L − r) / (L R)`",
        place: "Remark S4.2",
        method: "The formula against the certified minimum. On small tables, the sector's gap \
                 against the dense spectrum, in which `r − 1` dark solutions lie inside it.",
        twin: Some("the formula is 3% larger"),
        status: Status::Tested,
    }
    .checked_by(check_several)
    .with_effort(EFFORT)
}

fn check_several(trial: &mut Trial) -> Result<(), ClaimError> {
    let is_small = trial.one_in(3);
    let solutions = trial.choose(2..=if is_small { 5 } else { 200 });
    let table = if is_small {
        trial.levels("levels", solutions, 4)?
    } else if trial.one_in(4) {
        // With a small share v of the states at energy 1, g/G − 1 is about 1 − 2√v times its bound.
        let table = LevelTable::new([(0, (solutions as u64) << trial.choose(0..=20)), (1, 1)])?;
        trial.note("levels", &table);
        table
    } else {
        trial.levels("levels", solutions, 200)?
    };
    check_formula(trial, &table)?;
    trial.enclosed_bounded("(L − r) / (L R) ≤ q", &prefactor_floor(&table), &table.prefactor());
    if is_small {
        let s = trial.real("s", 0.01..=0.99);
        let dense = whole_space(&table, s)?;
        let gap = SecularSolver::new(&table)?.gap(Position::Schedule(s))?;
        trial.equal("the sector's gap and the dense one", gap, dense[solutions] - dense[0]);
    }
    Ok(())
}

/// `(L − r) / (L R)`, where `R` is the highest energy.
pub(super) fn prefactor_floor(table: &LevelTable) -> Enclosure {
    let highest = table.levels()[table.levels().len() - 1].energy();
    Enclosure::exact((RBig::ONE - table.weight(0)) / highest)
}

/// `δ = √(r / (A₂ L))`.
pub(super) fn delta(table: &LevelTable) -> Result<Enclosure, ClaimError> {
    Ok(Enclosure::exact(table.weight(0)).checked_div(&table.a2())?.sqrt(64))
}

/// The two inequalities on `ratio = g / G`, each as its name and its sides.
pub(super) fn deviations(
    ratio: &Enclosure,
    delta: &Enclosure,
) -> [(&'static str, Enclosure, Enclosure); 2] {
    let [one, two, three] = [1, 2, 3].map(Enclosure::exact);
    [
        ("1 − g/G ≤ 3δ", &one - ratio, &three * delta),
        ("g/G − 1 ≤ δ/2", ratio - &one, delta.over(&two)),
    ]
}

fn check_formula(trial: &mut Trial, table: &LevelTable) -> Result<(), ClaimError> {
    let formula = &table.gap_formula() * &Enclosure::exact(exactly(trial.stated(1.0, 1.03)));
    let delta = delta(table)?;
    let deviations = |gap: &Enclosure| deviations(&gap.over(&formula), &delta);
    let mut certified = CertifiedGap::new(table, FIRST_BITS);
    if deviations(certified.gap())
        .iter()
        .any(|(_, left, right)| left.at_most(right) == Decision::TooClose)
        || to_f64(delta.lower()) < 1000.0 * certified.gap().relative_width()
    {
        // The second condition keeps the width of the enclosure out of the tightness.
        trial.rechecked();
        certified = CertifiedGap::new(table, FIRST_BITS + (table.states().bit_len() / 2) as u16);
    }
    for (what, left, right) in deviations(certified.gap()) {
        trial.enclosed_at_most(what, &left, &right);
    }

    let solver = SecularSolver::new(table)?;
    let found = solver.estimate(solver.minimum_gap().gap);
    let gap = Estimate::rounded(certified.gap().to_f64(), 1.0);
    let gap = gap.widened(gap.value() * certified.gap().relative_width());
    trial.confirm("the search in doubles and the certified minimum", found, gap)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claims::ClaimReport;

    /// No generator comes near the lower bound, so a worked example has to pin them.
    #[test]
    fn the_bounds_match_a_worked_example() {
        let sides = deviations(&Enclosure::exact(5), &Enclosure::exact(10));
        assert_eq!(
            sides.map(|(_, left, right)| [left.to_f64(), right.to_f64()]),
            [[-4.0, 30.0], [4.0, 5.0]]
        );
        let table = LevelTable::new([(0, 2u8), (1, 5), (3, 1)]).unwrap();
        assert_eq!(prefactor_floor(&table).to_f64(), 0.25);
    }

    /// At `L = 2²⁶` and energy 2, sixteen bits decide the bound `δ/2`, but are an eighth of it.
    #[test]
    fn the_width_of_the_enclosure_stays_out_of_the_tightness() {
        let rechecks = |others: u32| {
            let table = LevelTable::new([(0, 1), (2, others)]).unwrap();
            ClaimReport::of(1, move |trial| check_formula(trial, &table)).rechecked
        };
        assert_eq!([15, 1 << 26].map(rechecks), [0, 1]);
    }
}
