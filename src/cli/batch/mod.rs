//! `lpqaoa reproduce` and `lpqaoa sweep`: many runs, stored as they finish, and their report.

mod cluster;
mod figures;
mod folder;
mod launch;
mod meter;
mod page;
#[cfg(feature = "mpi")]
mod ranks;
mod replay;
pub mod reproduce;
pub mod shipped;
mod store;
pub mod sweep;
mod tables;
mod walk;

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anstream::eprintln;
use cluster::Role;
use indicatif::HumanDuration;
use meter::Meter;
use serde_json::json;
use store::Store;

use crate::cli::paths::OutputFolder;
use crate::cli::shell::{self, Options, Status};
use crate::experiments::listing::FORMAT;
use crate::experiments::{self, Experiment, Job, Outcome, Summary};

/// Outcomes by the key of their job.
type Outcomes = HashMap<String, Outcome>;

/// Where results go, and which share of the work this process takes.
#[derive(clap::Args)]
pub struct Destination {
    /// Store each run here as it finishes, resume from what is there, and write the tables, figures
    /// and report.html
    #[arg(long, value_name = "DIR")]
    out: Option<OutputFolder>,
    /// Run only share I of N, for a job array; I counts from 0 or from 1. Afterwards, the same command
    /// without --shard writes the report
    #[arg(long, value_name = "I/N", requires = "out", value_parser = parse_shard)]
    shard: Option<(usize, usize)>,
}

fn parse_shard(text: &str) -> Result<(usize, usize), String> {
    let numbers =
        text.split_once('/').and_then(|(i, n)| i.parse::<usize>().ok().zip(n.parse().ok()));
    let valid = numbers.filter(|&(index, count)| count > 0 && index <= count);
    valid
        .map(|(index, count)| (index % count, count))
        .ok_or("write I/N, with N at least 1 and I at most N".into())
}

/// The time that jobs would take on this machine's threads.
fn expected_time<'a>(jobs: impl IntoIterator<Item = &'a Job>) -> String {
    let seconds =
        jobs.into_iter().map(Job::seconds).sum::<f64>() / rayon::current_num_threads() as f64;
    HumanDuration(Duration::from_secs_f64(seconds.clamp(1.0, 1e12))).to_string()
}

fn all_jobs(experiments: &[Experiment]) -> Vec<&Job> {
    let rows = experiments.iter().flat_map(|experiment| &experiment.rows);
    experiments::distinct(rows.flat_map(|row| &row.trials).map(|trial| &trial.job))
}

/// How many of the experiments' runs each version of the program has made.
fn versions<'a>(experiments: &[Experiment], outcomes: &'a Outcomes) -> BTreeMap<&'a str, usize> {
    let mut counts = BTreeMap::new();
    for outcome in all_jobs(experiments).into_iter().filter_map(|job| outcomes.get(job.key())) {
        *counts.entry(outcome.version.as_str()).or_default() += 1;
    }
    counts
}

/// A sentence on those counts, unless this version has made every run.
fn provenance(versions: &BTreeMap<&str, usize>) -> Option<String> {
    let counts = Vec::from_iter(versions.iter().map(|(&version, runs)| match version {
        shipped::VERSION => format!("{runs} shipped"),
        _ => format!("{runs} from {version}"),
    }));
    versions
        .keys()
        .any(|&version| version != crate::VERSION)
        .then(|| format!("Runs: {}. Versions of lpqaoa can train differently.", counts.join(", ")))
}

/// Runs those of `selected` that are neither stored nor among the `known`, then reports on all.
fn conduct(
    experiments: &[Experiment],
    selected: &[&Job],
    known: Outcomes,
    destination: &Destination,
    role: &Role,
    options: &Options,
) -> anyhow::Result<Status> {
    let (jobs, (index, count)) = (all_jobs(experiments), role.share());
    let open = |out| Store::open(folder::checked(out, experiments, options)?);
    let store = destination.out.as_ref().map(open).transpose()?;
    let mut outcomes = known;
    outcomes.extend(store.as_ref().map_or(Ok(Outcomes::new()), |store| store.load(&jobs))?);
    let mut pending = experiments::shard(selected, index, count);
    pending.retain(|job| !outcomes.contains_key(job.key()));
    if let Role::Task { index: 0, .. } = role {
        eprintln!(
            "The {count} tasks each run one share, and this is the first. Afterwards, the same \
             command without srun reports on all."
        );
    }
    if role.prints() && !pending.is_empty() {
        // Only the clock can tell which reductions a user's protocol will find.
        let guess = experiments.iter().any(|experiment| experiment.is_published);
        let guess = if guess {
            format!(", about {}", expected_time(pending.iter().copied()))
        } else {
            String::new()
        };
        let hint = store
            .as_ref()
            .map_or(" Nothing is stored; --out DIR would make this resumable.", |_| "");
        eprintln!("Running {} runs{guess}.{hint}", pending.len());
    }
    outcomes.extend(run(&pending, store.as_ref(), role.prints())?);
    let Some(outcomes) = role.gather(outcomes)? else { return Ok(Status::Done) };

    if let (Some(store), true) = (store, role.sees_all() && count > 1) {
        // Other ranks may have stored their runs on disks of their own.
        let stored = store.load(selected)?;
        let mut elsewhere =
            selected.iter().map(|job| job.key()).filter(|key| !stored.contains_key(*key));
        elsewhere.try_for_each(|key| store.save(key, &outcomes[key]))?;
    }
    report(experiments, &outcomes, destination.out.as_ref().filter(|_| role.sees_all()), options)?;
    let missing: Vec<&Job> =
        jobs.iter().copied().filter(|job| !outcomes.contains_key(job.key())).collect();
    if !missing.is_empty() && role.sees_all() {
        let (left, all, time) = (missing.len(), jobs.len(), expected_time(missing));
        eprintln!(
            "Left out {left} of {all} runs, as the `runs` column shows. With --full they would take about {time} here."
        );
    }
    Ok(Status::Done)
}

/// Prints the tables, and writes them with the figures to the folder.
fn report(
    experiments: &[Experiment],
    outcomes: &Outcomes,
    out: Option<&OutputFolder>,
    options: &Options,
) -> anyhow::Result<()> {
    let summaries: Vec<Vec<Summary>> =
        experiments.iter().map(|e| experiments::summarize(e, outcomes, options.seed)).collect();
    let versions = versions(experiments, outcomes);
    if options.json {
        let rows: Vec<&Summary> = summaries.iter().flatten().collect();
        shell::print_json(
            &json!({ "format": FORMAT, "version": crate::VERSION, "runs_by_version": versions, "rows": rows }),
        )?;
    } else {
        let texts = experiments
            .iter()
            .zip(&summaries)
            .map(|(experiment, rows)| tables::text(experiment, rows));
        shell::print(&texts.chain(provenance(&versions)).collect::<Vec<_>>().join("\n"))?;
    }
    out.map_or(Ok(()), |out| folder::write(out, experiments, &summaries, outcomes, options))
}

fn run(jobs: &[&Job], store: Option<&Store>, prints: bool) -> anyhow::Result<Outcomes> {
    if jobs.is_empty() {
        return Ok(Outcomes::new());
    }
    let (outcomes, meter) = (Mutex::new(Outcomes::new()), Arc::new(Meter::new(jobs.len(), prints)));
    let shown = meter.clone();
    let result = experiments::execute(
        jobs,
        move |seconds| shown.foretell(seconds),
        |job, outcome| {
            store.map_or(Ok(()), |store| store.save(job.key(), &outcome))?;
            outcomes
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .insert(job.key().into(), outcome);
            meter.count_run();
            anyhow::Ok(())
        },
    );
    result.map(|()| outcomes.into_inner().unwrap_or_else(PoisonError::into_inner))
}
