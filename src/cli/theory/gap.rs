//! `lpqaoa gap`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anstream::eprintln;
use anyhow::Context;

use super::{gap_plot, gap_stage};
use crate::claims::{DecimalBounds, GapReport, Sector};
use crate::cli::shell::{self, Options, Status};
use crate::formats::certificate::{CertificateError, GapCertificate};
use crate::formats::instances::GapInstance;
use crate::formats::{read_protocol, read_text, write_atomically};
use crate::numerics::{CertifiedGap, LevelTable};
use crate::problems::ec3::FeasibleSet;

/// The relative width that the command promises.
const PROMISED_WIDTH: f64 = 1e-12;

#[derive(clap::Args)]
pub struct Arguments {
    /// An EC3 file (`p ec3 N M`, then three variables a line), a CSV with `energy,count` or
    /// `energy,weight`, or a protocol
    file: PathBuf,
    /// The stage of the protocol, counted from 1. The stages up to its reference are run first
    #[arg(long, value_name = "K", conflicts_with_all = ["disjoint", "plot", "certificate"])]
    stage: Option<NonZeroUsize>,
    /// The disjoint clauses that define the feasible set, counted from 1 [default: a maximal set]
    #[arg(long, value_name = "1,4,7", value_delimiter = ',')]
    disjoint: Option<Vec<NonZeroUsize>>,
    /// Draw the two lowest levels and the gap, with a zoom on the crossing
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    /// Write a Coq proof of bounds on the gap, for `proofs/check OUT.v`
    #[arg(long, value_name = "OUT.v")]
    certificate: Option<PathBuf>,
}

pub fn execute(arguments: Arguments, options: &Options) -> anyhow::Result<Status> {
    if let Some(stage) = arguments.stage {
        return gap_stage::execute(&arguments.file, stage.get(), options);
    }
    let name = || arguments.file.display().to_string();
    let instance = GapInstance::parse(&read_text(&arguments.file)?);
    if instance.is_err() && arguments.file.is_file() && read_protocol(&arguments.file).is_ok() {
        anyhow::bail!("{} is a protocol; choose one of its stages with --stage", name());
    }
    let instance = instance.with_context(name)?;
    let (table, disjoint) = count_levels(instance.clone(), &arguments).with_context(name)?;
    let report = GapReport::new(&table, disjoint.as_deref());
    if let Some(path) = &arguments.plot {
        gap_plot::figure(&table).context("cannot plot")?.save(path)?;
    }
    if let Some(path) = &arguments.certificate {
        let feasible = match (&instance, &disjoint) {
            (GapInstance::Ec3(instance), Some(disjoint)) => Some(instance.feasible_set(disjoint)?),
            _ => None,
        };
        write_certificate(&table, report.certified(), feasible.as_ref(), path)?;
    }
    if options.json {
        shell::print_json(&report)?;
    } else {
        shell::print(&describe(&report))?;
    }
    if report.relative_width > PROMISED_WIDTH {
        eprintln!(
            "the enclosure is valid, but the search ended before it was {PROMISED_WIDTH:e} wide"
        );
        return Ok(Status::Inconclusive);
    }
    Ok(Status::Done)
}

fn count_levels(
    instance: GapInstance,
    arguments: &Arguments,
) -> anyhow::Result<(LevelTable, Option<Vec<usize>>)> {
    let disjoint = (arguments.disjoint.as_ref())
        .map(|clauses| clauses.iter().map(|clause| clause.get() - 1).collect());
    let bar = shell::progress_bar(1000).with_message("counting levels");
    let progress = |share: f64| bar.set_position((1000.0 * share) as u64);
    let levels = instance.into_levels(disjoint, &progress);
    bar.finish_and_clear();
    Ok(levels?)
}

fn write_certificate(
    table: &LevelTable,
    minimum: &CertifiedGap,
    feasible: Option<&FeasibleSet<'_>>,
    path: &Path,
) -> anyhow::Result<()> {
    let mut certificate =
        GapCertificate::from_minimum(table, minimum).context("cannot write a certificate")?;
    match feasible.map(|feasible| certificate.with_clauses(feasible)).transpose() {
        Ok(counted) => certificate = counted.unwrap_or(certificate),
        Err(reason @ CertificateError::TooEntangled) => {
            eprintln!("{reason}, so the certificate starts from the levels");
        }
        Err(error) => return Err(error).context("cannot write a certificate"),
    }
    write_atomically(path, |file| write!(file, "{certificate}"))?;
    eprintln!("{} states that the gap lies in {:.20}", path.display(), certificate.gap());
    Ok(())
}

fn describe(report: &GapReport) -> String {
    let interval = |bounds: &DecimalBounds| format!("[{}, {}]", bounds.lower, bounds.upper);
    let mut rows = vec![
        ("attained at s in", interval(&report.s_bounds)),
        ("paper's formula", report.formula.clone()),
        ("formula / gap - 1", interval(&report.formula_error)),
        ("formula's s", report.formula_s.clone()),
    ];
    match report.states.clone().zip(report.solutions.clone()) {
        Some((states, solutions)) => rows.extend([("states L", states), ("solutions", solutions)]),
        None => rows.push(("lowest weight", report.lowest_weight.clone())),
    }
    rows.extend([
        ("levels", report.levels.len().to_string()),
        ("A1", report.a1.clone()),
        ("A2", report.a2.clone()),
        ("q_N", report.q.clone()),
    ]);
    if let Some(clauses) = &report.disjoint {
        let clauses: Vec<String> = clauses.iter().map(usize::to_string).collect();
        rows.push(("disjoint clauses", clauses.join(",")));
    }
    let rows: Vec<Vec<String>> = rows.into_iter().map(|(name, x)| vec![name.into(), x]).collect();
    let text = shell::table(&["minimum gap", &interval(&report.gap)], &rows);
    match report.sector {
        Sector::Search => format!(
            "{text}\nThere are several solutions, so this is the search-sector gap: the gap among \
             states that\ntreat all solutions alike. In the whole space the gap closes at s = 1."
        ),
        Sector::Full | Sector::Touched => text,
    }
}
