//! Geometric means, medians, bootstrap intervals and paired wins.

use crate::model::ModelError;
use crate::problems::numpy::Numpy;

const RESAMPLES: usize = 20_000;

/// A way to sum up a sample in one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Statistic {
    /// The arithmetic mean.
    Mean,
    /// The geometric mean, which is NaN if a value is negative.
    GeometricMean,
    /// The median.
    Median,
}

/// One or more numbers, none of them NaN, such as one result for each instance.
#[derive(Clone, Debug, PartialEq)]
pub struct Sample(Vec<f64>);

impl Sample {
    /// Refuses an empty list and NaN. Infinite values, such as the cost of probability 0, are allowed.
    pub fn new(values: impl IntoIterator<Item = f64>) -> Result<Self, ModelError> {
        let values: Vec<f64> = values.into_iter().collect();
        ModelError::check_range("the size of a sample", values.len(), 1, u32::MAX as usize)?;
        match values.iter().any(|value| value.is_nan()) {
            true => Err(ModelError::out_of_range("a value of the sample", "NaN", "a number")),
            false => Ok(Self(values)),
        }
    }

    /// The statistic of the sample.
    pub fn summary(&self, statistic: Statistic) -> f64 {
        let count = self.0.len() as f64;
        match statistic {
            Statistic::Mean => self.0.iter().sum::<f64>() / count,
            Statistic::GeometricMean if matches!(self.0[..], [only] if only >= 0.0) => self.0[0],
            Statistic::GeometricMean => {
                (self.0.iter().map(|value| value.ln()).sum::<f64>() / count).exp()
            }
            Statistic::Median => quantiles(self.0.clone(), [0.5])[0],
        }
    }

    /// The first and third quartiles, interpolated linearly as NumPy does.
    pub fn quartiles(&self) -> [f64; 2] {
        quantiles(self.0.clone(), [0.25, 0.75])
    }

    /// The 95% percentile interval of the statistic over 20,000 resamples.
    pub fn bootstrap_interval(&self, statistic: Statistic, seed: u64) -> [f64; 2] {
        let mut random = Numpy::new(seed);
        let mut resample = || {
            let values = self.0.iter().map(|_| self.0[random.below(self.0.len() as u32) as usize]);
            Self(values.collect()).summary(statistic)
        };
        quantiles((0..RESAMPLES).map(|_| resample()).collect(), [0.025, 0.975])
    }

    /// At how many places this sample is strictly above the other, which must be as long.
    pub fn paired_wins(&self, other: &Self) -> Result<usize, ModelError> {
        let expected = self.0.len() as u128;
        ModelError::check_length("the other sample", other.0.len(), expected, "one a pair")?;
        Ok(self.0.iter().zip(&other.0).filter(|(ours, theirs)| ours > theirs).count())
    }
}

fn quantiles<const N: usize>(mut values: Vec<f64>, fractions: [f64; N]) -> [f64; N] {
    values.sort_by(f64::total_cmp);
    fractions.map(|fraction| {
        let place = fraction * (values.len() - 1) as f64;
        let (low, high) = (values[place.floor() as usize], values[place.ceil() as usize]);
        if low == high { low } else { low * (1.0 - place.fract()) + high * place.fract() }
    })
}
