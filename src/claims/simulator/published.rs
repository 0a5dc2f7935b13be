//! Our results at the authors' angles, against theirs. No other check is free of our own conventions.

use serde::Deserialize;

use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::model::{Angles, Cost, Mixer, ModelError, Protocol, Stage};
use crate::numerics::Estimate;
use crate::problems::{bcst, sbm};
use crate::train::{RunOptions, run};

/// The relative precision of the authors' figures. They simulated in single precision, where a layer
/// rounds an amplitude some 30 times by `2⁻²⁴`. Over the 37 layers of the deepest run these add up, as a
/// random walk, to `2e-6`. A probability takes twice that, and this is five such deviations.
const PRECISION: f64 = 2e-5;

type Builder = fn() -> Result<Protocol, ModelError>;

/// Each run's name in `published.json`, and its protocol apart from the angles.
const RUNS: [(&str, Builder); 3] = [
    ("bcst-lp-start0", || bcst::paper_protocol(bcst::PAPER_REALIZATIONS[0], 0)),
    ("bcst-xy-separate", block_xy),
    ("sbm-100", || sbm::paper_protocol(100)),
];

#[derive(Deserialize)]
struct Published {
    stages: Vec<PublishedStage>,
    success_probability: f64,
}

#[derive(Deserialize)]
struct PublishedStage {
    gamma: Vec<f64>,
    beta: Vec<f64>,
    loss: f64,
}

pub fn claim() -> Claim {
    Entry {
        id: "published",
        statement: "At the authors' angles, our losses and success probabilities are theirs to a \
                    relative `2e-5`, the precision of their single-precision runs",
        place: "The authors' data, github.com/kkzky/Nested-QAOA",
        method: "Three runs on instances rebuilt from their seeds: LP-QAOA and block-XY QAOA on BCST, \
                 and LP-QAOA on SBM.",
        twin: Some("each `β` is 0.1% larger"),
        status: Status::Tested,
    }
    .checked_by(check)
    .on_given_cases(RUNS.len())
}

/// The baseline with one block-XY stage and a phase for each cost.
fn block_xy() -> Result<Protocol, ModelError> {
    let costs = bcst::Costs::new(&bcst::Bcst::paper(), bcst::PAPER_REALIZATIONS[0])?;
    let quota = Cost::sum([(1.0 / 48.0, &costs.quota)])?;
    let phases = [&quota, &costs.conflict_scaled, &costs.objective_scaled];
    costs.protocol([Stage::new(Mixer::Xy, phases, &costs.total, 16)?])
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let (name, build) = RUNS[trial.case as usize % RUNS.len()];
    trial.note("run", name);
    let all: serde_json::Value =
        serde_json::from_str(include_str!("published.json")).expect("it is JSON");
    let theirs = Published::deserialize(&all[name]).expect("it holds every run");

    let (protocol, scale) = (build()?, trial.stated(1.0, 1.001));
    let at_their_angles = |(stage, theirs): (&Stage, &PublishedStage)| {
        stage.clone().with_mixer_scale(scale)?.frozen_at(Angles::new(&theirs.gamma, &theirs.beta)?)
    };
    let stages: Result<Vec<_>, _> =
        protocol.stages().iter().zip(&theirs.stages).map(at_their_angles).collect();
    let options = RunOptions { skips_gradients: true, ..RunOptions::default() };
    let ours = run(&protocol.with_stages(stages?)?, &options)?;

    let published = |value: f64| Estimate::new(value, PRECISION * value);
    for (number, (ours, theirs)) in (1..).zip(ours.stages().iter().zip(&theirs.stages)) {
        let loss = Estimate::new(ours.loss(), ours.loss_error());
        trial.equal(&format!("the loss of stage {number}"), loss, published(theirs.loss));
    }
    let probability = ours.success_estimate().expect("each protocol has a target");
    trial.equal("the success probability", probability, published(theirs.success_probability));
    Ok(())
}
