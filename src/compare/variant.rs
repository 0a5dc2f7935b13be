//! The protocol as a program with other conventions would run it.

use super::Convention::{self, *};
use crate::model::{
    Angles, Constraint, Cost, Mixer, ModelError, PairGraph, Pairs, Protocol, Stage, Term,
};
use crate::sim::{self, Settings, SimError, Simulator, State};

/// Every combination of the conventions that change the circuit, fewest first.
pub fn circuit_conventions(protocol: &Protocol) -> Vec<Vec<Convention>> {
    let stages = || protocol.stages().iter();
    let has = |mixers: [Mixer; 2]| stages().any(|stage| mixers.contains(&stage.mixer()));
    let (fixed, projector) =
        (has([Mixer::X, Mixer::Xy]), has([Mixer::Projector, Mixer::LocalProjector]));
    // On fewer than three variables all these forms agree, and on three a ring has all pairs.
    let blocks =
        protocol.space().factors().iter().filter(|f| matches!(f.constraint, Constraint::Ones(_)));
    let widest =
        blocks.filter(|block| block.dimension() > 1).map(|block| block.size).max().unwrap_or(0);
    let xy = |keep: &dyn Fn(&Pairs) -> bool| {
        stages().any(|stage| stage.mixer() == Mixer::Xy && keep(stage.pairs()))
    };
    let is_listed = |pairs: &Pairs| matches!(pairs.graph, PairGraph::Listed(_));
    let orders = [(PairsOrdered, false), (PairsExact, true)].into_iter().filter(|&(_, ordered)| {
        xy(&|pairs| pairs.is_ordered() == ordered && (widest > 2 || is_listed(pairs)))
    });
    let graphs = [(RingPairs, PairGraph::Ring), (AllPairs, PairGraph::Complete)]
        .into_iter()
        .filter(|(_, graph)| widest > 2 && xy(&|pairs| pairs.graph != *graph));
    let orders: Vec<Convention> = orders.map(|(convention, _)| convention).collect();
    let graphs: Vec<Convention> = graphs.map(|(convention, _)| convention).collect();
    let is_odd =
        |cost: &Cost| cost.polynomial().iter().any(|term| term.monomial.z.count_ones() % 2 == 1);
    let costs = || stages().flat_map(Stage::costs);
    // Within a group, the conventions exclude each other.
    let groups: [(bool, &[Convention]); 12] = [
        (true, &orders),
        (true, &graphs),
        (true, &[GammaNegated]),
        (true, &[GammaHalved, GammaDoubled]),
        (fixed, &[BetaNegated]),
        (fixed, &[BetaHalved, BetaDoubled]),
        (projector, &[ProjectorNegated]),
        (projector, &[ProjectorHalved, ProjectorDoubled]),
        (stages().all(|stage| stage.phases().len() == 1), &[AnglesSwapped]),
        (true, &[MixerFirst]),
        (stages().any(|stage| stage.depth() > 1), &[LayersReversed]),
        (costs().any(is_odd) && costs().all(Cost::is_polynomial), &[SpinsNegated]),
    ];
    combinations(&groups)
}

/// The sets that take at most one member of each group that applies, fewest first.
pub fn combinations(groups: &[(bool, &[Convention])]) -> Vec<Vec<Convention>> {
    let mut sets = vec![Vec::new()];
    for (_, group) in groups.iter().filter(|(applies, _)| *applies) {
        let longer =
            group.iter().flat_map(|&new| sets.iter().map(move |set| [set, &[new][..]].concat()));
        sets.extend(longer.collect::<Vec<_>>());
    }
    sets.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    sets
}

/// The cost under these conventions, where variable `i` is read at `place(i)`.
fn cost(
    cost: &Cost,
    set: &[Convention],
    place: &dyn Fn(usize) -> usize,
) -> Result<Cost, ModelError> {
    let Some(terms) = cost.terms() else { return Ok(cost.clone()) };
    let term = |term: &Term| {
        let [x, z] =
            [term.x(), term.z()].map(|list| list.into_iter().map(place).collect::<Vec<_>>());
        let sign = if set.contains(&SpinsNegated) && z.len() % 2 == 1 { -1.0 } else { 1.0 };
        Term::new(sign * term.weight(), &x, &z)
    };
    Cost::new(terms.iter().map(term).collect::<Result<Vec<_>, _>>()?)
}

fn angles(stage: &Stage, set: &[Convention]) -> Result<Angles, ModelError> {
    let given = &stage.starts()[0];
    let mut layers: Vec<(Vec<f64>, f64)> =
        given.layers().map(|(row, beta)| (row.into(), beta)).collect();
    if set.contains(&AnglesSwapped) {
        layers.iter_mut().for_each(|(row, beta)| std::mem::swap(&mut row[0], beta));
    }
    if set.contains(&LayersReversed) {
        layers.reverse();
    }
    let factor = |conventions: [Convention; 3]| -> f64 {
        let factors = conventions.iter().zip([-1.0, 0.5, 2.0]);
        factors
            .filter(|(convention, _)| set.contains(convention))
            .map(|(_, factor)| factor)
            .product()
    };
    let by_gamma = factor([GammaNegated, GammaHalved, GammaDoubled]);
    let by_beta = factor(match stage.mixer() {
        Mixer::X | Mixer::Xy => [BetaNegated, BetaHalved, BetaDoubled],
        Mixer::Projector | Mixer::LocalProjector => {
            [ProjectorNegated, ProjectorHalved, ProjectorDoubled]
        }
    });
    let mut gamma: Vec<f64> =
        layers.iter().flat_map(|layer| &layer.0).map(|g| by_gamma * g).collect();
    let mut beta: Vec<f64> = layers.iter().map(|layer| by_beta * layer.1).collect();
    if set.contains(&MixerFirst) {
        // One more layer, with no first phases and no last mixer, shifts the two against each other.
        gamma.splice(..0, vec![0.0; given.phases()]);
        beta.push(0.0);
    }
    Angles::new(&gamma, &beta)
}

fn stage(stage: &Stage, set: &[Convention], variables: usize) -> Result<Stage, ModelError> {
    let phases = match set.contains(&SpinsNegated) {
        true => {
            stage.phases().iter().map(|phase| cost(phase, set, &|i| i)).collect::<Result<_, _>>()?
        }
        false => stage.phases().to_vec(),
    };
    let judged = match (set.contains(&BitsReversed), set.contains(&SpinsNegated)) {
        (true, _) => cost(stage.loss().cost(), set, &|i| variables - 1 - i)?,
        (false, true) => cost(stage.loss().cost(), set, &|i| i)?,
        (false, false) => stage.loss().cost().clone(),
    };
    let angles = angles(stage, set)?;
    let changed = Stage::new(stage.mixer(), &phases, stage.loss().on(judged), angles.depth())?
        .with_mixer_scale(stage.mixer_scale())?
        .with_repeat(stage.repeat())?
        .with_angles(angles)?;
    if stage.mixer() != Mixer::Xy {
        return Ok(changed);
    }
    let pairs = match (set.contains(&RingPairs), set.contains(&AllPairs)) {
        (true, _) => Pairs::ring(),
        (_, true) => Pairs::default(),
        _ => stage.pairs().clone(),
    };
    let is_ordered = stage.pairs().is_ordered() && !set.contains(&PairsExact);
    changed.with_pairs(pairs.ordered(is_ordered || set.contains(&PairsOrdered)))
}

/// The last stage of a variant, ready to give its state or its loss.
pub struct Variant {
    simulator: Simulator,
}

impl Variant {
    /// Here [`BitsReversed`] means that the loss reads the bitstrings backwards.
    pub fn new(
        protocol: &Protocol,
        set: &[Convention],
        settings: Settings,
    ) -> Result<Self, SimError> {
        let (space, last_uses) = (protocol.space(), sim::last_uses(protocol));
        let (mut states, mut latest) = (vec![Some(State::initial(protocol)?)], None::<Self>);
        for (earlier, original) in protocol.stages().iter().enumerate() {
            if let Some(previous) = latest.take() {
                states.push(Some(previous.state()?));
            }
            for (state, &last_use) in states.iter_mut().zip(&last_uses) {
                state.take_if(|_| last_use <= earlier);
            }
            let [input, reference] = [earlier, original.source(earlier)]
                .map(|index| states[index].as_ref().expect("a state lives until its last use"));
            let changed = stage(original, set, space.variables())?;
            latest = Some(Self {
                simulator: Simulator::with_reference(&changed, input, reference, settings)?,
            });
        }
        Ok(latest.expect("a protocol without stages was refused"))
    }

    pub fn state(&self) -> Result<State, SimError> {
        self.simulator.state(&self.simulator.stage().starts()[0])
    }

    pub fn loss(&self) -> Result<f64, SimError> {
        self.simulator.loss(&self.simulator.stage().starts()[0])
    }

    /// The constant that the loss's cost has when it is written in `z` alone.
    pub fn ising_offset(&self) -> f64 {
        let terms = self.simulator.stage().loss().cost().polynomial().iter();
        let constants = terms.filter(|term| term.monomial.z == 0);
        constants
            .map(|term| term.weight.value * 0.5f64.powi(term.monomial.x.count_ones() as i32))
            .sum::<f64>()
            * self.simulator.stage().loss().shift().unwrap_or(1.0)
    }
}
