//! Quadratic unconstrained binary optimization.

use super::graph::pairs;
use super::weights::shortest_decimal;
use crate::model::{Cost, MAX_VARIABLES, Mixer, ModelError, Protocol, Space, Stage, Target, Term};
use crate::numerics::rational::to_f64;

/// The problem of minimizing `xᵀQx` over bitstrings.
#[derive(Clone, Debug, PartialEq)]
pub struct Qubo {
    /// Invariant: square, finite, and of 1 to `MAX_VARIABLES` rows.
    rows: Vec<Vec<f64>>,
    constant: f64,
    /// Whether the matrix holds fields, on its diagonal, and couplings of spins `s = 2x − 1`.
    is_ising: bool,
}

impl Qubo {
    /// From the rows of `Q`, which may be symmetric, triangular or neither: both triangles count.
    pub fn new(rows: Vec<Vec<f64>>) -> Result<Self, ModelError> {
        let size = ModelError::check_range("the number of rows", rows.len(), 1, MAX_VARIABLES)?;
        for row in &rows {
            ModelError::check_length("a row", row.len(), size as u128, "the matrix is square")?;
            row.iter()
                .try_for_each(|&entry| ModelError::check_finite("an entry", entry).map(drop))?;
        }
        Ok(Self { rows, constant: 0.0, is_ising: false })
    }

    pub(crate) fn with_constant(self, constant: f64) -> Self {
        Self { constant, ..self }
    }

    pub(crate) fn on_spins(self) -> Self {
        Self { is_ising: true, ..self }
    }

    /// `Σ Q_ab x_a x_b`, or for one that was read from a file, the cost that the file describes.
    pub fn cost(&self) -> Result<Cost, ModelError> {
        let linear = self.rows.iter().enumerate().map(|(a, row)| (row[a], [a, a]));
        // In doubles, a sum that nearly cancels would keep the rounding of its large parts.
        let entry = |a: usize, b: usize| shortest_decimal(self.rows[a][b]);
        let quadratic =
            pairs(self.rows.len()).map(|(a, b)| (to_f64(&(entry(a, b) + entry(b, a))), [a, b]));
        let present = linear.chain(quadratic).filter(|&(weight, _)| weight != 0.0);
        let terms = present.map(|(weight, [a, b])| match self.is_ising {
            false => Term::new(weight, &[a, b], &[]),
            true if a == b => Term::new(-weight, &[], &[a]),
            true => Term::new(weight, &[], &[a, b]),
        });
        let terms = terms.chain((self.constant != 0.0).then(|| Term::new(self.constant, &[], &[])));
        Ok(Cost::new(terms.collect::<Result<Vec<_>, _>>()?)?.named("objective"))
    }

    /// Standard QAOA of this depth, trained with the default optimizer. The target is the minima.
    pub fn protocol(&self, depth: usize) -> Result<Protocol, ModelError> {
        let cost = self.cost()?;
        let stage = Stage::new(Mixer::X, [&cost], &cost, depth)?;
        Protocol::new(Space::qubits(self.rows.len())?, [stage])?
            .with_target(Target::minimize(&cost))
    }
}
