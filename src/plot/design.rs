//! The figure of a design.

use super::{Axis, Figure, Panel, Series};
use crate::report::{DesignReport, Measure, Price};

/// Each candidate's and each rival's probability against the size of its shot, with lines of equal total cost.
pub fn design_figure(report: &DesignReport) -> Figure {
    let point = |price: &Price| (price.shot_size.max(1.0), price.success_probability);
    // Candidates far below guessing would only squeeze the others.
    let floor =
        0.3 * report.guessing.success_probability.min(report.winner().price.success_probability);
    let shown = || report.candidates.iter().filter(|own| own.price.success_probability >= floor);
    let rivals = [
        ("guessing", Some(report.guessing)),
        ("amplification", report.amplification),
        ("enumeration", report.enumeration),
    ];
    let sizes = shown()
        .map(|own| own.price)
        .chain(rivals.iter().filter_map(|own| own.1))
        .map(|own| point(&own).0);
    let (least, most) =
        sizes.fold((f64::MAX, 1.0), |(least, most), size| (size.min(least), size.max(most)));
    let x = Axis::log(if report.measure == Measure::Cx {
        "CX gates of a shot"
    } else {
        "resource units of a shot"
    });
    let mut panel = Panel::new("Designs and their rivals", x, Axis::log("success probability"));
    for (factor, color) in [(1.0, 6), (10.0, 7)] {
        let cost = factor * report.winner().price.total_cost;
        let sizes =
            (0..=60).map(|step| least * (most.min(cost) / least).powf(f64::from(step) / 60.0));
        let line =
            sizes.map(|size| (size, 1.0 - 0.01f64.powf(size / cost))).filter(|own| own.1 >= floor);
        panel = panel.with(Series::line(format!("total cost {cost:.1e}"), line).color(color));
    }
    for (color, name) in ["one stage", "more stages"].into_iter().enumerate() {
        let own = shown().filter(|own| (own.protocol.stages().len() > 1) == (color == 1));
        let best = report.best(color == 1).map(|own| point(&own.price));
        panel = panel
            .with(Series::points(name, own.map(|own| point(&own.price))).hollow().color(color));
        panel = panel.with(Series::points("", best).color(color));
    }
    let rivals = rivals.into_iter().zip(2..).filter_map(|((name, price), color)| {
        Some(Series::points(name, [point(&price?)]).color(color))
    });
    Figure::new("", 1, [panel.with_all(rivals)])
}
