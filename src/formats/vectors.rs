//! Small protocols with their expected results, for the tests of other programs.

use std::path::Path;

use serde_json::{Value, json};

use super::{FileError, protocol_to_json, protocol_to_toml, write_atomically, write_state};
use crate::compare::{loss_sensitivity, state_allowance};
use crate::model::Mixer::{Projector, X, Xy};
use crate::model::{
    Angles, Block, Cost, Loss, Mixer, ModelError, Protocol, Space, Stage, Target, Term,
};
use crate::problems::numpy::Numpy;
use crate::sim::{Engine, Precision, Settings};
use crate::train::{self, Run, RunOptions, TrainError};

/// The version of the layout and of the cases. With a seed it fixes every protocol.
const FORMAT: u64 = 1;

/// Why the test vectors could not be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum VectorsError {
    /// A file or the folder could not be written.
    #[error(transparent)]
    File(#[from] FileError),
    /// A case could not be simulated.
    #[error(transparent)]
    Run(#[from] TrainError),
}

/// How a stage differs from the plainest.
#[derive(Clone, Copy, PartialEq)]
enum Twist {
    Plain,
    TwoPhases,
    Scaled,
    Reference(usize),
    Cvar,
    Infeasibility,
}
use Twist::*;

struct Case {
    name: &'static str,
    covers: &'static str,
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
const CASES: [Case; 16] = [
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

impl Case {
    fn protocol(&self, random: &mut Numpy) -> Result<Protocol, ModelError> {
        let block = |&(size, ones): &(usize, Option<usize>)| {
            ones.map_or(Block::free(size), |ones| Block::with_ones(size, ones))
        };
        let space = Space::new(self.blocks.iter().map(block).collect::<Result<Vec<_>, _>>()?)?;
        let first = self.cost(space.variables(), random)?.named("first");
        let second = self.cost(space.variables(), random)?.named("second");
        let mut stages = Vec::new();
        for (place, &(mixer, depth, twist)) in self.stages.iter().enumerate() {
            let (own, other) = if place % 2 == 0 { (&first, &second) } else { (&second, &first) };
            let phases = if twist == TwoPhases { vec![own, other] } else { vec![own] };
            let parameters = Vec::from_iter((0..depth * (phases.len() + 1)).map(|_| draw(random)));
            let angles = Angles::from_parameters(depth, phases.len(), &parameters)?;
            let stage = Stage::new(mixer, phases, own, depth)?.with_angles(angles)?;
            stages.push(match twist {
                Plain | TwoPhases => stage,
                Scaled => stage.with_mixer_scale(draw(random))?,
                Reference(reference) => stage.with_reference(reference)?,
                Cvar => stage.with_loss(Loss::cvar(own, 0.3)?),
                Infeasibility => {
                    let clashes = [Term::new(1.0, &[0, 1], &[])?, Term::new(2.0, &[1, 3], &[])?];
                    stage.with_loss(Loss::infeasibility(&Cost::new(clashes)?.named("clashes")))
                }
            });
        }
        Protocol::new(space, stages)?.with_target(Target::minimize(&first))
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

fn expected(run: &Run) -> Result<Value, TrainError> {
    let (protocol, mut stages) = (run.protocol(), Vec::new());
    for (earlier, (result, stage)) in run.stages().iter().zip(protocol.stages()).enumerate() {
        let (by_gamma, by_beta) = result.gradient().split_at(result.angles().gamma().len());
        let state = run.state_after(earlier + 1).expect("the run kept its states").amplitudes()?;
        // A derivative is a matrix element of the loss times a generator, so it is that much more sensitive.
        let mixer = stage.mixer_scale().abs() * (protocol.space().variables() as f64).powi(2);
        let phases = stage.phases().iter().map(|cost| loss_sensitivity(&cost.into()));
        let (generator, loss) =
            (phases.fold(2.0 * mixer, f64::max), loss_sensitivity(stage.loss()));
        let tolerance = |precision| {
            let state = state_allowance(protocol, precision);
            json!({ "state": state, "loss": loss * state, "gradient": generator * loss * state })
        };
        stages.push(json!({
            "loss": result.loss(),
            "gradient": { "gamma": Value::from_iter(by_gamma.chunks(stage.phases().len())), "beta": by_beta },
            "state": Value::from_iter(state.iter().map(|amplitude| vec![amplitude.re, amplitude.im])),
            "tolerance": { "f64": tolerance(Precision::F64), "f32": tolerance(Precision::F32) },
        }));
    }
    let basis = (0..).map_while(|position| protocol.space().basis_index(position));
    Ok(json!({
        "format": FORMAT,
        "basis": Value::from_iter(basis.map(|index| index as u64)),
        "stages": stages,
        "success_probability": run.success_probability(),
    }))
}

/// Writes the test vectors of this seed into a folder, and returns their `manifest.json`.
///
/// The results come from [`Engine::Dense`]. The manifest is written last, so it marks a whole set.
pub fn write_vectors(folder: impl AsRef<Path>, seed: u64) -> Result<Value, VectorsError> {
    let folder = folder.as_ref();
    std::fs::create_dir_all(folder)
        .map_err(|cause| FileError::Write { path: folder.into(), cause })?;
    let write = |name: &str, text: String| {
        write_atomically(&folder.join(name), |file| writeln!(file, "{}", text.trim_end()))
    };
    let options =
        RunOptions::default().with_settings(Settings::default().with_engine(Engine::Dense));
    let (options, mut random, mut cases) = (options.keeping_states(), Numpy::new(seed), Vec::new());
    for case in &CASES {
        let protocol = case.protocol(&mut random).map_err(TrainError::from)?;
        let run = train::run(&protocol, &options)?;
        let [toml, json, results, state] = ["toml", "json", "expected.json", "npy"]
            .map(|ending| format!("{}.{ending}", case.name));
        write(&toml, protocol_to_toml(&protocol))?;
        write(&json, protocol_to_json(&protocol).to_string())?;
        write(&results, expected(&run)?.to_string())?;
        write_state(folder.join(&state), run.state())?;
        cases.push(json!({
            "name": case.name, "covers": case.covers,
            "toml": toml, "json": json, "expected": results, "state": state,
        }));
    }
    let manifest =
        json!({ "format": FORMAT, "version": crate::VERSION, "seed": seed, "cases": cases });
    write("manifest.json", format!("{manifest:#}"))?;
    Ok(manifest)
}
