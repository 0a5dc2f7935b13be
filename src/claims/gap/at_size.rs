//! The gap theorem on random instances that are far too large to enumerate.

use dashu_base::BitTest;

use super::ensembles::{barely_unique, levels, near_threshold};
use super::theorem::{delta, deviations};
use crate::claims::engine::{Entry, Ladder, confirm_that};
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::numerics::{CertifiedGap, Enclosure, LevelTable};

/// It ends where the levels of instances with a unique solution can often no longer be counted.
const LADDER: Ladder = Ladder {
    sizes: &[(20, 3), (30, 3), (40, 3), (50, 3), (60, 2)],
    larger: &[(60, 2), (70, 4), (80, 4), (90, 4), (100, 4), (110, 4), (120, 4)],
    quantity: "relative error of the formula",
    variable: "N",
    is_power_law: false,
};

pub fn claim() -> Claim {
    Entry {
        id: "gap-at-size",
        statement: "On large random EC3 instances the formula's relative error stays within those \
                    bounds, and so vanishes at least as fast as `δ`",
        place: "Theorem S4.1 and Remark S4.2",
        method: "Exact counts of the levels, and the certified minimum to enough digits to resolve \
                 the error: on uniform instances at the satisfiability threshold, and on planted ones \
                 with a unique solution.",
        twin: Some("the formula is smaller by the share `δ`"),
        status: Status::Certified,
    }
    .on_ladder(LADDER, check)
}

fn check(trial: &mut Trial, variables: usize) -> Result<(), ClaimError> {
    let instance = near_threshold(variables, &mut trial.rng)?;
    trial.note_ec3("at the threshold", &instance);
    compare(trial, variables, &levels(&instance)?, ["at the threshold", "δ at the threshold"])?;
    let instance = barely_unique(variables, &mut trial.rng)?;
    trial.note_ec3("with one solution", &instance);
    let table = levels(&instance)?;
    confirm_that(
        "the search finds one solution, and the count does not",
        table.solutions().is_one(),
    )?;
    compare(trial, variables, &table, ["one solution", "δ with one solution"])
}

fn compare(
    trial: &mut Trial,
    variables: usize,
    table: &LevelTable,
    [errors, deltas]: [&'static str; 2],
) -> Result<(), ClaimError> {
    let (delta, one) = (delta(table)?, Enclosure::exact(1));
    let formula = &table.gap_formula() * &trial.stated(one.clone(), &one - &delta);
    // The error is of the order of r / L, and is wanted to a few digits.
    let bits = table.states().bit_len() - table.solutions().bit_len() + 24;
    let ratio = CertifiedGap::new(table, bits as u16).gap().over(&formula);
    for (what, left, right) in deviations(&ratio, &delta) {
        trial.enclosed_at_most(what, &left, &right);
    }
    let error = &ratio - &one;
    if error.relative_width() >= 0.01 {
        return Err(ClaimError::Unresolved { what: format!("the formula's error, {error},") });
    }
    trial.plot(errors, variables, error.to_f64().abs());
    trial.plot(deltas, variables, delta.to_f64());
    Ok(())
}
