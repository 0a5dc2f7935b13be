//! An experiment's figure, with the panels of the paper's.

use crate::experiments::Statistic;
use crate::experiments::{Estimate, Experiment, Layout, Summary, metric};
use crate::plot::{Axis, Figure, Panel, Series};

/// A quantity, its label, and how its axis is scaled.
type Quantity = (&'static str, &'static str, fn(&'static str) -> Axis);

const OUTCOMES: [Quantity; 3] = [
    (metric::COST, "Total cost (RTS99 × resource units)", Axis::log),
    (metric::PROBABILITY, "Success probability", Axis::log),
    (metric::LOSS, "Loss", Axis::linear),
];
const GRADIENTS: [Quantity; 3] = [
    (metric::LOSS_GRADIENT, "Normalized gradient RMS, loss", Axis::log),
    (metric::OBJECTIVE_GRADIENT, "Normalized gradient RMS, objective", Axis::log),
    (metric::ALIGNMENT, "Alignment with the target", Axis::linear),
];

/// `None` if nothing has been run.
pub fn figure(experiment: &Experiment, rows: &[Summary]) -> Option<Figure> {
    let quantities = match experiment.layout {
        Layout::Gradients => &GRADIENTS[..],
        layout if experiment.is_published || layout == Layout::Sizes => &OUTCOMES[..2],
        _ => &OUTCOMES[..],
    };
    let mut panels = Vec::new();
    for group in rows.chunk_by(|a, b| a.group == b.group || experiment.layout == Layout::Sizes) {
        for &quantity in quantities
            .iter()
            .filter(|(name, ..)| group.iter().any(|row| row.resolved(name).is_some()))
        {
            panels.push(match experiment.layout {
                Layout::Methods => by_method(group, quantity, experiment.average),
                Layout::Sizes => by_size(experiment, group, quantity),
                Layout::Depths | Layout::Gradients => by_depth(group, quantity),
            });
        }
    }
    (!panels.is_empty()).then(|| Figure::new(&experiment.title, panels.len().min(2), panels))
}

fn ends(estimate: &Estimate, spread: Option<[f64; 2]>) -> (f64, f64) {
    spread.map_or((estimate.value, estimate.value), Into::into)
}

/// The method of these rows, marked if one of them rests on only some of its runs.
fn name_of(rows: &[&Summary]) -> String {
    let is_partial = rows.iter().any(|row| (1..row.runs_planned).contains(&row.runs));
    format!("{}{}", rows[0].method, if is_partial { " (partial)" } else { "" })
}

fn by_method(rows: &[Summary], (name, label, axis): Quantity, average: Statistic) -> Panel {
    let names = rows.iter().rev().map(|row| format!("{}, p={}", name_of(&[row]), row.depth));
    let places = || rows.iter().rev().zip((0..).map(f64::from));
    let found = || places().filter_map(|(row, place)| Some((row.resolved(name)?, place)));
    let instances = found().flat_map(|(estimate, place)| {
        estimate.instances.values().map(move |&value| (value, place - 0.22))
    });
    let paper: Vec<_> =
        places().filter_map(|(row, place)| Some((row.comparison(name)?, place + 0.22))).collect();
    let (legend, spread): (_, fn(&Estimate) -> _) = match average {
        Statistic::Median => ("median, quartiles", |estimate| estimate.quartiles),
        _ => ("geometric mean, 95% interval", |estimate| estimate.interval),
    };
    let centres = Series::points(legend, found().map(|(estimate, place)| (estimate.value, place)));
    Panel::new(&rows[0].group, axis(label), Axis::categories("", names))
        .with(Series::points("instances", instances).hollow().color(0))
        .with(
            centres
                .x_intervals(found().map(|(estimate, _)| ends(estimate, spread(estimate))))
                .color(0),
        )
        .with_all((!paper.is_empty()).then(|| Series::points("paper", paper).color(1)))
}

fn by_size(experiment: &Experiment, rows: &[Summary], (name, label, axis): Quantity) -> Panel {
    let methods = rows.iter().take_while(|row| row.group == rows[0].group).enumerate();
    let series = methods.flat_map(|(color, first)| {
        let own = rows.iter().zip(&experiment.rows).filter(|(row, _)| row.method == first.method);
        let found = own
            .filter_map(|(row, planned)| Some((planned.variables() as f64, row.resolved(name)?)));
        let instances = found.clone().flat_map(|(size, estimate)| {
            estimate.instances.values().map(move |&value| (size, value))
        });
        let means =
            Series::points(&first.method, found.map(|(size, estimate)| (size, estimate.value)));
        [means.joined().color(color), Series::points("", instances).hollow().color(color)]
    });
    Panel::new("", Axis::linear("Variables N (hollow: instances)"), axis(label)).with_all(series)
}

/// The rows of each method, wherever they stand.
fn curves(rows: &[Summary]) -> Vec<Vec<&Summary>> {
    let mut curves = Vec::<Vec<&Summary>>::new();
    for row in rows {
        match curves.iter_mut().find(|curve| curve[0].method == row.method) {
            Some(curve) => curve.push(row),
            None => curves.push(vec![row]),
        }
    }
    curves
}

fn by_depth(rows: &[Summary], (name, label, axis): Quantity) -> Panel {
    let depths = || rows.iter().filter(|row| row.runs > 0).map(|row| row.depth);
    // Depth 0 has no place on a logarithmic axis, and is left to the table.
    let is_wide =
        depths().max() >= depths().filter(|&depth| depth > 0).min().map(|least| 8 * least);
    let x = if is_wide {
        Axis::log("Depth p (bars: quartiles)")
    } else {
        Axis::linear("Depth p (bars: quartiles)")
    };
    let mut panel = Panel::new(&rows[0].group, x, axis(label));
    let mut has_paper = false;
    for (color, method) in curves(rows).iter().enumerate() {
        let found =
            || method.iter().filter_map(|row| Some((row.depth as f64, row.resolved(name)?)));
        if found().next().is_none() {
            continue;
        }
        let line = Series::points(
            name_of(method),
            found().map(|(depth, estimate)| (depth, estimate.value)),
        )
        .joined();
        panel = panel.with(
            line.y_intervals(found().map(|(_, estimate)| ends(estimate, estimate.quartiles)))
                .color(color),
        );
        let paper: Vec<_> = method
            .iter()
            .filter_map(|row| Some((row.depth as f64, row.comparison(name)?)))
            .collect();
        if !paper.is_empty() {
            let legend =
                if std::mem::replace(&mut has_paper, true) { "" } else { "paper (hollow)" };
            panel = panel.with(Series::points(legend, paper).hollow().color(color));
        }
    }
    panel
}
