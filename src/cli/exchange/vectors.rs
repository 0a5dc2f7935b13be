//! `lpqaoa vectors`.

use anstream::eprintln;

use crate::cli::paths::OutputFolder;
use crate::cli::shell::{self, Options, Status};
use crate::formats::{vector_files, write_vectors};

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to write to; it is made if it is missing
    #[arg(long, value_name = "DIR")]
    out: OutputFolder,
}

pub fn execute(arguments: Arguments, options: &Options) -> anyhow::Result<Status> {
    let folder = arguments.out.for_files(vector_files(), options)?;
    let manifest = write_vectors(folder, options.seed)?;
    if options.json {
        shell::print_json(&manifest)?;
    } else {
        let row = |case: &serde_json::Value| {
            ["name", "covers"].map(|key| case[key].as_str().unwrap_or_default().into()).to_vec()
        };
        let lists = ["cases", "more_cases"].into_iter().filter_map(|key| manifest[key].as_array());
        let rows: Vec<_> = lists.flatten().map(row).collect();
        shell::print(&shell::table(&["case", "covers"], &rows))?;
        eprintln!("{} lists the files", folder.join("manifest.json").display());
    }
    Ok(Status::Done)
}
