//! Single states, by tracing an elimination backward from its generating polynomial.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::elimination::{Growing, Table};
use super::network::{Entry, Group, Network};
use super::semiring::{Least, Semiring, surprise};
use crate::parallel;

/// The shots that one random stream serves.
const STREAM_SHOTS: usize = 256;

/// A part of a state that is still to be chosen: it must give a table's entry this level.
#[derive(Clone, Copy)]
struct Open<W> {
    table: usize,
    /// `None` until the step's digit is chosen. Then the level is that of its first so many inputs.
    inputs: Option<usize>,
    level: i64,
    /// The sum over all ways to choose it.
    weight: W,
}

/// One way to go on with an open part: perhaps a digit, and what then is open in its place.
struct Choice<W> {
    digit: Option<(usize, usize)>,
    parts: Vec<Open<W>>,
}

struct Trace<'a, W> {
    network: &'a Network,
    tables: Vec<Table<W>>,
}

fn product<W: Semiring>(parts: &[Open<W>]) -> W {
    parts.iter().fold(W::ONE, |product, part| product.times(part.weight))
}

impl<'a, W: Semiring> Trace<'a, W> {
    fn new(
        network: &'a Network,
        groups: Option<&[Group]>,
        weigh: &(dyn Fn(Entry) -> W + Sync),
    ) -> Self {
        Self {
            network,
            tables: network.eliminate(groups, weigh, true).into_iter().flatten().collect(),
        }
    }

    /// The whole state, open, at each packed level that has weight.
    fn roots(&self) -> Vec<(u64, Open<W>)> {
        let table = self.tables.len() - 1;
        let root = |(level, weight)| {
            ((level + self.network.offset) as u64, Open { table, inputs: None, level, weight })
        };
        self.tables[table].at(&[]).terms().map(root).collect()
    }

    fn product_of(&self, inputs: &[usize], digits: &[usize]) -> Growing<W> {
        inputs.iter().fold(Growing::one(), |so_far, &input| {
            let mut next = Growing::zero();
            next.add_product(so_far.view(), self.tables[input].at(digits));
            next
        })
    }

    /// The choices for a part, or `None` if nothing is left to choose in it.
    fn choices(&self, part: Open<W>, digits: &mut [usize]) -> Option<Vec<Choice<W>>> {
        let step = self.network.step_of(part.table)?;
        let Some(count) = part.inputs else {
            let count = step.factor.map_or(1, |factor| self.network.dimensions[factor]);
            let choice = |digit: usize| {
                step.factor.inspect(|&factor| digits[factor] = digit);
                let weight = self.product_of(&step.inputs, digits).view().at(part.level);
                let parts = vec![Open { inputs: Some(step.inputs.len()), weight, ..part }];
                (weight != W::ZERO).then(|| Choice { digit: step.factor.zip(Some(digit)), parts })
            };
            return Some((0..count).filter_map(choice).collect());
        };
        let (&table, earlier) = step.inputs[..count].split_last()?;
        let before = self.product_of(earlier, digits);
        let split = |(level, weight)| {
            let rest = Open {
                inputs: Some(count - 1),
                level: part.level - level,
                weight: before.view().at(part.level - level),
                ..part
            };
            (rest.weight != W::ZERO).then(|| Choice {
                digit: None,
                parts: vec![rest, Open { table, inputs: None, level, weight }],
            })
        };
        Some(self.tables[table].at(digits).terms().filter_map(split).collect())
    }
}

/// An item with the chance of its weight, or `None` if there is none.
fn draw<T>(mut items: Vec<T>, weight: impl Fn(&T) -> f64, random: &mut Pcg64) -> Option<T> {
    let mut left = items.iter().map(&weight).sum::<f64>() * random.random::<f64>();
    let is_hit = |item: &T| {
        left -= weight(item);
        left < 0.0
    };
    let place =
        items.iter().position(is_hit).or_else(|| items.iter().rposition(|item| weight(item) > 0.0));
    Some(items.swap_remove(place.unwrap_or(items.len().checked_sub(1)?)))
}

impl Network {
    /// Measures the product state times a factor on each level, of which `gain` gives the squared size.
    /// A state that is drawn is kept with the `chance` of its level and basis index, and else drawn again.
    pub fn sample(
        &self,
        groups: &[Group],
        gain: &(dyn Fn(u64) -> f64 + Sync),
        chance: &(dyn Fn(u64, u128) -> f64 + Sync),
        shots: usize,
        seed: u64,
    ) -> Vec<u128> {
        let trace = Trace::new(self, Some(groups), &|entry| entry.mass);
        let roots: Vec<_> = trace
            .roots()
            .into_iter()
            .map(|(level, root)| (gain(level) * root.weight, level, root))
            .collect();
        let streams = parallel::map_chunks(shots, STREAM_SHOTS, |shots| {
            let mut random = Pcg64::new(Pcg64::seed_from_u64(seed).random(), shots.start as u128);
            random = Pcg64::from_rng(&mut random);
            let shot = |_| loop {
                let mut digits = vec![0; self.dimensions.len()];
                let root = draw(roots.iter().collect(), |root| root.0, &mut random);
                let mut open = Vec::from_iter(root.map(|root| root.2));
                while let Some(part) = open.pop() {
                    let choices = trace.choices(part, &mut digits).unwrap_or_default();
                    if let Some(choice) =
                        draw(choices, |choice| product(&choice.parts), &mut random)
                    {
                        choice.digit.inspect(|&(factor, digit)| digits[factor] = digit);
                        open.extend(choice.parts);
                    }
                }
                let index = self.index(&digits);
                if root.is_none_or(|root| random.random::<f64>() < chance(root.1, index)) {
                    break index;
                }
            };
            shots.map(shot).collect::<Vec<_>>()
        });
        streams.concat()
    }

    /// The `count` likeliest basis indices of that state, with their probabilities. It leaves out states
    /// of probability zero.
    pub fn most_likely(
        &self,
        groups: &[Group],
        gain: &dyn Fn(u64) -> f64,
        count: usize,
    ) -> Vec<(u128, f64)> {
        let least = self.least(
            Some(groups),
            &|entry| surprise(entry.mass),
            &|level| surprise(gain(level)),
            count,
        );
        let probability = |(level, digits): (u64, Vec<usize>)| {
            let masses =
                groups.iter().map(|group| group.amplitude(&self.dimensions, &digits).norm_sqr());
            (self.index(&digits), masses.product::<f64>() * gain(level))
        };
        least.into_iter().map(probability).collect()
    }

    /// The levels and digits of the `count` states of least rank, in ascending order. A state's rank sums
    /// those of its entries and of its level, and `i64::MAX` leaves it out.
    ///
    /// A partial state's weight is that of its best completion, so the search never goes astray.
    pub fn least(
        &self,
        groups: Option<&[Group]>,
        of_entry: &(dyn Fn(&Entry) -> i64 + Sync),
        of_level: &dyn Fn(u64) -> i64,
        count: usize,
    ) -> Vec<(u64, Vec<usize>)> {
        #[derive(Clone)]
        struct Partial {
            level: u64,
            digits: Vec<usize>,
            closed: Least,
            open: Vec<Open<Least>>,
        }
        let trace = Trace::new(self, groups, &|entry| Least::new(of_entry(&entry), entry.index));
        let (mut queue, mut found) = (BTreeMap::new(), Vec::new());
        for (level, root) in trace.roots() {
            let closed = Least::new(of_level(level), 0);
            let partial =
                Partial { level, digits: vec![0; self.dimensions.len()], closed, open: vec![root] };
            queue.insert(closed.times(root.weight), partial);
        }
        queue.remove(&Least::ZERO);
        while let Some((best, mut partial)) = queue.pop_first().filter(|_| found.len() < count) {
            let Some(part) = partial.open.pop() else {
                found.push((partial.level, partial.digits));
                continue;
            };
            let Some(choices) = trace.choices(part, &mut partial.digits) else {
                queue
                    .insert(best, Partial { closed: partial.closed.times(part.weight), ..partial });
                continue;
            };
            let others = partial.closed.times(product(&partial.open));
            for choice in choices {
                let (weight, is_full) =
                    (others.times(product(&choice.parts)), queue.len() + found.len() >= count);
                if !is_full || queue.last_key_value().is_some_and(|(worst, _)| weight < *worst) {
                    let mut next = partial.clone();
                    choice.digit.inspect(|&(factor, digit)| next.digits[factor] = digit);
                    next.open.extend(choice.parts);
                    queue.insert(weight, next);
                    is_full.then(|| queue.pop_last());
                }
            }
        }
        found
    }
}
