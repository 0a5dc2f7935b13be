//! Runs jobs side by side, training each shared prefix once.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::job::{Job, Outcome};
use crate::sim::{check_memory, check_protocol_memory};
use crate::train::{Progress, Run, RunOptions, TrainError};

/// Runs the jobs, and hands each outcome to `finish` as soon as it is there. `advance` hears of progress,
/// in thousandths of [`Job::seconds`]. The first error or panic stops the rest.
pub fn execute<E: From<TrainError> + Send>(
    jobs: &[&Job],
    advance: impl Fn(u64) + Clone + Send + Sync + 'static,
    finish: impl Fn(&Job, Outcome) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let mut peak: f64 = 0.0;
    for job in jobs {
        peak = peak.max(
            check_protocol_memory(&job.protocol, job.settings, true).map_err(TrainError::from)?,
        );
    }
    let fits = |&workers: &usize| check_memory(workers as f64 * peak, String::new).is_ok();
    let workers = (2..=rayon::current_num_threads().min(jobs.len())).rev().find(fits).unwrap_or(1);

    // A prefix lives until the last job that holds it is done.
    let mut prefixes = HashMap::<String, Arc<OnceLock<Result<Run, TrainError>>>>::new();
    let queue: Vec<_> = jobs
        .iter()
        .map(|&job| (job, prefixes.entry(job.shared_key()).or_default().clone()))
        .collect();
    drop(prefixes);
    let (queue, failure, stopped) =
        (Mutex::new(queue.into_iter()), Mutex::new(None), Arc::new(AtomicBool::new(false)));
    let next = || {
        queue
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .next()
            .filter(|_| !stopped.load(Relaxed))
    };
    let work = || {
        let _guard = StopOnPanic(&stopped);
        while let Some((job, prefix)) = next() {
            let (budget, reported, advance) =
                (1e3 * job.seconds(), Arc::new(AtomicU64::new(0)), advance.clone());
            let reach = move |fraction: f64| {
                let now = (fraction * budget) as u64;
                advance(now.saturating_sub(reported.fetch_max(now, Relaxed)));
            };
            let (own, shared) = ((job.protocol.stages().len() - job.shared) as f64, job.shared);
            let (stop, report) = (stopped.clone(), reach.clone());
            let options =
                RunOptions::default().with_observer(move |Progress { stage, done, total }| {
                    if stage > shared {
                        report(((stage - shared - 1) as f64 + done as f64 / total as f64) / own);
                    }
                    if stop.load(Relaxed) {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                });
            let outcome = prefix
                .get_or_init(|| job.run_shared(&options))
                .clone()
                .and_then(|shared| job.run(&shared, &options));
            reach(1.0);
            if let Err(error) = outcome.map_err(E::from).and_then(|outcome| finish(job, outcome)) {
                failure.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
                stopped.store(true, Relaxed);
            }
        }
    };
    // Threads of their own, since a thread of the pool that waited for a prefix could be the one
    // training it. They all share the pool for the work within a job.
    std::thread::scope(|scope| {
        (1..workers).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, work)));
        work();
    });
    failure.into_inner().unwrap_or_else(PoisonError::into_inner).map_or(Ok(()), Err)
}

/// Without it, a panic would be passed on only after the other workers had emptied the queue.
struct StopOnPanic<'a>(&'a AtomicBool);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(std::thread::panicking(), Relaxed);
    }
}
