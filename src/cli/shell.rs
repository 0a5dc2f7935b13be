//! What all commands share: the global options, exit statuses and output.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use anstream::eprintln;
use indicatif::{HumanDuration, MultiProgress, ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::formats::FilesInUse;

#[derive(clap::Args)]
#[command(next_help_heading = "Options of every command")]
pub struct Options {
    /// Seed of every random choice; a seed gives the same result at any thread count
    #[arg(long, global = true, value_name = "S", default_value_t = 0)]
    pub seed: u64,
    /// Number of threads [default: all cores]
    #[arg(long, global = true, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// The memory that the process may use, such as 512M or 16G [default: what the system has left]
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse_bytes)]
    pub memory: Option<u64>,
    /// Print one JSON value instead of text
    #[arg(long, global = true)]
    pub json: bool,
    /// The files that the command line names.
    #[arg(skip)]
    pub files: FilesInUse,
}

/// Units are powers of 1024, as in Slurm. A number without one could mean bytes or megabytes.
fn parse_bytes(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_uppercase();
    let short = text.strip_suffix("IB").or(text.strip_suffix('B')).unwrap_or(&text);
    let bytes = (1..).zip(['K', 'M', 'G', 'T']).find_map(|(power, unit)| {
        Some(short.strip_suffix(unit)?.trim().parse::<f64>().ok()? * 1024f64.powi(power))
    });
    let bytes = bytes.filter(|bytes| bytes.is_finite() && *bytes >= 1.0);
    bytes
        .map(|bytes| bytes as u64)
        .ok_or("write a positive size with its unit, such as 512M or 16G")
}

/// The exit status.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    Inconclusive = 3,
}

/// Prints a result and a newline. A reader that has left, as `head` does, is no error.
pub fn print(text: &str) -> anyhow::Result<()> {
    match writeln!(io::stdout().lock(), "{}", text.trim_end()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

pub fn print_json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    print(&serde_json::to_string_pretty(value)?)
}

/// Lays rows out in aligned columns under a header.
pub fn table(header: &[&str], rows: &[Vec<String>]) -> String {
    let header: Vec<String> = header.iter().map(|&title| title.into()).collect();
    let lines = || std::iter::once(&header).chain(rows);
    let width = |column: usize| lines().map(|row| row[column].chars().count()).max();
    let widths: Vec<usize> = (0..header.len()).filter_map(width).collect();
    let mut text = String::new();
    for row in lines() {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}  "));
        text += cells.collect::<String>().trim_end();
        text.push('\n');
    }
    text
}

static BARS: LazyLock<MultiProgress> =
    LazyLock::new(|| MultiProgress::with_draw_target(ProgressDrawTarget::stderr_with_hz(4)));

/// Gives each step of a set-up that outlasts a moment a bar of its own.
pub fn show_set_ups() {
    const STEPS: f64 = 1000.0;
    let current = Mutex::new(None::<(Instant, Option<ProgressBar>)>);
    crate::progress::watch(move |activity, share| {
        let current = &mut *current.lock().unwrap_or_else(PoisonError::into_inner);
        if share >= 1.0 {
            return current.take().and_then(|(_, bar)| bar).iter().for_each(|bar| BARS.remove(bar));
        }
        let (began, bar) = current.get_or_insert_with(|| (Instant::now(), None));
        if began.elapsed() > Duration::from_millis(300) {
            let bar = bar.get_or_insert_with(|| progress_bar(STEPS as u64));
            bar.set_message(activity);
            bar.set_position((STEPS * share) as u64);
        }
    });
}

/// Hears the seconds of one core that a run has left, and says so if they come to over a minute. It speaks
/// again only if they double.
pub fn long_run_notice() -> impl Fn(f64) + Send + Sync {
    let threshold = Mutex::new(60.0);
    move |seconds| {
        let (threshold, threads) = (
            &mut *threshold.lock().unwrap_or_else(PoisonError::into_inner),
            rayon::current_num_threads(),
        );
        let seconds = seconds / threads as f64;
        if seconds > *threshold {
            *threshold = 2.0 * seconds;
            let time = HumanDuration(Duration::from_secs_f64(seconds.min(1e12)));
            BARS.suspend(|| {
                eprintln!("this run will take roughly {time} with --threads {threads}")
            });
        }
    }
}

/// A progress bar on standard error, drawn only on a terminal and cleared when dropped.
pub fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%  {eta} left")
        .expect("the template is well formed");
    let bar = BARS.add(ProgressBar::new(length));
    bar.enable_steady_tick(Duration::from_millis(500));
    bar.with_style(style)
}

/// What is shown of a probability that is within its rounding error, and so has no digit.
pub fn below(error: f64) -> String {
    // It is at most twice the error. That is doubled, so that rounding to one digit cannot lower it.
    format!("below {:.0e}", (4.0 * error).min(1.0))
}

/// A loss to this many digits, unless it is within its rounding error of zero.
pub fn loss(loss: f64, error: f64, digits: usize) -> String {
    if loss.abs() < error { format!("0 ± {:.0e}", 4.0 * error) } else { number(loss, digits) }
}

/// A number to this many significant digits, with an exponent if it is very large or small.
pub fn number(value: f64, digits: usize) -> String {
    // Rounding can carry into the next power of ten.
    let scientific = format!("{value:.*e}", digits - 1);
    let exponent = scientific.split_once('e').and_then(|(_, e)| e.parse().ok()).unwrap_or(f64::NAN);
    match value {
        0.0 => "0".into(),
        _ if (-4.0..digits as f64).contains(&exponent) => {
            format!("{value:.*}", (digits as f64 - 1.0 - exponent) as usize)
        }
        _ => scientific,
    }
}
