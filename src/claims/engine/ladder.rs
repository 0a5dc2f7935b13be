//! Claims about large sizes: a fixed list of instances, and the trends through them.

use super::{Fit, Measurement, Trial};
use crate::claims::ClaimError;

/// Checks or measures one instance of this size.
pub(crate) type Rung = fn(&mut Trial, usize) -> Result<(), ClaimError>;

/// The instances of a claim, and what is plotted against what.
#[derive(Clone, Copy)]
pub(crate) struct Ladder {
    /// Each size with its number of instances.
    pub sizes: &'static [(usize, usize)],
    /// What a full run adds. These come last, so that a case has one number in either run.
    pub larger: &'static [(usize, usize)],
    pub quantity: &'static str,
    pub variable: &'static str,
    /// Whether the trend is a power of the variable, and not an exponential.
    pub is_power_law: bool,
}

/// One value of a series.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub series: &'static str,
    pub x: f64,
    pub y: f64,
}

impl Ladder {
    /// The size of each case.
    pub(super) fn cases(&self, is_full: bool) -> Vec<usize> {
        let sizes = self.sizes.iter().chain(self.larger.iter().filter(|_| is_full));
        sizes.flat_map(|&(size, count)| std::iter::repeat_n(size, count)).collect()
    }

    /// A fit for each series, in the order in which they first occur.
    pub(super) fn measurement(&self, mut points: Vec<Point>) -> Measurement {
        let mut fits = Vec::new();
        while let Some(&Point { series, .. }) = points.first() {
            let own = points.extract_if(.., |point| point.series == series);
            fits.push(Fit::new(series, own.map(|p| (p.x, p.y)).collect(), self.is_power_law));
        }
        Measurement { quantity: self.quantity.into(), variable: self.variable.into(), fits }
    }
}
