//! `lpqaoa compare`.

use std::fs::File;
use std::io::BufReader;
use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::Context;

use crate::cli::run;
use crate::cli::shell::{self, Options, Status};
use crate::compare::{Output, Verdict, compare};
use crate::formats::{parse_counts, parse_probabilities, parse_state, read_text};
use crate::sim::Precision;
use crate::train::RunOptions;

#[derive(clap::Args)]
pub struct Arguments {
    /// The protocol, with the angles that the other program used
    file: PathBuf,
    #[command(flatten)]
    theirs: Theirs,
    /// The precision in which the other program computes [default: that of its array, or f64]
    #[arg(long, value_enum, value_name = "f64|f32", hide_possible_values = true)]
    precision: Option<Precision>,
    /// The largest distance that counts as a match; with --counts, the total variation that is allowed
    /// [default: what rounding can explain]
    #[arg(long, value_name = "T")]
    tolerance: Option<f64>,
    /// Compare against certified values, which carry no rounding of ours
    #[arg(long)]
    certify: bool,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct Theirs {
    /// Its final amplitudes, over the space or the full basis
    #[arg(long, value_name = "IN.npy")]
    state: Option<PathBuf>,
    /// Its final probabilities, over the space or the full basis
    #[arg(long, value_name = "IN.npy")]
    probabilities: Option<PathBuf>,
    /// Its shots, as one object from bitstrings to counts, with variable 0 first
    #[arg(long, value_name = "IN.json")]
    counts: Option<PathBuf>,
    /// Its loss of the last stage, with every digit that it printed
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    loss: Option<String>,
}

impl Theirs {
    fn read(&self) -> anyhow::Result<Output> {
        if let Some(path) = &self.counts {
            return parse_counts(&read_text(path)?).with_context(|| path.display().to_string());
        }
        let Some(path) = self.state.as_ref().or(self.probabilities.as_ref()) else {
            return Ok(Output::printed_loss(self.loss.as_deref().unwrap_or_default())?);
        };
        let parse = if self.state.is_some() { parse_state } else { parse_probabilities };
        let read = || parse(BufReader::new(File::open(path)?));
        read().with_context(|| path.display().to_string())
    }
}

pub fn execute(arguments: Arguments, options: &Options) -> anyhow::Result<Status> {
    let protocol = run::load(&arguments.file)?;
    let theirs =
        arguments.precision.into_iter().fold(arguments.theirs.read()?, Output::with_precision);
    let theirs = arguments.tolerance.into_iter().try_fold(theirs, Output::with_tolerance)?;
    let bar = shell::progress_bar(1).with_message("comparing");
    let shown = bar.clone();
    let run_options = RunOptions::default().with_observer(move |progress| {
        shown.set_length(progress.total);
        shown.set_position(progress.done);
        ControlFlow::Continue(())
    });
    let comparison = compare(&protocol, &theirs.against_certified(arguments.certify), &run_options);
    bar.finish_and_clear();
    let comparison = comparison.with_context(|| arguments.file.display().to_string())?;
    if options.json {
        shell::print_json(&comparison)?;
    } else {
        shell::print(&comparison.to_string())?;
    }
    Ok(match comparison.verdict {
        Verdict::Match => Status::Done,
        Verdict::Mismatch => Status::Failed,
        Verdict::Inconclusive => Status::Inconclusive,
    })
}
