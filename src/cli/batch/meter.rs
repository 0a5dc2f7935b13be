//! The runs that are done and the time that is left: a bar on a terminal, and else lines of a log.

use std::io::IsTerminal;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anstream::eprintln;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::cli::shell;

const STEPS: u64 = 1000;
/// Each line of the log waits until the time that has passed has doubled, within these limits.
const PAUSES: [Duration; 2] = [Duration::from_secs(10), Duration::from_secs(600)];

pub struct Meter {
    bar: ProgressBar,
    runs: usize,
    has_log: bool,
    reading: Mutex<Reading>,
}

struct Reading {
    done: usize,
    left: Option<Duration>,
    next_line: Instant,
}

impl Meter {
    pub fn new(runs: usize, prints: bool) -> Self {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%");
        let bar =
            shell::progress_bar(STEPS).with_style(style.expect("the template is well formed"));
        let reading =
            Mutex::new(Reading { done: 0, left: None, next_line: Instant::now() + PAUSES[0] });
        let meter =
            Self { bar, runs, has_log: prints && !std::io::stderr().is_terminal(), reading };
        meter.show(|_| ());
        meter
    }

    pub fn foretell(&self, seconds: f64) {
        self.show(|reading| reading.left = Some(Duration::from_secs_f64(seconds.min(1e12))));
    }

    pub fn count_run(&self) {
        self.show(|reading| reading.done += 1);
    }

    fn show(&self, change: impl FnOnce(&mut Reading)) {
        let reading = &mut *self.reading.lock().unwrap_or_else(PoisonError::into_inner);
        change(reading);
        let (mut message, passed) =
            (format!("{} of {} runs", reading.done, self.runs), self.bar.elapsed());
        if let Some(left) = reading.left {
            message += &format!(", about {} left", HumanDuration(left));
            self.bar.set_position((STEPS as f64 * passed.div_duration_f64(passed + left)) as u64);
        }
        if self.has_log && Instant::now() > reading.next_line {
            eprintln!("{message}");
            reading.next_line = Instant::now() + passed.min(PAUSES[1]);
        }
        self.bar.set_message(message);
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
