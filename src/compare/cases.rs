//! Small protocols that each show one convention, for the tests of other programs.

use num_complex::Complex64;

use crate::model::Mixer::{LocalProjector, Projector, X, Xy};
use crate::model::{
    Angles, Block, Cost, Initial, Loss, Mixer, ModelError, Pairs, Protocol, Space, Stage, Target,
    Term,
};
use crate::problems::numpy::Numpy;

/// How a stage differs from the plainest.
#[derive(Clone, Copy, PartialEq)]
enum Twist {
    Plain,
    TwoPhases,
    Scaled,
    Reference(usize),
    Cvar,
    Infeasibility,
    Excess,
    Ring {
        ordered: bool,
    },
    Graph,
    /// These four change the protocol around the stage.
    Bias,
    Bitstring,
    Amplitudes,
    Words,
}
use Twist::*;

pub struct Case {
    pub name: &'static str,
    pub covers: &'static str,
    blocks: &'static [(usize, Option<usize>)],
    /// The most `x` and `z` factors in a term.
    degrees: [usize; 2],
    stages: &'static [(Mixer, usize, Twist)],
}

const fn case(
    name: &'static str,
    covers: &'static str,
    blocks: &'static [(usize, Option<usize>)],
    degrees: [usize; 2],
    stages: &'static [(Mixer, usize, Twist)],
) -> Case {
    Case { name, covers, blocks, degrees, stages }
}

const FREE: &[(usize, Option<usize>)] = &[(4, None)];
const MIXED: &[(usize, Option<usize>)] = &[(3, Some(1)), (1, None), (4, Some(2))];

/// Each adds little to those before it, so the first that fails points at the cause.
#[rustfmt::skip]
pub const CASES: [Case; 16] = [
    case("one-qubit", "the signs and factors of a layer", &[(1, None)], [0, 1], &[(X, 1, Plain)]),
    case("bit-order", "which variable is which bit", &[(3, None)], [1, 0], &[(X, 1, Plain)]),
    case("ising", "z terms, and the order of layers", FREE, [0, 2], &[(X, 3, Plain)]),
    case("high-degree", "terms with both x and z", &[(5, None)], [2, 3], &[(X, 2, Plain)]),
    case("two-phases", "two phases in a layer", FREE, [2, 1], &[(X, 2, TwoPhases)]),
    case("one-hot", "the XY mixer with a single one", &[(4, Some(1))], [1, 0], &[(Xy, 2, Plain)]),
    case("half-filled", "the exact XY mixer", &[(6, Some(3))], [2, 1], &[(Xy, 2, Plain)]),
    case("blocks", "constrained and free blocks together", MIXED, [2, 1], &[(Xy, 2, Plain)]),
    case("constant-blocks", "blocks of one state", &[(2, Some(0)), (3, Some(2)), (2, Some(2))], [1, 1], &[(Xy, 2, Plain)]),
    case("grover", "the projector on the initial state", FREE, [2, 1], &[(Projector, 2, Plain)]),
    case("learned-projector", "the projector on a stage's output", FREE, [0, 2], &[(X, 2, Plain), (Projector, 2, Plain)]),
    case("three-stages", "nested projectors", MIXED, [2, 1], &[(Xy, 1, Plain), (Projector, 2, Plain), (Projector, 1, TwoPhases)]),
    case("reference", "projectors on earlier states", FREE, [2, 1], &[(X, 1, Plain), (Projector, 1, Reference(0)), (Projector, 2, Reference(1))]),
    case("mixer-scale", "scaled mixers", FREE, [0, 2], &[(X, 2, Scaled), (Projector, 2, Scaled)]),
    case("cvar", "the CVaR loss", FREE, [0, 2], &[(X, 2, Cvar)]),
    case("infeasibility", "the feasibility loss", FREE, [2, 1], &[(X, 2, Infeasibility)]),
];

/// These use keys that a reader of the first list need not know.
#[rustfmt::skip]
pub const MORE_CASES: [Case; 9] = [
    case("bias", "a biased initial state", MIXED, [2, 1], &[(Xy, 2, Bias)]),
    case("bitstring", "an initial bitstring", MIXED, [2, 1], &[(Xy, 2, Bitstring)]),
    case("amplitudes", "an initial state by its amplitudes", FREE, [0, 2], &[(X, 2, Amplitudes)]),
    case("words", "a block of listed words", &[(3, None), (2, None)], [2, 1], &[(Xy, 2, Words)]),
    case("ring", "the exact XY mixer on a ring", &[(5, Some(2))], [2, 1], &[(Xy, 2, Ring { ordered: false })]),
    case("ordered-ring", "a ring of XY gates", &[(5, Some(2))], [2, 1], &[(Xy, 2, Ring { ordered: true })]),
    case("pairs", "listed pairs of free variables", &[(5, None)], [0, 2], &[(Xy, 2, Graph)]),
    case("local-projector", "the warm-start mixer", MIXED, [2, 1], &[(LocalProjector, 2, Bias)]),
    case("excess", "an inequality as a cost", FREE, [1, 0], &[(X, 2, Excess)]),
];

impl Case {
    pub fn protocol(&self, random: &mut Numpy) -> Result<Protocol, ModelError> {
        let block = |&(size, ones): &(usize, Option<usize>)| {
            ones.map_or(Block::free(size), |ones| Block::with_ones(size, ones))
        };
        let space = Space::new(self.blocks.iter().map(block).collect::<Result<Vec<_>, _>>()?)?;
        let twist = self.stages[0].2;
        let space =
            if twist == Words { space.with_words(0, ["000", "100", "010", "001"])? } else { space };
        let first = self.cost(space.variables(), random)?.named("first");
        let first = if twist == Excess { Cost::excess(&first)?.named("excess") } else { first };
        let second = self.cost(space.variables(), random)?.named("second");
        let mut stages = Vec::new();
        for (place, &(mixer, depth, twist)) in self.stages.iter().enumerate() {
            let (own, other) = if place % 2 == 0 { (&first, &second) } else { (&second, &first) };
            let phases = if twist == TwoPhases { vec![own, other] } else { vec![own] };
            let parameters = Vec::from_iter((0..depth * (phases.len() + 1)).map(|_| draw(random)));
            let angles = Angles::from_parameters(depth, phases.len(), &parameters)?;
            let stage = Stage::new(mixer, phases, own, depth)?.with_angles(angles)?;
            stages.push(match twist {
                Plain | TwoPhases | Excess | Bias | Bitstring | Amplitudes | Words => stage,
                Ring { ordered } => stage.with_pairs(Pairs::ring().ordered(ordered))?,
                Graph => stage.with_pairs(Pairs::new([[0, 2], [2, 1], [3, 0]])?)?,
                Scaled => stage.with_mixer_scale(draw(random))?,
                Reference(reference) => stage.with_reference(reference)?,
                Cvar => stage.with_loss(Loss::cvar(own, 0.3)?),
                Infeasibility => {
                    let clashes = [Term::new(1.0, &[0, 1], &[])?, Term::new(2.0, &[1, 3], &[])?];
                    stage.with_loss(Loss::infeasibility(&Cost::new(clashes)?.named("clashes")))
                }
            });
        }
        let initial = match twist {
            Bias => {
                let chances =
                    (0..space.variables()).map(|_| f64::from(1 + random.below(99)) / 100.0);
                Initial::bias(&chances.collect::<Vec<_>>())?
            }
            Bitstring => Initial::bitstring("01010110")?,
            Amplitudes => {
                let amplitudes =
                    (0..space.dimension()).map(|_| Complex64::new(draw(random), draw(random)));
                Initial::amplitudes(amplitudes.collect())?
            }
            _ => Initial::default(),
        };
        Protocol::new(space, stages)?.with_initial(initial)?.with_target(Target::minimize(&first))
    }

    /// A constant, a field on each variable, and as many terms of the case's degrees.
    fn cost(&self, variables: usize, random: &mut Numpy) -> Result<Cost, ModelError> {
        let [x, z] = self.degrees;
        let mut terms = vec![Term::new(draw(random), &[], &[])?];
        for variable in 0..variables {
            let (as_x, as_z): (&[usize], &[usize]) =
                if x > 0 { (&[variable], &[]) } else { (&[], &[variable]) };
            terms.push(Term::new(draw(random), as_x, as_z)?);
        }
        for _ in (0..variables).filter(|_| x + z > 1) {
            let mut order = Vec::from_iter(0..variables);
            random.shuffle(&mut order);
            terms.push(Term::new(draw(random), &order[..x], &order[x..x + z])?);
        }
        Cost::new(terms)
    }
}

/// A short decimal of size 0.2 to 1.2, so that no factor is close to having no effect.
fn draw(random: &mut Numpy) -> f64 {
    let size = f64::from(200 + random.below(1000)) / 1000.0;
    if random.below(2) == 0 { size } else { -size }
}
