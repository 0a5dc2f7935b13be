//! A local mixer couples two configurations only at the order of their distance.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::graph::HoppingGraph;
use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};

pub fn claim() -> Claim {
    Entry {
        id: "xy-distance",
        statement: "Configurations that differ in `q_T` triples and `q_U` free bits are `ℓ = q_T + q_U` \
                    block-XY moves and `2 q_T + q_U` bit flips apart, and are not coupled below order `ℓ`",
        place: "Section S4.3",
        method: "Integer powers of the hopping matrix plus a positive diagonal, so that no path can \
                 cancel: an entry must first be nonzero at order `ℓ`, and equal `ℓ!` there.",
        twin: Some("the first coupling is at the order of the Hamming distance"),
        status: Status::Certified,
    }
    .checked_by(check)
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let (blocks, free) = (trial.integer("triples", 1..=3), trial.integer("free bits", 0..=4));
    let mut variables: Vec<usize> = (0..3 * blocks + free).collect();
    variables.shuffle(&mut trial.rng);
    trial.note_list("variables, the triples first", &variables);
    let (in_triples, free) = variables.split_at(3 * blocks);
    let triples = in_triples.as_chunks::<3>().0;
    let graph = HoppingGraph::new(variables.len(), triples);
    let states = graph.words.len();
    let diagonal: Vec<u64> = (0..states).map(|_| trial.rng.random_range(1..=9)).collect();
    let source = trial.rng.random_range(..states);
    trial.note("x, as a basis index", graph.words[source]);

    // For each state, the first order at which it is reached, and its amplitude there.
    let mut arrivals: Vec<Option<(u64, u64)>> = vec![None; states];
    let mut column: Vec<u64> = (0..states).map(|state| u64::from(state == source)).collect();
    for order in 0..=(blocks + free.len()) as u64 {
        for (arrival, &amplitude) in arrivals.iter_mut().zip(&column) {
            *arrival = arrival.or((amplitude > 0).then_some((order, amplitude)));
        }
        let terms = graph.hopped(&column).zip(&diagonal).zip(&column);
        column = terms.map(|((hop, diagonal), entry)| diagonal * entry + hop).collect();
    }

    for (word, arrival) in graph.words.iter().zip(arrivals) {
        let changed = word ^ graph.words[source];
        let differs = |variable: &usize| changed >> variable & 1 == 1;
        let q_t = triples.iter().filter(|triple| triple.iter().any(differs)).count() as u64;
        let q_u = free.iter().filter(|variable| differs(variable)).count() as u64;
        let (order, amplitude) = arrival.unwrap_or((u64::MAX, 0));
        trial.identical("the Hamming distance", u64::from(changed.count_ones()), 2 * q_t + q_u);
        trial.identical("the order of the first coupling", order, trial.stated(1, 2) * q_t + q_u);
        trial.identical("the number of shortest paths", amplitude, (1..=q_t + q_u).product());
    }
    Ok(())
}
