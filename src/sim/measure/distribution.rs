//! The distribution and the expectation of any cost.

use std::collections::HashMap;

use super::{Table, Weighing, tied_runs};
use crate::model::{Cost, Observable};
use crate::numerics::{Enclosure, Estimate};
use crate::sim::{SimError, State, check_memory};

/// What one value of a cost takes, in the maps of the shares and in the lists.
const BYTES_A_VALUE: f64 = 96.0;

impl State {
    /// The mean of a cost. The state may be one whose levels are counted.
    ///
    /// # Errors
    /// If the cost does not fit the space, or can be neither counted nor visited state by state.
    pub fn expectation(&self, cost: &Cost) -> Result<Estimate, SimError> {
        cost.check_fits(self.space())?;
        let varying = cost.without_constant();
        let weighing = Weighing::new(self.space(), &self.structure, vec![], Some(varying.clone()))?;
        let add = |sum: &mut f64, table: &Table| {
            *sum += table.weights.iter().zip(&table.columns[0]).map(|(w, x)| w * x).sum::<f64>();
        };
        let mean = weighing.refined(self.space())?.fold(self, 0.0, &add)?.iter().sum();
        // An observable of norm 1 errs no more than the total probability does.
        let error = varying.size() * self.probability_with_error(1.0).error();
        Ok(Estimate::new(mean, error).widened(varying.summation_error()) + constant(cost))
    }

    /// Each value of a cost on which the state has weight, ascending, with its probability. Values that
    /// differ only by rounding are one.
    ///
    /// # Errors
    /// As for [`State::expectation`], and if the values might not fit in memory. Counting needs a cost whose
    /// values are evenly spaced.
    pub fn distribution(&self, cost: &Cost) -> Result<Vec<(Estimate, Estimate)>, SimError> {
        cost.check_fits(self.space())?;
        let (space, varying) = (self.space(), cost.without_constant());
        let observables = vec![Observable::Value(varying.clone())];
        let weighing = Weighing::new(space, &self.structure, observables, None)?;
        if self.structure.code().with([&varying]).is_none() {
            let bytes = BYTES_A_VALUE * space.dimension() as f64;
            check_memory(bytes, || "the distribution of an unevenly spaced cost".into())?;
        }
        let add = |masses: &mut HashMap<u64, f64>, table: &Table| {
            let rows = table.columns[0].iter().zip(&table.weights).filter(|row| *row.1 > 0.0);
            // Adding zero turns −0 into 0.
            rows.for_each(|(x, weight)| *masses.entry((x + 0.0).to_bits()).or_default() += weight);
        };
        let shares = weighing.refined(space)?.fold(self, HashMap::new(), &add)?;
        let rows = shares.into_iter().flatten().map(|(bits, mass)| (f64::from_bits(bits), mass));
        let mut rows = Vec::from_iter(rows);
        // The sort is stable, so equal values are added in the order of their shares.
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));

        let (error, constant) = (varying.summation_error(), constant(cost));
        let level = |run: &[(f64, f64)]| {
            let value = Estimate::new(run[0].0, error).widened(run[run.len() - 1].0 - run[0].0);
            let mass: f64 = run.iter().map(|row| row.1).sum();
            (value + constant, self.probability_with_error(mass.min(1.0)))
        };
        Ok(tied_runs(&rows, |row| row.0, 2.0 * error).map(level).collect())
    }
}

fn constant(cost: &Cost) -> Estimate {
    Estimate::from(&Enclosure::exact(cost.exact_constant().to_rational()))
}
