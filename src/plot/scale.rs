//! The range and the labelled ticks of an axis.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use super::{Axis, AxisKind};

/// Works in coordinates: a value itself, or its decimal logarithm on a log axis.
#[derive(Clone)]
pub struct Scale {
    range: Range<f64>,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    pub(super) fn coordinate(&self, value: f64) -> Option<f64> {
        let coordinate = if matches!(self.kind, AxisKind::Log) { value.log10() } else { value };
        (coordinate.abs() < 1e300).then_some(coordinate)
    }

    /// A scale that holds all of `coordinates`, with a margin.
    pub(super) fn fit(&self, coordinates: impl Iterator<Item = f64>) -> Scale {
        let hull = coordinates.map(|x| (x, x)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = hull.unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs());
        let is_spread = high - low > 1e-9 * size + 1e-300;
        let margin = if is_spread { 0.05 * (high - low) } else { 0.5f64.max(0.1 * size) };
        let range = low - margin..high + margin;
        match &self.kind {
            AxisKind::Linear => Scale { ticks: linear_ticks(&range), range },
            AxisKind::Log => Scale { ticks: log_ticks(&range), range },
            AxisKind::Categories(names) => Scale {
                range: -0.5..names.len().max(1) as f64 - 0.5,
                ticks: (0..).map(f64::from).zip(names.iter().cloned()).collect(),
            },
        }
    }
}

impl Scale {
    /// The number of characters in the longest label.
    pub fn widest_label(&self) -> usize {
        self.ticks.iter().map(|(_, label)| label.chars().count()).max().unwrap_or(0)
    }

    /// Drops each label that would touch the one before it, on an axis as long as so many letters.
    pub fn uncrowded(mut self, letters: f64) -> Self {
        let (per_unit, mut free_from) = (letters / (self.range.end - self.range.start), f64::MIN);
        for (coordinate, label) in &mut self.ticks {
            let (middle, half) = (*coordinate * per_unit, label.chars().count() as f64 / 2.0 + 1.0);
            if middle - half < free_from {
                label.clear();
            } else {
                free_from = middle + half;
            }
        }
        self
    }
}

/// Three to eight multiples of 1, 2 or 5 times a power of ten.
fn linear_ticks(range: &Range<f64>) -> Vec<(f64, String)> {
    let rough = (range.end - range.start) / 7.0;
    let exponent = rough.log10().floor() as i32;
    let unit = 10f64.powi(exponent);
    let factor = [1, 2, 5].into_iter().find(|&factor| factor as f64 * unit >= rough).unwrap_or(10);
    let step = factor as f64 * unit;
    let multiples = (range.start / step).ceil() as i64..=(range.end / step).floor() as i64;
    multiples.map(|k| (k as f64 * step, decimal(k * factor, exponent))).collect()
}

fn log_ticks(range: &Range<f64>) -> Vec<(f64, String)> {
    let decades = range.end - range.start;
    if decades < 0.8 {
        let values = linear_ticks(&(10f64.powf(range.start)..10f64.powf(range.end)));
        return values.into_iter().map(|(value, label)| (value.log10(), label)).collect();
    }
    let exponents = range.start.floor() as i32..=range.end.floor() as i32;
    let ticks: Vec<(f64, String)> = if decades < 2.5 {
        let tick = |exponent, k| (f64::from(exponent) + (k as f64).log10(), decimal(k, exponent));
        exponents.flat_map(|exponent| [1, 2, 5].map(|k| tick(exponent, k))).collect()
    } else {
        let stride = (decades / 7.0).ceil() as i32;
        let kept = exponents.filter(|exponent| exponent % stride == 0);
        kept.map(|exponent| (exponent.into(), format!("10{}", superscript(exponent)))).collect()
    };
    ticks.into_iter().filter(|(coordinate, _)| range.contains(coordinate)).collect()
}

/// `digits · 10^exponent`, through text so that no binary rounding shows.
fn decimal(digits: i64, exponent: i32) -> String {
    let value: f64 = format!("{digits}e{exponent}").parse().expect("this is a float literal");
    let is_plain = digits == 0 || (1e-4..1e5).contains(&value.abs());
    if is_plain { format!("{value}") } else { format!("{value:e}") }.replace('-', "−")
}

fn superscript(exponent: i32) -> String {
    let raised = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| raised[digit as usize]);
    exponent.to_string().chars().map(raise).collect()
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (first, last): (i32, i32)) -> i32 {
        let share = (value - self.range.start) / (self.range.end - self.range.start);
        first + (share.clamp(0.0, 1.0) * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let ticks = self.ticks.iter().filter(|_| !hint.weight().allow_light_points());
        ticks.map(|&(coordinate, _)| coordinate).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        let tick = self.ticks.iter().find(|(coordinate, _)| coordinate == value);
        tick.map(|(_, label)| super::draw::printable(label)).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis, values: [f64; 2]) -> String {
        let scale = axis.fit(values.into_iter().filter_map(|value| axis.coordinate(value)));
        scale.ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_numbers() {
        assert_eq!(labels(&Axis::linear(""), [0.0, 1.0]), "0 0.2 0.4 0.6 0.8 1");
        assert_eq!(labels(&Axis::linear(""), [-2e8, 2e8]), "−2e8 −1e8 0 1e8 2e8");
        assert_eq!(labels(&Axis::log(""), [0.01, 0.5]), "0.01 0.02 0.05 0.1 0.2 0.5");
        assert_eq!(labels(&Axis::log(""), [1e-12, 1.0]), "10⁻¹² 10⁻¹⁰ 10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻² 10⁰");
    }

    #[test]
    fn crowded_labels_are_dropped() {
        // The axis spans 1.1, so ticks are four letters apart, and "0.2" with its margins takes five.
        let scale = Axis::linear("").fit([0.0, 1.0].into_iter()).uncrowded(22.5);
        let labels: Vec<_> = scale.ticks.iter().map(|(_, label)| label.as_str()).collect();
        assert_eq!(labels, ["0", "0.2", "", "0.6", "", "1"]);
    }
}
