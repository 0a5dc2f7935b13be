//! The steps of an elimination, chosen and costed before any table is filled.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::order::{entries, least_fill, neighbours};
use super::table::{ALL_LEVELS, Bounds, Polynomial, Table, terms};
use super::{Entries, Semiring};

/// The work of looking an entry up, in products of coefficients.
const LOOKUP: f64 = 40.0;
/// Each of the two searches for an order may cost this share of the work, and at most this much.
const SEARCH_SHARE: f64 = 0.1;
const LONGEST_SEARCH: f64 = 3e9;
/// No search makes an order cheaper by more than this.
pub const GREATEST_GAIN: f64 = 100.0;

/// A given table, as far as the cost of eliminating depends on it.
#[derive(Clone, Debug)]
pub struct Shape {
    /// Its factors, ascending.
    pub scope: Vec<usize>,
    /// Its highest level less its lowest.
    pub span: f64,
}

/// One factor summed out, or at the end none. Tables are numbered: the given ones, then those of the steps.
#[derive(Debug)]
pub(super) struct Step {
    pub factor: Option<usize>,
    pub inputs: Vec<usize>,
    made: Shape,
    /// The work that is done before it.
    behind: f64,
}

/// Where one order leads.
#[derive(Debug, Default)]
struct Course {
    steps: Vec<Step>,
    work: f64,
    /// The coefficients that are held at one time, and those of all tables.
    peak: f64,
    total: f64,
}

#[derive(Debug)]
pub struct Schedule {
    pub(super) dimensions: Vec<usize>,
    shapes: Vec<Shape>,
    /// Big integers gain one machine word for so much span.
    span_per_word: f64,
    course: Course,
}

impl Schedule {
    /// One greedy order, for factors with so many digits. The error is a width that it could not get
    /// below, and that no memory holds.
    pub fn new(
        dimensions: Vec<usize>,
        shapes: Vec<Shape>,
        span_per_word: f64,
    ) -> Result<Self, usize> {
        let near = neighbours(dimensions.len(), &shapes);
        let order = least_fill(&dimensions, near, 0.0, &mut Pcg64::seed_from_u64(0))?;
        let blank = Self { dimensions, shapes, span_per_word, course: Course::default() };
        Ok(Self { course: blank.follow(&order), ..blank })
    }

    /// Searches for a cheaper order, and more briefly where some other method takes only `rival` work.
    pub fn improve(&mut self, rival: f64) {
        let (count, mut random) = (self.dimensions.len(), Pcg64::seed_from_u64(1));
        let near = neighbours(count, &self.shapes);
        let can_afford = |best: &Self, spent: f64| {
            best.work() < GREATEST_GAIN * rival
                && spent < LONGEST_SEARCH.min(SEARCH_SHARE * best.work().min(rival))
        };
        let of_a_move = 300.0 * (count + self.shapes.len()) as f64;
        let of_a_greedy = of_a_move + (count * (4000 + 2 * count)) as f64;
        for tries in 1..400 {
            if !can_afford(self, f64::from(tries) * of_a_greedy) {
                break;
            }
            let noise = 0.5 * f64::from(tries % 2);
            if let Ok(order) = least_fill(&self.dimensions, near.clone(), noise, &mut random) {
                self.try_order(&order);
            }
        }
        // Least fill-in sees neither the lengths of the polynomials nor the steps ahead.
        let mut spent = of_a_move;
        while count > 1 && can_afford(self, spent) {
            let mut order = self.order();
            let moved = order.remove(random.random_range(0..count));
            order.insert(random.random_range(0..count), moved);
            self.try_order(&order);
            spent += of_a_move;
        }
    }

    fn try_order(&mut self, order: &[usize]) {
        let course = self.follow(order);
        if course.work <= self.course.work {
            self.course = course;
        }
    }

    /// Goes through the elimination with each table reduced to its shape.
    fn follow(&self, order: &[usize]) -> Course {
        let (mut turns, given) = (vec![0; order.len()], self.shapes.len());
        order.iter().enumerate().for_each(|(turn, &factor)| turns[factor] = turn);
        let first_turn =
            |scope: &[usize]| scope.iter().map(|&f| turns[f]).min().unwrap_or(order.len());
        let mut waiting = vec![Vec::new(); order.len() + 1];
        (0..given).for_each(|table| waiting[first_turn(&self.shapes[table].scope)].push(table));
        let words = |span: f64| (span + 1.0) * (1.0 + span / self.span_per_word).floor();
        let entries = |scope: &[usize]| entries(&self.dimensions, scope.iter().copied());
        // An entry's place takes the room of two coefficients. A given entry is one term.
        let mut sizes = Vec::from_iter(self.shapes.iter().map(|shape| 3.0 * entries(&shape.scope)));
        let mut held: f64 = sizes.iter().sum();
        let mut course = Course { peak: held, total: held, ..Course::default() };
        for turn in 0..=order.len() {
            let (factor, mut inputs) =
                (order.get(turn).copied(), std::mem::take(&mut waiting[turn]));
            let shape = |table: usize| {
                self.shapes.get(table).unwrap_or_else(|| &course.steps[table - given].made)
            };
            let spread = |table: usize| if table < given { 0.0 } else { shape(table).span };
            inputs.sort_by(|&a, &b| spread(a).total_cmp(&spread(b)));
            let (mut made, mut so_far, mut products) =
                (Shape { scope: vec![], span: 0.0 }, 0.0, 0.0);
            for &input in &inputs {
                products += LOOKUP + words(so_far) * words(spread(input));
                so_far += spread(input);
                made.span += shape(input).span;
                made.scope
                    .extend(shape(input).scope.iter().filter(|&&other| Some(other) != factor));
            }
            made.scope.sort_unstable();
            made.scope.dedup();
            let (behind, size) = (course.work, entries(&made.scope) * (2.0 + words(made.span)));
            course.work += entries(&made.scope) * entries(factor.as_slice()) * products;
            (course.peak, course.total) = (course.peak.max(held + size), course.total + size);
            held += size - inputs.iter().map(|&input| sizes[input]).sum::<f64>();
            waiting[first_turn(&made.scope)].push(sizes.len());
            sizes.push(size);
            course.steps.push(Step { factor, inputs, made, behind });
        }
        course
    }

    /// Each factor once.
    pub fn order(&self) -> Vec<usize> {
        self.course.steps.iter().filter_map(|step| step.factor).collect()
    }

    /// A bound on the products of coefficients, each of which takes under a nanosecond.
    pub fn work(&self) -> f64 {
        self.course.work
    }

    /// The most factors that a table depends on.
    pub fn width(&self) -> usize {
        self.course.steps.iter().map(|step| step.made.scope.len()).max().unwrap_or(0)
    }

    /// A bound on the bytes of [`Self::totals`].
    pub fn bytes<W>(&self) -> f64 {
        self.course.peak * size_of::<W>() as f64
    }

    /// The same for a [`Trace`](super::Trace), which keeps every table.
    pub fn trace_bytes<W>(&self) -> f64 {
        self.course.total * size_of::<W>() as f64
    }

    /// The step that makes a table, or `None` for a given one.
    pub(super) fn step_of(&self, table: usize) -> Option<&Step> {
        self.course.steps.get(table.checked_sub(self.shapes.len())?)
    }

    /// Each level that has weight, ascending, with that weight. `advance` hears the share of the work
    /// that is done.
    pub fn totals<W: Semiring>(&self, given: Entries<W>, advance: &dyn Fn(f64)) -> Vec<(i64, W)> {
        let root = self.tables(given, None, advance).pop().flatten().expect("the last is kept");
        terms(root.at(&[])).map(|(level, weight)| (level, weight.clone())).collect()
    }

    /// All tables. If some levels are `traced`, each is kept with what can lead to those. Otherwise each is
    /// dropped as soon as it is used.
    pub(super) fn tables<W: Semiring>(
        &self,
        given: Entries<W>,
        traced: Option<&dyn Fn(i64) -> bool>,
        advance: &dyn Fn(f64),
    ) -> Vec<Option<Table<W>>> {
        let table = |(number, shape): (usize, &Shape)| {
            let fill = |_: &mut (), digits: &[usize], sum: &mut Polynomial<W>| {
                let (level, weight) = given(number, digits);
                let length = usize::from(weight != W::ZERO);
                sum.add_product((level, &[weight][..length]), (0, &[W::ONE]));
            };
            Some(Table::new(&self.dimensions, &shape.scope, || (), fill))
        };
        let mut tables = Vec::from_iter(self.shapes.iter().enumerate().map(table));
        let bounds = Vec::from_iter(tables.iter().flatten().map(Table::bounds));
        let kept = traced.map(|is_wanted| self.useful_levels(bounds, is_wanted));
        for (place, Step { factor, inputs, made, behind }) in self.course.steps.iter().enumerate() {
            advance(behind / self.work().max(1.0));
            let used = Vec::from_iter(inputs.iter().flat_map(|&input| &tables[input]));
            let levels = kept.as_ref().map_or(ALL_LEVELS, |kept| kept[place]);
            tables.push(Some(Table::eliminate(
                &self.dimensions,
                &made.scope,
                *factor,
                &used,
                levels,
            )));
            inputs.iter().filter(|_| kept.is_none()).for_each(|&input| tables[input] = None);
        }
        tables
    }

    /// For each step, the levels from which the other tables could still reach a wanted one. `bounds` are those
    /// of the given tables.
    fn useful_levels(
        &self,
        mut bounds: Vec<Bounds>,
        is_wanted: &dyn Fn(i64) -> bool,
    ) -> Vec<Bounds> {
        for Step { inputs, .. } in &self.course.steps {
            bounds.push([0, 1].map(|end| inputs.iter().map(|&input| bounds[input][end]).sum()));
        }
        let [lowest, highest] = bounds[bounds.len() - 1];
        let first = (lowest..=highest).find(|&level| is_wanted(level)).unwrap_or(highest);
        let last = (first..=highest).rfind(|&level| is_wanted(level)).unwrap_or(first);
        let useful = |own: &Bounds| [first - (highest - own[1]), last - (lowest - own[0])];
        bounds[self.shapes.len()..].iter().map(useful).collect()
    }
}
