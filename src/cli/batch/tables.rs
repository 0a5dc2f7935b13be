//! An experiment's rows as cells of text, and its runs as CSV.

use serde_json::{Map, Value};

use crate::cli::shell;
use crate::experiments::{Estimate, Experiment, Layout, Summary, metric};

pub struct Table {
    pub header: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    /// Leaves out the columns in which every cell is empty.
    fn new(rows: Vec<Vec<(&'static str, String)>>) -> Self {
        let width = rows.first().map_or(0, Vec::len);
        let used: Vec<usize> =
            (0..width).filter(|&column| rows.iter().any(|row| !row[column].1.is_empty())).collect();
        let cells =
            |row: &Vec<(&str, String)>| used.iter().map(|&column| row[column].1.clone()).collect();
        Self {
            header: used.iter().map(|&column| rows[0][column].0).collect(),
            rows: rows.iter().map(cells).collect(),
        }
    }
}

fn number(value: Option<f64>) -> String {
    match value {
        Some(value) if value.fract() == 0.0 && value.abs() < 1e4 => value.to_string(),
        Some(value) if value.is_infinite() => value.to_string(),
        _ => value.map_or(String::new(), |value| shell::number(value, 4)),
    }
}

fn labels(row: &Summary) -> Vec<(&'static str, String)> {
    let runs = format!("{}/{}", row.runs, row.runs_planned);
    vec![
        ("group", row.group.clone()),
        ("method", row.method.clone()),
        ("depth", row.depth.to_string()),
        ("runs", runs),
    ]
}

/// Our value, the paper's, and their ratio.
fn compared(row: &Summary, title: &'static str, name: &str) -> [(&'static str, String); 3] {
    let (found, paper) = (row.resolved(name), row.comparison(name));
    let ratio =
        found.and_then(|found| found.ratio).map_or(String::new(), |ratio| format!("{ratio:.4}"));
    let ours = match row.error_above_probability() {
        Some(error) if name == metric::PROBABILITY && found.is_none() => shell::below(error),
        _ if name == metric::LOSS => loss(row, 4),
        _ => number(found.map(|found| found.value)),
    };
    [(title, ours), ("paper", number(paper)), ("ratio", ratio)]
}

fn loss(row: &Summary, digits: usize) -> String {
    let shown = |loss: &Estimate| shell::loss(loss.value, loss.error.unwrap_or(0.0), digits);
    row.estimates.get(metric::LOSS).map_or(String::new(), shown)
}

/// One line for each row, with its main quantities.
pub fn headline(experiment: &Experiment, rows: &[Summary]) -> Table {
    let line = |row: &Summary| {
        let mut cells = labels(row);
        if experiment.layout == Layout::Gradients {
            cells.extend(compared(row, "gradient RMS", metric::LOSS_GRADIENT));
            cells.extend(compared(row, "LP's over this", metric::LOSS_GRADIENT_RATIO));
            cells.extend(compared(row, "LP's alignment less this", metric::ALIGNMENT_DIFFERENCE));
            return cells;
        }
        cells.push((
            "resource units",
            row.resource_units.map_or(String::new(), |units| units.to_string()),
        ));
        cells.extend(compared(row, "probability", metric::PROBABILITY));
        cells.extend(compared(row, "total cost", metric::COST));
        if !experiment.is_published {
            cells.push(("median loss", loss(row, 8)));
        }
        // Some experiments are published only as comparisons with LP-QAOA.
        for (title, name) in [
            ("cost over LP's", metric::COST_RATIO),
            ("LP's probability less this", metric::PROBABILITY_DIFFERENCE),
        ] {
            if rows.iter().any(|row| row.paper.contains_key(name))
                && rows.iter().all(|row| !row.paper.contains_key(metric::COST))
            {
                cells.extend(compared(row, title, name));
            }
        }
        cells
    };
    Table::new(rows.iter().map(line).collect())
}

/// One line for each quantity of each row.
pub fn details(rows: &[Summary]) -> Table {
    let quantities = rows
        .iter()
        .flat_map(|row| row.estimates.iter().map(move |(name, found)| (row, name, found)));
    let lines = quantities.map(|(row, name, found)| {
        let interval = row.resolved(name).and(found.interval);
        let interval = interval.map(|ends| ends.map(|end| number(Some(end))).join(" to "));
        let mut cells = labels(row);
        cells.extend([
            ("instances", found.instances.len().to_string()),
            ("quantity", name.replace('_', " ")),
        ]);
        cells.extend(compared(row, "value", name));
        cells.push(("95% interval", interval.unwrap_or_default()));
        cells
    });
    Table::new(lines.collect())
}

pub fn text(experiment: &Experiment, rows: &[Summary]) -> String {
    let table = headline(experiment, rows);
    format!("{}\n\n{}{}", experiment.title, shell::table(&table.header, &table.rows), notes(rows))
}

/// A line for each row that has a note, or that shows digits of which rounding leaves none certain.
pub fn notes(rows: &[Summary]) -> String {
    let lines = rows.iter().flat_map(|row| {
        let error = row.resolved(metric::PROBABILITY).and(row.error_above_probability());
        let doubt = error.map(|error| {
            format!(
                "the bound on rounding shows only that the probability is {}",
                shell::below(error)
            )
        });
        let notes = row.note.map(String::from).into_iter().chain(doubt);
        notes.map(|note| format!("{} at depth {}: {note}\n", row.method, row.depth))
    });
    lines.collect()
}

/// The runs without their angles.
pub fn runs_csv(runs: &[Map<String, Value>]) -> anyhow::Result<String> {
    let mut columns: Vec<&String> = Vec::new();
    for name in runs.iter().flat_map(Map::keys).filter(|name| *name != "stages") {
        columns.extend(Some(name).filter(|name| !columns.contains(name)));
    }
    let cell = |value: Option<&Value>| match value {
        // A spreadsheet would run such text as a formula.
        Some(Value::String(text)) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
            format!("'{text}")
        }
        Some(Value::String(text)) => text.clone(),
        None | Some(Value::Null) => String::new(),
        Some(number) => number.to_string(),
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    if !columns.is_empty() {
        writer.write_record(&columns)?;
    }
    runs.iter()
        .try_for_each(|run| writer.write_record(columns.iter().map(|&name| cell(run.get(name)))))?;
    Ok(String::from_utf8(writer.into_inner()?)?)
}
