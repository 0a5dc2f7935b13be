//! `lpqaoa design`: the cheapest protocol for a problem.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anstream::eprintln;
use anyhow::Context;

use super::run::save_protocol;
use super::shell::{self, Options, Status};
use crate::design::Designer;
use crate::formats::instances::{ProgramFormat, interpret_program};
use crate::formats::{design_to_json, read_protocol, read_text};
use crate::model::Protocol;
use crate::plot::design_figure;
use crate::report::{Candidate, DesignReport, Measure, Price};

#[derive(clap::Args)]
pub struct Arguments {
    /// Protocols with a target, or LP, MPS, CNF or WCNF files. The design is chosen on the first, and trained anew on the others
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Read the files as programs of this format [default: told from their text]
    #[arg(long, value_enum)]
    format: Option<ProgramFormat>,
    /// What the size of a shot is counted in
    #[arg(long, value_enum, default_value_t)]
    by: Measure,
    /// Multiplies the work that the search may do
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0)]
    effort: f64,
    /// Write the winner, with fixed angles
    #[arg(long, value_name = "OUT.toml")]
    out: Option<PathBuf>,
    /// Draw each candidate's probability against the size of its shot
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
}

fn load(file: &Path, format: Option<ProgramFormat>) -> anyhow::Result<Protocol> {
    let ending = file.extension().unwrap_or_default().to_ascii_lowercase();
    if format.is_none() && (ending == "toml" || ending == "json") {
        return Ok(read_protocol(file)?);
    }
    let reading = interpret_program(&read_text(file)?, format)
        .context("read as a program, since it does not end in .toml or .json")?;
    let formulation = reading.instance.formulate(&Default::default())?;
    eprintln!("{}: {}", file.display(), reading.account);
    formulation
        .account
        .lines()
        .filter(|line| !line.starts_with("Stage "))
        .for_each(|line| eprintln!("{line}"));
    Ok(formulation.protocol)
}

pub fn execute(arguments: Arguments, options: &Options) -> anyhow::Result<Status> {
    static IS_STOPPED: AtomicBool = AtomicBool::new(false);
    let load =
        |file: &PathBuf| load(file, arguments.format).with_context(|| file.display().to_string());
    let problems = arguments.files.iter().map(load).collect::<Result<Vec<_>, _>>()?;
    // A second Ctrl-C ends the process, with the status that a shell gives for it.
    ctrlc::set_handler(|| {
        if IS_STOPPED.swap(true, Relaxed) {
            std::process::exit(130);
        }
    })?;
    let bar = shell::progress_bar(1000).with_message("designing");
    let shown = bar.clone();
    let observer = move |share: f64| {
        shown.set_position((1000.0 * share) as u64);
        if IS_STOPPED.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let designer = Designer::default()
        .by(arguments.by)
        .with_seed(options.seed)
        .with_effort(arguments.effort)?;
    let report = designer.with_observer(observer).design(&problems[0], &problems[1..]);
    bar.finish_and_clear();
    let report = report.with_context(|| arguments.files[0].display().to_string())?;
    match options.json {
        true => shell::print_json(&design_to_json(&report))?,
        false => shell::print(&describe(&report, &arguments.files[1..]))?,
    }
    if let Some(path) = &arguments.out {
        save_protocol(path, &report.winner().protocol)?;
    }
    if let Some(path) = &arguments.plot {
        design_figure(&report).save(path)?;
    }
    Ok(Status::Done)
}

fn describe(report: &DesignReport, others: &[PathBuf]) -> String {
    let row = |name: String, price: Price| {
        let size = if price.shot_size < 1e9 {
            price.shot_size.to_string()
        } else {
            shell::number(price.shot_size, 3)
        };
        vec![
            name,
            size,
            shell::number(price.success_probability, 3),
            format!("{:.2e}", price.total_cost),
        ]
    };
    let size = if report.measure == Measure::Cx { "CX gates" } else { "resource units" };
    let table =
        |title, rows: Vec<_>| shell::table(&[title, size, "probability", "total cost"], &rows);
    let designs =
        [("best with one stage", report.best(false)), ("best with more stages", report.best(true))];
    let rivals = [
        ("guessing", Some(report.guessing)),
        ("amplitude amplification", report.amplification),
        ("every feasible state", report.enumeration),
    ];
    let rows =
        designs.map(|(name, own)| (name, own.map(|own| own.price))).into_iter().chain(rivals);
    let rows = rows.map(|(name, price)| match price {
        Some(price) => row(name.into(), price),
        None => [name, "not found", "", ""].map(String::from).to_vec(),
    });
    let mut parts = vec![table("", rows.collect()), report.verdict() + "\n"];
    if report.guessing.total_cost < report.winner().price.total_cost {
        parts[1] += "Guessing is cheaper than every design.\n";
    }
    for (name, own) in designs {
        let lines = |own: &Candidate| {
            String::from_iter(
                (1..).zip(&own.description).map(|(n, line)| format!("  {n}. {line}\n")),
            )
        };
        parts.extend(own.map(|own| format!("The {name}:\n{}", lines(own))));
    }
    let others = Vec::from_iter(
        others
            .iter()
            .zip(&report.others)
            .map(|(file, own)| row(file.display().to_string(), own.price)),
    );
    parts.extend((!others.is_empty()).then(|| table("the winner, trained anew on", others)));
    parts.push(format!(
        "{} candidates were trained{}, on losses that do not know the optimum. Only the choice among them\n\
         used the success probability. {} further kinds of stage were left untried; --json says why.",
        report.candidates.len(),
        if report.is_interrupted { " before the search was interrupted" } else { "" },
        report.untried.values().sum::<usize>(),
    ));
    parts.join("\n")
}
