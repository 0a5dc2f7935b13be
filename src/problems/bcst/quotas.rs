//! Quotas for a user who has no preference.

/// Spreads what the sites take over the labels as evenly as possible, the first labels getting more.
pub fn even_quotas(cardinalities: &[usize], labels: usize) -> Vec<usize> {
    let taken = cardinalities.iter().fold(0, |sum: usize, &ones| sum.saturating_add(ones));
    (0..labels).map(|label| taken / labels + usize::from(label < taken % labels)).collect()
}
