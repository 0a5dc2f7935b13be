//! Random protocols that use every key of the file format, at ordinary and at extreme scales.

use std::f64::consts::{FRAC_PI_2, PI};

use lpqaoa::model::*;
use num_complex::Complex64;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::support::{cost, space, term};

pub struct Draw(Pcg64);

impl Draw {
    pub fn new(seed: u64) -> Self {
        Self(Pcg64::seed_from_u64(seed))
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.0).unwrap()
    }

    fn below(&mut self, count: usize) -> usize {
        self.0.random_range(0..count)
    }

    pub fn space(&mut self, states: std::ops::RangeInclusive<u128>) -> Space {
        loop {
            let most = 2 + states.end().ilog2() as usize;
            let kinds: Vec<usize> = match self.below(3) {
                0 => vec![0; 1 + self.below(most / 2)],
                _ => (0..1 + self.below(most / 2)).map(|_| self.below(4)).collect(),
            };
            let block = |&kind: &usize| {
                let size = 1 + self.below(if kind < 2 { 4 } else { 8 });
                (size, (kind >= 2).then(|| self.below(size + 1)))
            };
            let blocks: Vec<_> = kinds.iter().map(block).collect();
            let mut space = space(&blocks);
            for place in (0..kinds.len()).filter(|&place| kinds[place] == 1) {
                let size = blocks[place].0;
                let mut words: Vec<String> =
                    (0..1 << size).map(|word| format!("{word:0size$b}")).collect();
                words.shuffle(&mut self.0);
                let count = 1 + self.below(words.len());
                space = space.with_words(place, &words[..count]).unwrap();
            }
            if states.contains(&space.dimension()) {
                return space;
            }
        }
    }

    /// Whole, decimal or real, and one in four times of a size that swamps the others.
    fn number(&mut self, grid: f64, is_wild: bool) -> f64 {
        let size = if is_wild && self.below(4) == 0 {
            self.pick(&[1e-200, 1e-9, 1e6, 4e15, 1e17, 1e30])
        } else {
            1.0
        };
        (self.0.random_range(-3.0..3.0) * grid).round() / grid * size
    }

    pub fn cost(&mut self, space: &Space, is_wild: bool) -> Cost {
        let grid = self.pick(&[1.0, 1.0, 10.0, 1e17]);
        match self.below(8) {
            0 => {
                let offset = if is_wild { self.pick(&[0.0, 1e12]) } else { 0.0 };
                let values = (0..space.dimension()).map(|_| offset + self.number(grid, is_wild));
                Cost::from_values(values.collect()).unwrap()
            }
            1 => Cost::excess(&self.cost(space, is_wild)).unwrap(),
            2 => {
                let parts = [(); 2].map(|_| (self.number(grid, false), self.cost(space, is_wild)));
                Cost::sum(parts.iter().map(|(factor, part)| (*factor, part))).unwrap()
            }
            kind => {
                let mut terms = Vec::new();
                for _ in 0..self.below(12) {
                    let [x, z] = [(); 2].map(|_| {
                        Vec::from_iter((0..self.below(3)).map(|_| self.below(space.variables())))
                    });
                    let (weight, all) = (self.number(grid, is_wild), [&x[..], &z].concat());
                    let (x, z) = if kind == 3 {
                        (&[][..], &all[..all.len() / 2 * 2])
                    } else {
                        (&x[..], &z[..])
                    };
                    terms.push(term(weight, x, z));
                    terms.extend((is_wild && self.below(6) == 0).then(|| term(-weight, x, z)));
                }
                cost(terms)
            }
        }
    }

    fn initial(&mut self, space: &Space) -> Initial {
        let position = self.below(space.dimension() as usize);
        let bitstring = space.bitstring(space.basis_index(position).unwrap());
        match self.below(6) {
            0 => Initial::bitstring(&bitstring).unwrap(),
            1 => {
                let scale = self.pick(&[1.0, 1e-300, 1e90]);
                let part =
                    |_| Complex64::new(self.number(1e17, false), self.number(1e17, false)) * scale;
                Initial::amplitudes((0..space.dimension()).map(part).collect()).unwrap()
            }
            2 | 3 => {
                let chance = |bit| {
                    let any = self.0.random();
                    self.pick(&[any, any, any, 0.5, 0.25, 0.25, 1e-300, f64::from(bit == '1')])
                };
                Initial::bias(&bitstring.chars().map(chance).collect::<Vec<_>>()).unwrap()
            }
            _ => Initial::default(),
        }
    }

    fn pairs(&mut self, space: &Space, stage: &Stage) -> Pairs {
        let is_allowed = |pair: &[usize; 2]| {
            let stage = Pairs::new([*pair]).and_then(|pairs| stage.clone().with_pairs(pairs));
            stage.and_then(|stage| Protocol::new(space.clone(), [stage])).is_ok()
        };
        let pairs = match self.below(4) {
            0 => Pairs::default(),
            1 => Pairs::ring(),
            _ => {
                let drawn = (0..2 * space.variables())
                    .map(|_| [(); 2].map(|_| self.below(space.variables())));
                Pairs::new(drawn.filter(is_allowed).take(8)).unwrap()
            }
        };
        pairs.ordered(self.0.random())
    }

    pub fn protocol(&mut self, space: Space, is_wild: bool) -> Protocol {
        let costs = [(); 3].map(|_| self.cost(&space, is_wild));
        let mut protocol =
            Protocol::new(space.clone(), []).unwrap().with_initial(self.initial(&space)).unwrap();
        let count = 1 + self.below(3);
        while protocol.stages().len() < count {
            let phases: Vec<&Cost> =
                (0..1 + self.below(2)).map(|_| &costs[self.below(3)]).collect();
            let (judged, depth) = (&costs[self.below(3)], 1 + self.below(3));
            let loss = match self.below(5) {
                0 => Loss::cvar(judged, self.pick(&[0.9, 0.37, 1e-3, 1e-12])).unwrap(),
                1 => Loss::infeasibility(judged),
                _ => Loss::expectation(judged),
            };
            let mut angles = Vec::from_iter(
                (0..depth * (phases.len() + 1)).map(|_| self.0.random_range(-4.0..4.0)),
            );
            let last = angles.len() - 1;
            angles[last] =
                self.pick(&[angles[last], angles[last], angles[last], FRAC_PI_2, PI, 0.0]);
            let angles = Angles::from_parameters(depth, phases.len(), &angles).unwrap();
            let kind = self.below(6);
            let mixer =
                [Mixer::Projector, Mixer::Projector, Mixer::LocalProjector, Mixer::Xy][kind.min(3)];
            let stage =
                Stage::new(mixer, phases, loss, depth).unwrap().with_angles(angles).unwrap();
            let stage = stage.with_mixer_scale(self.pick(&[1.0, 1.0, -0.3])).unwrap();
            let stage = match kind {
                0 => stage.with_reference(self.below(protocol.stages().len() + 1)).unwrap(),
                4 | 5 => stage.clone().with_pairs(self.pairs(&space, &stage)).unwrap(),
                _ => stage,
            };
            // A local projector is refused on a list of amplitudes, and then another stage is drawn.
            let longer = protocol.clone().with_stages([protocol.stages(), &[stage]].concat());
            protocol = longer.unwrap_or(protocol);
        }
        let target = Target::minimize(&costs[0])
            .with_best(1 + self.below(2.min(space.dimension() as usize)))
            .unwrap();
        let target = if self.below(3) == 0 { target.subject_to(&costs[1]) } else { target };
        protocol.with_target(target).unwrap()
    }
}
