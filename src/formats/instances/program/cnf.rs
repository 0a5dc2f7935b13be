//! DIMACS CNF, and WCNF both with a `p` line and with the `h` lines of the MaxSAT Evaluation since 2022.

use std::collections::BTreeSet;

use super::builder::{Builder, Line};
use crate::formats::instances::{InstanceError, Reading, quoted};
use crate::model::MAX_VARIABLES;
use crate::numerics::RBig;
use crate::problems::program::{Bounds, Polynomial, Program, Row};

struct Header {
    is_weighted: bool,
    variables: usize,
    clauses: usize,
    /// A clause of at least this weight is hard.
    top: Option<RBig>,
}

fn header(fields: &[&str], line: Line) -> Result<Header, InstanceError> {
    let wrong =
        || line.refuse("expected `p cnf VARIABLES CLAUSES` or `p wcnf VARIABLES CLAUSES [TOP]`");
    let [_, kind, variables, clauses, top @ ..] = fields else { return wrong() };
    let (Ok(variables), Ok(clauses)) = (variables.parse(), clauses.parse()) else { return wrong() };
    if variables > MAX_VARIABLES {
        return line.refuse(format!(
            "the formula has {variables} variables; the limit is {MAX_VARIABLES}"
        ));
    }
    let (is_weighted, top) = match (&*kind.to_ascii_lowercase(), top) {
        ("cnf", []) => (false, None),
        ("wcnf", []) => (true, None),
        ("wcnf", [top]) => (true, Some(line.number(top)?)),
        _ => return wrong(),
    };
    Ok(Header { is_weighted, variables, clauses, top })
}

/// At least one literal is true.
fn clause(name: String, literals: BTreeSet<isize>) -> Row {
    let mut sum = Polynomial::default();
    for literal in literals {
        sum.add(vec![literal.unsigned_abs() - 1], literal.signum().into());
        sum.add(Vec::new(), u8::from(literal < 0).into());
    }
    Row::new(name, sum, Bounds { lower: Some(RBig::ONE), upper: None })
}

/// `are_soft` makes the clauses of a CNF file soft.
pub fn read(text: &str, are_soft: bool) -> Result<Reading<Program>, InstanceError> {
    let (mut builder, mut head, mut highest, mut count) =
        (Builder::default(), None::<Header>, 0, 0);
    // The clause being read: its weight unless it is hard, and its literals.
    let mut open = None::<(Option<RBig>, BTreeSet<isize>)>;
    let mut lines = (1..).map(Line).zip(text.lines().map(str::trim));
    for (line, content) in lines.by_ref().take_while(|&(_, content)| content != "%") {
        if content.starts_with(['c', 'C']) {
            continue;
        } else if content.starts_with(['p', 'P']) {
            if head.is_some() || count > 0 || open.is_some() {
                return line.refuse("the `p` line must come first, and only once");
            }
            head = Some(header(&Vec::from_iter(content.split_whitespace().take(6)), line)?);
            continue;
        }
        for word in content.split_whitespace() {
            builder.count("", line)?;
            if open.is_none() && head.as_ref().is_none_or(|head| head.is_weighted) {
                let weight =
                    (!word.eq_ignore_ascii_case("h")).then(|| line.number(word)).transpose()?;
                if weight.as_ref().is_some_and(|weight| *weight < RBig::ZERO) {
                    return line.refuse(format!("the weight {} is negative", quoted(word)));
                }
                let top = head.as_ref().and_then(|head| head.top.as_ref());
                open = Some((
                    weight.filter(|weight| top.is_none_or(|top| weight < top)),
                    BTreeSet::new(),
                ));
                continue;
            }
            let (weight, mut literals) =
                open.take().unwrap_or((are_soft.then_some(RBig::ONE), BTreeSet::new()));
            let most = head.as_ref().map_or(MAX_VARIABLES, |head| head.variables);
            match word.parse::<isize>() {
                Ok(0) => {
                    count += 1;
                    match weight {
                        Some(weight) => builder
                            .program
                            .soft_rows
                            .push((weight, clause(format!("soft_{count}"), literals))),
                        None => {
                            builder.program.rows.push(clause(format!("clause_{count}"), literals))
                        }
                    }
                }
                Ok(literal) if literal.unsigned_abs() <= most => {
                    highest = highest.max(literal.unsigned_abs());
                    literals.insert(literal);
                    open = Some((weight, literals));
                }
                _ => {
                    return line.refuse(format!(
                        "{} is no literal of at most {most} variables",
                        quoted(word)
                    ));
                }
            }
        }
    }
    // SATLIB ends its files with a line `%` and a stray 0.
    let is_idle = |content: &str| matches!(content, "" | "0") || content.starts_with(['c', 'C']);
    if let Some((line, content)) = lines.find(|(_, content)| !is_idle(content)) {
        return line.refuse(format!("{} stands after the closing `%`", quoted(content)));
    } else if open.is_some() {
        return Err(InstanceError::whole(
            "the last clause has no closing 0; the file may be cut short",
        ));
    } else if let Some(Header { clauses, .. }) = head.as_ref().filter(|head| head.clauses != count)
    {
        return Err(InstanceError::whole(format!(
            "the `p` line says {clauses} clauses, but there are {count}"
        )));
    }
    for number in 1..=head.as_ref().map_or(highest, |head| head.variables) {
        let variable = builder.variable(&format!("x{number}"), Line(1))?;
        builder.make_binary(variable);
    }
    builder.notes.extend(
        head.is_none().then(|| "with no `p` line, each line starts with its weight or `h`".into()),
    );
    let is_weighted = head.is_none_or(|head| head.is_weighted);
    builder.notes.push(match is_weighted || are_soft {
        true => {
            let soft = builder.program.soft_rows.len();
            format!(
                "the objective is the weight of those of the {soft} soft clauses that are false"
            )
        }
        false => "every clause is hard, and the format `maxsat` would make them soft".into(),
    });
    builder.finish(if is_weighted { "a WCNF file" } else { "a CNF file" })
}
