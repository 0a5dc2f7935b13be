//! Random protocols in families, each with the structure that some engines need.

use std::collections::BTreeMap;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::claims::{ClaimError, Trial};
use crate::model::{
    Angles, Block, Cost, Initial, Loss, Mixer, ModelError, Pairs, Protocol, Space, Stage, Target,
};

/// A protocol at given angles, with a target.
pub struct Case {
    pub protocol: Protocol,
    /// The sets of the space's factors that it leaves uncoupled, if it is too large to certify whole.
    pub parts: Vec<Vec<usize>>,
}

type Family = fn(&mut Trial) -> Result<Case, ClaimError>;

/// Each family stands as often as it is to be drawn. The cheap ones come first, for shrinking.
const FAMILIES: [(&str, Family, usize); 7] = [
    ("anything on a few variables", general, 10),
    ("interchangeable variables", interchangeable, 6),
    ("projectors on sparse costs", sparse, 7),
    ("blocks", blocks, 3),
    ("many levels", many_levels, 3),
    ("uncoupled parts", |trial| uncoupled(trial, false), 3),
    ("a warm start on uncoupled parts", |trial| uncoupled(trial, true), 1),
];

pub fn draw(trial: &mut Trial) -> Result<Case, ClaimError> {
    let families = FAMILIES.iter().flat_map(|&(name, family, times)| vec![(name, family); times]);
    let (name, family) = trial.pick(&Vec::from_iter(families));
    trial.note("family", name);
    family(trial)
}

/// Every kind of space, initial state, cost, mixer and loss, and in one case of three extreme weights.
fn general(trial: &mut Trial) -> Result<Case, ClaimError> {
    let variables = trial.integer("variables", 1..=6);
    let (space, is_extreme) = (trial.space("blocks", variables)?, trial.one_in(3));
    let protocol = trial.protocol_on("protocol", &space, is_extreme)?;
    let stages: Result<Vec<_>, _> = protocol.stages().iter().map(with_resolved_phases).collect();
    if is_extreme {
        trial.note("gamma", "as listed, but divided by the size of a phase that exceeds 100");
    }
    Ok(Case { protocol: protocol.with_stages(stages?)?, parts: Vec::new() })
}

/// A huge cost at an ordinary `γ` leaves nothing but rounding, which would agree with any value.
fn with_resolved_phases(stage: &Stage) -> Result<Stage, ModelError> {
    let sizes = stage.phases().iter().map(|cost| {
        let varying = cost.split_constant().1;
        Some(varying.size() + 1e10 * varying.summation_error()).filter(|&size| size > 100.0)
    });
    let angles = &stage.starts()[0];
    let gamma =
        angles.gamma().iter().zip(sizes.cycle()).map(|(gamma, size)| gamma / size.unwrap_or(1.0));
    stage.clone().frozen_at(Angles::new(&Vec::from_iter(gamma), angles.beta())?)
}

/// What the other families choose.
struct Recipe {
    space: Space,
    /// Each variable's class. Costs and the initial state treat the members of a class alike.
    classes: Vec<usize>,
    /// As in [`Case`].
    parts: Vec<Vec<usize>>,
    /// Whether every cost is kept by flipping all variables.
    is_even: bool,
    /// The terms of a cost, in each part.
    terms: usize,
    /// The choices for the number of steps in a unit of a cost's weights.
    grids: &'static [f64],
    /// Whether a stage has one phase and small angles, as a quadrature needs.
    has_many_levels: bool,
    /// The choices for each stage's mixer.
    mixers: Vec<&'static [Mixer]>,
}

const WHOLE: f64 = 1.0;
const DECIMAL: f64 = 10.0;
const REAL: f64 = 1e17;

fn interchangeable(trial: &mut Trial) -> Result<Case, ClaimError> {
    let (variables, count) = (trial.integer("variables", 4..=8), trial.pick(&[1, 2, 2, 3, 8, 8]));
    let mut classes = Vec::from_iter((0..variables).map(|variable| variable % count));
    classes.shuffle(&mut trial.rng);
    let mut mixers = vec![&[Mixer::X][..], &[Mixer::X, Mixer::Projector]];
    mixers.truncate(trial.choose(1..=2));
    let recipe = Recipe::on(Space::qubits(variables)?, mixers);
    Recipe { classes, is_even: !trial.one_in(3), terms: 4 + count, ..recipe }.draw(trial)
}

fn sparse(trial: &mut Trial) -> Result<Case, ClaimError> {
    let mut blocks = vec![Block::free(trial.choose(3..=6))?];
    blocks.extend(trial.one_in(2).then(|| Block::with_ones(3, 1)).transpose()?);
    let first: &[Mixer] = &[Mixer::Projector, Mixer::Projector, Mixer::Xy, Mixer::LocalProjector];
    let mut mixers = vec![first, &[Mixer::Projector], &[Mixer::Projector]];
    mixers.truncate(trial.choose(1..=3));
    let terms = if trial.one_in(2) { 7 } else { 2 };
    let recipe = Recipe::on(Space::new(blocks)?, mixers);
    Recipe { terms, grids: &[WHOLE, WHOLE, DECIMAL, REAL], ..recipe }.draw(trial)
}

/// Each shape has a kernel of its own: one 1, two 1s, any other block, and one block alone.
fn blocks(trial: &mut Trial) -> Result<Case, ClaimError> {
    let shapes: [&[(usize, usize)]; 7] = [
        &[(4, 2), (4, 2)],
        &[(3, 1), (4, 3), (3, 1)],
        &[(6, 3), (2, 1)],
        &[(5, 3), (4, 2), (2, 1)],
        &[(8, 4)],
        &[(10, 5)],
        &[(10, 4)],
    ];
    let blocks = trial.pick(&shapes).iter().map(|&(size, ones)| Block::with_ones(size, ones));
    let recipe =
        Recipe::on(Space::new(blocks.collect::<Result<Vec<_>, _>>()?)?, vec![&[Mixer::Xy]]);
    let terms = if trial.one_in(2) { 12 } else { 1 };
    Recipe { is_even: trial.one_in(2), terms, ..recipe }.draw(trial)
}

/// More levels than a quadrature has nodes, and at times more states than one chunk.
fn many_levels(trial: &mut Trial) -> Result<Case, ClaimError> {
    let recipe =
        Recipe::on(Space::qubits(trial.pick(&[8, 8, 9, 9, 11, 14]))?, vec![&[Mixer::Projector]]);
    Recipe { terms: 16, grids: &[DECIMAL], has_many_levels: true, ..recipe }.draw(trial)
}

/// Up to 2²² states, in parts of a few dozen whose factors lie among each other's.
fn uncoupled(trial: &mut Trial, is_warm: bool) -> Result<Case, ClaimError> {
    let has_blocks = !is_warm && trial.one_in(2);
    let sizes = [9, 11, 13, 14, 15, 16, 17, 18, if has_blocks { 19 } else { 22 }];
    let bits = trial.pick(if is_warm { &sizes[5..7] } else { &sizes });
    let shapes: &[(usize, usize)] = if has_blocks {
        &[(1, 0), (2, 1), (4, 1), (4, 2), (6, 2), (6, 3), (6, 4), (7, 2)]
    } else {
        &[(1, 0)]
    };
    let mut blocks = vec![Block::free(1)?; usize::from(!has_blocks)];
    while blocks.is_empty()
        || Space::new(blocks.clone())?.dimension() << usize::from(has_blocks) < 1 << bits
    {
        let &(size, ones) = shapes.choose(&mut trial.rng).expect("there are shapes");
        blocks.push(if ones == 0 { Block::free(size)? } else { Block::with_ones(size, ones)? });
    }
    let space = Space::new(blocks)?;
    let mut factors = Vec::from_iter(0..space.factors().len());
    factors.shuffle(&mut trial.rng);
    let (mut parts, mut states) = (Vec::<Vec<usize>>::new(), u128::MAX);
    for factor in factors {
        let own = space.factors()[factor].dimension();
        states = states.saturating_mul(own);
        match parts.last_mut().filter(|_| states <= 48) {
            Some(part) => part.push(factor),
            None => (states, _) = (own, parts.push(vec![factor])),
        }
    }
    parts.iter_mut().for_each(|part| part.sort_unstable());
    trial.note("parts, as factors", format_args!("{parts:?}"));
    let mut mixers =
        vec![&[Mixer::Xy, Mixer::Xy, Mixer::Xy, Mixer::LocalProjector][..], &[Mixer::Xy]];
    mixers.truncate(if bits < 17 { trial.choose(1..=2) } else { 1 });
    if is_warm {
        mixers = vec![&[Mixer::LocalProjector]];
    }
    let is_even = !is_warm && trial.one_in(2);
    Recipe { parts, is_even, terms: 5, ..Recipe::on(space, mixers) }.draw(trial)
}

impl Recipe {
    fn on(space: Space, mixers: Vec<&'static [Mixer]>) -> Self {
        let (classes, grids) = ((0..space.variables()).collect(), &[WHOLE, DECIMAL, REAL]);
        Self {
            space,
            classes,
            parts: Vec::new(),
            is_even: false,
            terms: 0,
            grids,
            has_many_levels: false,
            mixers,
        }
    }

    fn draw(self, trial: &mut Trial) -> Result<Case, ClaimError> {
        trial.note("blocks", format_args!("{:?}", self.space.blocks()));
        let costs = [self.cost(trial, "cost 0")?, self.cost(trial, "cost 1")?];
        let stage =
            |(earlier, mixers): (usize, &&[Mixer])| self.stage(trial, &costs, mixers, earlier);
        let stages: Vec<Stage> =
            self.mixers.iter().enumerate().map(stage).collect::<Result<_, _>>()?;
        let mut protocol = Protocol::new(self.space.clone(), stages)?;
        // On the uniform state a local projector is only a transverse field.
        let is_warm = protocol.stages().iter().any(|stage| stage.mixer() == Mixer::LocalProjector);
        if !self.is_even && (is_warm || trial.one_in(3)) {
            let chances = trial.reals("each class's chance of 1", self.classes.len(), 0.05..=0.95);
            let chances = Vec::from_iter(self.classes.iter().map(|&class| chances[class]));
            protocol = protocol.with_initial(Initial::bias(&chances)?)?;
        }
        let mut target = Target::minimize(&costs[0]);
        if self.parts.is_empty() {
            target = target.with_best(trial.integer("best of cost 0", 1..=3))?;
        }
        Ok(Case { protocol: protocol.with_target(target)?, parts: self.parts })
    }

    /// Terms on up to three classes of one part, each summed over the members of those classes.
    fn cost(&self, trial: &mut Trial, name: &str) -> Result<Cost, ModelError> {
        let variables_of = |part: &Vec<usize>| -> Vec<usize> {
            let factors = part.iter().map(|&factor| &self.space.factors()[factor]);
            factors.flat_map(|factor| factor.first..factor.first + factor.size).collect()
        };
        let mut pools = Vec::from_iter(self.parts.iter().map(variables_of));
        pools.extend(pools.is_empty().then(|| (0..self.classes.len()).collect()));
        let (grid, highest) = (trial.pick(self.grids), if trial.one_in(3) { 3 } else { 2 });
        // Each monomial gets one weight, so that a part of the cost has the very numbers of the whole.
        let mut weights = BTreeMap::new();
        for pool in pools.iter().flat_map(|pool| vec![pool; self.terms]) {
            let degree = if self.is_even { 2 } else { trial.rng.random_range(1..=highest) };
            let is_spin = self.is_even || trial.rng.random();
            let weight = (trial.uniform(-3.0..=3.0) * grid).round() / grid;
            let mut supports = vec![0u128];
            for _ in 0..degree {
                let class = self.classes[pool[trial.rng.random_range(..pool.len())]];
                let members = || (0..self.classes.len()).filter(move |&i| self.classes[i] == class);
                supports = supports
                    .iter()
                    .flat_map(|support| members().map(move |i| support ^ 1 << i))
                    .collect();
            }
            weights.extend(
                supports.into_iter().map(|support| ((support, is_spin && support != 0), weight)),
            );
        }
        let terms = weights.into_iter().map(|((support, is_spin), weight)| {
            let support = Vec::from_iter((0..self.classes.len()).filter(|i| support >> i & 1 == 1));
            if is_spin { (weight, Vec::new(), support) } else { (weight, support, Vec::new()) }
        });
        trial.noted_cost(name, &Vec::from_iter(terms))
    }

    fn stage(
        &self,
        trial: &mut Trial,
        costs: &[Cost; 2],
        mixers: &[Mixer],
        earlier: usize,
    ) -> Result<Stage, ModelError> {
        let is_large = self.space.dimension() > 1 << 10;
        let (mixer, depth) = (trial.pick(mixers), trial.choose(1..=if is_large { 2 } else { 3 }));
        let phases: &[usize] = if !self.has_many_levels && trial.one_in(3) {
            &[0, 1]
        } else {
            trial.pick(&[&[0], &[1]])
        };
        let judged = trial.choose(0..=1);
        let loss = Some(trial.loss(&costs[judged], &[0.37])?);
        let loss = loss.filter(|loss| self.parts.is_empty() || loss.is_additive());
        let loss = loss.unwrap_or_else(|| Loss::expectation(&costs[judged]));
        let name = format!("stage {}", earlier + 1);
        trial.note(
            &name,
            format_args!(
                "{mixer:?}, the phases {phases:?}, and {:?} of cost {judged}",
                loss.kind()
            ),
        );
        let widest = if self.has_many_levels { 0.3 } else { 2.0 };
        let gamma = trial.reals(&format!("{name}, gamma"), depth * phases.len(), -widest..=widest);
        let beta = trial.reals(&format!("{name}, beta"), depth, -4.0..=4.0);
        let stage = Stage::new(mixer, phases.iter().map(|&phase| &costs[phase]), loss, depth)?;
        let stage = stage.with_angles(Angles::new(&gamma, &beta)?)?;
        let is_repeated =
            mixer == Mixer::Projector && self.space.dimension() <= 1 << 7 && trial.one_in(5);
        let repeat = if is_repeated { trial.pick(&[3, 70, 333]) } else { 1 };
        trial.note(&format!("{name}, repeat"), repeat);
        let stage = stage.with_repeat(repeat)?;
        match mixer {
            Mixer::Projector if trial.one_in(3) => {
                stage.with_reference(trial.integer(&format!("{name}, reference"), 0..=earlier))
            }
            Mixer::Xy if !self.space.is_unconstrained() && trial.one_in(3) => {
                let pairs = Pairs::ring().ordered(trial.one_in(3));
                trial.note(&format!("{name}, pairs"), format_args!("{pairs:?}"));
                stage.with_pairs(pairs)
            }
            _ => Ok(stage),
        }
    }
}
