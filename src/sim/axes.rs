//! A space as the axes that the kernels see: one for each factor, or for a class of factors.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::kernels::Axis;
use crate::model::{Constraint, Factor, Space};

/// An axis with its variables. The first one's digit changes fastest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlacedAxis {
    pub axis: Axis,
    pub mask: u128,
    /// The words of an [`Axis::Clique`].
    pub listed: Option<Arc<[u128]>>,
}

/// One axis for each factor of the space, whose dimension must fit in memory.
pub fn axes(space: &Space) -> Vec<PlacedAxis> {
    let place = |factor: &Factor| {
        let (axis, listed) = match &factor.constraint {
            Constraint::Free => (Axis::Qubit, None),
            &Constraint::Ones(ones) => (Axis::Block { size: factor.size, ones }, None),
            Constraint::Words(words) => {
                (Axis::Clique { count: words.len() }, Some(factor.words().into()))
            }
        };
        PlacedAxis { axis, mask: factor.mask(), listed }
    };
    space.factors().iter().map(place).collect()
}

pub fn dimension(factors: &[PlacedAxis]) -> usize {
    factors.iter().map(PlacedAxis::dimension).product()
}

/// Each factor's step in the numbering of states.
pub fn strides(factors: &[PlacedAxis]) -> Vec<usize> {
    (0..factors.len()).map(|count| dimension(&factors[..count])).collect()
}

impl PlacedAxis {
    pub fn dimension(&self) -> usize {
        self.axis.dimension()
    }

    /// The bits of each state, ascending. A count of interchangeable variables is shown by setting the lowest of them.
    pub fn words(&self) -> Vec<u128> {
        let first = self.mask.trailing_zeros() as usize;
        match (self.axis, &self.listed) {
            (_, Some(words)) => words.to_vec(),
            (Axis::Block { size, ones }, _) => {
                Factor { first, size, constraint: Constraint::Ones(ones) }.words()
            }
            _ => {
                let next = |word: &u128| {
                    let empty = self.mask & !word;
                    (empty != 0).then(|| word | 1 << empty.trailing_zeros())
                };
                std::iter::successors(Some(0), next).collect()
            }
        }
    }

    /// The mixer's graph: for each state of a qubit or a block, the states one move away.
    pub fn neighbours(&self) -> Vec<Vec<u32>> {
        let words = self.words();
        let rank: FxHashMap<u128, u32> = words.iter().copied().zip(0..).collect();
        let bits = |word: u128| (0..128).map(|bit| 1u128 << bit).filter(move |bit| word & bit != 0);
        let moves = |&word: &u128| match self.axis {
            Axis::Block { .. } => {
                let empty: Vec<u128> = bits(self.mask & !word).collect();
                let hops = bits(word).flat_map(|from| empty.iter().map(move |to| word ^ from ^ to));
                hops.map(|hopped| rank[&hopped]).collect()
            }
            Axis::Clique { count } => {
                (0..count as u32).filter(|&other| other != rank[&word]).collect()
            }
            _ => vec![rank[&(word ^ self.mask)]],
        };
        words.iter().map(moves).collect()
    }
}
