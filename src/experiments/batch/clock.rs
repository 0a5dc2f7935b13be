//! Times a running job, and keeps the forecast of all jobs up to date.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::forecast::{Forecast, Parts};
use super::job::Job;
use crate::train::{Progress, ladder};

pub struct Countdown {
    pub forecast: Mutex<Forecast>,
    pub workers: usize,
    pub foretell: Box<dyn Fn(f64) + Send + Sync>,
}

impl Countdown {
    fn revise(&self, change: impl FnOnce(&mut Forecast)) {
        let forecast = &mut *self.forecast.lock().unwrap_or_else(PoisonError::into_inner);
        change(forecast);
        forecast.seconds_left().inspect(|seconds| (self.foretell)(seconds / self.workers as f64));
    }
}

#[derive(Default)]
struct Reading {
    /// The share of the job that the forecast has been told of.
    share: f64,
    /// The seconds between evaluations of one stage, and the latest evaluation.
    training: f64,
    latest: Option<(usize, Instant)>,
}

pub struct Clock {
    countdown: Arc<Countdown>,
    kind: String,
    guess: Parts,
    shared: usize,
    own: usize,
    /// The progress of its first own stage that is other jobs' work.
    climbed: u64,
    reading: Mutex<Reading>,
}

impl Clock {
    pub fn new(job: &Job, countdown: Arc<Countdown>) -> Self {
        let (shared, stages) = (job.shared, job.protocol.stages());
        let grown = stages.get(shared).filter(|stage| stage.grows_in_depth());
        let rungs = grown.into_iter().flat_map(|stage| ladder::depths(stage.depth()));
        let climbed =
            rungs.filter(|&rung| rung <= job.climbed).map(ladder::expected_evaluations).sum();
        let (kind, guess, own) = (job.kind(), job.parts(), stages.len() - shared);
        Self { countdown, kind, guess, shared, own, climbed, reading: Mutex::default() }
    }

    pub fn tick(&self, Progress { stage, done, total }: Progress) {
        // A stage's set-up is announced with a total of 1.
        let Some(before) = stage.checked_sub(self.shared + 1).filter(|_| total > 1) else { return };
        let (reading, now) =
            (&mut *self.reading.lock().unwrap_or_else(PoisonError::into_inner), Instant::now());
        if let Some((_, then)) =
            reading.latest.replace((stage, now)).filter(|latest| latest.0 == stage)
        {
            reading.training += (now - then).as_secs_f64();
        }
        let others = if before == 0 { self.climbed } else { 0 };
        let within = done.saturating_sub(others) as f64 / (total - others) as f64;
        let share = (before as f64 + within) / self.own as f64;
        if share > reading.share + 0.01 {
            self.countdown
                .revise(|forecast| forecast.plan(&self.kind, self.guess, reading.share - share));
            reading.share = share;
        }
    }

    /// `began` is when its own stages did.
    pub fn stop(&self, began: Instant) {
        let reading = self.reading.lock().unwrap_or_else(PoisonError::into_inner);
        let whole = began.elapsed().as_secs_f64();
        // A job that trains nothing cannot tell its parts apart.
        let training = match reading.latest {
            Some(_) => reading.training,
            None => whole * self.guess[0] / (self.guess[0] + self.guess[1]),
        };
        self.countdown.revise(|forecast| {
            forecast.plan(&self.kind, self.guess, reading.share - 1.0);
            forecast.measure(&self.kind, self.guess, [training, whole - training]);
        });
    }
}
