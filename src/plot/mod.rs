//! Figures, described as data and drawn as SVG. All text is escaped.

mod design;
mod draw;
mod run;
mod scale;

use std::path::Path;

pub use design::design_figure;
pub use run::run_figure;

use crate::formats::{FileError, write_atomically};

/// Titled panels in a grid.
pub struct Figure {
    title: String,
    columns: usize,
    panels: Vec<Panel>,
}

impl Figure {
    /// Panels fill rows of `columns` from the left. An empty title takes no room.
    pub(crate) fn new(
        title: impl Into<String>,
        columns: usize,
        panels: impl IntoIterator<Item = Panel>,
    ) -> Self {
        Self { title: title.into(), columns: columns.max(1), panels: panels.into_iter().collect() }
    }

    /// A whole SVG document, which can also stand inside HTML.
    pub fn to_svg(&self) -> String {
        draw::figure(self).expect("drawing into a string cannot fail")
    }

    /// Writes it as SVG.
    pub fn save(&self, path: &Path) -> Result<(), FileError> {
        write_atomically(path, |file| file.write_all(self.to_svg().as_bytes()))
    }
}

/// One pair of axes, which fit themselves to the series. The legend goes underneath.
pub(crate) struct Panel {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
}

impl Panel {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, series: Vec::new() }
    }

    pub fn with(self, series: Series) -> Self {
        self.with_all([series])
    }

    pub fn with_all(mut self, series: impl IntoIterator<Item = Series>) -> Self {
        self.series.extend(series);
        self
    }
}

pub(crate) struct Axis {
    label: String,
    kind: AxisKind,
}

enum AxisKind {
    Linear,
    Log,
    Categories(Vec<String>),
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), kind: AxisKind::Linear }
    }

    /// Values that are not positive are left out.
    pub fn log(label: impl Into<String>) -> Self {
        Self { label: label.into(), kind: AxisKind::Log }
    }

    /// The names stand at 0, 1, 2 and so on. Long names read best on the vertical axis.
    pub fn categories(
        label: impl Into<String>,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let names = names.into_iter().map(Into::into).collect();
        Self { label: label.into(), kind: AxisKind::Categories(names) }
    }
}

/// Points that share a style. One with an empty name stays out of the legend.
pub(crate) struct Series {
    name: String,
    points: Vec<(f64, f64)>,
    /// Each error bar, by its two ends.
    bars: Vec<[(f64, f64); 2]>,
    is_joined: bool,
    marker: Option<Marker>,
    color: Option<usize>,
}

#[derive(Clone, Copy)]
enum Marker {
    Filled,
    Hollow,
}

impl Series {
    pub fn line(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { is_joined: true, marker: None, ..Self::points(name, points) }
    }

    pub fn points(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (name, points) = (name.into(), points.into_iter().collect());
        Self {
            name,
            points,
            bars: Vec::new(),
            is_joined: false,
            marker: Some(Marker::Filled),
            color: None,
        }
    }

    /// Joins the points by a line.
    pub fn joined(self) -> Self {
        Self { is_joined: true, ..self }
    }

    pub fn hollow(self) -> Self {
        Self { marker: Some(Marker::Hollow), ..self }
    }

    /// Takes this colour of the palette, instead of the one for its place in the panel.
    pub fn color(self, index: usize) -> Self {
        Self { color: Some(index), ..self }
    }

    /// Vertical error bars: the lowest and highest `y` of each point.
    pub fn y_intervals(mut self, intervals: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let pairs = self.points.iter().zip(intervals);
        self.bars.extend(pairs.map(|(&(x, _), (low, high))| [(x, low), (x, high)]));
        self
    }

    /// Horizontal error bars: the lowest and highest `x` of each point.
    pub fn x_intervals(mut self, intervals: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let pairs = self.points.iter().zip(intervals);
        self.bars.extend(pairs.map(|(&(_, y), (low, high))| [(low, y), (high, y)]));
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text() {
        let name = "<script>&\u{0}";
        let panel = Panel::new(name, Axis::categories(name, [name]), Axis::log(name))
            .with(Series::points(name, [(0.0, 2.0)]).y_intervals([(1.0, 3.0)]));
        let svg = Figure::new(name, 1, [panel]).to_svg();
        assert_eq!(svg.matches("&lt;script&gt;&amp;").count(), 6);
        assert!(!svg.contains("<script") && !svg.contains('\u{0}'));
    }

    #[test]
    fn points_without_a_place_are_left_out() {
        let points = [(1.0, 1.0), (2.0, 0.0), (f64::NAN, 1.0), (3.0, f64::INFINITY)];
        let panel = |points: &[(f64, f64)]| {
            Panel::new("", Axis::linear("x"), Axis::log("y"))
                .with(Series::points("", points.to_vec()))
        };
        let svg = Figure::new("", 2, [panel(&points), panel(&[])]).to_svg();
        assert_eq!(svg.matches("<circle").count(), 1);
    }
}
