//! `lpqaoa verify`.

use std::num::NonZeroU64;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};

use super::{verify_plot, verify_text};
use crate::claims::{self, Claim, Report, SavedCase, Verdict, Verifier};
use crate::cli::run::{Simulation, load, simulate};
use crate::cli::shell::{self, Options, Status};
use crate::formats::{read_text, write_atomically};
use crate::sim::{Engine, Precision};

#[derive(clap::Args)]
pub struct Arguments {
    /// The claims to check [default: all]
    #[arg(value_name = "CLAIM")]
    claims: Vec<String>,
    /// Show each claim's statement and its place in the paper, and check nothing
    #[arg(long, conflicts_with_all = ["cases", "case", "protocol", "falsified", "plot"])]
    list: bool,
    /// Random cases for each claim
    #[arg(long, value_name = "N", default_value_t = NonZeroU64::new(Verifier::DEFAULT_CASES).unwrap())]
    cases: NonZeroU64,
    /// The most cases that the search checks on each inequality claim; 0 turns it off [default: up to 300]
    #[arg(long, value_name = "N", conflicts_with_all = ["list", "case", "protocol"])]
    effort: Option<u64>,
    /// Store the one named claim's counterexample, or else its tightest case
    #[arg(long, value_name = "OUT.json", conflicts_with_all = ["list", "protocol"], requires = "claims")]
    save: Option<PathBuf>,
    /// Check a case that --save has stored
    #[arg(long, value_name = "IN.json", conflicts_with_all = ["list", "cases", "case", "effort", "protocol", "plot", "save"])]
    replay: Option<PathBuf>,
    /// Replay one random case, as named in the report of a violation
    #[arg(long, value_name = "K", conflicts_with_all = ["cases", "plot"], requires = "claims")]
    case: Option<u64>,
    /// Train this protocol and check the stability theorem on it, instead of on random cases
    #[arg(long, value_name = "FILE", conflicts_with_all = ["case", "plot"])]
    protocol: Option<PathBuf>,
    /// Run each claim's deliberately wrong twin; every verdict should be `violated`
    #[arg(long, conflicts_with = "plot")]
    falsified: bool,
    /// Leave out the slow parts: the paper's trained experiments, and measurements not named
    #[arg(long)]
    quick: bool,
    /// Take the claims that follow a quantity over sizes to their largest; this takes minutes
    #[arg(long, conflicts_with_all = ["quick", "list", "protocol"])]
    full: bool,
    /// Draw the quantities that are followed over sizes, with their fits
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
}

pub fn execute(arguments: Arguments, options: &Options) -> anyhow::Result<Status> {
    let saved = arguments.replay.as_deref().map(read_case).transpose()?;
    let claims = match &saved {
        Some(saved) if arguments.claims.is_empty() => vec![claims::find(saved.claim())?],
        _ => select(&arguments)?,
    };
    ensure!(
        arguments.save.is_none() || claims.len() == 1,
        "--save stores one case, so name one claim"
    );
    if arguments.list {
        return list(&claims, options).map(|()| Status::Done);
    }
    ensure!(
        arguments.plot.is_none() || claims.iter().any(Claim::has_trend),
        "--plot draws measured claims and those at size, and none is selected"
    );
    let verifier =
        Verifier::new().seed(options.seed).cases(arguments.cases.get()).full(arguments.full);
    let verifier = verifier.falsified(arguments.falsified).experiments(!arguments.quick);
    let verifier = arguments.effort.into_iter().fold(verifier, Verifier::effort);
    let verifier = saved.into_iter().fold(verifier, Verifier::only_saved);
    let report = match (&arguments.protocol, arguments.case) {
        (Some(path), _) => run_on_protocol(&verifier, &claims, path, options)?,
        (None, Some(case)) => verifier.only_case(case).run(&claims)?,
        (None, None) => run(&verifier, &claims)?,
    };

    if options.json {
        shell::print_json(&report)?;
    } else {
        shell::print(&verify_text::describe(&report, source(&arguments)))?;
    }
    if let Some(path) = &arguments.save {
        save_case(&report, path)?;
    }
    if let Some(path) = &arguments.plot {
        verify_plot::figure(&report).save(path)?;
    }
    Ok(match report.verdict() {
        Verdict::Measured | Verdict::Holds => Status::Done,
        Verdict::Violated => Status::Failed,
        _ => Status::Inconclusive,
    })
}

fn source(arguments: &Arguments) -> Option<(&'static str, &Path)> {
    let files = [("--protocol", &arguments.protocol), ("--replay", &arguments.replay)];
    files.into_iter().find_map(|(option, path)| Some((option, path.as_deref()?)))
}

fn read_case(path: &Path) -> anyhow::Result<SavedCase> {
    read_text(path)?.parse().with_context(|| path.display().to_string())
}

fn save_case(report: &Report, path: &Path) -> anyhow::Result<()> {
    let claim = &report.claims[0];
    let failure = claim.counterexample.as_ref().and_then(|found| found.saved.as_ref());
    let tightest = || Some(&claim.search.as_ref()?.tightest.as_ref()?.saved);
    let Some(saved) = failure.or_else(tightest) else {
        bail!("`{}` has no case to save: none failed, and there was no search", claim.id);
    };
    Ok(write_atomically(path, |file| writeln!(file, "{saved}"))?)
}

fn select(arguments: &Arguments) -> anyhow::Result<Vec<Claim>> {
    let with_measurements = !(arguments.falsified || arguments.quick);
    Ok(claims::select(&arguments.claims, arguments.protocol.is_some(), with_measurements)?)
}

fn list(claims: &[Claim], options: &Options) -> anyhow::Result<()> {
    if options.json {
        return shell::print_json(&serde_json::json!({ "claims": claims }));
    }
    let entry = |claim: &Claim| {
        let statement = claim.statement().replace('`', "");
        format!("{} ({}; {})\n    {statement}\n", claim.id(), claim.place(), claim.status())
    };
    shell::print(&claims.iter().map(entry).collect::<String>())
}

fn run(verifier: &Verifier, claims: &[Claim]) -> anyhow::Result<Report> {
    let bar = shell::progress_bar(10_000);
    let report = verifier.run_with_progress(claims, &|claim, share| {
        bar.set_message(format!("{:18}", claim.id()));
        bar.set_position((10_000.0 * share) as u64);
        ControlFlow::Continue(())
    });
    bar.finish_and_clear();
    Ok(report?)
}

fn run_on_protocol(
    verifier: &Verifier,
    claims: &[Claim],
    path: &Path,
    options: &Options,
) -> anyhow::Result<Report> {
    let protocol = load(path)?;
    if let Some(claim) = claims.iter().find(|claim| !claim.is_about_protocols()) {
        bail!("--protocol applies to `stability` and `sharp-stability`, not to `{}`", claim.id());
    }
    let simulation = Simulation { engine: Engine::Auto, precision: Precision::F64 };
    let trained = simulate(&protocol, simulation, options)?.protocol().clone();
    Ok(verifier.run_on_protocol(claims, &path.display().to_string(), &trained)?)
}
