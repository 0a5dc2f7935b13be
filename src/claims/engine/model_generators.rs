//! Random graphs, spaces, costs and protocols. Their shapes are choices, and their reals go on the tape.

use std::f64::consts::{FRAC_PI_2, PI};

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::Trial;
use crate::claims::ClaimError;
use crate::model::{Angles, Block, Cost, Initial, Loss, Mixer, ModelError, Pairs};
use crate::model::{Protocol, Space, Stage, Target, Term};
use crate::numerics::Complex64;
use crate::problems::Graph;

/// Only a space of up to this many states gets tables of costs or of amplitudes.
const MOST_LISTED: u128 = 1 << 12;

impl Trial {
    /// A graph with edges of weight one, from none to all of them.
    ///
    /// # Errors
    /// If [`Graph::random`] refuses the number of vertices.
    pub fn graph(&mut self, name: &str, vertices: usize) -> Result<Graph, ClaimError> {
        let graph = Graph::random(vertices, self.choose(0..=8) as f64 / 8.0, self.rng.random())?;
        self.note_list(
            name,
            &Vec::from_iter(graph.edges().iter().map(|(a, b, _)| format!("{a}-{b}"))),
        );
        Ok(graph)
    }

    /// Blocks of up to eight variables, with this many in all: free, with a fixed number of ones, or with
    /// listed words.
    ///
    /// # Errors
    /// Unless there are from 1 to 128 variables.
    pub fn space(&mut self, name: &str, variables: usize) -> Result<Space, ClaimError> {
        Space::qubits(variables)?;
        let (mut left, mut blocks, mut lists) = (variables, Vec::new(), Vec::new());
        let last_kind = if self.one_in(3) { 0 } else { 3 };
        while left > 0 {
            let kind = self.choose(0..=last_kind);
            let most = left.min(if kind < 2 { 4 } else { 8 });
            let size = most - self.choose(0..=most - 1);
            if kind == 1 {
                let mut words =
                    Vec::from_iter((0..1 << size).map(|word| format!("{word:0size$b}")));
                words.shuffle(&mut self.rng);
                words.truncate(self.choose(1..=1 << size));
                lists.push((blocks.len(), words));
            }
            blocks.push(match kind {
                0 | 1 => Block::free(size)?,
                _ => Block::with_ones(size, self.choose(0..=size))?,
            });
            left -= size;
        }
        self.note(name, format_args!("{blocks:?}, with the words {lists:?}"));
        let list =
            |space: Space, (block, words): &(usize, Vec<String>)| space.with_words(*block, words);
        Ok(lists.iter().try_fold(Space::new(blocks)?, list)?)
    }

    /// A polynomial with whole, decimal or real weights from −3 to 3. After [`Trial::allow_extremes`], one
    /// in four has some that are tiny, are huge, or cancel.
    ///
    /// # Errors
    /// Unless there are from 1 to 128 variables.
    pub fn cost(&mut self, name: &str, variables: usize) -> Result<Cost, ClaimError> {
        Space::qubits(variables)?;
        let is_extreme = self.one_in(4) && self.has_extremes;
        Ok(self.polynomial(name, variables, is_extreme)?)
    }

    /// [`Trial::protocol_on`] a random [`Trial::space`]. After [`Trial::allow_extremes`], one in four is
    /// extreme.
    ///
    /// # Errors
    /// Unless there are from 1 to 128 variables.
    pub fn protocol(&mut self, name: &str, variables: usize) -> Result<Protocol, ClaimError> {
        let (space, is_extreme) =
            (self.space(&format!("{name}: blocks"), variables)?, self.one_in(4));
        self.protocol_on(name, &space, is_extreme && self.has_extremes)
    }

    /// Up to three stages at given angles, and a target. Every kind of initial state, cost, mixer and loss
    /// occurs. An extreme protocol has weights from 1e-200 to 1e30, some of which cancel.
    ///
    /// # Errors
    /// If the model refuses a part as too large.
    pub fn protocol_on(
        &mut self,
        name: &str,
        space: &Space,
        is_extreme: bool,
    ) -> Result<Protocol, ClaimError> {
        let initial = self.initial(space)?;
        self.note(&format!("{name}: initial state"), format_args!("{initial:?}"));
        let mut protocol = Protocol::new(space.clone(), [])?.with_initial(initial)?;
        let cost = |number| self.any_cost(&format!("{name}: cost {number}"), space, is_extreme);
        let costs: Vec<Cost> = (0..3).map(cost).collect::<Result<_, _>>()?;
        for number in 1..=self.choose(1..=3) {
            let stage = self.stage(&format!("{name}: stage {number}"), &protocol, &costs)?;
            let stages = [protocol.stages(), &[stage]].concat();
            protocol = protocol.with_stages(stages)?;
        }
        let best =
            self.integer(&format!("{name}: best of cost 0"), 1..=space.dimension().min(2) as usize);
        Ok(protocol.with_target(Target::minimize(&costs[0]).with_best(best)?)?)
    }

    /// The steps in a unit of the weights: whole, decimal or real.
    fn grid(&mut self) -> f64 {
        self.pick(&[1.0, 1.0, 10.0, 1e17])
    }

    /// An extreme value if those are allowed, and otherwise an ordinary one.
    fn extreme_or(&self, extreme: f64, ordinary: f64) -> f64 {
        if self.has_extremes { extreme } else { ordinary }
    }

    fn weight(&mut self, grid: f64, is_extreme: bool) -> f64 {
        let sizes = [1e-200, 1e-9, 1e6, 4e15, 1e17, 1e30];
        let size = sizes.choose(&mut self.rng).filter(|_| is_extreme && self.rng.random_bool(0.25));
        (self.uniform_as("weights", -3.0..=3.0) * grid).round() / grid * size.unwrap_or(&1.0)
    }

    fn polynomial(
        &mut self,
        name: &str,
        variables: usize,
        is_extreme: bool,
    ) -> Result<Cost, ModelError> {
        let (grid, is_even, mut terms) = (self.grid(), self.one_in(5), Vec::new());
        for _ in 0..self.choose(0..=11) {
            let [mut x, mut z] = [(); 2].map(|()| {
                Vec::from_iter((0..self.choose(0..=2)).map(|_| self.rng.random_range(0..variables)))
            });
            if is_even {
                // Such a cost has the symmetry of flipping every spin.
                z.append(&mut x);
                z.truncate(z.len() / 2 * 2);
            }
            let weight = self.weight(grid, is_extreme);
            terms.push((weight, x.clone(), z.clone()));
            terms.extend((is_extreme && self.one_in(6)).then_some((-weight, x, z)));
        }
        self.noted_cost(name, &terms)
    }

    /// The sum of these weights times their `x` and `z` variables.
    pub(crate) fn noted_cost(
        &mut self,
        name: &str,
        terms: &[(f64, Vec<usize>, Vec<usize>)],
    ) -> Result<Cost, ModelError> {
        let texts = terms.iter().map(|(weight, x, z)| format!("{weight:e} x{x:?} z{z:?}"));
        self.note(name, Vec::from_iter(texts).join(" + "));
        let terms = terms.iter().map(|(weight, x, z)| Term::new(*weight, x, z));
        Cost::new(terms.collect::<Result<Vec<_>, _>>()?)
    }

    fn any_cost(
        &mut self,
        name: &str,
        space: &Space,
        is_extreme: bool,
    ) -> Result<Cost, ModelError> {
        match self.choose(0..=7) {
            5 if space.dimension() <= MOST_LISTED => {
                let (grid, offset) = (self.grid(), 1e12 * f64::from(is_extreme && self.one_in(2)));
                let values = (0..space.dimension()).map(|_| offset + self.weight(grid, is_extreme));
                let values = Vec::from_iter(values);
                self.note_list(&format!("{name}, as a table"), &values);
                Cost::from_values(values)
            }
            6 => Cost::excess(&self.any_cost(
                &format!("{name} is the excess of"),
                space,
                is_extreme,
            )?),
            7 => {
                let mut part = || {
                    let grid = self.grid();
                    let factor = self.weight(grid, false);
                    let name = format!("{name} adds {factor} times");
                    self.any_cost(&name, space, is_extreme).map(|cost| (factor, cost))
                };
                let parts = [part()?, part()?];
                Cost::sum(parts.iter().map(|(factor, part)| (*factor, part)))
            }
            _ => self.polynomial(name, space.variables(), is_extreme),
        }
    }

    fn initial(&mut self, space: &Space) -> Result<Initial, ModelError> {
        let position = self.rng.random_range(..space.dimension().min(u32::MAX.into()) as usize);
        let bitstring = space.bitstring(space.basis_index(position).expect("it is in the space"));
        match self.choose(0..=5) {
            2 => Initial::bitstring(&bitstring),
            3 | 4 => {
                // No chance excludes that bitstring, so the state has weight in the space.
                let chance = |bit| {
                    let (any, faint) =
                        (self.uniform_as("bias", 0.0..=1.0), self.extreme_or(1e-300, 0.1));
                    self.pick(&[any, any, any, 0.5, 0.25, 0.25, faint, f64::from(bit == '1')])
                };
                Initial::bias(&Vec::from_iter(bitstring.chars().map(chance)))
            }
            5 if space.dimension() <= MOST_LISTED => {
                let scale = self.pick(&[1.0, 1e-300, 1e90]);
                let scale = self.extreme_or(scale, 1.0);
                let part = |_| Complex64::new(self.weight(1e17, false), self.weight(1e17, false));
                Initial::amplitudes((0..space.dimension()).map(part).map(|z| z * scale).collect())
            }
            _ => Ok(Initial::default()),
        }
    }

    /// A stage that can follow those of `earlier`.
    fn stage(
        &mut self,
        name: &str,
        earlier: &Protocol,
        costs: &[Cost],
    ) -> Result<Stage, ModelError> {
        let phases = Vec::from_iter((0..self.choose(1..=2)).map(|_| self.choose(0..=2)));
        let (judged, depth) = (self.choose(0..=2), self.choose(1..=3));
        let fractions = [0.9, 0.37, self.extreme_or(1e-3, 0.1), self.extreme_or(1e-12, 0.05)];
        let loss = self.loss(&costs[judged], &fractions)?;
        let kind = loss.kind();
        self.note(name, format_args!("the phases {phases:?}, and {kind:?} of cost {judged}"));
        let mut angles = Vec::from_iter(
            (1..depth * (phases.len() + 1)).map(|_| self.uniform_as(name, -4.0..=4.0)),
        );
        let any = self.uniform_as(name, -4.0..=4.0);
        angles.push(self.pick(&[any, any, any, FRAC_PI_2, PI, 0.0]));
        self.note_list(&format!("{name}, gamma and then beta"), &angles);
        let angles = Angles::from_parameters(depth, phases.len(), &angles)?;
        let scale = self.pick(&[1.0, 1.0, -0.3]);
        self.note(&format!("{name}, mixer scale"), scale);
        let with_mixer = |mixer| {
            Stage::new(mixer, phases.iter().map(|&phase| &costs[phase]), loss.clone(), depth)?
                .with_angles(angles.clone())?
                .with_mixer_scale(scale)
        };
        let fits = |stage: Result<Stage, ModelError>| {
            stage.and_then(|stage| earlier.clone().with_stages([stage])).is_ok()
        };
        let mixer = self.pick(&[
            Mixer::Xy,
            Mixer::Xy,
            Mixer::Xy,
            Mixer::Projector,
            Mixer::Projector,
            Mixer::LocalProjector,
        ]);
        // A local projector is refused on a list of amplitudes.
        let mixer = if fits(with_mixer(mixer)) { mixer } else { Mixer::Projector };
        self.note(&format!("{name}, mixer"), format_args!("{mixer:?}"));
        let stage = with_mixer(mixer)?;
        match mixer {
            Mixer::Projector if self.one_in(2) => stage.with_reference(
                self.integer(&format!("{name}, reference"), 0..=earlier.stages().len()),
            ),
            Mixer::Xy if self.choose(0..=2) > 0 => {
                let pairs = self.pairs(earlier.space().variables(), |pairs| {
                    fits(stage.clone().with_pairs(pairs))
                })?;
                self.note(&format!("{name}, pairs"), format_args!("{pairs:?}"));
                stage.with_pairs(pairs)
            }
            _ => Ok(stage),
        }
    }

    fn pairs(
        &mut self,
        variables: usize,
        fit: impl Fn(Pairs) -> bool,
    ) -> Result<Pairs, ModelError> {
        let pairs = match self.choose(0..=3) {
            0 => Pairs::default(),
            1 => Pairs::ring(),
            _ => {
                let drawn = (0..2 * variables)
                    .map(|_| [(); 2].map(|()| self.rng.random_range(0..variables)));
                Pairs::new(drawn.filter(|&pair| Pairs::new([pair]).is_ok_and(&fit)).take(8))?
            }
        };
        Ok(pairs.ordered(self.one_in(2)))
    }

    /// Each kind of loss, and most often the expectation. A CVaR takes one of the `fractions`.
    pub(in crate::claims) fn loss(
        &mut self,
        cost: &Cost,
        fractions: &[f64],
    ) -> Result<Loss, ModelError> {
        match self.choose(0..=5) {
            5 => Loss::gibbs(
                cost,
                self.pick(&[0.01, 1.0, 3.0]) / cost.split_constant().1.size().max(1.0),
            ),
            3 => Ok(Loss::infeasibility(cost)),
            4 => Loss::cvar(cost, self.pick(fractions)),
            _ => Ok(Loss::expectation(cost)),
        }
    }
}
