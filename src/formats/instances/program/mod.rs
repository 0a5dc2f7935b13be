//! Programs in the files of solvers.

mod builder;
mod cnf;
mod lp;
mod lp_tokens;
mod mps;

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
    let first =
        text.lines().find(|line| words(line).next().is_some_and(|word| !word.starts_with('c')));
    if has("rows") && has("columns") {
        Ok(ProgramFormat::Mps)
    } else if starts().any(|word| lp_tokens::sense(word.trim_end_matches(':')).is_some()) {
        Ok(ProgramFormat::Lp)
    } else if problem_line(text, &["cnf", "wcnf"]).is_some()
        || has("h") && first.is_some_and(is_clause)
    {
        Ok(ProgramFormat::Cnf)
    } else {
        foreign::refuse(text)?;
        Err(InstanceError::whole(match first.is_some_and(is_clause) {
            true => {
                "there is no `p` line; if each line is a weight and a clause, give the format `cnf`"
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
    match format.map_or_else(|| detect(text), Ok)? {
        ProgramFormat::Lp => lp::read(text),
        ProgramFormat::Mps => mps::read(text),
        ProgramFormat::Cnf => cnf::read(text, false),
        ProgramFormat::Maxsat => cnf::read(text, true),
    }
}
