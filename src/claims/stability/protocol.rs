//! The stability theorem on protocols that the simulator runs.

use rand::seq::index;

use super::condition::MixerAngles;
use super::growth::Growth;
use super::ideal::Ideal;
use super::trajectory::{Observed, Trajectory};
use crate::claims::{ClaimError, Trial};
use crate::model::{Angles, Block, Cost, Mixer, Protocol, Space, Stage, Term};
use crate::numerics::Amplification;
use crate::problems::{bcst, sbm};
use crate::sim::{Settings, Simulator};
use crate::train::{self, RunOptions};

/// The paper's first SBM graph.
const SBM_GRAPH: u64 = 100;

/// The paper's two experiments, trained from the authors' starts at their full budget.
pub(crate) fn paper_trajectories() -> Result<Vec<Trajectory>, ClaimError> {
    let realization = bcst::PAPER_REALIZATIONS[0];
    let bcst_name = format!("the paper's BCST experiment (30 variables, objective {realization})");
    let sbm_name = format!("the paper's SBM experiment (24 variables, graph {SBM_GRAPH})");
    let (bcst, sbm) = rayon::join(
        || Trajectory::trained(&bcst_name, &bcst::paper_protocol(realization, 0)?, 0),
        || Trajectory::trained(&sbm_name, &sbm::paper_protocol(SBM_GRAPH)?, 0),
    );
    Ok(vec![bcst?, sbm?])
}

impl Trajectory {
    /// Trains the protocol, and then evolves the ideal states at the angles that it found.
    pub fn trained(name: &str, protocol: &Protocol, seed: u64) -> Result<Self, ClaimError> {
        let options = RunOptions::default().with_seed(seed).keeping_states();
        let mut run = train::run(protocol, &options)?;
        // The theorem is about layers, so repeated ones are written out.
        if run.protocol().stages().iter().any(|stage| stage.repeat() > 1) {
            let stages: Result<Vec<_>, _> =
                run.protocol().stages().iter().map(|stage| stage.written_out()).collect();
            run = train::run(&protocol.clone().with_stages(stages?)?, &options)?;
        }
        let protocol = run.protocol();
        let actual = |stage| run.state_after(stage).expect("the run kept its states");
        let space = protocol.space();
        let (mut ideals, mut stages) = (Vec::<Ideal>::new(), Vec::new());
        let mut drifts = vec![0.0];
        for (before, (stage, result)) in protocol.stages().iter().zip(run.stages()).enumerate() {
            let (angles, reference) = (result.angles(), stage.source(before));
            let ideal_after = |stage: usize| match stage.checked_sub(1) {
                Some(index) => ideals[index].to_state(space),
                None => Ok(actual(0).clone()),
            };
            let evolved = if before == 0 {
                actual(1).clone()
            } else {
                let input = ideal_after(before)?;
                let reference =
                    if reference == before { input.clone() } else { ideal_after(reference)? };
                Simulator::with_reference(stage, &input, &reference, Settings::default())?
                    .state(angles)?
            };

            let beta = MixerAngles::of(stage, angles);
            let ideal = Ideal::project(&evolved, stage.loss())?;
            let (error, accuracy) =
                (ideal.distance(actual(before + 1))?, ideal.distance(&evolved)?);
            let budget = beta.budget(Amplification::Chords)?.upper();
            let inherited = drifts[before] + budget * drifts[reference];
            drifts.push(ideal.drift(inherited + evolved.ray_error()));
            let drift = inherited + drifts[before + 1];
            drop(evolved);
            let moves_with_input = stage.mixer() == Mixer::Projector && reference == before;
            let growth = moves_with_input
                .then(|| Growth::measure(stage, actual(before), angles))
                .transpose()?;
            stages.push(Observed {
                error,
                accuracy,
                drift,
                beta,
                reference,
                growth: growth.flatten(),
            });
            ideals.push(ideal);
        }
        Ok(Self { name: name.into(), stages })
    }
}

/// A small protocol at random angles. Few states violate each loss, so that the errors stay below
/// the size at which the bound says nothing.
pub(super) fn draw(trial: &mut Trial) -> Result<Trajectory, ClaimError> {
    let free = trial.integer("free variables", 4..=6);
    let block = trial.one_in(2).then(|| Block::with_ones(3, 1)).transpose()?;
    trial.note("then a block with one 1 in 3", block.is_some());
    let space = Space::new([Block::free(free)?].into_iter().chain(block))?;
    let mut stages = Vec::new();
    for before in 0..trial.integer("stages", 2..=4) {
        let support = index::sample(&mut trial.rng, space.variables(), 4).into_vec();
        trial.note_list("phase and loss: the product of x over", &support);
        let cost = Cost::new([Term::new(1.0, &support, &[])?])?;
        let mixer = if before == 0 || trial.one_in(4) { Mixer::Xy } else { Mixer::Projector };
        trial.note("mixer", format_args!("{mixer:?}"));
        let depth = trial.choose(1..=3);
        let angles = Angles::new(
            &trial.reals("gamma", depth, 0.3..=3.0),
            &trial.reals("beta", depth, 0.3..=1.5),
        )?;
        let mut stage = Stage::new(mixer, [&cost], &cost, depth)?.with_angles(angles)?;
        stage = stage.with_mixer_scale(trial.real("mixer scale", 0.5..=2.0))?;
        if mixer == Mixer::Projector && trial.one_in(3) {
            stage = stage.with_reference(trial.integer("reference", 0..=before))?;
        }
        stages.push(stage);
    }
    Trajectory::trained("the protocol", &Protocol::new(space, stages)?, 0)
}
