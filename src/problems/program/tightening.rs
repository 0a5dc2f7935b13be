//! The bounds that linear constraints put on integers.

use super::tolerance::tolerance;
use super::{Bounds, ProgramError, Row, Variable};
use crate::model::MAX_VARIABLES;
use crate::numerics::RBig;

/// The passes over the constraints in which bounds only move.
const PASSES: usize = 16;

/// Narrows the integers until the rows, one at a time, narrow them no further.
pub fn tighten(variables: &mut [Variable], rows: &[Row]) -> Result<(), ProgramError> {
    let missing = |variables: &[Variable]| {
        let ends = variables.iter().flat_map(|own| [&own.bounds.lower, &own.bounds.upper]);
        ends.filter(|end| end.is_none()).count()
    };
    let mut passes = 0;
    // A bound may have to travel along a chain through all the variables, one link in a pass.
    for _ in 0..PASSES + MAX_VARIABLES {
        let before = variables.to_vec();
        rows.iter().try_for_each(|row| tighten_by(variables, row))?;
        passes += usize::from(missing(variables) == missing(&before));
        if *variables == before || passes == PASSES {
            break;
        }
    }
    Ok(())
}

/// Narrows each integer of a linear row to what the extremes of the other terms allow.
fn tighten_by(variables: &mut [Variable], row: &Row) -> Result<(), ProgramError> {
    let is_narrowed = |variable: &Variable| variable.is_integer && !variable.is_binary();
    if !row.sum.is_linear() || !row.sum.varying().any(|(own, _)| is_narrowed(&variables[own[0]])) {
        return Ok(());
    }
    for (sign, limit) in [(RBig::ONE, &row.bounds.upper), (RBig::NEG_ONE, &row.bounds.lower)] {
        let Some(limit) = limit else { continue };
        // This side says that `sum ≤ 0`. The row itself stays, so a looser bound lets nothing in.
        let sum = row.sum.affine(&sign, -&sign * limit - tolerance());
        let least = |(product, weight): (&[usize], &RBig)| {
            let Bounds { lower, upper } = &variables[product[0]].bounds;
            Some(weight * if *weight > RBig::ZERO { lower } else { upper }.as_ref()?)
        };
        let leasts: Vec<Option<RBig>> = sum.varying().map(least).collect();
        let unbounded = leasts.iter().filter(|least| least.is_none()).count();
        let total = leasts.iter().flatten().fold(sum.coefficient(&[]), |sum, least| sum + least);
        for ((product, weight), least) in sum.varying().zip(leasts) {
            let variable = &mut variables[product[0]];
            if !is_narrowed(variable) || unbounded > usize::from(least.is_none()) {
                continue;
            }
            let room = Bounds { lower: None, upper: Some(least.unwrap_or_default() - &total) };
            let room = room.affine(&(RBig::ONE / weight), &RBig::ZERO);
            variable.bounds.intersect(room.rounded(&RBig::ZERO));
            if variable.bounds.is_empty() {
                return Err(row.infeasible());
            }
        }
    }
    Ok(())
}
