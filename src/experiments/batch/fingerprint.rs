//! A digest of everything that decides a result. Stored runs are found by it, so the bytes that go
//! into it are part of the store's format.

use std::collections::BTreeMap;
use std::rc::Rc;

use sha2::{Digest, Sha256};

use crate::model::{
    Angles, Constraint, Cost, Definition, Extra, Method, Mixer, Monomial, PairGraph, Pairs,
    Preparation, Protocol, Space, Stage,
};
use crate::sim::{Engine, Precision, Settings};

/// A cost multiplied out in doubles, in the order given. The model adds exactly, which can differ in
/// the last bit, and would give stored runs other keys.
#[derive(Default)]
struct Expansion {
    terms: BTreeMap<Monomial, f64>,
    table: Vec<f64>,
}

impl Expansion {
    fn of(cost: &Cost, known: &mut Vec<(Cost, Rc<Self>)>) -> Rc<Self> {
        if let Some((_, expansion)) = known.iter().find(|(other, _)| other.is(cost)) {
            return expansion.clone();
        }
        let mut own = Self::default();
        match cost.definition() {
            Definition::Extra(Extra::Values(values)) => own.table = values.to_vec(),
            Definition::Extra(Extra::Excess(_)) => {}
            Definition::Sum { terms, parts } => {
                terms
                    .iter()
                    .for_each(|term| *own.terms.entry(term.monomial).or_default() += term.weight());
                for (factor, part) in parts {
                    let part = Self::of(part, known);
                    part.terms.iter().for_each(|(&key, weight)| {
                        *own.terms.entry(key).or_default() += factor * weight
                    });
                    own.table.resize(own.table.len().max(part.table.len()), 0.0);
                    own.table
                        .iter_mut()
                        .zip(&part.table)
                        .for_each(|(sum, value)| *sum += factor * value);
                }
            }
        }
        known.push((cost.clone(), Rc::new(own)));
        known[known.len() - 1].1.clone()
    }
}

#[derive(Default)]
pub struct Fingerprint {
    hash: Sha256,
    is_former: bool,
}

impl Fingerprint {
    /// As version 0.1 took it, whose default training was the default optimizer's.
    pub fn former() -> Self {
        Self { is_former: true, ..Self::default() }
    }

    pub fn words(&mut self, words: impl IntoIterator<Item = u64>) -> &mut Self {
        let words: Vec<[u8; 8]> = words.into_iter().map(u64::to_le_bytes).collect();
        self.hash.update((words.len() as u64).to_le_bytes());
        self.hash.update(words.as_flattened());
        self
    }

    fn numbers(&mut self, numbers: impl IntoIterator<Item = f64>) -> &mut Self {
        self.words(numbers.into_iter().map(f64::to_bits))
    }

    pub fn cost(&mut self, cost: &Cost) -> &mut Self {
        let Expansion { terms, table } = &*Expansion::of(cost, &mut Vec::new());
        let terms = terms.iter().flat_map(|(&Monomial { x, z }, weight)| {
            [x as u64, (x >> 64) as u64, z as u64, (z >> 64) as u64, weight.to_bits()]
        });
        self.words(terms).numbers(table.iter().copied());
        for (weight, extra) in cost.extras() {
            if let Extra::Excess(inner) = extra {
                self.numbers([weight.value]).cost(inner);
            }
        }
        self
    }

    pub fn angles(&mut self, all: &[Angles]) -> &mut Self {
        self.numbers(all.iter().flat_map(|angles| angles.parameters()).copied())
    }

    pub fn stage(&mut self, stage: &Stage) -> &mut Self {
        self.stage_without_costs(stage, stage.depth());
        stage.costs().fold(self, Self::cost).angles(stage.starts())
    }

    /// The mixer, the kind of loss and the training, as if the stage had this depth.
    pub fn stage_without_costs(&mut self, stage: &Stage, depth: usize) -> &mut Self {
        let mixer = match stage.mixer() {
            Mixer::X => 0,
            Mixer::Xy => 1,
            Mixer::Projector => 2,
            Mixer::LocalProjector => 3,
        };
        let (depth, phases) = (depth as u64, stage.phases().len() as u64);
        let (loss, parameter) =
            stage.loss().form().map_or((0, None), |(form, value)| (form.key, value));
        let shape = [mixer, depth, phases, loss];
        self.words(shape.into_iter().chain(stage.reference().map(|reference| reference as u64)));
        // What format 1 did not have adds bytes only where it is used.
        if *stage.pairs() != Pairs::default() {
            let (graph, listed) = match &stage.pairs().graph {
                PairGraph::Complete => (0, &[][..]),
                PairGraph::Ring => (1, &[][..]),
                PairGraph::Listed(pairs) => (2, pairs.as_flattened()),
            };
            let form = [u64::MAX, graph, stage.pairs().is_ordered().into()];
            self.words(form.into_iter().chain(listed.iter().map(|&variable| variable as u64)));
        }
        if stage.repeat() > 1 {
            self.words([u64::MAX - 2, stage.repeat()]);
        }
        if stage.has_default_training() && !self.is_former {
            self.words([u64::MAX - 1]);
        }
        self.numbers([stage.mixer_scale()].into_iter().chain(parameter));
        self.words(stage.optimizer().into_iter().flat_map(|optimizer| {
            let method = match optimizer.method() {
                Method::Lbfgs => 0,
                Method::Adam => 1,
                Method::Spsa => 2,
                Method::Resonance => 3,
            };
            let rate = optimizer.rate().map_or(0, f64::to_bits);
            [method, rate, optimizer.evaluations() as u64, optimizer.starts() as u64]
        }))
    }

    pub fn space(&mut self, space: &Space) -> &mut Self {
        let blocks = space.blocks().iter();
        self.words(blocks.flat_map(|block| {
            [block.size() as u64, block.ones().map_or(u64::MAX, |ones| ones as u64)]
        }));
        for factor in space.factors() {
            if let Constraint::Words(words) = &factor.constraint {
                let halves = words.iter().flat_map(|&word| [word as u64, (word >> 64) as u64]);
                self.words([u64::MAX, factor.first as u64].into_iter().chain(halves));
            }
        }
        self
    }

    /// The space and the first `stages` stages.
    pub fn circuit(&mut self, protocol: &Protocol, stages: usize) -> &mut Self {
        self.space(protocol.space());
        match &protocol.initial().0 {
            Preparation::Uniform => {}
            Preparation::Bias(chances) | Preparation::Bitstring(chances) => {
                self.words([u64::MAX]).numbers(chances.iter().copied());
            }
            Preparation::Amplitudes(all) => {
                self.words([u64::MAX - 1]).numbers(all.iter().flat_map(|z| [z.re, z.im]));
            }
        }
        protocol.stages()[..stages].iter().fold(self.words([stages as u64]), Self::stage)
    }

    pub fn target(&mut self, protocol: &Protocol) -> &mut Self {
        let target = protocol.target().into_iter();
        self.words(
            target
                .clone()
                .flat_map(|target| [target.best() as u64, target.constraints().len() as u64]),
        );
        target.flat_map(|target| target.costs()).fold(self, Self::cost)
    }

    pub fn settings(&mut self, settings: Settings) -> &mut Self {
        let engine = match settings.engine {
            Engine::Auto => 0,
            Engine::Dense => 1,
            Engine::Unreduced => 2,
        };
        self.words([engine, (settings.precision == Precision::F32).into()])
    }

    /// 128 bits, in hexadecimal.
    pub fn finish(&mut self) -> String {
        self.hash.finalize_reset()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
    }
}
