//! The eigenbasis of a small symmetric matrix whose eigenvalues are whole numbers.

use nalgebra::DMatrix;

pub struct Eigenbasis {
    pub values: Vec<f64>,
    /// Orthonormal columns.
    pub vectors: DMatrix<f64>,
}

impl Eigenbasis {
    /// Rounds the eigenvalues, so that large angles lose nothing to them, and polishes the vectors by
    /// the iteration of Ogita and Aishima, which converges quadratically because distinct eigenvalues
    /// are at least 1 apart.
    pub fn new(matrix: &DMatrix<f64>) -> Self {
        let eigen = matrix.clone().symmetric_eigen();
        let values: Vec<f64> = eigen.eigenvalues.iter().map(|value| value.round()).collect();
        let (mut vectors, size) = (eigen.eigenvectors, values.len());
        for _ in 0..4 {
            let transposed = vectors.transpose();
            let defect = DMatrix::identity(size, size) - &transposed * &vectors;
            let rotated = transposed * (matrix * &vectors);
            let correction = DMatrix::from_fn(size, size, |i, j| match values[j] - values[i] {
                0.0 => defect[(i, j)] / 2.0,
                gap => (rotated[(i, j)] + values[j] * defect[(i, j)]) / gap,
            });
            vectors += &vectors * &correction;
            if correction.amax() < 1e-9 {
                break;
            }
        }
        Self { values, vectors }
    }
}
