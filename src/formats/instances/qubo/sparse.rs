//! Models as rows `i j weight`. Each function holds the rules of one format.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;

use super::{MAX_ROWS, SIZE};
use crate::formats::instances::delimited::{Row, first_rows, problem_line, rows, without_comments};
use crate::formats::instances::{InstanceError, Reading, quoted};
use crate::model::{MAX_VARIABLES, ModelError};
use crate::numerics::RBig;
use crate::numerics::rational::to_f64;
use crate::problems::Qubo;
use crate::problems::weights::shortest_decimal;

/// The comment in which Zimpl, and so QOBLIB, keeps the objective's constant.
pub(super) const OFFSET: &str = "ObjectiveOffset";

/// The line and the value of a comment such as `# vartype=SPIN`.
pub(super) fn declared<'a>(text: &'a str, key: &str) -> Option<(usize, &'a str)> {
    (1..).zip(text.lines()).find_map(|(line, text)| {
        let comment = text.trim_start_matches([' ', '\t', '"']).strip_prefix(['#', 'c'])?;
        let words = comment.split(|c: char| c.is_whitespace() || "=:;\"".contains(c));
        let mut words = words.map(|word| word.trim_matches(',')).filter(|word| !word.is_empty());
        words.find(|word| word.eq_ignore_ascii_case(key))?;
        Some((line, words.next()?))
    })
}

type Entry = (usize, usize, f64);

fn entry(row: &Row) -> Result<Entry, InstanceError> {
    row.check_width(3)?;
    Ok((row.whole(0, "variable")?, row.whole(1, "variable")?, row.real(2, "weight")?))
}

/// The rows below any titles, which must all fit under the limit.
fn body(text: &str) -> Result<Vec<Row>, InstanceError> {
    let mut rows = first_rows(text, MAX_ROWS)?;
    if let Some(last) = rows.get(MAX_ROWS - 1) {
        return Err(last.error(format!("more entries than {MAX_VARIABLES} variables can have")));
    }
    rows.drain(..rows.iter().take_while(|row| row.is_title()).count());
    Ok(rows)
}

/// The entries on `size` variables counted from `first`, each pair given at most once.
fn triangle(rows: &[Row], size: usize, first: usize) -> Result<Vec<Entry>, InstanceError> {
    let (mut entries, mut lines) = (Vec::new(), BTreeMap::new());
    for row in rows {
        let (i, j, weight) = entry(row)?;
        let (low, high) = (i.min(j), i.max(j));
        if low < first || high - first >= size {
            return Err(row.error(format!(
                "the entry {i} {j} leaves the {size} variables, which count from {first}"
            )));
        }
        if let Some(line) = lines.insert((low, high), row.line) {
            return Err(row.error(format!(
                "the pair {i} {j} is also on line {line}; this format lists each pair once"
            )));
        }
        entries.push((low - first, high - first, weight));
    }
    Ok(entries)
}

/// The model on the labels that occur, in ascending order, and their names unless they count from 0.
fn on_labels(entries: &[Entry]) -> Result<(Qubo, usize, Vec<String>), InstanceError> {
    let labels: BTreeSet<usize> = entries.iter().flat_map(|&(i, j, _)| [i, j]).collect();
    let labels: Vec<usize> = labels.into_iter().collect();
    let size = ModelError::check_range(SIZE, labels.len(), 1, MAX_VARIABLES)?;
    let mut matrix = vec![vec![RBig::ZERO; size]; size];
    let variable = |label: usize| labels.partition_point(|&other| other < label);
    for &(i, j, weight) in entries {
        matrix[variable(i)][variable(j)] += shortest_decimal(weight);
    }
    let qubo = Qubo::new(matrix.iter().map(|row| row.iter().map(to_f64).collect()).collect())?;
    let is_consecutive = labels[size - 1] == size - 1;
    Ok((qubo, size, labels.iter().filter(|_| !is_consecutive).map(usize::to_string).collect()))
}

/// dimod's `serialization.coo`: the variables are the labels that occur, and repeats add up.
pub(super) fn coo(text: &str, is_ising: bool) -> Result<Reading<Qubo>, InstanceError> {
    let entries = body(text)?.iter().map(entry).collect::<Result<Vec<_>, _>>()?;
    let (qubo, size, names) = on_labels(&entries)?;
    let (qubo, kind) = match is_ising {
        true => (qubo.on_spins(), "spins, with bit 1 for spin +1"),
        false => (qubo, "bits"),
    };
    Ok(Reading {
        instance: qubo,
        account: format!(
            "{} entries on {size} {kind}, in dimod's COO format: minimized, and each entry counts once",
            entries.len()
        ),
        names,
    })
}

/// `p qubo TOPOLOGY MAX_NODES DIAGONAL OFF_DIAGONAL`, as qbsolv's manual has it. `MAX_NODES` only
/// bounds the labels, and the variables are those that occur.
pub(super) fn qbsolv(text: &str) -> Result<Reading<Qubo>, InstanceError> {
    let rows = first_rows(&without_comments(text, &["c"]), MAX_ROWS)?;
    let line = problem_line(text, &["qubo"]);
    let start = rows.iter().position(|row| Some(row.line) == line || !row.is_title());
    let Some(start) = start.filter(|&start| Some(rows[start].line) == line) else {
        return Err(InstanceError::whole("found no line `p qubo ...` above the entries"));
    };
    let (header, entries) = (&rows[start], &rows[start + 1..]);
    header.check_width(6)?;
    let entries = triangle(entries, header.whole(3, "most nodes")?, 0)?;
    let diagonal = entries.iter().filter(|(i, j, _)| i == j).count();
    header.check_count("nodes", header.whole(4, "number of nodes")?, diagonal)?;
    header.check_count(
        "couplers",
        header.whole(5, "number of couplers")?,
        entries.len() - diagonal,
    )?;
    let (instance, size, names) = on_labels(&entries)?;
    let account = format!(
        "{} entries on {size} bits, in qbsolv's format: minimized, and each entry counts once",
        entries.len()
    );
    Ok(Reading { instance, account, names })
}

/// `N M`, then one triangle of a symmetric matrix, counted from 1.
fn symmetric(
    header: &Row,
    entries: &[Row],
    source: &str,
    is_maximized: bool,
) -> Result<Reading<Qubo>, InstanceError> {
    header.check_width(2)?;
    let size = header.size(0, SIZE)?;
    header.check_count("entries", header.whole(1, "number of entries")?, entries.len())?;
    let (sign, sense) =
        if is_maximized { (-1.0, "maximized, so the cost is negated") } else { (1.0, "minimized") };
    let mut matrix = vec![vec![0.0; size]; size];
    for (a, b, weight) in triangle(entries, size, 1)? {
        (matrix[a][b], matrix[b][a]) = (sign * weight, sign * weight);
    }
    let account = format!(
        "{} entries on {size} bits, in {source} format: {sense}, and an entry off the diagonal \
         counts twice",
        entries.len()
    );
    Ok(Reading { instance: Qubo::new(matrix)?, account, names: Vec::new() })
}

fn one_problem(
    text: &str,
    source: &str,
    is_maximized: bool,
) -> Result<Reading<Qubo>, InstanceError> {
    let mut rows = first_rows(text, MAX_ROWS)?;
    rows.drain(..rows.iter().take_while(|row| row.is_title()).count());
    let (header, entries) =
        rows.split_first().ok_or_else(|| InstanceError::whole("found no row of numbers"))?;
    symmetric(header, entries, source, is_maximized)
}

pub(super) fn qoblib(text: &str) -> Result<Reading<Qubo>, InstanceError> {
    let mut reading = one_problem(&without_comments(text, &["c"]), "QOBLIB's", false)?;
    if let Some((line, offset)) = declared(text, OFFSET) {
        let constant = offset.parse().ok().and_then(|c| ModelError::check_finite("it", c).ok());
        let constant = constant.ok_or_else(|| {
            InstanceError::at(line, format!("the offset {} is not a usable number", quoted(offset)))
        })?;
        reading.instance = reading.instance.with_constant(constant);
        reading.account += &format!("; the offset {constant} is added");
    }
    Ok(reading)
}

pub(super) fn mqlib(text: &str) -> Result<Reading<Qubo>, InstanceError> {
    one_problem(text, "MQLib's", true)
}

/// The number of problems, then each with its own header. One problem is in memory at a time.
pub(super) fn orlib(
    text: &str,
    instance: Option<NonZeroUsize>,
) -> Result<Reading<Qubo>, InstanceError> {
    let mut rows = rows(text).skip_while(|row| row.as_ref().is_ok_and(Row::is_title));
    let first = rows.next().ok_or_else(|| InstanceError::whole("found no row of numbers"))??;
    first.check_width(1)?;
    let problems = first.whole(0, "number of problems")?;
    let wanted = instance.map(usize::from).or((problems == 1).then_some(1));
    let mut found = None;
    for problem in 1..=problems {
        let Some(header) = rows.next().transpose()? else {
            return Err(first.error(format!("{problems} problems, but {} follow", problem - 1)));
        };
        header.check_width(2)?;
        let entries = rows.by_ref().take(header.whole(1, "number of entries")?);
        let mut entries = entries.map(|row| row.and_then(|row| row.check_width(3).map(|()| row)));
        if Some(problem) == wanted {
            header.size(0, SIZE)?;
            let entries = entries.take(MAX_ROWS).collect::<Result<Vec<_>, _>>()?;
            found = Some(symmetric(&header, &entries, "OR-Library's", true)?);
        } else {
            entries.try_for_each(|row| row.map(drop))?;
        }
    }
    if let Some(row) = rows.next().transpose()? {
        return Err(row.error("this row follows the last entry that the headers count"));
    }
    found.ok_or_else(|| {
        first.error(format!("the file has {problems} problems; choose one with `--instance`"))
    })
}
