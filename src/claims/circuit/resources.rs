//! The resource recurrence counts the gates of the expanded circuit.

use crate::claims::engine::{Entry, confirm_that};
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::model::{Block, Cost, Mixer, Protocol, Space, Stage, Term};

pub fn claim() -> Claim {
    Entry {
        id: "resources",
        statement: "A projector stage costs `aⱼ = (1 + 2p) aⱼ₋₁ + p (RU(C) + N²)`, a fixed one \
                    `aⱼ₋₁ + p (RU(C) + RU(M))`, and the initial state is prepared `Π (1 + 2p)` times",
        place: "Section S6.2",
        method: "The nested circuit written out gate by gate, with every uncomputation, against the \
                 recurrence and against the library's count.",
        twin: Some("a layer replays the earlier circuit once, not twice"),
        status: Status::Certified,
    }
    .checked_by(check)
}

#[derive(Clone, Copy, PartialEq)]
enum Gate {
    Prepare,
    /// A two-variable phase, or one term of a fixed mixer.
    Unit,
    SelectivePhase,
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let (block, free) = (trial.integer("block", 2..=4), trial.integer("free variables", 1..=3));
    let preparation = trial.integer("units of the initial state", 0..=5);
    let variables = block + free;
    let pairs = |n: usize| (0..n).flat_map(|b| (0..b).map(move |a| [a, b]));
    let mixer_gates = vec![Gate::Unit; pairs(block).count() + free];

    let (mut circuit, mut stages) = (vec![Gate::Prepare], Vec::new());
    let (mut recurrence, mut replays) = (preparation, 1);
    for _ in 0..trial.choose(1..=4) {
        let mixer = if trial.one_in(3) { Mixer::Xy } else { Mixer::Projector };
        let (depth, terms) = (trial.choose(1..=3), trial.choose(1..=variables));
        trial.note("stage", format_args!("{mixer:?}, depth {depth}, {terms} two-variable terms"));
        let cost = pairs(variables).take(terms).map(|pair| Term::new(1.0, &pair, &[]));
        let cost = Cost::new(cost.collect::<Result<Vec<_>, _>>()?)?;
        stages.push(Stage::new(mixer, [&cost], &cost, depth)?);

        let frozen = circuit.clone();
        for _ in 0..depth {
            circuit.extend(vec![Gate::Unit; terms]);
            if mixer == Mixer::Projector {
                circuit.extend(frozen.iter().rev().chain([&Gate::SelectivePhase]).chain(&frozen));
            } else {
                circuit.extend(&mixer_gates);
            }
        }
        if mixer == Mixer::Projector {
            let growth = 1 + trial.stated(2, 1) * depth;
            (recurrence, replays) =
                (growth * recurrence + depth * (terms + variables.pow(2)), growth * replays);
        } else {
            recurrence += depth * (terms + block * (block - 1) / 2 + free);
        }
    }

    let count = |kind: Gate| circuit.iter().filter(|&&gate| gate == kind).count();
    let counted = count(Gate::Prepare) * preparation
        + count(Gate::Unit)
        + count(Gate::SelectivePhase) * variables.pow(2);
    trial.identical("the recurrence and the count", recurrence, counted);
    trial.identical("the preparations of the initial state", replays, count(Gate::Prepare));
    let space = Space::new([Block::with_ones(block, 1)?, Block::free(free)?])?;
    let library =
        Protocol::new(space, stages)?.with_preparation_units(preparation as u64).resource_units();
    confirm_that("its resource units are not those of the circuit", library == Some(counted as u64))
}
