//! Which jobs to run, and who runs them. Both depend on the settings alone, never on what is stored.

use std::collections::HashSet;

use super::design::Row;
use super::job::Job;

/// The jobs without repeats, in order.
pub fn distinct<'a>(jobs: impl IntoIterator<Item = &'a Job>) -> Vec<&'a Job> {
    let mut seen = HashSet::new();
    jobs.into_iter().filter(|job| seen.insert(job.key())).collect()
}

/// The first `runs` jobs of each row, for as many rows as fit in `seconds` of one core, cheapest first.
/// Jobs that are shipped are left out.
/// If no row fits, as many jobs of the cheapest as do. A job's own budget is never cut.
pub fn select<'a>(
    rows: impl IntoIterator<Item = &'a Row>,
    runs: usize,
    mut seconds: f64,
    is_shipped: impl Fn(&Job) -> bool,
) -> Vec<&'a Job> {
    let jobs = |row: &'a Row| {
        row.trials
            .iter()
            .take(runs)
            .map(|trial| &trial.job)
            .filter(|job| !is_shipped(job))
            .collect()
    };
    let mut rows: Vec<Vec<&Job>> = rows.into_iter().map(jobs).collect();
    rows.retain(|jobs| !jobs.is_empty());
    let time = |jobs: &[&Job]| jobs.iter().map(|job| job.seconds()).sum::<f64>();
    rows.sort_by(|a, b| time(a).total_cmp(&time(b)));
    let is_whole = rows.first().is_some_and(|cheapest| time(cheapest) <= seconds);
    let batches: Vec<&[&Job]> = match is_whole {
        true => rows.iter().map(Vec::as_slice).collect(),
        false => rows.iter().take(1).flat_map(|row| row.chunks(1)).collect(),
    };
    let affordable = batches.into_iter().take_while(|batch| {
        seconds -= time(batch);
        seconds >= 0.0
    });
    distinct(affordable.flatten().copied())
}

/// Share `index` of `count`. The longest jobs are dealt first, each to the share with the least work.
pub fn shard<'a>(jobs: &[&'a Job], index: usize, count: usize) -> Vec<&'a Job> {
    let mut order: Vec<usize> = (0..jobs.len()).collect();
    order.sort_by(|&a, &b| jobs[b].seconds().total_cmp(&jobs[a].seconds()));
    let mut loads = vec![0.0f64; count.min(jobs.len())];
    order.retain(|&job| {
        let lightest = (0..loads.len()).min_by(|&a, &b| loads[a].total_cmp(&loads[b])).unwrap_or(0);
        loads[lightest] += jobs[job].seconds();
        lightest == index
    });
    order.sort_unstable();
    order.into_iter().map(|job| jobs[job]).collect()
}
