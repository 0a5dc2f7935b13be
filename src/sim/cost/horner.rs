//! A polynomial on every state of a product of factors, by Horner's rule over the factors.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::model::{Monomial, binomial};
use crate::sim::axes::PlacedAxis;
use crate::sim::kernels::Axis;

/// A block with more states is taken one variable at a time, not one monomial at a time.
const LARGE_BLOCK: usize = 1 << 10;

/// Monomials, each with the index of its coefficient.
type Terms = Vec<(Monomial, usize)>;

/// A polynomial in the lowest factors, by its terms' parts in the highest of them.
pub enum Node {
    /// The index of a coefficient.
    Constant(usize),
    Parts(Vec<(Monomial, Node)>),
    LargeBlock {
        size: usize,
        ones: usize,
        root: Box<Branch>,
    },
}

/// A polynomial in the lowest variables of a large block, and in the factors below it.
pub enum Branch {
    /// In none of those variables.
    Below(Node),
    /// By its parts in the highest variable: their values at 0 and at 1, and the rest.
    Parts(Vec<([f64; 2], Branch)>),
}

fn by_part(terms: Terms, mask: u128) -> BTreeMap<Monomial, Terms> {
    let mut parts = BTreeMap::<Monomial, Terms>::new();
    for (monomial, index) in terms {
        parts.entry(monomial.within(mask)).or_default().push((monomial.within(!mask), index));
    }
    parts
}

impl Node {
    /// `terms` are distinct and not empty.
    pub fn new(factors: &[PlacedAxis], terms: Terms) -> Self {
        let is_constant = terms.len() == 1 && terms[0].0.support() == 0;
        let Some((top, lower)) = factors.split_last().filter(|_| !is_constant) else {
            return Self::Constant(terms[0].1);
        };
        match top.axis {
            Axis::Block { size, ones } if top.dimension() > LARGE_BLOCK => {
                Self::LargeBlock { size, ones, root: Box::new(Branch::new(top.mask, lower, terms)) }
            }
            _ => {
                let parts = by_part(terms, top.mask).into_iter();
                Self::Parts(parts.map(|(part, rest)| (part, Self::new(lower, rest))).collect())
            }
        }
    }

    /// `words` are those of the factors, and `room` is as long as `values`.
    pub fn fill(
        &self,
        words: &[Vec<u128>],
        coefficients: &[f64],
        values: &mut [f64],
        room: &mut [f64],
    ) {
        let (parts, (top, lower)) = match (self, words.split_last()) {
            (Self::Parts(parts), Some(split)) => (parts, split),
            (&Self::Constant(index), _) => return values.fill(coefficients[index]),
            (&Self::LargeBlock { size, ones, ref root }, Some((top, lower))) => {
                let length = values.len() / top.len();
                let below = &mut |node: &Node| {
                    let mut inner = vec![0.0; length];
                    node.fill(lower, coefficients, &mut inner, room);
                    inner
                };
                return values.copy_from_slice(&root.values(size, ones..=ones, below)[0]);
            }
            (_, None) => unreachable!("a node has parts only above a factor"),
        };
        let length = values.len() / top.len();
        // A factor of one state needs its own room, as it does not halve the length.
        let mut spare = if top.len() == 1 { vec![0.0; length] } else { Vec::new() };
        let (inner, room) =
            if top.len() == 1 { (&mut spare[..], room) } else { room.split_at_mut(length) };
        for (position, (part, node)) in parts.iter().enumerate() {
            if position == 0 && part.support() == 0 {
                node.fill(lower, coefficients, &mut values[..length], room);
                (1..top.len()).for_each(|digit| values.copy_within(..length, digit * length));
                continue;
            }
            if let (1.., &Self::Constant(index)) = (position, node) {
                for (values, &word) in values.chunks_exact_mut(length).zip(top) {
                    let term = part.value(word) * coefficients[index];
                    if term != 0.0 {
                        values.iter_mut().for_each(|value| *value += term);
                    }
                }
                continue;
            }
            node.fill(lower, coefficients, inner, room);
            for (values, &word) in values.chunks_exact_mut(length).zip(top) {
                let pairs = values.iter_mut().zip(&*inner);
                match (position, part.value(word)) {
                    (0, sign) => pairs.for_each(|(value, inner)| *value = sign * inner),
                    (_, 0.0) => {}
                    (_, sign) => pairs.for_each(|(value, inner)| *value += sign * inner),
                }
            }
        }
    }
}

impl Branch {
    fn new(variables: u128, lower: &[PlacedAxis], terms: Terms) -> Self {
        if terms.iter().all(|(monomial, _)| monomial.support() & variables == 0) {
            return Self::Below(Node::new(lower, terms));
        }
        let top = 1 << variables.ilog2();
        let branch = |(part, rest): (Monomial, Terms)| {
            ([part.value(0), part.value(top)], Self::new(variables ^ top, lower, rest))
        };
        Self::Parts(by_part(terms, top).into_iter().map(branch).collect())
    }

    /// For each number of ones, the values on the words of `bits` variables. Those whose top variable is
    /// 0 come first, so every count shares its halves with its neighbours.
    fn values(
        &self,
        bits: usize,
        ones: RangeInclusive<usize>,
        below: &mut dyn FnMut(&Node) -> Vec<f64>,
    ) -> Vec<Vec<f64>> {
        let parts = match self {
            Self::Below(node) => {
                let inner = below(node);
                return ones.map(|ones| inner.repeat(binomial(bits, ones) as usize)).collect();
            }
            Self::Parts(parts) => parts,
        };
        let fewer = ones.start().saturating_sub(1)..=(bits - 1).min(*ones.end());
        let mut sums = vec![Vec::new(); ones.clone().count()];
        for (signs, branch) in parts {
            let halves = branch.values(bits - 1, fewer.clone(), below);
            let half = |count: usize| halves.get(count.wrapping_sub(*fewer.start()));
            for (sum, ones) in sums.iter_mut().zip(ones.clone()) {
                let [zero, one] =
                    [ones, ones.wrapping_sub(1)].map(|count| half(count).map_or(&[][..], |v| v));
                sum.resize(zero.len() + one.len(), 0.0);
                let (first, second) = sum.split_at_mut(zero.len());
                for (sum, half, sign) in [(first, zero, signs[0]), (second, one, signs[1])] {
                    sum.iter_mut().zip(half).for_each(|(sum, value)| *sum += sign * value);
                }
            }
        }
        sums
    }
}
