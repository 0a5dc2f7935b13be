//! The figure of a finished run.

use super::{Axis, Figure, Panel, Series};
use crate::model::Target;
use crate::sim::{Goal, Ranking, Settings, SimError};
use crate::train::{self, Run, RunOptions, TrainError};

/// The distribution of the cost after each stage, the angles, and the loss during training.
///
/// States that the run did not keep are worked out again with these `settings`.
pub fn run_figure(run: &Run, settings: Settings) -> Result<Figure, TrainError> {
    let mut panels = vec![distribution(run, settings)?];
    let history = |(result, number): (&train::StageResult, usize)| {
        let training = result.training();
        let mut points =
            Vec::from_iter(training.history().iter().map(|&(count, loss)| (count as f64, loss)));
        points.push((training.evaluations() as f64, points.last()?.1));
        let ending = if training.converged() == Some(false) { ", not converged" } else { "" };
        let title = format!("Training of stage {number}{ending}");
        let panel = Panel::new(title, Axis::log("evaluations"), Axis::linear("lowest loss so far"));
        Some(panel.with(Series::line("", steps(points)).color(number)))
    };
    panels.extend(run.stages().iter().zip(1..).filter_map(history));
    for ((result, stage), number) in run.stages().iter().zip(run.protocol().stages()).zip(1..) {
        let layers = || result.angles().layers().zip((1..).map(f64::from));
        let gamma = stage.phases().iter().enumerate().map(|(phase, cost)| {
            // Angles of costs of any scale are comparable once they are times the cost's largest weight.
            let weights = cost.constant_and_terms().1.iter().map(|term| term.weight.value.abs());
            let unit = Some(weights.fold(0.0, f64::max)).filter(|&unit| unit > 0.0).unwrap_or(1.0);
            let factor = if unit == 1.0 { String::new() } else { format!("{} ", short(unit)) };
            let name = format!("{factor}γ of {}", cost.name().unwrap_or("the phase"));
            Series::points(name, layers().map(|((row, _), layer)| (layer, unit * row[phase])))
                .joined()
        });
        let beta = Series::points("β", layers().map(|((_, beta), layer)| (layer, beta)));
        let title = format!("Angles of stage {number} ({})", stage.mixer().name());
        let panel = Panel::new(title, Axis::linear("layer"), Axis::linear("radians"));
        panels.push(panel.with_all(gamma).with(beta.joined().hollow().color(6)));
    }
    Ok(Figure::new("", if panels.len() > 4 { 3 } else { 2 }, panels))
}

fn short(number: f64) -> f64 {
    format!("{number:.3e}").parse().unwrap_or(number)
}

/// The corners of a function that keeps each value until the next point.
fn steps(points: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    let corners = points.windows(2).flat_map(|pair| [pair[0], (pair[1].0, pair[0].1)]);
    corners.chain(points.last().copied()).collect()
}

/// For each value, the probability of a feasible state that is at least as good.
fn distribution(run: &Run, settings: Settings) -> Result<Panel, TrainError> {
    let (mut protocol, stages) = (run.protocol().clone(), 0..=run.stages().len());
    let mut optimum = run.optimum().cloned();
    if let Some(cost) = protocol.final_cost().filter(|_| optimum.is_none()) {
        protocol = protocol.clone().with_target(Target::minimize(cost))?;
        optimum = Goal::checked(&protocol, settings, false)?.as_ref().map(Goal::optimum);
    }
    let (labels, name) = (protocol.labels(), protocol.final_cost().and_then(|cost| cost.name()));
    let x = Axis::linear(if labels.maximizes() { "objective" } else { name.unwrap_or("cost") });
    let Some((target, optimum)) = protocol.target().zip(optimum) else {
        return Ok(Panel::new("", x, Axis::log("")));
    };
    let is_kept = stages.clone().all(|stage| run.state_after(stage).is_some());
    let options = RunOptions::default().with_settings(settings).keeping_states();
    let again = (!is_kept).then(|| train::run(run.protocol(), &options)).transpose()?;
    let y = if target.constraints().is_empty() { "P(as good)" } else { "P(feasible and as good)" };
    let mut panel = Panel::new("Distribution of the cost", x, Axis::log(y));
    let ranking = Ranking { objective: target.objective(), span: optimum.span, is_binned: true };
    let constant = target.objective().constant_and_terms().0;
    for stage in stages {
        let Some(state) = again.as_ref().unwrap_or(run).state_after(stage) else { continue };
        let tally = match state.tally(target.constraints(), Some(ranking)) {
            // The angles and the training are still worth a figure.
            Err(SimError::TooLong { .. }) => {
                panel.title = "Distribution of the cost: out of reach".into();
                continue;
            }
            tally => tally?,
        };
        let mut sum = 0.0;
        let points = tally.bins.iter().filter(|bin| bin.0 > 0.0).filter_map(|&(mass, value)| {
            sum += mass;
            // A probability within its rounding error has no place on a logarithmic axis.
            let is_resolved = sum > state.probability_with_error(sum).error();
            is_resolved.then(|| (labels.objective(value + constant), sum))
        });
        let points: Vec<_> = points.collect();
        let name = if stage == 0 { "initial".into() } else { format!("stage {stage}") };
        panel = panel
            .with(Series::points("", points.first().copied()).color(stage))
            .with(Series::line(name, steps(points)).color(stage));
    }
    Ok(panel)
}
