//! The figure of `lpqaoa gap --plot`, drawn in double precision.

use lpqaoa::numerics::{LevelTable, Position, SecularSolver};

use crate::plot::{Axis, Figure, Panel, Series};

/// The two lowest levels at one point, as heights above `1 − s`.
#[derive(Clone, Copy)]
struct Point {
    s: f64,
    /// `s − s₀`, which keeps its digits where `s` cannot resolve the crossing.
    offset: f64,
    heights: [f64; 2],
}

impl Point {
    fn gap(self) -> f64 {
        self.heights[1] - self.heights[0]
    }
}

pub fn figure(table: &LevelTable) -> anyhow::Result<Figure> {
    let solver = SecularSolver::new(table)?;
    let (a1, s0) = (table.a1().to_f64(), table.crossing().to_f64());
    // Detunings outside the interval have no roots, and are left out.
    let at_detuning = |eta: f64| {
        let s = (a1 + eta) / (1.0 + a1 + eta);
        let mut heights = solver.roots(Position::Detuning(eta)).ok()?.map(|root| s * root.value());
        let offset = eta / ((1.0 + a1) * (1.0 + a1 + eta));
        Some(Point { s, offset, heights: [heights.next()?, heights.next()?] })
    };
    // At this detuning the gap has grown by a factor of √2.
    let width = table.gap_formula().to_f64() / s0 * table.a2().to_f64();
    let near: Vec<Point> =
        (-100..=100).filter_map(|k| at_detuning(0.04 * f64::from(k) * width)).collect();

    let evenly = (1..400).map(|k| f64::from(k) / f64::from(400 - k) - a1);
    let inward = (0..250).map(|k| a1 * 0.5f64.powi(k)).flat_map(|eta| [-eta, eta]);
    let mut whole: Vec<Point> = evenly.chain(inward).chain([0.0]).filter_map(at_detuning).collect();
    let last_gap = solver.gap(Position::Schedule(1.0))?.value();
    whole.push(Point { s: 0.0, offset: -s0, heights: [-1.0, 0.0] });
    whole.push(Point { s: 1.0, offset: 1.0 - s0, heights: [0.0, last_gap] });
    whole.sort_by(|a, b| a.offset.total_cmp(&b.offset));

    let minimum = solver.minimum_gap();
    let unit = minimum.gap;
    let levels = |points: &[Point], place: &dyn Fn(&Point, f64) -> (f64, f64)| {
        [(0, "E₀"), (1, "E₁")].map(|(level, name)| {
            Series::line(name, points.iter().map(|point| place(point, point.heights[level])))
        })
    };
    let zoomed = || Axis::linear("(s − s₀) / minimum gap");
    let panels = [
        Panel::new("The two lowest levels", Axis::linear("s"), Axis::linear("energy"))
            .with_all(levels(&whole, &|point, height| (point.s, 1.0 - point.s + height))),
        Panel::new("The gap", Axis::linear("s"), Axis::log("E₁ − E₀"))
            .with(Series::line("gap", whole.iter().map(|point| (point.s, point.gap()))))
            .with(Series::points("minimum", [(minimum.s, unit)])),
        Panel::new(
            "The levels at the crossing",
            zoomed(),
            Axis::linear("(E − 1 + s) / minimum gap"),
        )
        .with_all(levels(&near, &|point, height| (point.offset / unit, height / unit))),
        Panel::new("The gap at the crossing", zoomed(), Axis::linear("gap / minimum gap"))
            .with(Series::line("gap", near.iter().map(|p| (p.offset / unit, p.gap() / unit))))
            .with(
                Series::points("paper's formula", [(0.0, table.gap_formula().to_f64() / unit)])
                    .hollow(),
            ),
    ];
    let title = format!("Minimum gap {unit:.6e}; the formula puts the crossing at s₀ = {s0:.6}");
    Ok(Figure::new(title, 2, panels))
}
