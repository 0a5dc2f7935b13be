//! `lpqaoa reproduce --replay`: the shipped angles, evaluated again.

use std::collections::HashSet;

use anstream::eprintln;
use anyhow::ensure;

use super::{Outcomes, run};
use crate::cli::shell::Status;
use crate::experiments::{self, Experiment, Job};

/// Evaluates those of the first `runs` runs of each row that are in `shipped`. Returns what it found,
/// by the keys of the original jobs, and whether that agrees with what is stored.
pub fn replay(
    experiments: &[Experiment],
    runs: usize,
    shipped: &Outcomes,
) -> anyhow::Result<(Outcomes, Status)> {
    let (mut seen, mut replays) = (HashSet::new(), Vec::<(String, &Job, Job)>::new());
    for (experiment, row) in experiments.iter().flat_map(|e| e.rows.iter().map(move |row| (e, row)))
    {
        for trial in row.trials.iter().take(runs).filter(|trial| seen.insert(trial.job.key())) {
            let Some(stored) = shipped.get(trial.job.key()) else { continue };
            let start = trial.start.map_or(String::new(), |start| format!(", start {start}"));
            let label = format!(
                "{} {} at depth {}, instance {}{start}",
                experiment.name, row.method, row.depth, trial.instance
            );
            replays.push((label, &trial.job, trial.job.replay(stored)?));
        }
    }
    ensure!(!replays.is_empty(), "none of these runs ships; without --replay they are trained");
    eprintln!(
        "Replaying {} of the shipped runs. This checks the simulation, not the training.",
        replays.len()
    );
    let found = run(&experiments::distinct(replays.iter().map(|replay| &replay.2)), None, false)?;

    let (mut outcomes, mut largest) = (Outcomes::new(), 0.0f64);
    for (label, job, replay) in &replays {
        let outcome = &found[replay.key()];
        for deviation in job.deviations(&shipped[job.key()], outcome) {
            largest = largest.max(deviation.share());
            if deviation.share() > 1.0 {
                eprintln!(
                    "mismatch in {label}: {} is {:e}, but {:e} is stored, and rounding explains {:.1e}",
                    deviation.name, deviation.replayed, deviation.stored, deviation.allowed
                );
            }
        }
        outcomes.insert(job.key().into(), outcome.clone());
    }
    if largest <= 1.0 {
        eprintln!(
            "All agree with their stored results; the largest difference is {largest:.1e} of what rounding may explain."
        );
    }
    Ok((outcomes, if largest > 1.0 { Status::Failed } else { Status::Done }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::batch::shipped;

    #[test]
    fn a_result_that_is_off_in_its_seventh_digit_is_a_mismatch() {
        let entry = experiments::EXPERIMENTS.iter().find(|entry| entry.name == "two-level-budget");
        let experiments = [experiments::experiment(entry.unwrap()).unwrap()];
        let mut stored = shipped::outcomes().unwrap();
        assert!(replay(&experiments, 1, &stored).unwrap().1 == Status::Done);
        let first = stored.get_mut(experiments[0].rows[0].trials[0].job.key()).unwrap();
        *first.values.get_mut(experiments::metric::PROBABILITY).unwrap() *= 1.0 + 1e-7;
        assert!(replay(&experiments, 1, &stored).unwrap().1 == Status::Failed);
        assert!(replay(&experiments, 1, &Outcomes::new()).is_err());
    }
}
