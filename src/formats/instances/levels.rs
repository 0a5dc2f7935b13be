//! Tables of energies and counts.

use dashu_base::BitTest;

use super::delimited::{check_comments, is_numeric, rows};
use super::{InstanceError, foreign};
use crate::formats::budget::MemoryBudget;
use crate::numerics::LevelTable;

/// The most rows below the header. Rows of equal energy are added up.
const MAX_ROWS: usize = 100_000;

/// Reads a table with the columns `energy` and `count`, in any order and beside any others.
///
/// Energies are exact decimals, and counts are integers of any size. Text above the header is
/// taken as a title.
pub(super) fn read(text: &str) -> Result<LevelTable, InstanceError> {
    foreign::refuse(text)?;
    let (mut rows, mut stray) = (rows(text), None);
    let (header, energy, count) = loop {
        let Some(row) = rows.next().transpose()? else {
            return Err(InstanceError::whole(
                "found neither a header with the columns `energy` and `count`, nor a line \
                 `p ec3 VARIABLES CLAUSES`",
            ));
        };
        if let (Some(energy), Some(count)) = (row.column(&["energy"])?, row.column(&["count"])?) {
            break (row, energy, count);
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
        let (energy, count) = (row.decimal(energy, "energy")?, row.count(count, "count")?);
        // An exponent makes a short cell a long number.
        let bits = energy.numerator().bit_len() + energy.denominator().bit_len() + count.bit_len();
        memory.spend(512 + bits / 2, "the table of levels")?;
        levels.push((energy, count));
    }
    Ok(LevelTable::new(levels)?)
}
