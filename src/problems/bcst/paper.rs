//! The starting angles and budgets of the paper's multilevel runs, as its authors published them.

use super::{Bcst, Costs};
use crate::model::{Angles, Method, Mixer, ModelError, Optimizer, Protocol, Stage};
use crate::problems::numpy::Numpy;

/// The seeds of the paper's ten objectives.
pub const PAPER_REALIZATIONS: [u64; 10] = [
    2026091100, 2026091101, 2026091103, 2026091104, 2026091105, 2026091106, 2026091107, 2026091108,
    2026091109, 2026091110,
];

/// Angles are drawn for this many layers, and cut to the depth.
pub(crate) const DRAWN_LAYERS: usize = 64;

/// Three-stage LP-QAOA at the paper's depths and budgets, on the objective of seed `realization`, from
/// the authors' angles for `start` (0 to 3 in the paper).
pub fn paper_protocol(realization: u64, start: u32) -> Result<Protocol, ModelError> {
    let costs = Costs::new(&Bcst::paper(), realization)?;
    let last = Stage::new(Mixer::Projector, [&costs.objective_scaled], &costs.total, 11)?;
    costs.protocol(
        structural_stages(&costs, start)?
            .into_iter()
            .chain([from_stream(last, start, 95001, 2400)?]),
    )
}

/// The conflict stage and the quota stage, which all realizations share.
pub(crate) fn structural_stages(costs: &Costs, start: u32) -> Result<[Stage; 2], ModelError> {
    let conflict = Stage::new(Mixer::Xy, [&costs.conflict_scaled], &costs.conflict_scaled, 12)?;
    let quota = Stage::new(Mixer::Projector, [&costs.quota], &costs.quota, 14)?;
    Ok([from_stream(conflict, start, 50000121, 4800)?, from_stream(quota, start, 95101, 800)?])
}

/// The generators of `γ` and of `β` for a start and a circuit's stream number.
pub(crate) fn generators(start: u32, stream: u64) -> [Numpy; 2] {
    [0, 1].map(|part| Numpy::new(2026081100 + u64::from(start) + 1000003 * (2 * stream + part)))
}

pub(crate) fn adam(evaluations: usize) -> Result<Optimizer, ModelError> {
    Optimizer::new(Method::Adam).with_rate(0.035)?.with_evaluations(evaluations)
}

/// The stage, trained by Adam from the angles of a stream. Its depth is at most [`DRAWN_LAYERS`].
pub(crate) fn from_stream(
    stage: Stage,
    start: u32,
    stream: u64,
    evaluations: usize,
) -> Result<Stage, ModelError> {
    let ([mut gamma, mut beta], depth, phases) =
        (generators(start, stream), stage.depth(), stage.phases().len());
    let by_phase = gamma.angles(phases * DRAWN_LAYERS);
    let gamma: Vec<f64> =
        (0..depth * phases).map(|i| by_phase[i % phases * DRAWN_LAYERS + i / phases]).collect();
    stage.with_optimizer(adam(evaluations)?).with_angles(Angles::new(&gamma, &beta.angles(depth))?)
}
