//! A digest of everything that decides a result. Stored runs are found by it, so the bytes that go
//! into it are part of the store's format.

use sha2::{Digest, Sha256};

use crate::model::{Angles, Cost, Method, Mixer, Protocol, Stage};
use crate::sim::{Engine, Precision, Settings};

#[derive(Default)]
pub struct Fingerprint(Sha256);

impl Fingerprint {
    pub fn words(&mut self, words: impl IntoIterator<Item = u64>) -> &mut Self {
        let words: Vec<[u8; 8]> = words.into_iter().map(u64::to_le_bytes).collect();
        self.0.update((words.len() as u64).to_le_bytes());
        self.0.update(words.as_flattened());
        self
    }

    fn numbers(&mut self, numbers: impl IntoIterator<Item = f64>) -> &mut Self {
        self.words(numbers.into_iter().map(f64::to_bits))
    }

    pub fn cost(&mut self, cost: &Cost) -> &mut Self {
        let terms = cost.polynomial().iter().flat_map(|term| {
            let (x, z) = (term.monomial.x, term.monomial.z);
            [x as u64, (x >> 64) as u64, z as u64, (z >> 64) as u64, term.weight.to_bits()]
        });
        self.words(terms).numbers(cost.table().into_iter().flatten().copied())
    }

    pub fn angles(&mut self, all: &[Angles]) -> &mut Self {
        self.numbers(all.iter().flat_map(|angles| angles.parameters()).copied())
    }

    pub fn stage(&mut self, stage: &Stage) -> &mut Self {
        let mixer = match stage.mixer() {
            Mixer::X => 0,
            Mixer::Xy => 1,
            Mixer::Projector => 2,
        };
        let (depth, phases) = (stage.depth() as u64, stage.phases().len() as u64);
        let shape = [mixer, depth, phases, stage.loss().is_infeasibility().into()];
        self.words(shape.into_iter().chain(stage.reference().map(|reference| reference as u64)));
        self.numbers([stage.mixer_scale()].into_iter().chain(stage.loss().cvar_fraction()));
        self.words(stage.optimizer().into_iter().flat_map(|optimizer| {
            let method = match optimizer.method() {
                Method::Lbfgs => 0,
                Method::Adam => 1,
                Method::Spsa => 2,
            };
            let rate = optimizer.rate().map_or(0, f64::to_bits);
            [method, rate, optimizer.evaluations() as u64, optimizer.starts() as u64]
        }));
        stage.costs().fold(self, Self::cost).angles(stage.starts())
    }

    /// The space and the first `stages` stages.
    pub fn circuit(&mut self, protocol: &Protocol, stages: usize) -> &mut Self {
        let blocks = protocol.space().blocks().iter();
        self.words(blocks.flat_map(|block| {
            [block.size() as u64, block.ones().map_or(u64::MAX, |ones| ones as u64)]
        }));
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
        self.0.finalize_reset()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
    }
}
