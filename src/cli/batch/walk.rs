//! `lpqaoa reproduce ec3-walk`.

use anyhow::{Context, ensure};
use serde_json::json;

use super::{Destination, FORMAT};
use crate::cli::shell::{self, Options, Status};
use crate::experiments::walk::{METHODS, SIZES, WalkRow, fitted_slope, walk_row};
use crate::formats::write_atomically;
use crate::plot::{Axis, Figure, Panel, Series};

pub const NAME: &str = "ec3-walk";
const FILES: [&str; 2] = ["ec3-walk.json", "ec3-walk.svg"];

/// `sizes` is how many of the sizes are run, from the smallest on.
pub fn reproduce(
    only: &[String],
    sizes: usize,
    destination: &Destination,
    options: &Options,
) -> anyhow::Result<Status> {
    for name in only {
        ensure!(
            METHODS.contains(&&**name),
            "--only: unknown method `{name}`; the methods are: {}",
            METHODS.join(", ")
        );
    }
    let folder = destination.out.as_ref().map(|out| out.for_files(FILES, options)).transpose()?;
    let methods = Vec::from_iter(
        METHODS.into_iter().filter(|name| only.is_empty() || only.iter().any(|own| own == name)),
    );
    let cases = SIZES
        .into_iter()
        .take(sizes)
        .flat_map(|size| methods.iter().map(move |&method| (method, size)));
    let bar = shell::progress_bar(cases.clone().count() as u64).with_message(NAME);
    let rows: Result<Vec<WalkRow>, _> =
        bar.wrap_iter(cases).map(|(method, size)| walk_row(method, size, options.seed)).collect();
    bar.finish_and_clear();
    let rows = rows?;
    let of = |method| rows.iter().filter(move |row| row.method == method);
    let slopes = Vec::from_iter(methods.iter().map(|&method| (method, fitted_slope(of(method)))));
    let json = json!({ "format": FORMAT, "version": crate::VERSION, "rows": rows, "slopes": serde_json::Value::from_iter(slopes.clone()) });
    let line = |row: &WalkRow| {
        let [feasible, solutions, layers] =
            [row.feasible_states, row.solutions, row.depth].map(|count| shell::number(count, 3));
        let probability = row
            .success_probability
            .map(|own| format!("{:.4}", ((1e4 * own).ceil() - 1.0).max(0.0) / 1e4));
        vec![
            row.variables.to_string(),
            row.method.into(),
            feasible,
            solutions,
            layers,
            probability.or(row.note.clone()).unwrap_or_default(),
        ]
    };
    let header = ["N", "method", "feasible states", "solutions", "layers", "probability, at least"];
    let fits = Vec::from_iter(slopes.iter().map(|(method, slope)| format!("{method} {slope:.3}")))
        .join(", ");
    let note = format!(
        "The walks' probabilities are certified.\nSlope of the layers against the feasible states a solution, on logarithmic axes: {fits}"
    );
    match options.json {
        true => shell::print_json(&json)?,
        false => {
            shell::print(&(shell::table(&header, &Vec::from_iter(rows.iter().map(line))) + &note))?
        }
    }
    if let Some(folder) = folder {
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot write to {}", folder.display()))?;
        write_atomically(&folder.join(FILES[0]), |file| writeln!(file, "{json:#}"))?;
        let series = slopes.iter().map(|(method, slope)| {
            let points = of(method).map(|row| (row.feasible_states / row.solutions, row.depth));
            Series::points(format!("{method}, slope {slope:.2}"), points).joined()
        });
        let panel = Panel::new(
            "Planted EC3, 20 to 120 variables",
            Axis::log("feasible states for each solution"),
            Axis::log("layers"),
        );
        Figure::new("", 1, [panel.with_all(series)]).save(&folder.join(FILES[1]))?;
    }
    Ok(Status::Done)
}
