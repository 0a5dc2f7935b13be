//! Graphs as matrices of weights.

use super::Found;
use crate::formats::instances::InstanceError;
use crate::formats::instances::matrix::Matrix;
use crate::problems::{Graph, pairs};

/// The first pair whose two entries disagree, unless one whole triangle is zero.
fn asymmetry(entries: &[Vec<f64>]) -> Option<(usize, usize)> {
    let is_triangular = pairs(entries.len()).all(|(a, b)| entries[a][b] == 0.0)
        || pairs(entries.len()).all(|(a, b)| entries[b][a] == 0.0);
    pairs(entries.len()).find(|&(a, b)| !is_triangular && entries[a][b] != entries[b][a])
}

/// Each pair of vertices counts once, whether the matrix has it once or twice.
pub(super) fn graph(matrix: Matrix) -> Result<Found, InstanceError> {
    let Matrix { entries, labels } = matrix;
    if let Some(a) = (0..entries.len()).find(|&a| entries[a][a] != 0.0) {
        return Err(InstanceError::whole(format!(
            "row {} of the adjacency matrix has {} on the diagonal, which would be a loop",
            a + 1,
            entries[a][a]
        )));
    }
    if let Some((a, b)) = asymmetry(&entries) {
        return Err(InstanceError::whole(format!(
            "the adjacency matrix is neither symmetric nor triangular: row {} has {} in column {}, \
             and its mirror image is {}",
            a + 1,
            entries[a][b],
            b + 1,
            entries[b][a]
        )));
    }
    let weight =
        |a: usize, b: usize| [entries[a][b], entries[b][a]].into_iter().find(|&w| w != 0.0);
    let edges = pairs(entries.len()).filter_map(|(a, b)| Some((a, b, weight(a, b)?)));
    let notes = vec!["from an adjacency matrix, each pair counted once".into()];
    Ok(Found { graph: Graph::new(entries.len(), edges)?, notes, names: labels })
}
