//! A quick training that gives a stage at every depth, for a search among many stages.
//!
//! As in a [ladder](super::ladder), each depth starts from the one below. But it stops at three digits, and
//! serves projectors too. It sees nothing but the stage's loss.

use super::lbfgs::Manner;
use super::schedule::interpolated;
use super::search::Descent;
use super::trainer::Trainer;
use super::{RunOptions, TrainError};
use crate::model::{Angles, Method, Mixer, Protocol, Space};
use crate::sim::{Simulator, State};

/// Each start gets so many evaluations to show its basin.
const TRIAL: usize = 10;
/// A descent ends when its last losses agree to this share of its fall.
const SHARE: f64 = 1e-3;
/// The sizes of `γ`, in its natural unit, with which a projector's reflections start.
const REFLECTIONS: [f64; 4] = [0.5, 1.5, 4.0, 12.0];

/// Every depth up to 10, and then each a fifth more.
pub fn next_depth(depth: usize) -> usize {
    depth + (depth / 5).max(1)
}

/// About how many evaluations a depth takes.
pub fn expected_evaluations(depth: usize) -> f64 {
    if depth == 1 { 100.0 } else { 60.0 }
}

/// About how many layers are evaluated on the way to a depth.
pub fn layers(depth: usize) -> f64 {
    let depths = std::iter::successors(Some(1), |&own| (own < depth).then(|| next_depth(own)));
    depths.map(|own| own as f64 * expected_evaluations(own)).sum()
}

/// The next depth of the stage with this number, with the evaluations that it took.
pub fn grow(
    simulator: &Simulator,
    (space, number): (&Space, usize),
    below: Option<&Angles>,
    options: &RunOptions,
) -> Result<(Angles, usize), TrainError> {
    let trainer = Trainer::new(simulator, space, (number, 1), options);
    let (depth, units) = (next_depth(below.map_or(0, Angles::depth)), &trainer.units);
    let mut starts = Vec::from_iter(below.map(|below| interpolated(below, depth)));
    let fresh = if depth == 1 {
        0..8
    } else if depth <= 3 {
        2..4
    } else {
        0..0
    };
    starts.extend(
        fresh.map(|at| units.start(Method::Lbfgs, depth, at, &mut trainer.stream(at, depth))),
    );
    if simulator.stage().mixer() == Mixer::Projector {
        starts.extend(REFLECTIONS.map(|size| units.reflections(depth, size)));
    }
    // The layers that were found, and then their last ones again.
    starts.extend(below.filter(|below| below.depth() > 1).map(|below| {
        let again = |all: &[f64], row: usize| {
            [all, &all[all.len() - row * (depth - below.depth())..]].concat()
        };
        Angles::new(&again(below.gamma(), below.phases()), &again(below.beta(), 1))
    }));
    let manner = Manner { share: SHARE, longest_first_step: 0.25, ..trainer.manner() };
    let (mut best, mut evaluations) = (None::<Descent>, 0);
    for start in starts {
        let descent = trainer.lbfgs(start?, TRIAL, manner)?;
        evaluations += descent.training.evaluations();
        best = best.filter(|best| best.loss <= descent.loss).or(Some(descent));
    }
    let start = best.expect("there is a start").angles;
    let budget = 20 + 3 * start.parameters().len();
    let descent = trainer.lbfgs(start, budget, manner)?;
    Ok((descent.angles, evaluations + descent.training.evaluations()))
}

/// The protocol with each stage grown to its depth, or to the next that a growth reaches.
pub fn grown(protocol: &Protocol, options: &RunOptions) -> Result<Protocol, TrainError> {
    let (mut stages, mut states) = (Vec::new(), vec![State::initial(protocol)?]);
    for (earlier, stage) in protocol.stages().iter().enumerate() {
        let [input, reference] = [earlier, stage.source(earlier)].map(|place| &states[place]);
        let simulator = Simulator::with_reference(stage, input, reference, options.settings)?;
        let place = (protocol.space(), earlier + 1);
        let mut angles = grow(&simulator, place, None, options)?.0;
        while angles.depth() < stage.depth() {
            angles = grow(&simulator, place, Some(&angles), options)?.0;
        }
        states.push(simulator.state_after(&angles)?);
        stages.push(stage.clone().with_depth(angles.depth())?.frozen_at(angles)?);
    }
    Ok(protocol.clone().with_stages(stages)?)
}
