//! An instance to design for: its target, and the size and price of any stages on it.

use super::{DesignError, Designer, Ingredients, MOST_GROUPS, Recipe};
use crate::formats::Exporter;
use crate::model::{Angles, Cost, Protocol, Stage, Target};
use crate::report::{Candidate, Measure, Price};
use crate::sim::{Plan, Settings, SimError, State, TargetSet};
use crate::train::{RunOptions, growth, run};

/// The work of a search, in the planner's seconds of one core: so much for each state, within these ends.
/// A space of a few hundred states takes less.
const WORK_A_STATE: f64 = 1.5e-3;
const WORK: (f64, f64) = (30.0, 100.0);

pub struct Problem {
    /// It has no stages.
    pub bare: Protocol,
    pub ingredients: Ingredients,
    pub target: TargetSet,
    pub measure: Measure,
    /// The work that a search may do.
    pub budget: f64,
}

/// The states of a target, unless finding them would take more than these seconds.
pub fn states_of(bare: &Protocol, target: Target, seconds: f64) -> Result<TargetSet, DesignError> {
    let plan = Plan::new(&bare.clone().with_target(target)?, Settings::default(), &[])?
        .target
        .expect("it has one");
    if plan.seconds > seconds {
        return Err(DesignError::Untrainable(too_dear(plan.seconds)));
    }
    Ok(plan.find()?.0)
}

pub fn too_dear(seconds: f64) -> String {
    format!("it would take about {seconds:.0e} s of one core, which needs a greater effort")
}

impl Problem {
    /// A further instance comes with the first one's ingredients and its own number.
    pub fn new(
        protocol: &Protocol,
        first: Option<(&Ingredients, usize)>,
        designer: &Designer,
    ) -> Result<Self, DesignError> {
        let (bare, target) =
            (protocol.clone().with_stages([])?, protocol.target().ok_or(DesignError::NoTarget)?);
        let states = bare.space().dimension() as f64;
        let budget = designer.effort
            * (WORK_A_STATE * states).clamp(WORK.0, WORK.1).min(1.0 + 0.02 * states);
        let limit = 5.0 * budget.max(WORK.0);
        let is_signed = |cost: &Cost| {
            Ok(cost.bounds()[0] < 0.0
                && states_of(&bare, Target::minimize(cost), limit)?.value()
                    < -cost.summation_error())
        };
        let are_signed =
            target.constraints().iter().map(is_signed).collect::<Result<Vec<_>, DesignError>>()?;
        let mut ingredients = Ingredients::new(target, &are_signed, MOST_GROUPS)?;
        if let Some((first, instance)) = first {
            let (found, expected) = (ingredients.groups.len(), first.groups.len());
            if found != expected {
                return Err(DesignError::OtherConstraints { instance, found, expected });
            }
            let place = |name: &str| first.groups.iter().position(|group| group.name == name);
            if ingredients.groups.iter().all(|group| place(&group.name).is_some()) {
                ingredients.groups.sort_by_key(|group| place(&group.name));
            }
        }
        let target = states_of(&bare, target.clone(), limit)?;
        let problem = Self { bare, ingredients, target, measure: designer.measure, budget };
        problem.size(&[]).map_err(DesignError::NoSize)?;
        Ok(problem)
    }

    /// The size of a shot with these stages, or why it has none. Angles that are missing count as generic.
    pub fn size(&self, stages: &[Stage]) -> Result<f64, String> {
        let fixed = |stage: &Stage| match stage.optimizer() {
            None => Ok(stage.clone()),
            Some(_) => stage.clone().frozen_at(Angles::new(
                &vec![0.3; stage.depth() * stage.phases().len()],
                &vec![0.3; stage.depth()],
            )?),
        };
        let stages = stages.iter().map(fixed).collect::<Result<Vec<_>, _>>();
        let protocol = stages
            .and_then(|stages| self.bare.clone().with_stages(stages))
            .map_err(|error| error.to_string())?;
        let size = match self.measure {
            Measure::Units => protocol.resource_units(),
            Measure::Cx => {
                Exporter::default().export(&protocol).map_err(|error| error.to_string())?.cx_gates()
            }
        };
        size.map(|size| size as f64)
            .ok_or("a cost or the initial state has no resource units".into())
    }

    /// The size with a last stage of depth `p` is `first + (p − 1) each`. Gives those two.
    pub fn sizes(&self, earlier: &[Stage], last: &Stage) -> Result<[f64; 2], String> {
        let size = |depth| {
            self.size(
                &[earlier, &[last.clone().with_depth(depth).map_err(|error| error.to_string())?]]
                    .concat(),
            )
        };
        let (first, second) = (size(1)?, size(2)?);
        Ok([first, second - first])
    }

    pub fn probability(&self, state: &State) -> Result<f64, SimError> {
        Ok((self.target.measure(state)?.take)()?.value())
    }

    /// Trained stages, from the recipes that they came from, priced as `run` prices them.
    pub fn judged(
        &self,
        protocol: Protocol,
        recipes: &[(Recipe, usize)],
    ) -> Result<Candidate, DesignError> {
        let probability =
            run(&protocol, &RunOptions::default())?.success_probability().unwrap_or(0.0);
        let price =
            Price::new(self.size(protocol.stages()).map_err(DesignError::NoSize)?, probability);
        let described = recipes.iter().zip(protocol.stages());
        let description = described
            .map(|((recipe, _), stage)| recipe.describe(stage, &self.ingredients))
            .collect();
        Ok(Candidate { protocol, description, price })
    }

    /// The recipes at their depths, trained from nothing.
    pub fn retrained(
        &self,
        recipes: &[(Recipe, usize)],
        options: &RunOptions,
    ) -> Result<Candidate, DesignError> {
        let stages = recipes
            .iter()
            .map(|(recipe, depth)| recipe.stage(self.bare.space(), &self.ingredients, *depth));
        let protocol = self.bare.clone().with_stages(stages.collect::<Result<Vec<_>, _>>()?)?;
        self.judged(growth::grown(&protocol, options)?, recipes)
    }
}
