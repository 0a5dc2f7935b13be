//! The costs that phases and losses are made of. All come from the target's definition, none from its states.

use crate::model::{Cost, Extra, ModelError, Target, Term};

/// A group with more inequalities has one linear phase for their sum.
const MOST_LINEAR_PHASES: usize = 3;

/// Constraints that always share a stage.
pub struct Group {
    pub name: String,
    /// Polynomials that tell its states apart, each with the weight that makes a slight violation about 1.
    pub phases: Vec<(f64, Cost)>,
    /// Zero where the constraints hold. Elsewhere it grows with the violation, from about 1 on.
    pub graded: Cost,
    /// Likewise, but it is at least about 1 wherever they do not hold.
    pub strict: Cost,
}

pub struct Ingredients {
    pub objective: Cost,
    /// The objective's largest weight, which is the unit of every penalty.
    pub unit: f64,
    /// Its terms in one variable and the others, if it is a polynomial with both.
    pub halves: Option<[Cost; 2]>,
    pub groups: Vec<Group>,
}

fn weights(cost: &Cost) -> impl Iterator<Item = f64> {
    cost.constant_and_terms()
        .1
        .iter()
        .map(|term| term.weight.value.abs())
        .filter(|&size| size > 0.0)
}

/// Powers of two keep whole weights on a common step, so that levels stay few.
fn power_of_two(value: Option<f64>) -> f64 {
    value.filter(|value| value.is_normal()).map_or(1.0, |value| value.log2().round().exp2())
}

fn sum(parts: &[(f64, Cost)]) -> Result<Cost, ModelError> {
    Cost::sum(parts.iter().map(|(weight, cost)| (*weight, cost)))
}

impl Group {
    /// Each constraint comes with whether it is negative anywhere.
    fn new(name: String, constraints: &[(&Cost, bool)]) -> Result<Self, ModelError> {
        let (mut phases, mut linear, mut graded, mut strict) =
            (vec![], Vec::<(f64, Cost)>::new(), vec![], vec![]);
        for &(cost, is_signed) in constraints {
            let terms = cost
                .polynomial()
                .iter()
                .map(|own| Term { weight: own.weight.value, monomial: own.monomial });
            let polynomial = if cost.is_polynomial() {
                cost.clone()
            } else {
                Cost::new(terms)?.named(&format!("{name}_terms"))
            };
            let excesses = cost.extras().iter().map(|(weight, _)| weight.value.abs());
            let scale = power_of_two(weights(cost).chain(excesses).reduce(f64::min)).recip();
            phases.extend(weights(cost).next().map(|_| (scale, polynomial.clone())));
            // An exact cost is at least its step wherever it is not zero.
            let least = cost
                .binary_step()
                .filter(|step| (1e-90..1e90).contains(step))
                .map_or(scale, f64::recip);
            if is_signed {
                let size = sum(&[
                    (scale, Cost::excess(cost)?),
                    (scale, Cost::excess(&Cost::sum([(-1.0, cost)])?)?),
                ])?;
                graded.push((1.0, size.clone()));
                strict.push((least / scale, size));
                continue;
            }
            strict.push((least, cost.clone()));
            graded.push((scale, polynomial));
            // A loss takes no gates, so an inequality's excess goes there, and only its linear side into the circuit.
            for (weight, extra) in cost.extras() {
                match extra {
                    Extra::Excess(inner) if weight.value > 0.0 && inner.is_polynomial() => {
                        let scale = power_of_two(weights(inner).reduce(f64::max)).recip();
                        graded.push((scale, Cost::excess(inner)?));
                        linear.push((scale, inner.clone()));
                    }
                    _ => {}
                }
            }
        }
        for (parts, most) in [(&mut phases, 1), (&mut linear, MOST_LINEAR_PHASES)] {
            if parts.len() > most {
                *parts = vec![(1.0, sum(parts)?.named(&format!("{name}_summed")))];
            }
        }
        let [graded, strict] = [("graded", graded), ("violation", strict)].map(|(kind, parts)| {
            Ok::<_, ModelError>(sum(&parts)?.named(&format!("{name}_{kind}")))
        });
        Ok(Self { phases: [phases, linear].concat(), graded: graded?, strict: strict?, name })
    }
}

impl Ingredients {
    /// `are_signed` says of each constraint whether it is negative anywhere. Each constraint is a group, but
    /// further ones join the last of the `most`.
    pub fn new(target: &Target, are_signed: &[bool], most: usize) -> Result<Self, ModelError> {
        let constraints =
            Vec::from_iter(target.constraints().iter().zip(are_signed.iter().copied()));
        let group = |place: usize| {
            let own =
                &constraints[place..if place + 1 == most { constraints.len() } else { place + 1 }];
            let name = own[0].0.name().filter(|_| own.len() == 1);
            Group::new(name.map_or_else(|| format!("constraints_{}", place + 1), Into::into), own)
        };
        let objective = target.objective().clone();
        let extras = objective.extras().iter().map(|(weight, _)| weight.value.abs());
        let unit = power_of_two(weights(&objective).chain(extras).reduce(f64::max));
        let groups = (0..constraints.len().min(most)).map(group).collect::<Result<_, _>>()?;
        let terms =
            objective.terms().into_iter().flatten().filter(|term| term.monomial.support() != 0);
        let (low, high): (Vec<_>, Vec<_>) =
            terms.partition(|term| term.monomial.support().is_power_of_two());
        let has_halves = !low.is_empty() && !high.is_empty();
        let halves = [
            Cost::new(high)?.named("objective_products"),
            Cost::new(low)?.named("objective_linear"),
        ];
        Ok(Self { objective, unit, halves: has_halves.then_some(halves), groups })
    }

    /// The set of all groups, a bit for each of at most seven.
    pub fn all(&self) -> u8 {
        (1 << self.groups.len()) - 1
    }

    pub fn among(&self, set: u8) -> impl Iterator<Item = &Group> {
        self.groups
            .iter()
            .enumerate()
            .filter(move |(place, _)| set >> place & 1 == 1)
            .map(|own| own.1)
    }

    /// A penalty, in the objective's own units, that no violation repays.
    pub fn safe_penalty(&self) -> f64 {
        let [lowest, highest] = self.objective.without_constant().bounds();
        4.0 * power_of_two(Some(highest - lowest))
    }
}
