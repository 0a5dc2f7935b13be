//! Single points, by tracing an elimination backward from its last table.

use std::collections::BTreeMap;

use rand::RngExt;
use rand_pcg::Pcg64;

use super::table::{Polynomial, Table, terms};
use super::{Entries, Least, Schedule, Semiring};

/// A part of a point that is still to be chosen: it must give a table's entry this level.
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

/// An elimination with all its tables.
pub struct Trace<'a, W> {
    schedule: &'a Schedule,
    tables: Vec<Table<W>>,
}

fn product<W: Semiring>(parts: &[Open<W>]) -> W {
    parts.iter().fold(W::ONE, |product, part| product.times(&part.weight))
}

impl<'a, W: Semiring + Copy> Trace<'a, W> {
    /// Points on levels that are not wanted may be missing from it.
    pub fn new(
        schedule: &'a Schedule,
        given: Entries<W>,
        is_wanted: &dyn Fn(i64) -> bool,
        advance: &dyn Fn(f64),
    ) -> Self {
        Self {
            schedule,
            tables: schedule
                .tables(given, Some(is_wanted), advance)
                .into_iter()
                .flatten()
                .collect(),
        }
    }

    /// The whole point, open, at each level that has weight.
    fn roots(&self) -> impl Iterator<Item = Open<W>> {
        let table = self.tables.len() - 1;
        let root = move |(level, &weight)| Open { table, inputs: None, level, weight };
        terms(self.tables[table].at(&[])).map(root)
    }

    fn product_of(&self, inputs: &[usize], digits: &[usize]) -> Polynomial<W> {
        inputs.iter().fold(Polynomial::one(), |so_far, &input| {
            let mut next = Polynomial::zero();
            next.add_product(so_far.view(), self.tables[input].at(digits));
            next
        })
    }

    /// The choices for a part, or `None` if nothing is left to choose in it.
    fn choices(&self, part: Open<W>, digits: &mut [usize]) -> Option<Vec<Choice<W>>> {
        let step = self.schedule.step_of(part.table)?;
        let Some(count) = part.inputs else {
            let count = step.factor.map_or(1, |factor| self.schedule.dimensions[factor]);
            let choice = |digit: usize| {
                step.factor.inspect(|&factor| digits[factor] = digit);
                let weight = self.product_of(&step.inputs, digits).at(part.level);
                let parts = vec![Open { inputs: Some(step.inputs.len()), weight, ..part }];
                (weight != W::ZERO).then(|| Choice { digit: step.factor.zip(Some(digit)), parts })
            };
            return Some((0..count).filter_map(choice).collect());
        };
        let (&table, earlier) = step.inputs[..count].split_last()?;
        let before = self.product_of(earlier, digits);
        let split = |(level, &weight)| {
            let (last, level) = (Open { table, inputs: None, level, weight }, part.level - level);
            let rest = Open { inputs: Some(count - 1), level, weight: before.at(level), ..part };
            (rest.weight != W::ZERO).then(|| Choice { digit: None, parts: vec![rest, last] })
        };
        Some(terms(self.tables[table].at(digits)).filter_map(split).collect())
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

impl Trace<'_, f64> {
    /// Draws points, as their level and digits, with the chance of their weight times `of_level`.
    pub fn sampler(
        &self,
        of_level: &dyn Fn(i64) -> f64,
    ) -> impl Fn(&mut Pcg64) -> (i64, Vec<usize>) + Sync + use<'_> {
        let roots =
            Vec::from_iter(self.roots().map(|root| (of_level(root.level) * root.weight, root)));
        move |random| {
            let mut digits = vec![0; self.schedule.dimensions.len()];
            let root = draw(roots.iter().collect(), |root| root.0, random).map(|root| root.1);
            let mut open = Vec::from_iter(root);
            while let Some(part) = open.pop() {
                let choices = self.choices(part, &mut digits).unwrap_or_default();
                if let Some(choice) = draw(choices, |choice| product(&choice.parts), random) {
                    choice.digit.inspect(|&(factor, digit)| digits[factor] = digit);
                    open.extend(choice.parts);
                }
            }
            (root.map_or(0, |root| root.level), digits)
        }
    }
}

impl Trace<'_, Least> {
    /// The digits of the `count` points of least rank, in ascending order. `of_level` adds to the rank.
    ///
    /// A partial point's weight is that of its best completion, so the search never goes astray.
    pub fn least(&self, of_level: &dyn Fn(i64) -> i64, count: usize) -> Vec<Vec<usize>> {
        #[derive(Clone)]
        struct Partial {
            digits: Vec<usize>,
            closed: Least,
            open: Vec<Open<Least>>,
        }
        let (mut queue, mut found) = (BTreeMap::new(), Vec::new());
        for root in self.roots() {
            let (closed, digits) =
                (Least::new(of_level(root.level), 0), vec![0; self.schedule.dimensions.len()]);
            queue.insert(closed.times(&root.weight), Partial { digits, closed, open: vec![root] });
            (queue.len() > count).then(|| queue.pop_last());
        }
        queue.remove(&Least::ZERO);
        while let Some((best, mut partial)) = queue.pop_first().filter(|_| found.len() < count) {
            let Some(part) = partial.open.pop() else {
                found.push(partial.digits);
                continue;
            };
            let Some(choices) = self.choices(part, &mut partial.digits) else {
                queue.insert(
                    best,
                    Partial { closed: partial.closed.times(&part.weight), ..partial },
                );
                continue;
            };
            let others = partial.closed.times(&product(&partial.open));
            for choice in choices {
                let (weight, is_full) =
                    (others.times(&product(&choice.parts)), queue.len() + found.len() >= count);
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
