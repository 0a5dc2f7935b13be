//! Not in the paper: what `lpqaoa design` chooses on its first BCST objective, trained on all ten.

use super::{Rows, multilevel};
use crate::design::{LossChoice, MixerChoice, Phasing, Recipe};
use crate::experiments::batch::design::{Row, Trial};
use crate::experiments::batch::job::{Job, Task};
use crate::model::ModelError;
use crate::problems::bcst::{Bcst, Costs, PAPER_REALIZATIONS};
use crate::problems::ingredients::Ingredients;

/// The groups of constraints.
const CONFLICT: u8 = 1;
const QUOTA: u8 = 2;

const fn constraining(mixer: MixerChoice, groups: u8, so_far: u8) -> Recipe {
    let (phasing, loss) = (Phasing::Separate, LossChoice::Infeasibility(so_far));
    Recipe { mixer, groups, has_objective: false, phasing, loss }
}

const LAST: Recipe = Recipe {
    mixer: MixerChoice::Projector,
    groups: 0,
    has_objective: true,
    phasing: Phasing::Split,
    loss: LossChoice::Gibbs(128.0),
};

const STAGED: &[(Recipe, usize)] = &[
    (constraining(MixerChoice::Usual, CONFLICT, CONFLICT), 6),
    (constraining(MixerChoice::Projector, QUOTA, CONFLICT | QUOTA), 3),
    (LAST, 22),
];
const ONE_STAGE: &[(Recipe, usize)] =
    &[(constraining(MixerChoice::Usual, CONFLICT | QUOTA, CONFLICT | QUOTA), 3)];

fn trial(recipes: &[(Recipe, usize)], seed: u64) -> Result<Trial, ModelError> {
    let bare = Costs::new(&Bcst::paper(), seed)?.protocol([])?;
    let ingredients = Ingredients::new(bare.target().expect("it has one"), &[false; 2], 2)?;
    let stages = recipes.iter().map(|(own, depth)| own.stage(bare.space(), &ingredients, *depth));
    let protocol = bare.clone().with_stages(stages.collect::<Result<Vec<_>, _>>()?)?;
    let job = Job::new(protocol, 0).with_task(Task::Grow);
    Ok(Trial { instance: seed.to_string(), start: None, job })
}

pub fn rows() -> Rows {
    let mut rows = multilevel::lp()?;
    for (method, recipes) in [("designed", STAGED), ("designed-one-stage", ONE_STAGE)] {
        let trials = PAPER_REALIZATIONS.iter().map(|&seed| trial(recipes, seed));
        let depth = recipes.last().map_or(0, |last| last.1);
        let row = Row::new("", method, depth, trials.collect::<Result<_, _>>()?);
        rows.push(Row {
            departure: Some("chosen by `lpqaoa design` on the first objective"),
            ..row
        });
    }
    Ok(rows)
}
