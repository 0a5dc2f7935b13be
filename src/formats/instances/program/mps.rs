//! The MPS format, free or fixed, with the quadratic sections of CPLEX and Gurobi.

use std::collections::{BTreeMap, BTreeSet};

use dashu_base::Abs;

use super::builder::{Builder, Limit, Line, Relation};
use super::lp_tokens::{is_lazy_level, sense};
use super::mps_lines::{fixed_fields, free_fields, is_fixed, uncommented};
use crate::formats::instances::{InstanceError, Reading, check_name, quoted};
use crate::numerics::RBig;
use crate::problems::program::{Bounds, Polynomial, Program, Row};

const SECTIONS: [&str; 13] = [
    "NAME", "OBJSENSE", "OBJNAME", "ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS",
    "QUADOBJ", "QMATRIX", "QCMATRIX", "ENDATA",
];
/// The sections that are not read and whose heading has further words. Any other lone word is one too.
const UNSUPPORTED: [&str; 4] = ["QSECTION", "CSECTION", "SCENARIO", "SOS"];

struct Draft<'a> {
    name: &'a str,
    line: Line,
    /// `None` for an `N` row.
    relation: Option<Relation>,
    sum: Polynomial,
    side: Option<Limit>,
    range: Option<Limit>,
}

#[derive(Default)]
struct Reader<'a> {
    builder: Builder,
    rows: Vec<Draft<'a>>,
    numbers: BTreeMap<&'a str, usize>,
    objective: Option<&'a str>,
    is_marked: bool,
    /// The variables whose lower bound was given, those of which any was, and those with `BV`.
    has_lower: BTreeSet<usize>,
    has_bound: BTreeSet<usize>,
    binaries: BTreeSet<usize>,
    /// HiGHS gives no column to a variable that is only in products. Any other such bound is a slip.
    strays: BTreeMap<usize, Line>,
    /// The entries of the open quadratic section, and the name of the open set of values.
    matrix: BTreeMap<[usize; 2], (RBig, Line)>,
    set: Option<&'a str>,
}

fn no_column(name: &str, line: Line) -> InstanceError {
    InstanceError::at(line.0, format!("{} is not among the `COLUMNS`", quoted(name)))
}

impl<'a> Reader<'a> {
    fn row(&mut self, name: &str, line: Line) -> Result<&mut Draft<'a>, InstanceError> {
        match self.numbers.get(name) {
            Some(&number) => Ok(&mut self.rows[number]),
            None => line.refuse(format!("row {} is not among the `ROWS`", quoted(name))),
        }
    }

    fn column(&self, name: &str, line: Line) -> Result<usize, InstanceError> {
        self.builder.known(name).ok_or_else(|| no_column(name, line))
    }

    fn declare(&mut self, kind: &str, name: &'a str, line: Line) -> Result<(), InstanceError> {
        let relation = match kind.to_ascii_uppercase().as_str() {
            "N" => None,
            "L" => Some(Relation::AtMost),
            "G" => Some(Relation::AtLeast),
            "E" => Some(Relation::Equal),
            _ => return line.refuse(format!("{} is no kind of row", quoted(kind))),
        };
        if self.numbers.insert(name, self.rows.len()).is_some() {
            return line.refuse(format!("row {} is declared twice", quoted(name)));
        }
        self.objective = self.objective.or(relation.is_none().then_some(name));
        let sum = Polynomial::default();
        self.rows.push(Draft { name, line, relation, sum, side: None, range: None });
        self.builder.count(name, line)
    }

    fn entries(&mut self, name: &str, pairs: &[&str], line: Line) -> Result<(), InstanceError> {
        let variable = self.builder.variable(name, line)?;
        self.builder.program.variables[variable].is_integer |= self.is_marked;
        for pair in pairs.chunks(2) {
            self.builder.count("", line)?;
            let sum = &mut self.row(pair[0], line)?.sum;
            if !sum.coefficient(&[variable]).is_zero() {
                return line.refuse(format!(
                    "{} is in row {} twice",
                    quoted(name),
                    quoted(pair[0])
                ));
            }
            sum.add(vec![variable], line.number(pair[1])?);
        }
        Ok(())
    }

    /// A file may hold several sets of right sides, ranges or bounds, of which a solver takes one.
    fn check_set(&mut self, name: Option<&'a str>, line: Line) -> Result<(), InstanceError> {
        check_name(name.unwrap_or(""), line.0)?;
        match name.zip(self.set).filter(|(name, set)| name != set) {
            Some((name, _)) => line.refuse(format!("{} is a second set; keep one", quoted(name))),
            None => {
                self.set = self.set.or(name);
                Ok(())
            }
        }
    }

    fn sides(
        &mut self,
        is_range: bool,
        fields: &[&'a str],
        line: Line,
    ) -> Result<(), InstanceError> {
        let (set, pairs) = fields.split_at(fields.len() % 2);
        self.check_set(set.first().copied(), line)?;
        for pair in pairs.chunks(2) {
            let row = self.row(pair[0], line)?;
            let value = match row.relation {
                Some(_) => line.limit(pair[1])?,
                None if is_range => return line.refuse("an `N` row can have no range"),
                None => Limit::Finite(line.number(pair[1])?),
            };
            if if is_range { &mut row.range } else { &mut row.side }.replace(value).is_some() {
                return line.refuse(format!("row {} is given a value twice", quoted(pair[0])));
            }
        }
        Ok(())
    }

    fn bound(&mut self, kind: &str, fields: &[&'a str], line: Line) -> Result<(), InstanceError> {
        let kind = kind.to_ascii_uppercase();
        let takes_value = !["FR", "MI", "PL", "BV"].contains(&&*kind);
        let is_column = |name: &str| self.builder.known(name).is_some();
        let (set, name, value) = match *fields {
            [set, name, value] => (Some(set), name, value),
            [name, value] if takes_value || is_column(name) && !is_column(value) => {
                (None, name, value)
            }
            [set, name] => (Some(set), name, ""),
            _ => (None, fields[0], ""),
        };
        self.check_set(set, line)?;
        let is_stray = self.builder.known(name).is_none();
        let number = self.builder.variable(name, line)?;
        self.strays.extend(is_stray.then_some((number, line)));
        let variable = &mut self.builder.program.variables[number];
        variable.is_integer |= ["LI", "UI"].contains(&&*kind);
        let (before, bounds) = (variable.bounds.clone(), &mut variable.bounds);
        match &*kind {
            "UP" | "UI" => line.bound(bounds, Relation::AtMost, line.limit(value)?)?,
            "LO" | "LI" => line.bound(bounds, Relation::AtLeast, line.limit(value)?)?,
            "FX" => line.bound(bounds, Relation::Equal, line.limit(value)?)?,
            "FR" => *bounds = Bounds::default(),
            "MI" => bounds.lower = None,
            "PL" => bounds.upper = None,
            "BV" => drop(self.binaries.insert(number)),
            "SC" | "SI" => {
                return line.refuse(format!(
                    "{} is semi-continuous (`{kind}`), which is not supported",
                    quoted(name)
                ));
            }
            _ => return line.refuse(format!("{} is no kind of bound", quoted(&kind))),
        }
        let lower = before.lower.filter(|_| self.has_lower.contains(&number));
        if lower.is_some() && lower != bounds.lower
            || before.upper.is_some() && before.upper != bounds.upper
        {
            return line.refuse(format!(
                "{} already has another bound on this side, and solvers differ on which counts; keep one",
                quoted(name)
            ));
        }
        self.has_lower.extend((!["UP", "UI", "PL", "BV"].contains(&&*kind)).then_some(number));
        self.has_bound.insert(number);
        Ok(())
    }

    fn data(&mut self, section: &str, fields: &[&'a str], line: Line) -> Result<(), InstanceError> {
        let is =
            |field: &str, word: &str| field.trim_matches(['\'', '"']).eq_ignore_ascii_case(word);
        match (section, fields) {
            ("OBJSENSE", [word]) if sense(word).is_some() => {
                self.builder.program.maximizes = sense(word) == Some(true);
            }
            ("OBJNAME", [name]) => self.objective = Some(name),
            ("ROWS" | "LAZYCONS", [kind, name]) => self.declare(kind, name, line)?,
            ("ROWS", [kind, _, _, _, _, _]) if is(kind, "N") => {
                return line.refuse("several objectives with priorities are not supported");
            }
            ("COLUMNS", [_, marker, kind])
                if is(marker, "MARKER") && !self.numbers.contains_key(marker) =>
            {
                if !is(kind, "INTORG") && !is(kind, "INTEND") {
                    return line.refuse(format!("the marker {} is not supported", quoted(kind)));
                }
                self.is_marked = is(kind, "INTORG");
            }
            ("COLUMNS", [name, pairs @ ..]) if matches!(pairs.len(), 2 | 4) => {
                self.entries(name, pairs, line)?;
            }
            ("RHS" | "RANGES", _) if matches!(fields.len(), 2..=5) => {
                self.sides(section == "RANGES", fields, line)?;
            }
            ("BOUNDS", [kind, rest @ ..]) if matches!(rest.len(), 1..=3) => {
                self.bound(kind, rest, line)?
            }
            ("QUADOBJ" | "QMATRIX" | "QCMATRIX", [a, b, value]) => {
                let mut pair = [self.column(a, line)?, self.column(b, line)?];
                self.strays.retain(|stray, _| !pair.contains(stray));
                if section == "QUADOBJ" {
                    pair.sort_unstable();
                }
                self.builder.count("", line)?;
                // SCIP writes a square in a constraint as two halves.
                if section != "QCMATRIX" && self.matrix.contains_key(&pair) {
                    return line.refuse(format!("this entry of `{section}` is given twice"));
                }
                self.matrix.entry(pair).or_insert((RBig::ZERO, line)).0 += line.number(value)?;
            }
            _ => {
                return line
                    .refuse(format!("{} is no line of `{section}`", quoted(&fields.join(" "))));
            }
        }
        Ok(())
    }

    /// The objective gains `xᵀQx / 2`, and a constraint `xᵀQx`. Only `QUADOBJ` lists one triangle.
    fn close(&mut self, section: &str, row: Option<&str>) -> Result<(), InstanceError> {
        let matrix = std::mem::take(&mut self.matrix);
        self.set = None;
        for (&[a, b], (weight, line)) in &matrix {
            if section == "QMATRIX" && matrix.get(&[b, a]).is_none_or(|other| other.0 != *weight) {
                return line.refuse("`QMATRIX` must be symmetric; one triangle goes in `QUADOBJ`");
            }
            let is_halved = section == "QMATRIX" || section == "QUADOBJ" && a == b;
            let name = if section == "QCMATRIX" { row } else { self.objective };
            let weight = weight / RBig::from(1 + u8::from(is_halved));
            self.row(name.unwrap_or(""), *line)?.sum.add(vec![a, b], weight);
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Reading<Program>, InstanceError> {
        self.binaries.iter().for_each(|&variable| self.builder.make_binary(variable));
        let Builder { program, notes, .. } = &mut self.builder;
        if let Some(name) = self.objective
            && self.numbers.get(name).is_none_or(|&row| self.rows[row].relation.is_some())
        {
            return Err(InstanceError::whole(format!(
                "the objective {} is no `N` row",
                quoted(name)
            )));
        }
        let mut free_rows = Vec::new();
        for Draft { name, line, relation, mut sum, side, range } in self.rows {
            let side = side.unwrap_or(Limit::Finite(RBig::ZERO));
            match (relation, side) {
                (None, Limit::Finite(side)) if self.objective == Some(name) => {
                    if !side.is_zero() {
                        notes.push("the objective's constant is minus its right side".into());
                    }
                    sum.add(Vec::new(), -side);
                    program.objective = sum;
                }
                (None, _) => free_rows.extend((sum.terms().len() > 0).then_some(name)),
                (Some(relation), side) => {
                    let bounds = row_bounds(relation, side, range, line)?;
                    program.rows.push(Row::new(name.into(), sum, bounds));
                }
            }
        }
        if let Some((objective, other)) = self.objective.zip(free_rows.first()) {
            let [objective, other] = [objective, other].map(quoted);
            notes.push(format!(
                "the objective is {objective}, and other `N` rows, such as {other}, bind nothing"
            ));
        }
        let mut defaults = 0;
        for (number, variable) in program.variables.iter_mut().enumerate() {
            let upper = &mut variable.bounds.upper;
            if variable.is_integer && !self.has_bound.contains(&number) {
                (*upper, defaults) = (Some(RBig::ONE), defaults + 1);
            } else if upper.as_ref().is_some_and(|upper| *upper < RBig::ZERO)
                && !self.has_lower.contains(&number)
            {
                return Err(InstanceError::whole(format!(
                    "{} has a negative upper bound, and solvers differ on its lower one; give it",
                    quoted(&variable.name)
                )));
            }
        }
        notes.extend(
            (defaults > 0)
                .then(|| "an integer with no bound is binary, as in CPLEX and Gurobi".into()),
        );
        self.builder.finish("an MPS file")
    }
}

/// A range of size `r` reaches from the right side into the allowed direction. An equality has none,
/// so there the sign of `r` chooses.
fn row_bounds(
    relation: Relation,
    side: Limit,
    range: Option<Limit>,
    line: Line,
) -> Result<Bounds, InstanceError> {
    let mut bounds = Bounds::default();
    line.bound(&mut bounds, relation, side.clone())?;
    let (Limit::Finite(side), Some(range)) = (side, range) else { return Ok(bounds) };
    let (is_negative, size) = match range {
        Limit::Finite(range) => (range < RBig::ZERO, Some(range.abs())),
        Limit::Infinite { is_negative } => (is_negative, None),
    };
    match relation == Relation::AtMost || relation == Relation::Equal && is_negative {
        true => bounds.lower = size.map(|size| side - size),
        false => bounds.upper = size.map(|size| side + size),
    }
    Ok(bounds)
}

fn read_with<'a>(
    text: &'a str,
    split: fn(&'a str) -> Vec<&'a str>,
) -> Result<Reader<'a>, InstanceError> {
    let mut reader = Reader::default();
    let (mut section, mut argument, mut margin) = ("NAME", None, None);
    for (number, whole) in text.lines().enumerate() {
        let is_name =
            |word: &str| reader.numbers.contains_key(word) || reader.builder.known(word).is_some();
        let (line, whole) = (Line(number + 1), uncommented(whole, is_name));
        let (content, indent) = (whole.trim(), whole.len() - whole.trim_start().len());
        let Some(first) = content.split_whitespace().next() else { continue };
        // On an indented line of data, a star may start a name.
        let is_named = !reader.rows.is_empty()
            && margin.is_some_and(|margin| indent > margin)
            && first.contains(|c| c != '*');
        if let Some(comment) = content.strip_prefix('*').filter(|_| !is_named) {
            // PuLP states the sense only here, and does not negate the objective.
            if comment.strip_prefix("SENSE:").and_then(sense) == Some(true) {
                reader.builder.program.maximizes = true;
                reader.builder.notes.push("the sense is that of PuLP's comment `*SENSE:`".into());
            }
            continue;
        }
        let rest = content[first.len()..].trim_start();
        let heading = first.to_ascii_uppercase();
        let may_head = indent <= *margin.get_or_insert(indent)
            && (heading == "NAME" && reader.rows.is_empty()
                || rest.split_whitespace().nth(1).is_none());
        if section == "ENDATA" {
            return line.refuse(format!("{} stands after `ENDATA`", quoted(content)));
        } else if let Some(next) = SECTIONS.iter().find(|&&known| may_head && known == heading) {
            reader.close(section, argument)?;
            (section, argument) = (next, Some(rest).filter(|rest| !rest.is_empty()));
            let is_label =
                ["NAME", "QCMATRIX"].contains(next) || section == "LAZYCONS" && is_lazy_level(rest);
            if let Some(argument) = argument.filter(|_| !is_label) {
                reader.data(section, &[argument], line)?;
            }
        } else if may_head
            && !section.starts_with("OBJ")
            && (rest.is_empty() || UNSUPPORTED.contains(&&*heading))
        {
            return line.refuse(format!("the section {} is not supported", quoted(first)));
        } else {
            reader.data(section, &split(whole), line)?;
        }
    }
    if section != "ENDATA" {
        return Err(InstanceError::whole(
            "the last line is not `ENDATA`; the file may be cut short",
        ));
    } else if let Some((&stray, &line)) = reader.strays.first_key_value() {
        return Err(no_column(&reader.builder.program.variables[stray].name, line));
    }
    Ok(reader)
}

pub fn read(text: &str) -> Result<Reading<Program>, InstanceError> {
    let reach = |error: &InstanceError| match error {
        InstanceError::Line { line, .. } => *line,
        _ => usize::MAX,
    };
    let reader = match read_with(text, free_fields) {
        // The layout that reads further is the file's, and its error is the true one.
        Err(free) if is_fixed(text) => {
            read_with(text, |line| fixed_fields(line).unwrap_or_else(|| free_fields(line)))
                .map_err(|fixed| if reach(&fixed) > reach(&free) { fixed } else { free })
        }
        free => free,
    };
    reader?.finish()
}
