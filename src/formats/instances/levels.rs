//! Tables of energies, with counts or weights.

use dashu_base::{BitTest, UnsignedAbs};

use super::delimited::{check_comments, is_numeric, rows};
use super::{InstanceError, foreign};
use crate::formats::budget::MemoryBudget;
use crate::numerics::{LevelTable, RBig};

/// The most rows below the header. Rows of equal energy are added up.
const MAX_ROWS: usize = 100_000;

/// Reads a table with the columns `energy` and `count`, in any order and beside any others. Without
/// a `count`, a `weight` takes its place.
///
/// Energies and weights are exact decimals, and counts are integers of any size. Text above the header
/// is taken as a title.
pub(super) fn read(text: &str) -> Result<LevelTable, InstanceError> {
    foreign::refuse(text)?;
    let (mut rows, mut stray) = (rows(text), None);
    let (header, energy, count, is_weighted) = loop {
        let Some(row) = rows.next().transpose()? else {
            return Err(InstanceError::whole(
                "found neither a header with the columns `energy` and `count` or `weight`, nor a line \
                 `p ec3 VARIABLES CLAUSES`",
            ));
        };
        match (row.column(&["energy"])?, row.column(&["count"])?) {
            (Some(energy), Some(count)) => break (row, energy, count, false),
            (Some(energy), None) => {
                if let Some(weight) = row.column(&["weight"])? {
                    break (row, energy, weight, true);
                }
            }
            (None, _) => {}
        }
        if row.cells.len() > 1 && row.cells.iter().all(|cell| is_numeric(cell)) {
            stray.get_or_insert(row.line);
        }
    };
    if let Some(line) = stray {
        return Err(InstanceError::at(line, "a row of numbers comes before the header"));
    }
    check_comments(text, |row| {
        row.line > header.line && row.is_number(energy) && row.is_number(count)
    })?;
    let (mut levels, mut memory) = (Vec::new(), MemoryBudget::default());
    for row in rows {
        let row = row?;
        row.check_width(header.cells.len())?;
        if levels.len() == MAX_ROWS {
            return Err(row.error(format!("more than {MAX_ROWS} rows")));
        }
        let energy = row.decimal(energy, "energy")?;
        let count = match is_weighted {
            true => row.decimal(count, "weight")?,
            false => row.count(count, "count")?.into(),
        };
        // An exponent makes a short cell a long number.
        let bits = |x: &RBig| x.numerator().bit_len() + x.denominator().bit_len();
        memory.spend(512 + (bits(&energy) + bits(&count)) / 2, "the table of levels")?;
        levels.push((energy, count));
    }
    if is_weighted {
        return Ok(LevelTable::from_weights(levels)?);
    }
    let whole = |(energy, count): (RBig, RBig)| (energy, count.numerator().unsigned_abs());
    Ok(LevelTable::new(levels.into_iter().map(whole))?)
}
