//! Runs jobs side by side, training each shared prefix once.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use rayon::ThreadPoolBuilder;

use super::clock::{Clock, Countdown};
use super::forecast::Forecast;
use super::job::{Job, Outcome};
use crate::sim::{Plan, check_memory};
use crate::train::ladder::Ladder;
use crate::train::{Run, RunOptions, TrainError};

/// Runs the jobs, and hands each outcome to `finish` as soon as it is there. `foretell` hears the seconds
/// that are left, from the time that the first job has finished. The first error or panic stops the rest.
pub fn execute<E: From<TrainError> + Send>(
    jobs: &[&Job],
    foretell: impl Fn(f64) + Send + Sync + 'static,
    finish: impl Fn(&Job, Outcome) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let mut peak: f64 = 0.0;
    for job in jobs {
        let bytes =
            Plan::new(&job.protocol, job.settings, &[]).and_then(|plan| plan.check_memory(true));
        peak = peak.max(bytes.map_err(TrainError::from)?);
    }
    let fits = |&workers: &usize| check_memory(workers as f64 * peak, String::new).is_ok();
    let workers = (2..=rayon::current_num_threads().min(jobs.len())).rev().find(fits).unwrap_or(1);

    // A prefix or a ladder lives until the last job that holds it is done.
    let mut prefixes = HashMap::<String, Arc<OnceLock<Result<Run, TrainError>>>>::new();
    let (mut ladders, mut forecast) = (HashMap::<String, Arc<Ladder>>::new(), Forecast::default());
    let queue: Vec<_> = jobs
        .iter()
        .map(|&job| {
            forecast.plan(&job.kind(), job.parts(), 1.0);
            let ladder = job.ladder_key().map(|key| ladders.entry(key).or_default().clone());
            (job, prefixes.entry(job.shared_key()).or_default().clone(), ladder)
        })
        .collect();
    drop((prefixes, ladders));
    let countdown = Arc::new(Countdown {
        forecast: Mutex::new(forecast),
        workers,
        foretell: Box::new(foretell),
    });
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
        while let Some((job, prefix, ladder)) = next() {
            let (clock, stop) = (Arc::new(Clock::new(job, countdown.clone())), stopped.clone());
            let ticked = clock.clone();
            let mut options = RunOptions::default().with_observer(move |progress| {
                ticked.tick(progress);
                if stop.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            options.ladder = ladder.map(|ladder| (job.shared + 1, ladder));
            let outcome =
                prefix.get_or_init(|| job.run_shared(&options)).clone().and_then(|shared| {
                    let began = Instant::now();
                    job.run(&shared, &options).inspect(|_| clock.stop(began))
                });
            if let Err(error) = outcome.map_err(E::from).and_then(|outcome| finish(job, outcome)) {
                failure.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
                stopped.store(true, Relaxed);
            }
        }
    };
    // Threads of their own, since a thread of the pool that waited for a prefix could be the one
    // training it. They all share the pool for the work within a job.
    // They cannot reach a pool that the caller has built, and the global one would ignore its size and
    // would hang after a fork. So there each works alone.
    let is_in_a_pool = rayon::current_thread_index().is_some();
    let help = || match is_in_a_pool {
        true => drop(ThreadPoolBuilder::new().num_threads(1).build().map(|own| own.install(work))),
        false => work(),
    };
    std::thread::scope(|scope| {
        (1..workers).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, help)));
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
