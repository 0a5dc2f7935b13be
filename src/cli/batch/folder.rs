//! The tables, figures and page that a batch writes into its folder, beside those of other batches.

use std::collections::HashSet;
use std::fs::File;
use std::path::Path;

use anstream::eprintln;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::{FORMAT, Outcomes, all_jobs, figures, page, provenance, store, tables, versions};
use crate::cli::paths::OutputFolder;
use crate::cli::shell::Options;
use crate::experiments::{Experiment, Summary, listing};

const PAGE: &str = "report.html";

fn files_of(name: &str) -> [String; 3] {
    ["json", "csv", "svg"].map(|ending| format!("{name}.{ending}"))
}

/// The folder's path, if nothing that the experiments write there replaces an input.
pub fn checked<'a>(
    folder: &'a OutputFolder,
    experiments: &[Experiment],
    options: &Options,
) -> anyhow::Result<&'a Path> {
    let tables = experiments.iter().flat_map(|experiment| files_of(&experiment.name));
    let runs = all_jobs(experiments).into_iter().map(|job| store::file_of(job.key()));
    Ok(folder.for_files(tables.chain([PAGE.into()]).chain(runs), options)?)
}

/// What tells the runs of a written table apart.
#[derive(Deserialize)]
struct Listing {
    #[serde(rename = "format")]
    _format: u64,
    runs: Vec<ListedRun>,
}

#[derive(Deserialize)]
struct ListedRun {
    instance: String,
    key: String,
}

/// The first of `name`, `name-2`, `name-3` and so on that is free, or whose table has no run but these.
fn name_that_loses_nothing(folder: &Path, name: &str, runs: &[Map<String, Value>]) -> String {
    let own: HashSet<_> =
        runs.iter().map(|run| (run["instance"].as_str(), run["key"].as_str())).collect();
    let loses_nothing = |name: &str| {
        let files = files_of(name).map(|file| folder.join(file));
        let listing = std::fs::read(&files[0]).ok();
        match listing.and_then(|bytes| serde_json::from_slice::<Listing>(&bytes).ok()) {
            Some(Listing { runs, .. }) => {
                runs.iter().all(|run| own.contains(&(Some(&run.instance), Some(&run.key))))
            }
            None => files.iter().all(|file| file.symlink_metadata().is_err()),
        }
    };
    let mut names = std::iter::once(name.into()).chain((2..).map(|n: u64| format!("{name}-{n}")));
    names.find(|name| loses_nothing(name)).expect("a folder holds only so many files")
}

pub fn write(
    folder: &OutputFolder,
    experiments: &[Experiment],
    summaries: &[Vec<Summary>],
    outcomes: &Outcomes,
    options: &Options,
) -> anyhow::Result<()> {
    let path = folder.for_files([PAGE], options)?;
    // So that two batches which end together do not take one name. Not every system has the lock.
    let _turn = File::open(path).inspect(|folder| drop(folder.lock()));
    let write = |name: &str, text: &str| store::write(&path.join(name), text);
    let remark = provenance(&versions(experiments, outcomes));
    let mut sections = Vec::from_iter(remark.map(|remark| page::paragraph(&remark)));
    for (experiment, rows) in experiments.iter().zip(summaries) {
        let runs = listing::runs(experiment, outcomes);
        let name = name_that_loses_nothing(path, &experiment.name, &runs);
        folder.for_files(files_of(&name), options)?;
        let [json, csv, figure] = files_of(&name);
        let document =
            json!({ "format": FORMAT, "version": crate::VERSION, "rows": rows, "runs": runs });
        write(&json, &format!("{document}\n"))?;
        write(&csv, &tables::runs_csv(&runs)?)?;
        let svg = figures::figure(experiment, rows).map(|figure| figure.to_svg());
        svg.iter().try_for_each(|svg| write(&figure, svg))?;
        sections.push(page::section(experiment, rows, svg.as_deref().unwrap_or("")));
        if name != experiment.name {
            let (first, csv) = (path.join(&experiment.name), path.join(csv));
            eprintln!("{}.* is kept as it was; this table is {}", first.display(), csv.display());
        }
    }
    write(PAGE, &page::document(experiments, &sections))?;
    eprintln!("Wrote {}", path.join(PAGE).display());
    Ok(())
}
