//! A protocol whose parts nothing couples.

use super::{Cost, Initial, ModelError, Monomial, Protocol, Space, Stage, Target, Term};

impl Protocol {
    /// The protocol on some factors alone, for polynomial costs that join those to no others and a product
    /// as the initial state. The part with the first factor takes the constants.
    pub(crate) fn restricted(&self, factors: &[usize]) -> Result<Protocol, ModelError> {
        let own = || factors.iter().map(|&factor| self.space().factors()[factor].clone());
        let variables =
            Vec::from_iter(own().flat_map(|factor| factor.first..factor.first + factor.size));
        let renumbered =
            |word: u128| (0..).zip(&variables).map(|(to, from)| (word >> from & 1) << to).sum();
        let cost = |cost: &Cost| {
            let is_inside = |term: &Term| match term.monomial.support() {
                0 => factors[0] == 0,
                support => renumbered(support) != 0,
            };
            let moved = |Term { weight, monomial: Monomial { x, z } }| Term {
                weight,
                monomial: Monomial { x: renumbered(x), z: renumbered(z) },
            };
            Cost::new(cost.terms().into_iter().flatten().filter(is_inside).map(moved))
        };
        let stage = |stage: &Stage| {
            let phases = stage.phases().iter().map(cost).collect::<Result<_, _>>()?;
            Ok(stage
                .clone()
                .with_phases(phases)
                .with_loss(stage.loss().on(cost(stage.loss().cost())?)))
        };
        let stages: Vec<Stage> =
            self.stages().iter().map(stage).collect::<Result<_, ModelError>>()?;
        let chances = self.initial().chances(self.space()).expect("the initial state is a product");
        let chances = Vec::from_iter(variables.iter().map(|&variable| chances[variable]));
        let part = Protocol::new(Space::of_factors(own()), stages)?
            .with_initial(Initial::bias(&chances)?)?;
        let objective = self.target().map(|target| cost(target.objective())).transpose()?;
        objective.iter().map(Target::minimize).try_fold(part, Protocol::with_target)
    }
}
