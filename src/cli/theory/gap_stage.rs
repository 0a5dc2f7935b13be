//! `lpqaoa gap --stage`.

use std::path::Path;

use anstream::eprintln;
use anyhow::Context;

use crate::claims::{GapFinding, LevelSource, ReferenceGap, StageGap};
use crate::cli::run::load;
use crate::cli::shell::{self, Options, Status};
use crate::train::RunOptions;

/// A wider enclosure does not fix two digits of the gap.
const USEFUL_WIDTH: f64 = 1e-2;

pub fn execute(file: &Path, stage: usize, options: &Options) -> anyhow::Result<Status> {
    let protocol = load(file)?;
    shell::show_set_ups();
    let run = RunOptions::default().with_seed(options.seed).with_forecast(shell::long_run_notice());
    let report =
        StageGap::new(&protocol, stage, &run).with_context(|| file.display().to_string())?;
    if options.json {
        shell::print_json(&report)?;
    } else {
        shell::print(&describe(report.finding()))?;
    }
    match report.finding() {
        GapFinding::Enclosed { actual, .. } if actual.relative_width > USEFUL_WIDTH => {
            eprintln!("the levels are too uncertain for a relative width of {USEFUL_WIDTH}");
            Ok(Status::Inconclusive)
        }
        _ => Ok(Status::Done),
    }
}

fn describe(finding: &GapFinding) -> String {
    match finding {
        GapFinding::Enclosed { reference, actual, ideal, why_no_ideal } => {
            let interval = |own: &ReferenceGap| format!("[{}, {}]", own.gap.lower, own.gap.upper);
            let mut rows = vec![
                ["near s".into(), actual.s.clone()],
                ["paper's formula".into(), actual.formula.clone()],
                ["lowest level's weight".into(), actual.lowest_weight.clone()],
                [
                    "reference".into(),
                    match reference {
                        0 => "the initial state".into(),
                        stage => format!("the output of stage {stage}"),
                    },
                ],
            ];
            let missing = why_no_ideal.as_ref().map(|cause| format!("none: {cause}"));
            let ideal = ideal.as_deref().map(interval).or(missing).filter(|_| *reference > 0);
            rows.extend(ideal.map(|ideal| ["ideal reference's gap".into(), ideal]));
            let rows = Vec::from_iter(rows.into_iter().map(Vec::from));
            let basis = match actual.weights {
                LevelSource::Counted => "Certified from exact counts of the levels.",
                LevelSource::Simulated => {
                    "The intervals rest on the simulator's error bounds, which are tested, not proved."
                }
            };
            format!("{}\n{basis}", shell::table(&["minimum gap", &interval(actual)], &rows))
        }
        GapFinding::Measured { measured_gap, s, floor } => format!(
            "measured gap  {measured_gap:.3}\nnear s        {s:.3}\n\n\
             Measured by Lanczos iteration, not certified. Unless that missed an eigenvalue, the minimum\n\
             is at least {:.3}.",
            (1e3 * floor).floor() / 1e3
        ),
    }
}
