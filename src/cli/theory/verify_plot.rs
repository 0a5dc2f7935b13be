//! The figure of `lpqaoa verify --plot`.

use crate::claims::{Fit, Report};
use crate::plot::{Axis, Figure, Panel, Series};

/// One panel for each claim with a trend: a point for each instance, and the fitted lines.
pub fn figure(report: &Report) -> Figure {
    let panels = report.claims.iter().filter_map(|claim| {
        let measurement = claim.measurement.as_ref()?;
        let is_power_law = measurement.fits.iter().any(|fit| fit.power_law);
        let sizes = if is_power_law { Axis::log } else { Axis::linear }(&measurement.variable);
        let panel = Panel::new(claim.id, sizes, Axis::log(&measurement.quantity));
        Some(panel.with_all(measurement.fits.iter().enumerate().flat_map(series)))
    });
    Figure::new("", 2, panels)
}

fn series((color, fit): (usize, &Fit)) -> [Series; 2] {
    let [low, high] = fit.interval;
    let name = format!("{}: slope {:.2} [{low:.2}, {high:.2}]", fit.name, fit.slope);
    let line = fit.points.iter().map(|&(n, _)| (n, fit.at(n)));
    [Series::points("", fit.points.clone()).color(color), Series::line(name, line).color(color)]
}
