//! The runs of the paper's experiments that ship inside the program, and `lpqaoa ship`, which adds to them.
//!
//! The file has one JSON value a line: a header, each distinct stage under a digest of its numbers,
//! and each run with the digests of its stages. Both are sorted, so a merge only adds lines.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use anstream::eprintln;
use anyhow::{Context, ensure};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::store::{self, Store};
use super::{Outcomes, all_jobs};
use crate::cli::shell::Status;
use crate::experiments::{self, EXPERIMENTS, Outcome, TrainedStage};

const SHIPPED: &str = include_str!("../../../data/paper-runs.jsonl");
const FORMAT: u64 = 1;
/// What a shipped run has in place of the version that trained it.
pub const VERSION: &str = "the shipped runs";

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Line {
    Run { run: String, values: BTreeMap<String, f64>, stages: Vec<String> },
    Stage { stage: String, trained: TrainedStage },
    Header { format: u64 },
}

/// By the key of their job.
pub fn outcomes() -> anyhow::Result<Outcomes> {
    parse(SHIPPED).context("the shipped runs")
}

fn parse(text: &str) -> anyhow::Result<Outcomes> {
    let (mut known, mut outcomes) = (HashMap::new(), Outcomes::new());
    for (number, line) in (1..).zip(text.lines()) {
        match serde_json::from_str(line).with_context(|| format!("line {number}"))? {
            Line::Header { format } => ensure!(
                format == FORMAT,
                "the format is {format}, but this version of lpqaoa reads format {FORMAT}"
            ),
            Line::Stage { stage, trained } => drop(known.insert(stage, trained)),
            Line::Run { run, values, stages } => {
                let stages =
                    stages.iter().map(|name| known.get(name).cloned()).collect::<Option<_>>();
                let stages =
                    stages.with_context(|| format!("line {number}: a stage is missing"))?;
                outcomes.insert(run, Outcome { values, stages, version: VERSION.into() });
            }
        }
    }
    Ok(outcomes)
}

fn text(outcomes: Outcomes) -> anyhow::Result<String> {
    let (mut stages, mut runs) = (BTreeMap::new(), BTreeMap::new());
    for (run, outcome) in outcomes {
        let mut names = Vec::new();
        for trained in outcome.stages {
            let digest = Sha256::digest(serde_json::to_vec(&trained)?);
            let stage: String = digest[..8].iter().map(|byte| format!("{byte:02x}")).collect();
            names.push(stage.clone());
            stages.insert(stage.clone(), Line::Stage { stage, trained });
        }
        runs.insert(run.clone(), Line::Run { run, values: outcome.values, stages: names });
    }
    let header = Line::Header { format: FORMAT };
    let lines = [&header].into_iter().chain(stages.values()).chain(runs.values());
    lines.map(|line| Ok(serde_json::to_string(line)? + "\n")).collect()
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The file to add to: data/paper-runs.jsonl in the source
    file: PathBuf,
    /// Folders that `reproduce --out` has written; they are only read
    #[arg(required = true)]
    folders: Vec<PathBuf>,
}

/// A run that the file has already is kept as it is.
pub fn execute(Arguments { file, folders }: Arguments) -> anyhow::Result<Status> {
    let place = || file.display().to_string();
    let mut outcomes =
        parse(&std::fs::read_to_string(&file).with_context(place)?).with_context(place)?;
    let experiments =
        EXPERIMENTS.par_iter().map(experiments::experiment).collect::<Result<Vec<_>, _>>()?;
    let (jobs, before) = (all_jobs(&experiments), outcomes.len());
    for folder in &folders {
        for (key, outcome) in Store::existing(folder)?.load(&jobs)? {
            outcomes.entry(key).or_insert(outcome);
        }
    }
    let (after, done) =
        (outcomes.len(), jobs.iter().filter(|job| outcomes.contains_key(job.key())).count());
    store::write(&file, &text(outcomes)?)?;
    eprintln!(
        "Added {} runs. {} has {done} of the {} in all.",
        after - before,
        place(),
        jobs.len()
    );
    Ok(Status::Done)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// If the second fails, a change to a recipe or to the keys has cut finished runs off.
    #[test]
    fn the_file_is_as_ship_writes_it_and_every_run_belongs_to_a_job() {
        let mut shipped = outcomes().unwrap();
        assert!(text(shipped.clone()).unwrap().lines().eq(SHIPPED.lines()));
        for entry in &EXPERIMENTS {
            let experiment = [experiments::experiment(entry).unwrap()];
            all_jobs(&experiment).iter().for_each(|job| drop(shipped.remove(job.key())));
        }
        assert_eq!(shipped.len(), 0);
        assert!(parse("{\"format\":2}").is_err());
    }
}
