//! `lpqaoa sweep`: a user's protocols over depths, seeds and instances.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::cluster::{self, Role};
use super::{Destination, all_jobs, conduct};
use crate::cli::run::{Simulation, load};
use crate::cli::shell::{Options, Status};
use crate::experiments;

/// The most numbers that a list may expand to.
const LONGEST_LIST: u64 = 100_000;

#[derive(clap::Args)]
pub struct Arguments {
    /// The protocols, one for each instance
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Train the swept stage at these depths, such as 1,2,4-8; its angles in the file are not used
    #[arg(long, value_name = "LIST", value_parser = parse_list)]
    depths: Option<List>,
    /// The stage whose depth is swept, counted from 1 [default: the last]
    #[arg(long, value_name = "K")]
    stage: Option<usize>,
    /// Run each at these seeds, such as 0-9 [default: the value of --seed]
    #[arg(long, value_name = "LIST", value_parser = parse_list)]
    seeds: Option<List>,
    #[command(flatten)]
    simulation: Simulation,
    #[command(flatten)]
    destination: Destination,
}

/// Distinct numbers, ascending.
#[derive(Clone)]
struct List(Vec<u64>);

fn parse_list(text: &str) -> Result<List, String> {
    let mut numbers = Vec::new();
    for part in text.split(',') {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        let ends = first
            .trim()
            .parse::<u64>()
            .ok()
            .zip(last.trim().parse().ok())
            .filter(|(first, last)| first <= last);
        let (first, last) =
            ends.ok_or(format!("`{part}` is neither a whole number nor a range such as 4-8"))?;
        if (last - first).saturating_add(numbers.len() as u64) >= LONGEST_LIST {
            return Err(format!("the list is longer than {LONGEST_LIST}"));
        }
        numbers.extend(first..=last);
    }
    numbers.sort_unstable();
    numbers.dedup();
    Ok(List(numbers))
}

pub fn execute(arguments: Arguments, options: &Options) -> anyhow::Result<Status> {
    cluster::take_part(&arguments.destination, options, |role| sweep(&arguments, role, options))
}

fn sweep(arguments: &Arguments, role: &Role, options: &Options) -> anyhow::Result<Status> {
    let files: BTreeSet<&PathBuf> = arguments.files.iter().collect();
    let instances = files.iter().map(|file| Ok((file.display().to_string(), load(file)?)));
    let instances = instances.collect::<anyhow::Result<Vec<_>>>()?;
    let depths: Vec<usize> =
        arguments.depths.iter().flat_map(|list| &list.0).map(|&depth| depth as usize).collect();
    let seeds = arguments.seeds.clone().map_or(vec![options.seed], |list| list.0);
    let experiments = [experiments::plan_sweep(
        &instances,
        arguments.stage,
        &depths,
        &seeds,
        arguments.simulation.settings(),
    )?];
    conduct(
        &experiments,
        &all_jobs(&experiments),
        Default::default(),
        &arguments.destination,
        role,
        options,
    )
}
