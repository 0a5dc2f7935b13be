//! The figure of `lpqaoa gap --plot`, drawn in double precision.

use crate::numerics::{LevelTable, Position, RBig, SecularSolver};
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

/// The point at a detuning, or `None` outside the interval.
fn at_detuning(solver: &SecularSolver, a1: &RBig, eta: f64) -> Option<Point> {
    // Near s = 0 the sum cancels, so it is taken exactly, as the solver takes it.
    let exact = RBig::try_from(eta).ok()?;
    let total = RBig::ONE + a1 + &exact;
    let s = ((a1 + &exact).max(RBig::ZERO) / total.clone().max(RBig::ONE)).to_f64().value();
    let mut heights = solver.roots(Position::Detuning(eta)).ok()?.map(|root| s * root.value());
    let offset = (exact / ((RBig::ONE + a1) * total)).to_f64().value();
    Some(Point { s, offset, heights: [heights.next()?, heights.next()?] })
}

/// The points of the whole interval in order, crowding toward the crossing.
fn whole_interval(table: &LevelTable, solver: &SecularSolver) -> anyhow::Result<Vec<Point>> {
    let (a1, s0) = (table.a1(), table.crossing().to_f64());
    let last_gap = solver.gap(Position::Schedule(1.0))?.value();
    let mut points = vec![
        Point { s: 0.0, offset: -s0, heights: [-1.0, 0.0] },
        Point { s: 1.0, offset: 1.0 - s0, heights: [0.0, last_gap] },
    ];
    for s in (1..400).map(|k| f64::from(k) / 400.0) {
        let heights = solver.roots(Position::Schedule(s))?.take(2).map(|root| s * root.value());
        let heights: Vec<f64> = heights.collect();
        points.push(Point { s, offset: s - s0, heights: [heights[0], heights[1]] });
    }
    let inward = (1..250).map(|k| a1.to_f64() * 0.5f64.powi(k)).flat_map(|eta| [-eta, eta]);
    points.extend(inward.chain([0.0]).filter_map(|eta| at_detuning(solver, a1.lower(), eta)));
    points.sort_by(|a, b| a.s.total_cmp(&b.s).then(a.offset.total_cmp(&b.offset)));
    Ok(points)
}

pub fn figure(table: &LevelTable) -> anyhow::Result<Figure> {
    let solver = SecularSolver::new(table)?;
    let (a1, s0) = (table.a1(), table.crossing().to_f64());
    let at_detuning = |eta| at_detuning(&solver, a1.lower(), eta);
    // At this detuning the gap has grown by a factor of √2.
    let width = table.gap_formula().to_f64() / s0 * table.a2().to_f64();
    let near: Vec<Point> =
        (-100..=100).filter_map(|k| at_detuning(0.04 * f64::from(k) * width)).collect();
    let whole = whole_interval(table, &solver)?;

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

#[cfg(test)]
mod tests {
    use super::*;

    /// The two levels of Grover search add up to `1 − s + s e`, and their product is `s (1 − s) e w₁`.
    #[test]
    fn every_drawn_point_lies_on_the_levels() {
        for (energy, others) in [("1e-30", 2u64), ("3", 6), ("1", (1 << 60) - 2), ("1e30", 48)] {
            let exact = RBig::from_str_decimal(energy).unwrap();
            let table = LevelTable::new([(RBig::ZERO, 1), (exact, others)]).unwrap();
            let (e, share) = (energy.parse::<f64>().unwrap(), 1.0 / (1.0 + 1.0 / others as f64));
            for point in whole_interval(&table, &SecularSolver::new(&table).unwrap()).unwrap() {
                let (s, trace) = (point.s, 1.0 - point.s + point.s * e);
                let [low, high] = point.heights.map(|height| 1.0 - s + height);
                // Each height is good to 42 ε, and is at most 1 + the trace in size.
                let error = 100.0 * f64::EPSILON * (1.0 + trace);
                assert!((low + high - trace).abs() <= error, "{energy} at {s}");
                let product = s * (1.0 - s) * e * share;
                assert!((low * high - product).abs() <= error * (1.0 + trace), "{energy} at {s}");
            }
        }
    }
}
