//! Runs the library on other threads, while the caller waits without the GIL and hears Ctrl-C.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use lpqaoa::train::RunOptions;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::Result;
use crate::progress::Bar;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

struct Workers {
    /// 0 stands for every core.
    threads: usize,
    /// With the process that started it: threads do not survive a fork.
    pool: Option<(u32, ThreadPool)>,
}

static WORKERS: Mutex<Workers> = Mutex::new(Workers { threads: 0, pool: None });

impl Workers {
    fn lock() -> MutexGuard<'static, Self> {
        let mut workers = WORKERS.lock().unwrap_or_else(PoisonError::into_inner);
        // Dropping an inherited pool would wait on locks whose holders were not copied.
        std::mem::forget(workers.pool.take_if(|(process, _)| *process != std::process::id()));
        workers
    }

    fn spawn(&mut self, job: impl FnOnce() + Send + 'static) -> PyResult<()> {
        let (process, pool) = match self.pool.take() {
            Some(running) => running,
            None => {
                let pool = ThreadPoolBuilder::new().num_threads(self.threads).build();
                (
                    std::process::id(),
                    pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?,
                )
            }
        };
        pool.spawn(job);
        self.pool = Some((process, pool));
        Ok(())
    }
}

/// Sets the number of threads of later calls; `None` is every core. No result depends on it.
#[pyfunction]
pub fn set_threads(threads: Option<NonZeroUsize>) {
    *Workers::lock() = Workers { threads: threads.map_or(0, NonZeroUsize::get), pool: None };
}

/// Tells a job that nobody waits for it any longer, and the caller how far the job has come.
#[derive(Clone, Default)]
pub struct Interrupt {
    is_abandoned: Arc<AtomicBool>,
    /// What is being done, and the share of it that is behind.
    progress: Arc<Mutex<Option<(String, f64)>>>,
}

impl Interrupt {
    pub fn flow(&self) -> ControlFlow<()> {
        if self.is_abandoned.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    pub fn reach(&self, label: impl Into<String>, share: f64) -> ControlFlow<()> {
        *self.progress() = Some((label.into(), share));
        self.flow()
    }

    fn progress(&self) -> MutexGuard<'_, Option<(String, f64)>> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Stops work whose progress callback has no way to say so. This prints no panic message.
    pub fn unwind(&self) {
        if self.flow().is_break() {
            resume_unwind(Box::new(()));
        }
    }

    pub fn run_options(self) -> RunOptions {
        RunOptions::default().with_observer(move |at| {
            self.reach(format!("stage {}", at.stage), at.done as f64 / at.total.max(1) as f64)
        })
    }
}

/// Waits for `job`. On a signal it raises at once, and the job ends at its next check.
pub fn work<T: Send + 'static>(
    py: Python<'_>,
    job: impl FnOnce(Interrupt) -> Result<T> + Send + 'static,
) -> Result<T> {
    let ((sender, receiver), interrupt) = (mpsc::channel(), Interrupt::default());
    let heard = interrupt.clone();
    Workers::lock()
        .spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| job(heard))))))?;
    let receiver = Mutex::new(receiver);
    let wait =
        || receiver.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(SIGNAL_INTERVAL);
    let mut bar = None;
    let mut attend = || {
        py.check_signals()?;
        let Some((label, share)) = interrupt.progress().clone() else { return Ok(()) };
        let shown = bar.take().map_or_else(|| Bar::new(py), Ok)?;
        bar.insert(shown).show(&label, share)
    };
    loop {
        match py.detach(wait) {
            Ok(outcome) => return outcome.unwrap_or_else(|panic| resume_unwind(panic)),
            Err(RecvTimeoutError::Disconnected) => unreachable!("a job always sends its outcome"),
            Err(RecvTimeoutError::Timeout) => attend().inspect_err(|_| {
                interrupt.is_abandoned.store(true, Ordering::Relaxed);
                // The next call gets new threads, and so does not queue behind this job.
                Workers::lock().pool = None;
            })?,
        }
    }
}
