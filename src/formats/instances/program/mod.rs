//! Programs in the files of solvers.

mod builder;
mod cnf;
mod lp;
mod lp_tokens;
mod mps;
mod mps_lines;

use super::delimited::{problem_line, words};
use super::{InstanceError, Reading, foreign};
use crate::problems::program::Program;

/// How a program is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ProgramFormat {
    /// CPLEX LP
    Lp,
    /// MPS, free or fixed
    Mps,
    /// DIMACS CNF or WCNF; every clause of a CNF file must hold
    Cnf,
    /// The same, but every clause of a CNF file is soft, with weight 1
    Maxsat,
}

fn detect(text: &str) -> Result<ProgramFormat, InstanceError> {
    let starts = || text.lines().filter_map(|line| words(line).next());
    let has = |keyword: &str| starts().any(|word| word.eq_ignore_ascii_case(keyword));
    let is_clause = |line: &str| words(line).nth(1).is_some() && words(line).last() == Some("0");
    let is_weight = |word: &str| word.parse::<f64>().is_ok_and(|weight| weight >= 0.0);
    let is_soft_clause = |line: &str| is_clause(line) && words(line).next().is_some_and(is_weight);
    let content = || {
        text.lines().filter(|line| words(line).next().is_some_and(|w| !w.starts_with(['c', 'C'])))
    };
    let starts_with_clause = content().next().is_some_and(is_clause);
    if has("rows") && has("columns") {
        Ok(ProgramFormat::Mps)
    } else if starts().any(|word| lp_tokens::sense(word.trim_end_matches(':')).is_some()) {
        Ok(ProgramFormat::Lp)
    } else if problem_line(text, &["cnf", "wcnf"]).is_some()
        || starts_with_clause && (has("h") || content().all(is_soft_clause))
    {
        Ok(ProgramFormat::Cnf)
    } else {
        foreign::refuse(text)?;
        Err(InstanceError::whole(match starts_with_clause {
            true => {
                "not every line is a weight and a clause, and there is no `p` line; add `p cnf VARIABLES CLAUSES`"
            }
            false => {
                "this is no LP file (no `Minimize` or `Maximize`), no MPS file (no `ROWS` and \
                      `COLUMNS`) and no DIMACS formula (no `p cnf`, `p wcnf` or `h` line)"
            }
        }))
    }
}

/// Reads a program. Without a `format`, its keywords tell it.
pub fn interpret_program(
    text: &str,
    format: Option<ProgramFormat>,
) -> Result<Reading<Program>, InstanceError> {
    let mut reading = match format.map_or_else(|| detect(text), Ok)? {
        ProgramFormat::Lp => lp::read(text),
        ProgramFormat::Mps => mps::read(text),
        ProgramFormat::Cnf => cnf::read(text, false),
        ProgramFormat::Maxsat => cnf::read(text, true),
    }?;
    reading.account.extend(builder::shortening(text));
    Ok(reading)
}
