//! An instance as a cost and as a staged protocol.

use super::Ec3;
use crate::model::{Cost, Mixer, ModelError, Protocol, Space, Stage, Target, Term};

impl Ec3 {
    /// The cost as a polynomial: each clause is `1 − Σ xᵢ + 2 Σ xᵢ xⱼ`.
    ///
    /// # Errors
    /// If a clause names a variable beyond [`model::MAX_VARIABLES`](crate::model::MAX_VARIABLES).
    pub fn polynomial(&self) -> Result<Cost, ModelError> {
        Ok(polynomial(self.clauses.iter())?.named("clauses"))
    }

    /// Two stages on the full basis, trained with the default optimizer. A transverse field learns
    /// to satisfy [`Ec3::disjoint_clauses`], and a projector on that state refines it with all
    /// clauses. The target is the assignments of lowest cost.
    ///
    /// # Errors
    /// If there are too many variables for a space, or a depth is out of range.
    pub fn protocol(&self, depths: [usize; 2]) -> Result<Protocol, ModelError> {
        let space = Space::qubits(self.variables)?;
        let disjoint = self.disjoint_clauses().into_iter().map(|clause| &self.clauses[clause]);
        let (first, all) = (polynomial(disjoint)?.named("disjoint_clauses"), self.polynomial()?);
        let stages = [
            Stage::new(Mixer::X, [&first], &first, depths[0])?,
            Stage::new(Mixer::Projector, [&all], &all, depths[1])?,
        ];
        Protocol::new(space, stages)?.with_target(Target::minimize(&all))
    }
}

fn polynomial<'a>(clauses: impl Iterator<Item = &'a [usize; 3]>) -> Result<Cost, ModelError> {
    let mut terms = Vec::new();
    for &[i, j, k] in clauses {
        terms.push(Term::new(1.0, &[], &[])?);
        for [a, b] in [[i, j], [j, k], [k, i]] {
            terms.extend([Term::new(-1.0, &[a], &[])?, Term::new(2.0, &[a, b], &[])?]);
        }
    }
    Cost::new(terms)
}
