//! The mean and variance of the loss of a deep Grover-mixer circuit.

use rand::seq::index;

use crate::claims::engine::{Entry, random_state};
use crate::claims::simulated::random_losses;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::model::{Block, Cost, Mixer, Space, Stage};
use crate::numerics::{Complex64, GroverMoments, UnitVector};
use crate::sim::{Settings, Simulator, State};

const HAAR_SAMPLES: usize = 4000;
const CIRCUITS: usize = 400;
/// The second moments of a circuit approach Haar's geometrically, at a rate of order `1 / d`.
const LAYERS_PER_LEVEL: usize = 20;

pub fn claim() -> Claim {
    Entry {
        id: "grover-variance",
        statement: "Over the Grover mixer's group the loss has the mean `λ̄` and the variance \
                    `Σ (λ − λ̄)² / (d (d + 1))`, over the `d` distinct costs that the reference touches",
        place: "Theorem S5.3",
        method: "Against Haar-random states and against random circuits of `20 d` layers in the \
                 simulator, in each case and pooled over all. Each test has a false-alarm rate of \
                 1e-12, by an empirical Bernstein bound.",
        twin: Some("the denominator is `d²`"),
        status: Status::Tested,
    }
    .checked_by(check)
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let d = trial.integer("d", 2..=5);
    let distinct: Vec<f64> =
        index::sample(&mut trial.rng, 12, d + 1).iter().map(|k| k as f64 - 4.0).collect();
    // One cost is never touched, and the others are shared by unequal numbers of states.
    let (mut costs, mut amplitudes) = (vec![distinct[d]], vec![Complex64::ZERO]);
    for &cost in &distinct[..d] {
        let (copies, size) = (trial.choose(1..=3), trial.uniform(0.7..=1.0));
        costs.extend(vec![cost; copies]);
        amplitudes
            .extend(random_state(&mut trial.rng, copies)?.amplitudes().iter().map(|a| a * size));
    }
    let reference = UnitVector::new(amplitudes)?;
    trial.note_list("costs", &costs);
    trial.note_list("ξ", reference.amplitudes());

    let moments = GroverMoments::new(&costs, &reference)?;
    let mean = moments.mean().value();
    let deviation = (moments.variance().value() * trial.stated(1.0, 1.0 + 1.0 / d as f64)).sqrt();
    let standardized = |loss: &f64| (loss - mean) / deviation;
    let reach = distinct[..d].iter().map(standardized).fold(0.0, |reach, z| z.abs().max(reach));
    let test = |trial: &mut Trial, [first, second]: [&'static str; 2], losses: Vec<f64>| {
        trial.centered(first, 2.0 * reach, losses.iter().map(standardized));
        trial.centered(
            second,
            reach * reach,
            losses.iter().map(|loss| standardized(loss).powi(2) - 1.0),
        );
    };

    let haar_loss = |_| {
        let state = random_state(&mut trial.rng, d)?;
        Ok(state.amplitudes().iter().zip(&distinct).map(|(a, cost)| a.norm_sqr() * cost).sum())
    };
    let losses = (0..HAAR_SAMPLES).map(haar_loss).collect::<Result<_, ClaimError>>()?;
    test(
        trial,
        [
            "Haar states, error of the mean in deviations",
            "Haar states, relative error of the variance",
        ],
        losses,
    );

    let space = Space::new([Block::with_ones(costs.len(), 1)?])?;
    let (cost, input) = (
        Cost::from_values(costs)?,
        State::from_amplitudes(&space, reference.amplitudes().to_vec())?,
    );
    let stage = Stage::new(Mixer::Projector, [&cost], &cost, LAYERS_PER_LEVEL * d)?;
    trial.note("layers", stage.depth());
    let losses = random_losses(
        &Simulator::new(&stage, &input, Settings::default())?,
        CIRCUITS,
        &mut trial.rng,
    )?;
    test(
        trial,
        ["circuits, error of the mean in deviations", "circuits, relative error of the variance"],
        losses,
    );
    Ok(())
}
