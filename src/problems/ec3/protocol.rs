//! An instance as a cost and as a staged protocol.

use super::Ec3;
use crate::model::{
    Block, Cost, Labels, Method, Mixer, ModelError, Optimizer, Protocol, Space, Stage, Target, Term,
};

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

    /// One projector layer, repeated at its resonance: the circuit that the gap theorem suggests.
    ///
    /// Its reference is learned by a first stage of this depth, as in [`Ec3::protocol`]. Without a depth it is
    /// the ideal one: the space is then the assignments that satisfy the disjoint clauses. Their variables
    /// come first, so the labels `x1`, `x2` and so on say which is which.
    ///
    /// # Errors
    /// If there are too many variables for a space, or the depth is out of range.
    pub fn walk(&self, learned_depth: Option<usize>) -> Result<Protocol, ModelError> {
        let walk = |cost: &Cost| {
            Ok::<_, ModelError>(
                Stage::new(Mixer::Projector, [cost], cost, 1)?
                    .with_optimizer(Optimizer::new(Method::Resonance)),
            )
        };
        if let Some(depth) = learned_depth {
            let staged = self.protocol([depth, 1])?;
            let stages = [staged.stages()[0].clone(), walk(&staged.stages()[1].phases()[0])?];
            return staged.with_stages(stages);
        }
        let mut order = Vec::from_iter(
            self.disjoint_clauses().into_iter().flat_map(|clause| self.clauses[clause]),
        );
        let mut blocks = vec![Block::with_ones(3, 1)?; order.len() / 3];
        blocks.extend(
            (order.len() < self.variables)
                .then(|| Block::free(self.variables - order.len()))
                .transpose()?,
        );
        order.extend(Vec::from_iter(
            (0..self.variables).filter(|variable| !order.contains(variable)),
        ));
        let (space, mut places) = (Space::new(blocks)?, vec![0; self.variables]);
        order.into_iter().enumerate().for_each(|(place, variable)| places[variable] = place);
        let clauses = Vec::from_iter(
            self.clauses.iter().map(|clause| clause.map(|variable| places[variable])),
        );
        let cost = polynomial(clauses.iter())?.named("clauses");
        let label = |(&place, number)| {
            Ok((format!("x{number}"), Cost::new([Term::new(1.0, &[place], &[])?])?))
        };
        let labels = places.iter().zip(1..).map(label).collect::<Result<Vec<_>, ModelError>>()?;
        Protocol::new(space, [walk(&cost)?])?
            .with_target(Target::minimize(&cost))?
            .with_labels(Labels::new(labels)?)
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
