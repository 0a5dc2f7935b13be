//! The real numbers that a case draws, kept so that they can be replayed and varied.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

/// Later draws of a case are left to its random stream.
const MOST_KEPT: usize = 4096;
/// A search keeps a normal draw within so many deviations.
const WIDEST_NORMAL: f64 = 4.0;
/// Gives a normal draw about the spread that a uniform one has in its coordinate.
const NORMAL_STRETCH: f64 = 2.5;

/// Numbers under the names of their draws. A change of one size then leaves the other draws in place.
pub(super) type Table = BTreeMap<String, Vec<f64>>;

/// Where a draw may lie.
#[derive(Clone, Copy, Debug)]
pub(super) enum Domain {
    Linear(f64, f64),
    Logarithmic(f64, f64),
    Normal,
}

impl Domain {
    fn clamp(self, value: f64) -> f64 {
        match self {
            Self::Linear(a, b) | Self::Logarithmic(a, b) => value.max(a.min(b)).min(a.max(b)),
            Self::Normal => value,
        }
    }

    /// A sine folds the line onto the domain. So a search meets no wall, and an extreme at either end
    /// becomes a smooth maximum.
    fn value_at(self, coordinate: f64) -> f64 {
        let between = |low: f64, high: f64| low + (high - low) * (0.5 + 0.5 * coordinate.sin());
        self.clamp(match self {
            Self::Linear(low, high) => between(low, high),
            Self::Logarithmic(low, high) => between(low.ln(), high.ln()).exp(),
            Self::Normal => WIDEST_NORMAL * (coordinate / NORMAL_STRETCH).sin(),
        })
    }

    /// The coordinates of the ends, and of zero if it lies between them.
    fn landmarks(self) -> Vec<f64> {
        match self {
            Self::Linear(a, b) if a * b < 0.0 => {
                vec![self.coordinate_of(0.0), -FRAC_PI_2, FRAC_PI_2]
            }
            Self::Normal => vec![0.0],
            _ => vec![-FRAC_PI_2, FRAC_PI_2],
        }
    }

    fn coordinate_of(self, value: f64) -> f64 {
        let arc = |sine: f64| if sine.is_nan() { 0.0 } else { sine.clamp(-1.0, 1.0).asin() };
        let within = |x: f64, low: f64, high: f64| arc(2.0 * (x - low) / (high - low) - 1.0);
        match self {
            Self::Linear(low, high) => within(value, low, high),
            Self::Logarithmic(low, high) => within(value.ln(), low.ln(), high.ln()),
            Self::Normal => NORMAL_STRETCH * arc(value / WIDEST_NORMAL),
        }
    }
}

/// What takes the place of the random numbers, as far as it reaches.
#[derive(Clone, Debug, Default)]
pub(super) enum Given {
    #[default]
    Nothing,
    Values(Arc<Table>),
    Coordinates(Arc<Table>),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tape {
    pub given: Given,
    drawn: BTreeMap<String, Vec<(f64, Domain)>>,
    length: usize,
}

impl Tape {
    /// The next number of this name: the given one, or else the `fresh` one.
    pub fn next(&mut self, name: &str, fresh: f64, domain: Domain) -> f64 {
        if self.length == MOST_KEPT || !fresh.is_finite() {
            return fresh;
        }
        let drawn = self.drawn.entry(name.into()).or_default();
        let entry = |table: &Table| table.get(name)?.get(drawn.len()).copied();
        let given = match &self.given {
            Given::Nothing => None,
            // A fresh magnitude can be a rounding beyond its range, and must replay as it was.
            Given::Values(table) => {
                entry(table).filter(|&value| value != fresh).map(|value| domain.clamp(value))
            }
            Given::Coordinates(table) => entry(table).map(|at| domain.value_at(at)),
        };
        drawn.push((given.unwrap_or(fresh), domain));
        self.length += 1;
        given.unwrap_or(fresh)
    }

    pub fn values(&self) -> Table {
        self.table(|value, _| value)
    }

    pub fn coordinates(&self) -> Table {
        self.table(|value, domain| domain.coordinate_of(value))
    }

    /// For each number, in the order of a table, the coordinates at which an extreme is likely.
    pub fn landmarks(&self) -> Vec<Vec<f64>> {
        self.drawn.values().flatten().map(|(_, domain)| domain.landmarks()).collect()
    }

    fn table(&self, entry: impl Fn(f64, Domain) -> f64) -> Table {
        let column = |drawn: &[(f64, Domain)]| drawn.iter().map(|&(x, of)| entry(x, of)).collect();
        self.drawn.iter().map(|(name, drawn)| (name.clone(), column(drawn))).collect()
    }
}
