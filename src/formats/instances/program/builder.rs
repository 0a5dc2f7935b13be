//! What the readers of programs share: names, numbers and limits.

use std::collections::BTreeMap;

use crate::formats::budget::MemoryBudget;
use crate::formats::instances::number::{Notation, parse_decimal};
use crate::formats::instances::{InstanceError, Reading, check_name, quoted};
use crate::model::MAX_MAGNITUDE;
use crate::numerics::RBig;
use crate::problems::program::{Bounds, MAX_TERMS, Program, Variable};
use crate::problems::weights::shortest_decimal;

/// Far more than a protocol takes, since slack variables are eliminated.
const MAX_VARIABLES: usize = 2000;
const MAX_ROWS: usize = 100_000;
const MAX_NAME: usize = 1000;
/// A term is held as it was read, presolved, on bits and in whole numbers.
const TERM_BYTES: usize = 800;
/// Solvers take a bound of this size for none.
const INFINITY: f64 = 1e20;

/// A line, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line(pub usize);

/// A number that may stand for no bound.
#[derive(Clone)]
pub enum Limit {
    Finite(RBig),
    Infinite { is_negative: bool },
}

/// The side that a limit stands on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

impl Line {
    pub fn refuse<T>(self, cause: impl ToString) -> Result<T, InstanceError> {
        Err(InstanceError::at(self.0, cause))
    }

    /// A whole number keeps all its digits. A solver reads any other as a double, and may print that
    /// with 17 digits, so it is the shortest decimal of that double.
    pub fn number(self, text: &str) -> Result<RBig, InstanceError> {
        let double = text.parse::<f64>().ok();
        match double.and_then(|x| Some((parse_decimal(text, Notation::PointFirst).ok()?, x))) {
            Some((value, x)) if value.is_zero() || (1e-100..=MAX_MAGNITUDE).contains(&x.abs()) => {
                Ok(if value.is_int() { value } else { shortest_decimal(x) })
            }
            Some(_) => self.refuse(format!("{} is beyond 1e-100 to 1e100 in size", quoted(text))),
            None => self.refuse(format!("{} is not a number", quoted(text))),
        }
    }

    pub fn limit(self, text: &str) -> Result<Limit, InstanceError> {
        match text.parse::<f64>() {
            Ok(value) if value.abs() >= INFINITY => {
                Ok(Limit::Infinite { is_negative: value < 0.0 })
            }
            _ => self.number(text).map(Limit::Finite),
        }
    }

    /// Sets one side of the bounds, or both.
    pub fn bound(
        self,
        bounds: &mut Bounds,
        relation: Relation,
        limit: Limit,
    ) -> Result<(), InstanceError> {
        let end = match (limit, relation) {
            (Limit::Finite(value), _) => Some(value),
            (Limit::Infinite { is_negative: false }, Relation::AtMost)
            | (Limit::Infinite { is_negative: true }, Relation::AtLeast) => None,
            _ => return self.refuse("no value can meet this infinite bound"),
        };
        match relation {
            Relation::AtMost => bounds.upper = end,
            Relation::AtLeast => bounds.lower = end,
            Relation::Equal => *bounds = Bounds { lower: end.clone(), upper: end },
        }
        Ok(())
    }
}

/// For the account: the first number that [`Line::number`] reads with fewer digits.
pub fn shortening(text: &str) -> Option<String> {
    // A decimal of up to 15 digits is the shortest of its double.
    text.split_whitespace().filter(|word| word.len() > 15).find_map(|word| {
        let (double, value) = (word.parse::<f64>().ok()?, Line(0).number(word).ok()?);
        (parse_decimal(word, Notation::PointFirst).ok()? != value).then(|| {
            format!(
                "; {word} and the like are read as {double}, which is within any solver's tolerance"
            )
        })
    })
}

#[derive(Default)]
pub struct Builder {
    pub program: Program,
    /// The rules that were applied where readers differ.
    pub notes: Vec<String>,
    numbers: BTreeMap<String, usize>,
    terms: usize,
    memory: MemoryBudget,
}

impl Builder {
    pub fn known(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    /// The number of a variable. A new one is continuous, and at least 0.
    pub fn variable(&mut self, name: &str, line: Line) -> Result<usize, InstanceError> {
        if let Some(number) = self.known(name) {
            return Ok(number);
        }
        if self.numbers.len() == MAX_VARIABLES {
            return line.refuse(format!("the file has more than {MAX_VARIABLES} variables"));
        }
        self.count(name, line)?;
        let bounds = Bounds { lower: Some(RBig::ZERO), upper: None };
        self.program.variables.push(Variable { name: name.into(), is_integer: false, bounds });
        self.numbers.insert(name.into(), self.numbers.len());
        Ok(self.numbers.len() - 1)
    }

    pub fn make_binary(&mut self, variable: usize) {
        let variable = &mut self.program.variables[variable];
        variable.is_integer = true;
        variable.bounds.intersect(Bounds::between(RBig::ZERO, RBig::ONE));
    }

    /// Counts one more term or name against the limits.
    pub fn count(&mut self, name: &str, line: Line) -> Result<(), InstanceError> {
        check_name(name, line.0)?;
        self.terms += 1;
        if self.terms > MAX_TERMS {
            return line.refuse(format!("the file has more than {MAX_TERMS} terms"));
        } else if self.program.rows.len() + self.program.soft_rows.len() > MAX_ROWS {
            return line.refuse(format!("the file has more than {MAX_ROWS} constraints"));
        } else if name.len() > MAX_NAME || name.contains(char::is_control) {
            return line.refuse(format!("{} is too long or unprintable for a name", quoted(name)));
        }
        Ok(self.memory.spend(TERM_BYTES + 4 * name.len(), "the program")?)
    }

    /// `format` names the kind of file, with its article.
    pub fn finish(self, format: &str) -> Result<Reading<Program>, InstanceError> {
        let Program { variables, rows, maximizes, .. } = &self.program;
        if variables.is_empty() {
            return Err(InstanceError::whole("the program has no variable"));
        }
        let plural = |count: usize| if count == 1 { "" } else { "s" };
        let (count, rows) = (variables.len(), rows.len());
        let sense = if *maximizes { "maximizes" } else { "minimizes" };
        let mut account = format!(
            "{format} that {sense} over {count} variable{} under {rows} constraint{}",
            plural(count),
            plural(rows)
        );
        self.notes.iter().for_each(|note| account.extend(["; ", note]));
        let names = variables.iter().map(|variable| variable.name.clone()).collect();
        Ok(Reading { instance: self.program, account, names })
    }
}
