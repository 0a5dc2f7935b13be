//! Every engine against certified values.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::cases::{self, Case};
use super::truth::{Chord, StageTruth, Truth};
use crate::certify::CertifyError;
use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::model::{Angles, Cost, LOSS_FORMS, Mixer, ModelError, Protocol, Space, Stage};
use crate::numerics::rational::exactly;
use crate::numerics::summation::{inner_product, sum};
use crate::numerics::{Complex64, Decision, EPS, Enclosure, Estimate};
use crate::sim::{
    ENGINE_NAMES, Engine, Precision, Reduction, SEARCH_NAMES, Settings, SimError, Simd, State,
    cost_values,
};
use crate::train::{RunOptions, StageResult, TrainError, run};

/// A bound above this share of its quantity's range could hardly be broken, and earns nothing.
const COARSEST: f64 = 0.01;
/// How far one angle's step turns the state. A central difference errs by the square of this.
const STEP: f64 = 1.0 / (1u64 << 36) as f64;

const MIXERS: [&str; 6] = ["x", "xy", "xy-pairs", "xy-ordered", "projector", "local-projector"];

pub fn claim() -> Claim {
    let named = |kind: &str, names: &[&str]| {
        Vec::from_iter(names.iter().map(|name| format!("{kind} {name}")))
    };
    let parts = [
        named("engine", &ENGINE_NAMES),
        Reduction::ALL.map(|reduction| format!("reduction {reduction}")).to_vec(),
        named("mixer", &MIXERS),
        named(
            "loss",
            &Vec::from_iter(LOSS_FORMS.iter().map(|form| form.word).chain(["expectation"])),
        ),
        named("precision", &["f64", "f32"]),
        named("instructions", &Vec::from_iter(Simd::available().into_iter().map(Simd::name))),
        named("target", &SEARCH_NAMES),
    ];
    Entry {
        id: "engines",
        statement: "In every engine, each stage's state, loss and gradient, and the success \
                    probability, lie within their stated bounds of the exact values",
        place: "Not in the paper; it is about this simulator",
        method: "Random protocols against their certified values, and the gradient against a certified \
                 central difference in a random direction. Spaces of up to `2^22` states are certified \
                 from uncoupled parts. Counting and streaming are forced on small spaces. The tightness \
                 is the largest share of a bound that rounding took.",
        twin: Some("each `β` is larger by one part in `10^8`"),
        status: Status::Tested,
    }
    .checked_by(check)
    .with_effort(0)
    .reaching(parts.concat())
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let Case { protocol, parts } = cases::draw(trial)?;
    let chord = |stage| draw_chord(trial, stage, protocol.space());
    let chords: Vec<Chord> = protocol.stages().iter().map(chord).collect::<Result<_, _>>()?;
    let protocol = match parts.is_empty() && trial.one_in(3) {
        true => constrained(trial, protocol)?,
        false => protocol,
    };
    let scale = trial.stated(1.0, 1.0 + 1e-8);
    let scaled = |stage: &Stage| stage.clone().with_mixer_scale(scale * stage.mixer_scale());
    let stated: Result<Vec<_>, _> = protocol.stages().iter().map(scaled).collect();
    let truth = Truth::new(&protocol.clone().with_stages(stated?)?, &parts, &chords)?;
    for settings in draw_settings(trial, protocol.space()) {
        compare_run(trial, &protocol, settings, &truth, &chords)?;
    }
    Ok(())
}

/// The protocol with its first loss's cost as a constraint, unless that leaves too few states. Then the
/// simulator must count as few.
fn constrained(trial: &mut Trial, protocol: Protocol) -> Result<Protocol, ClaimError> {
    let target = protocol.target().expect("each case has a target").clone();
    let constrained =
        protocol.clone().with_target(target.subject_to(protocol.stages()[0].loss().cost()))?;
    let bare = constrained.clone().with_stages([])?;
    let Err(CertifyError::TooFewTargets { feasible, .. }) = crate::certify::Certifier::new(&bare)
    else {
        trial.note("target", "subject to the cost of the first loss");
        return Ok(constrained);
    };
    let found = match run(&bare, &RunOptions::default()) {
        Err(TrainError::Sim(SimError::TooFewTargets { feasible, .. })) => feasible.to_string(),
        other => other.map(|_| "enough".into())?,
    };
    trial.identical("the states where the first loss's cost is zero", found, feasible.to_string());
    Ok(protocol)
}

/// Every setting on a small space, and a few on a large one.
fn draw_settings(trial: &mut Trial, space: &Space) -> Vec<Settings> {
    let usual = Settings::default();
    let mut tuned = Vec::new();
    for engine in [Engine::Auto, Engine::Unreduced] {
        for precision in [Precision::F64, Precision::F32] {
            let settings = usual.with_engine(engine).with_precision(precision);
            tuned.extend(Simd::available().into_iter().map(|simd| settings.with_simd(simd)));
        }
    }
    let as_large = Settings { treats_as_large: true, ..usual };
    let (mut always, drawn) = match space.dimension().ilog2() {
        0..11 => (vec![usual.with_engine(Engine::Dense), as_large], tuned.len()),
        11..20 => (vec![usual, as_large], 4),
        _ => (vec![usual], 1),
    };
    // The draw must not depend on how many instruction sets the processor has.
    let mut random = crate::claims::engine::seeded("settings", trial.rng.random(), 0);
    always.extend(tuned.sample(&mut random, drawn));
    always
}

/// A bound on the norm of each angle's generator, apart from a constant.
fn generator_norms(stage: &Stage, space: &Space) -> Vec<f64> {
    let phases = stage.phases().iter().map(|cost| cost.split_constant().1.size());
    let mixer = stage.mixer_scale().abs() * stage.mixing(space).norm();
    phases
        .cycle()
        .take(stage.depth() * stage.phases().len())
        .chain(vec![mixer; stage.depth()])
        .map(|norm| norm * stage.repeat() as f64)
        .collect()
}

fn draw_chord(trial: &mut Trial, stage: &Stage, space: &Space) -> Result<Chord, ModelError> {
    let middle = stage.starts()[0].parameters();
    let step = |(&angle, norm): (&f64, f64)| {
        let size = STEP * trial.uniform(0.5..=1.0) / norm.max(1.0);
        // A whole number of last places of the outer end, so that both ends are exact.
        ((angle.abs() + size) - angle.abs()).copysign(trial.uniform(-1.0..=1.0))
    };
    let step = Vec::from_iter(middle.iter().zip(generator_norms(stage, space)).map(step));
    let end = |sign: f64| {
        let point =
            Vec::from_iter(middle.iter().zip(&step).map(|(angle, step)| angle + sign * step));
        Angles::from_parameters(stage.depth(), stage.phases().len(), &point)
    };
    Ok(Chord { ends: [end(1.0)?, end(-1.0)?], step })
}

fn compare_run(
    trial: &mut Trial,
    protocol: &Protocol,
    settings: Settings,
    truth: &Truth,
    chords: &[Chord],
) -> Result<(), ClaimError> {
    let ours = run(protocol, &RunOptions::default().with_settings(settings).keeping_states())?;
    let mut constants = 0.0;
    for (earlier, (stage, result)) in protocol.stages().iter().zip(ours.stages()).enumerate() {
        let (state, truth) =
            (ours.state_after(earlier + 1).expect("it is kept"), &truth.stages[earlier]);
        let parts = parts_of(stage, result, settings);
        trial.place = format!("At stage {}, with {}, ", earlier + 1, parts.join(", "));
        constants += global_phase_error(stage);
        let loss = stage.loss().on(stage.loss().cost().split_constant().1);
        let loss_error = distance(result.loss(), &truth.loss);
        let are_decisive = [
            compare_states(trial, state, &truth.amplitudes, constants)?,
            within(trial, "the loss", loss_error, result.loss_error(), loss.size()),
            compare_slopes(trial, stage, result, state, truth, &chords[earlier])?,
        ];
        if are_decisive == [true; 3] {
            parts.into_iter().for_each(|part| trial.reach(part));
        }
    }
    let (found, target) =
        ours.success_estimate().zip(ours.target()).expect("each case has a target");
    let error = distance(found.value(), &truth.success_probability);
    if within(trial, "the success probability", error, found.error(), 1.0) {
        trial.reach(format!("target {}", target.search));
    }
    Ok(())
}

/// The parts of the simulator that a stage went through.
fn parts_of(stage: &Stage, result: &StageResult, settings: Settings) -> Vec<String> {
    let mixer = match stage.mixer() {
        Mixer::Xy if stage.pairs().is_ordered() => "xy-ordered",
        Mixer::Xy if *stage.pairs() != Default::default() => "xy-pairs",
        other => other.name(),
    };
    let loss = stage.loss().form().map_or("expectation", |(form, _)| form.word);
    let mut parts = vec![
        format!("engine {}", result.engine),
        format!("reduction {}", result.reduction()),
        format!("mixer {mixer}"),
        format!("loss {loss}"),
        format!("precision {}", if result.precision == Precision::F32 { "f32" } else { "f64" }),
    ];
    parts.extend(
        (result.engine != "reference").then(|| format!("instructions {}", settings.simd.name())),
    );
    parts
}

fn distance(found: f64, exact: &Enclosure) -> Estimate {
    match found.is_finite() {
        true => Estimate::from(&(exact - &Enclosure::exact(exactly(found)))).abs(),
        false => Estimate::exact(found),
    }
}

/// Records that an error is within its bound, and returns whether it could well have been outside.
fn within(trial: &mut Trial, what: &str, error: Estimate, bound: f64, range: f64) -> bool {
    let (is_decisive, what) = (bound < COARSEST * range, format!("the error of {what}"));
    let reason = || format!("{what} is {error}, with the bound {bound:e}");
    if !(error.value().is_finite() && bound.is_finite() && error.lower() <= bound) {
        trial.record(Decision::Violated, reason);
    } else if is_decisive {
        trial.at_most(&what, error, Estimate::exact(bound));
    } else {
        trial.vacuously(true, |trial| trial.record(Decision::Holds, reason));
    }
    is_decisive
}

/// The state's bound leaves out the global phase, which the rounded constants of the phases turn.
fn global_phase_error(stage: &Stage) -> f64 {
    let error = |(gamma, cost): (&f64, &Cost)| {
        gamma.abs() * (cost.summation_error() + 2.0 * EPS * cost.size()) + 4.0 * EPS
    };
    let once: f64 =
        stage.starts()[0].gamma().iter().zip(stage.phases().iter().cycle()).map(error).sum();
    once * stage.repeat() as f64
}

fn compare_states(
    trial: &mut Trial,
    state: &State,
    exact: &[Complex64],
    constants: f64,
) -> Result<bool, SimError> {
    let ours = state.amplitudes()?;
    let apart = |turn: Complex64| {
        let square =
            sum(ours.iter().zip(exact).map(|(ours, exact)| (ours - turn * exact).norm_sqr()));
        Estimate::rounded(square.sqrt(), 4.0)
    };
    // The exact amplitudes are rounded and turned, and a product of parts twice more for each variable.
    let bound = state.error() + (4 + 2 * state.space().variables()) as f64 * EPS;
    within(trial, "the state with its global phase", apart(Complex64::ONE), bound + constants, 1.0);
    Ok(within(
        trial,
        "the state",
        apart(Complex64::cis(inner_product(exact, &ours).arg())),
        bound,
        1.0,
    ))
}

/// Holds the gradient along the chord to the certified rise of the loss.
fn compare_slopes(
    trial: &mut Trial,
    stage: &Stage,
    result: &StageResult,
    state: &State,
    truth: &StageTruth,
    chord: &Chord,
) -> Result<bool, SimError> {
    let space = state.space();
    let along =
        |values: &[f64]| sum(chord.step.iter().zip(values).map(|(step, value)| step.abs() * value));
    // Each derivative along the chord brings a commutator with its generator, and so this factor.
    let turn = 2.0 * along(&generator_norms(stage, space));
    let loss = stage.loss().on(stage.loss().cost().split_constant().1);
    let (size, steepness) = (loss.size(), loss.sensitivity());
    if let Some(alpha) = stage.loss().cvar_fraction() {
        let blur = turn + state.error() * (2.0 + state.error()) + state.dimension() as f64 * EPS;
        if distance_to_kink(space, stage.loss().cost(), &truth.amplitudes, alpha)? <= blur {
            return Ok(false);
        }
    }
    let terms = chord.step.iter().zip(result.gradient());
    let slope: Estimate =
        terms.map(|(&step, &derivative)| Estimate::exact(step) * derivative).sum();
    let error = distance(2.0 * slope.value(), &truth.rise) / 2.0;
    // The third derivative of a mean, and of a function of one that bends as a logarithm does.
    let bending = steepness.max(if loss.is_mean() { 0.0 } else { steepness.min(1e3).powi(3) });
    let bound = along(result.gradient_errors()) + bending * turn.powi(3) / 6.0 + slope.error();
    Ok(within(trial, "the gradient", error, bound, size * turn))
}

/// How far a CVaR's fraction is from ending between two states, where the loss has no derivative.
fn distance_to_kink(
    space: &Space,
    cost: &Cost,
    amplitudes: &[Complex64],
    alpha: f64,
) -> Result<f64, SimError> {
    let mut states =
        Vec::from_iter(cost_values(space, &cost.split_constant().1)?.into_iter().zip(amplitudes));
    states.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut below, mut nearest) = (0.0, alpha);
    for level in states.chunk_by(|a, b| a.0 == b.0) {
        below += sum(level.iter().map(|(_, amplitude)| amplitude.norm_sqr()));
        nearest = nearest.min((below - alpha).abs());
    }
    Ok(nearest)
}
