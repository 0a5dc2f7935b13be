//! The weight that a state has on each level of one cost.

use super::{Table, Weighing, tied_runs};
use crate::model::{Cost, Observable};
use crate::numerics::{EPS, LevelTable, WeighedLevels};
use crate::sim::{SimError, State};

/// The most computed values that are listed. Rounding may give one level several.
const MOST_VALUES: usize = 4 * LevelTable::MOST_LEVELS;
/// Levels that are too many for a table are gathered into this many bins.
const BINS: i32 = 4096;

/// The lowest of the values seen, and the highest.
#[derive(Clone)]
struct Values {
    lowest: Vec<f64>,
    /// Values from here on have been dropped.
    cut: f64,
    highest: f64,
}

impl Values {
    const NONE: Self = Self { lowest: Vec::new(), cut: f64::INFINITY, highest: f64::NEG_INFINITY };

    fn add(&mut self, value: f64) {
        self.highest = self.highest.max(value);
        self.lowest.extend((value < self.cut).then_some(value));
        if self.lowest.len() >= 2 * MOST_VALUES {
            self.tidy();
        }
    }

    fn tidy(&mut self) {
        self.lowest.sort_unstable_by(f64::total_cmp);
        self.lowest.dedup();
        self.cut = self.lowest.get(MOST_VALUES).map_or(self.cut, |first| first.min(self.cut));
        self.lowest.retain(|&value| value < self.cut);
    }

    /// The least and the greatest value of each level.
    fn spans(mut self, tie: f64) -> Vec<[f64; 2]> {
        self.tidy();
        let runs = tied_runs(&self.lowest, |&value| value, tie);
        let spans = Vec::from_iter(runs.map(|run| [run[0], run[run.len() - 1]]));
        let is_complete = self.cut.is_infinite() && spans.len() <= LevelTable::MOST_LEVELS;
        match spans[..] {
            [lowest, first, ..] if !is_complete => bins(lowest, first, self.highest),
            _ => spans,
        }
    }
}

/// The two lowest levels, and then bins of equal relative width up to the highest value.
fn bins(lowest: [f64; 2], first: [f64; 2], highest: f64) -> Vec<[f64; 2]> {
    let (origin, least) = (lowest[0], first[1] - lowest[0]);
    let ratio = ((highest - origin) / least).powf(f64::from(BINS).recip());
    let inner = (1..BINS).map(|k| (origin + least * ratio.powi(k)).clamp(first[1], highest));
    let mut edges = Vec::from_iter([first[1], highest].into_iter().chain(inner));
    edges.sort_unstable_by(f64::total_cmp);
    edges.dedup();
    [lowest, first].into_iter().chain(edges.windows(2).map(|pair| [pair[0], pair[1]])).collect()
}

impl Table {
    /// The weight and the last column's value of each row that has weight, and whose other columns are at
    /// most these limits.
    fn rows_within<'a>(&'a self, limits: &'a [f64]) -> impl Iterator<Item = (f64, f64)> + 'a {
        let is_within = move |&row: &usize| {
            self.weights[row] > 0.0
                && self.columns.iter().zip(limits).all(|(column, &limit)| column[row] <= limit)
        };
        let rows = (0..self.weights.len()).filter(is_within);
        rows.map(move |row| (self.weights[row], self.columns[limits.len()][row]))
    }
}

impl State {
    /// The levels of a cost without its constant, on the part of this state where each of `minimized` in turn
    /// is lowest. A level counts as touched unless its computed weight is exactly zero.
    pub(crate) fn weigh_levels(
        &self,
        cost: &Cost,
        minimized: &[&Cost],
    ) -> Result<WeighedLevels, SimError> {
        let (mut observables, mut limits) = (Vec::new(), Vec::new());
        let mut survey = |cost: &Cost, limits: &[f64]| {
            let cost = cost.without_constant();
            let value_error = cost.summation_error();
            observables.push(Observable::Value(cost));
            let weighing = Weighing::new(self.space(), &self.structure, observables.clone(), None)?
                .refined(self.space())?;
            let spans = self.values(&weighing, limits)?.spans(2.0 * value_error);
            Ok::<_, SimError>((weighing, spans, value_error))
        };
        for cost in minimized {
            let spans = survey(cost, &limits)?.1;
            limits.push(spans.first().map_or(f64::NEG_INFINITY, |lowest| lowest[1]));
        }
        let (weighing, spans, value_error) = survey(cost, &limits)?;
        let totals = |table: &Table| {
            let mut weights = vec![0.0; spans.len()];
            for (weight, value) in table.rows_within(&limits) {
                // Only a base that is weighed for an error bound has weight beyond the last level.
                if let Some(own) = weights.get_mut(spans.partition_point(|span| span[1] < value)) {
                    *own += weight;
                }
            }
            (2..weights.len()).for_each(|level| weights[level] += weights[level - 1]);
            weights
        };
        // A running total takes one more addition for each level.
        let weights = (weighing.means(self, &totals)?.into_iter().enumerate())
            .map(|(level, total)| total.widened(level as f64 * EPS * total.value()));
        Ok(WeighedLevels { weights: weights.collect(), spans, value_error })
    }

    fn values(&self, weighing: &Weighing, limits: &[f64]) -> Result<Values, SimError> {
        let add = |values: &mut Values, table: &Table| {
            table.rows_within(limits).for_each(|(_, value)| values.add(value));
        };
        let mut all = Values::NONE;
        for share in weighing.fold(self, Values::NONE, &add)? {
            all.cut = all.cut.min(share.cut);
            share
                .lowest
                .into_iter()
                .chain([share.highest])
                .filter(|x| x.is_finite())
                .for_each(|x| all.add(x));
        }
        Ok(all)
    }
}
