//! `lpqaoa reproduce`: the paper's experiments.

use std::num::NonZeroUsize;

use anyhow::{Context, ensure};
use clap::builder::PossibleValuesParser;
use rayon::prelude::*;
use serde_json::json;

use super::cluster::{self, Role};
use super::{
    Destination, Outcomes, all_jobs, conduct, expected_time, folder, replay, report, shipped, walk,
};
use crate::cli::shell::{self, Options, Status};
use crate::experiments::{self, EXPERIMENTS, Experiment};

#[derive(clap::Args)]
pub struct Arguments {
    /// The experiment, or `all` for all but ec3-walk
    #[arg(required_unless_present = "list", value_parser = PossibleValuesParser::new(EXPERIMENTS.iter().map(|e| e.name).chain([walk::NAME, "all"])))]
    experiment: Option<String>,
    /// List the experiments, their methods and their estimated times
    #[arg(long)]
    list: bool,
    /// Only these methods
    #[arg(long, value_name = "METHOD,...", value_delimiter = ',')]
    only: Vec<String>,
    /// Only these depths
    #[arg(long, value_name = "P,...", value_delimiter = ',')]
    depths: Vec<usize>,
    /// At most the first K runs of each row, or the first K sizes of ec3-walk
    #[arg(long, value_name = "K")]
    runs: Option<NonZeroUsize>,
    /// Take the cheapest rows that are estimated to fit in this many minutes of one core; 0 only reports
    /// what is stored. No run's budget is ever cut
    #[arg(long, value_name = "M", default_value_t = 10)]
    core_minutes: u32,
    /// Run everything, however long it takes
    #[arg(long, conflicts_with = "core_minutes")]
    full: bool,
    /// Train nothing: evaluate the angles that ship with lpqaoa, and check them against their results
    #[arg(long, conflicts_with_all = ["core_minutes", "shard", "list", "reuse"])]
    replay: bool,
    /// Count the runs that ship with lpqaoa as done, and run only others
    #[arg(long)]
    reuse: bool,
    #[command(flatten)]
    destination: Destination,
}

fn methods(experiments: &[Experiment]) -> Vec<&str> {
    let mut names = Vec::new();
    for row in experiments.iter().flat_map(|experiment| &experiment.rows) {
        names.extend(Some(row.method.as_str()).filter(|name| !names.contains(name)));
    }
    names
}

pub fn execute(arguments: Arguments, options: &Options) -> anyhow::Result<Status> {
    if arguments.experiment.as_deref() == Some(walk::NAME) && !arguments.list {
        ensure!(
            arguments.destination.shard.is_none(),
            "--shard: {} is too short to be split",
            walk::NAME
        );
        let sizes = arguments.runs.map_or(usize::MAX, NonZeroUsize::get);
        return walk::reproduce(&arguments.only, sizes, &arguments.destination, options);
    }
    if arguments.list || arguments.replay {
        return reproduce(&arguments, &Role::Alone, options);
    }
    cluster::take_part(&arguments.destination, options, |role| reproduce(&arguments, role, options))
}

fn reproduce(arguments: &Arguments, role: &Role, options: &Options) -> anyhow::Result<Status> {
    let is_named =
        |name| arguments.experiment.as_ref().is_none_or(|given| given == "all" || given == name);
    let built =
        EXPERIMENTS.par_iter().filter(|entry| is_named(entry.name)).map(experiments::experiment);
    let mut experiments = built.collect::<Result<Vec<_>, _>>()?;
    let known = methods(&experiments);
    for name in &arguments.only {
        ensure!(
            known.contains(&name.as_str()),
            "--only: unknown method `{name}`; the methods are: {}",
            known.join(", ")
        );
    }
    for rows in experiments.iter_mut().map(|experiment| &mut experiment.rows) {
        rows.retain(|row| arguments.only.is_empty() || arguments.only.contains(&row.method));
    }
    for depth in &arguments.depths {
        ensure!(
            experiments.iter().flat_map(|e| &e.rows).any(|row| row.depth == *depth),
            "--depths: no such row has depth {depth}"
        );
    }
    experiments.retain_mut(|experiment| {
        experiment
            .rows
            .retain(|row| arguments.depths.is_empty() || arguments.depths.contains(&row.depth));
        !experiment.rows.is_empty()
    });
    let seconds =
        if arguments.full { f64::INFINITY } else { 60.0 * f64::from(arguments.core_minutes) };
    let runs = arguments.runs.map_or(usize::MAX, NonZeroUsize::get);
    if arguments.list {
        return list(&experiments, runs, seconds, options);
    }
    if arguments.replay {
        let out = arguments.destination.out.as_ref();
        if let Some(out) = out {
            let folder = folder::checked(out, &experiments, options)?;
            std::fs::create_dir_all(folder)
                .with_context(|| format!("cannot write to {}", folder.display()))?;
        }
        let (outcomes, status) = replay::replay(&experiments, runs, &shipped::outcomes()?)?;
        report(&experiments, &outcomes, out, options)?;
        return Ok(status);
    }
    let known = if arguments.reuse { shipped::outcomes()? } else { Outcomes::new() };
    let rows = experiments.iter().flat_map(|experiment| &experiment.rows);
    let selected = experiments::select(rows, runs, seconds, |job| known.contains_key(job.key()));
    conduct(&experiments, &selected, known, &arguments.destination, role, options)
}

fn list(
    experiments: &[Experiment],
    runs: usize,
    seconds: f64,
    options: &Options,
) -> anyhow::Result<Status> {
    let (mut rows, mut entries) = (Vec::new(), Vec::new());
    for alone in experiments.chunks(1) {
        let (name, title) = (&alone[0].name, &alone[0].title);
        let (all, default) =
            (all_jobs(alone), experiments::select(&alone[0].rows, runs, seconds, |_| false));
        let [full_seconds, default_seconds] =
            [&all, &default].map(|jobs| jobs.iter().map(|job| job.seconds()).sum::<f64>().round());
        entries.push(json!({
            "name": name, "title": title, "methods": methods(alone),
            "default": { "runs": default.len(), "core_seconds": default_seconds },
            "full": { "runs": all.len(), "core_seconds": full_seconds },
        }));
        let [default, full] =
            [default, all].map(|jobs| format!("{} runs, {}", jobs.len(), expected_time(jobs)));
        rows.push(vec![name.clone(), default, full, title.clone()]);
        rows.push(vec![
            String::new(),
            String::new(),
            String::new(),
            format!("  {}", methods(alone).join(", ")),
        ]);
    }
    match options.json {
        true => shell::print_json(&json!({ "experiments": entries }))?,
        false => shell::print(&shell::table(
            &["experiment", "by default, about", "with --full, about", "title and methods"],
            &rows,
        ))?,
    }
    Ok(Status::Done)
}
