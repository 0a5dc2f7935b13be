//! The state of the branch and bound. Its bounds are valid after every step.

use std::collections::BTreeMap;

use dashu_ratio::RBig;

use super::sample::{Sample, Sampler, floor_between, stretch_below};
use crate::numerics::Enclosure;

/// An interval's floor, and the sample at its left end.
type Key = (RBig, usize);

pub(super) struct BranchAndBound<'a> {
    sampler: Sampler<'a>,
    samples: Vec<Sample>,
    /// The sample with the lowest upper bound on the gap.
    best: usize,
    /// Invariant: the intervals cover `[0, 1]`. The value is the sample at the right end.
    intervals: BTreeMap<Key, usize>,
}

impl<'a> BranchAndBound<'a> {
    pub fn new(sampler: Sampler<'a>) -> Self {
        let (samples, last) = (vec![sampler.start()], sampler.end());
        let mut search = Self { sampler, samples, best: 0, intervals: BTreeMap::new() };
        let last = search.add_sample(last);
        search.add_interval(0, last);
        search
    }

    /// At most the gap at every `s`.
    pub fn floor(&self) -> &RBig {
        &self.lowest().0
    }

    /// At least the gap at the witness.
    pub fn ceiling(&self) -> &RBig {
        self.samples[self.best].gap.upper()
    }

    pub fn witness(&self) -> &RBig {
        &self.samples[self.best].s
    }

    /// The number of samples between the two ends.
    pub fn samples(&self) -> usize {
        self.samples.len() - 2
    }

    pub fn minimizers(&self) -> Enclosure {
        let start = [self.witness().clone(), self.witness().clone()];
        let widen =
            |[first, last]: [RBig; 2], (_, [a, b]): (_, [RBig; 2])| [first.min(a), last.max(b)];
        let [first, last] = self.stretches().fold(start, widen);
        Enclosure::between(first, last)
    }

    pub fn split_lowest(&mut self) {
        self.split(&self.lowest().clone());
    }

    /// Whether there was one to split.
    pub fn split_stretch_wider_than(&mut self, width: &RBig) -> bool {
        let wide = self.stretches().find(|(_, [first, last])| last - first > *width);
        wide.map(|(key, _)| key.clone()).map(|key| self.split(&key)).is_some()
    }

    /// The parts of the intervals that may hold the minimum.
    fn stretches(&self) -> impl Iterator<Item = (&Key, [RBig; 2])> {
        let undecided = self.intervals.iter().take_while(|((floor, _), _)| floor <= self.ceiling());
        undecided.map(|(key, &right)| {
            (key, stretch_below(&self.samples[key.1], &self.samples[right], self.ceiling()))
        })
    }

    fn lowest(&self) -> &Key {
        self.intervals.keys().next().expect("the intervals cover [0, 1]")
    }

    fn split(&mut self, key: &Key) {
        let (left, right) = (key.1, self.intervals.remove(key).expect("the key is an interval's"));
        let middle =
            self.add_sample(self.sampler.between(&self.samples[left], &self.samples[right]));
        self.add_interval(left, middle);
        self.add_interval(middle, right);
    }

    fn add_sample(&mut self, sample: Sample) -> usize {
        if sample.gap.upper() < self.ceiling() {
            self.best = self.samples.len();
        }
        self.samples.push(sample);
        self.samples.len() - 1
    }

    fn add_interval(&mut self, left: usize, right: usize) {
        self.intervals
            .insert((floor_between(&self.samples[left], &self.samples[right]), left), right);
    }
}
