//! The figure of a finished run.

use super::{Axis, Figure, Panel, Series};
use crate::report::Distribution;
use crate::train::{self, Run, TrainError};

/// The distribution of the cost after each stage, the angles, and the loss during training.
pub fn run_figure(run: &Run) -> Result<Figure, TrainError> {
    let mut panels = vec![distribution(run)?];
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

fn distribution(run: &Run) -> Result<Panel, TrainError> {
    let protocol = run.protocol();
    let (labels, name) = (protocol.labels(), protocol.final_cost().and_then(|cost| cost.name()));
    let x = Axis::linear(if labels.maximizes() { "objective" } else { name.unwrap_or("cost") });
    let is_free = protocol.target().is_none_or(|target| target.constraints().is_empty());
    let y = Axis::log(if is_free { "P(as good)" } else { "P(feasible and as good)" });
    let mut panel = Panel::new("Distribution of the cost", x, y);
    for (stage, curve) in Distribution::new(run)?.0.into_iter().enumerate() {
        // The angles and the training are still worth a figure.
        let Ok(curve) = curve else {
            panel.title = "Distribution of the cost: out of reach".into();
            continue;
        };
        let shown = |(cost, probability)| (labels.objective(cost), probability);
        let points = curve.start.into_iter().chain(curve.rest).map(shown).collect();
        let name = if stage == 0 { "initial".into() } else { format!("stage {stage}") };
        panel = panel
            .with(Series::points("", curve.start.map(shown)).color(stage))
            .with(Series::line(name, steps(points)).color(stage));
    }
    Ok(panel)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Angles, Cost, Mixer, Protocol, Space, Stage, Target};
    use crate::train::RunOptions;

    #[test]
    fn a_curve_starts_at_the_success_probability_however_crowded_its_first_bin() {
        // The first of the 256 bins holds all values but one.
        let values = Vec::from_iter((1..16).map(f64::from).chain([1e4]));
        let cost = Cost::from_values(values).unwrap();
        let stage = Stage::new(Mixer::X, [&cost], &cost, 1).unwrap();
        let stage = stage.with_angles(Angles::new(&[0.3], &[0.4]).unwrap()).unwrap();
        for (best, start) in [(1, 1.0), (3, 15.0)] {
            let protocol = Protocol::new(Space::qubits(4).unwrap(), [stage.clone()]).unwrap();
            let target = Target::minimize(&cost).with_best(best).unwrap();
            let protocol = protocol.with_target(target).unwrap();
            let run = train::run(&protocol, &RunOptions::default().keeping_states()).unwrap();
            let panel = distribution(&run).unwrap();
            let expected = [best as f64 / 16.0, run.success_probability().unwrap()];
            for (series, expected) in panel.series.chunks(2).zip(expected) {
                let (dot, line) = (series[0].points[0], &series[1].points);
                assert!(dot == line[0] && dot.0 == start, "{dot:?}");
                let error = run.success_probability_error().unwrap();
                assert!((dot.1 - expected).abs() <= error, "{dot:?} {expected}");
                assert!(line.is_sorted() && line[line.len() - 1].0 == 1e4);
            }
            assert_eq!(panel.series.len(), 4);
        }
    }
}
