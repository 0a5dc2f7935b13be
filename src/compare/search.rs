//! The comparison, and the search for the fewest conventions that explain a mismatch.

use num_complex::Complex64;

use super::Convention::{self, *};
use super::distance::{StorageOrder, norm};
use super::shots::{FALSE_ALARM, Sample};
use super::state_allowance;
use super::variant::{Variant, circuit_conventions, combinations};
use super::{CompareError, Comparison, Explanation, Output, Quantity, Verdict};
use crate::certify::certify;
use crate::model::Protocol;
use crate::parallel;
use crate::sim::{self, Precision, SimError};
use crate::train::{Progress, RunOptions};

/// States further apart than this never match by default, however much rounding could explain.
const LOOSEST_MATCH: f64 = 1e-3;
/// The search stops after about this many updates of an amplitude, which lets it try all pairs of
/// conventions on the paper's BCST protocol.
const SEARCH_BUDGET: f64 = 6e9;
/// Enough variants to try every set that [`is_common`].
const FEWEST_VARIANTS: usize = 28;
/// Variants of a space up to this size are simulated side by side.
const SMALL_SPACE: u128 = 1 << 16;

/// Compares another program's result with ours, for a protocol whose angles are all fixed.
///
/// The options give the engine, and an observer that hears of the search and may cancel it.
pub fn compare(
    protocol: &Protocol,
    theirs: &Output,
    options: &RunOptions,
) -> Result<Comparison, CompareError> {
    let last = protocol.stages().last().ok_or(CompareError::NoStage)?;
    if let Some(place) = protocol.stages().iter().position(|stage| stage.optimizer().is_some()) {
        return Err(CompareError::Untrained { stage: place + 1 });
    }
    let is_loss = theirs.quantity == Quantity::Loss;
    let order = (!is_loss).then(|| Reading::new(protocol, theirs, &[])).transpose()?;
    sim::Plan::new(protocol, options.settings, &[])?.check_memory(false)?;
    let (loss, amplitudes) = if theirs.certify {
        let ours = certify(protocol)?;
        if !is_loss && !ours.has_amplitudes() {
            let allowed = "small enough to list its states, or be compared by its loss";
            return Err(crate::model::ModelError::out_of_range(
                "a certified protocol",
                "counted",
                allowed,
            )
            .into());
        }
        (ours.losses()[protocol.stages().len() - 1].to_f64(), (!is_loss).then(|| ours.amplitudes()))
    } else {
        let ours = Variant::new(protocol, &[], options.settings)?;
        (ours.loss()?, (!is_loss).then(|| ours.state()?.amplitudes()).transpose()?)
    };
    let distance = match order.as_ref().zip(amplitudes.as_ref()) {
        Some((order, amplitudes)) => order.distance(theirs, 1.0, amplitudes),
        None => (theirs.values[0].re - loss).abs(),
    };
    let shots = match order.zip(amplitudes) {
        Some((Reading::Shots(sample), ours)) => {
            Some(sample.summary(&Reading::sample(protocol, theirs, &[BitsReversed])?, &ours))
        }
        _ => None,
    };
    let fixed = shots.as_ref().map(|_| -FALSE_ALARM.ln()).or(theirs.tolerance);
    let is_blind = shots.as_ref().is_some_and(|shots| !shots.enough);
    let unit = if is_loss { last.loss().sensitivity() } else { 1.0 };
    let allowance = |precision| {
        fixed.unwrap_or(unit * state_allowance(protocol, precision) + theirs.print_error)
    };
    // The sensitivity of a loss can far exceed the loss, which must then set the scale.
    let loosest = LOOSEST_MATCH * if is_loss { loss.abs().max(LOOSEST_MATCH * unit) } else { 1.0 };
    let tolerance = |precision| fixed.unwrap_or(allowance(precision).min(loosest));
    let mut comparison = Comparison {
        format: 1,
        version: crate::VERSION,
        quantity: theirs.quantity,
        precision: theirs.precision,
        verdict: match distance {
            _ if distance <= tolerance(theirs.precision) && !is_blind => Verdict::Match,
            _ if distance <= allowance(theirs.precision) => Verdict::Inconclusive,
            _ => Verdict::Mismatch,
        },
        distance,
        tolerance: tolerance(theirs.precision),
        loss,
        certified: theirs.certify,
        shots,
        explanations: Vec::new(),
        variants_tried: 0,
        variants_skipped: 0,
    };
    if distance > comparison.tolerance {
        let tolerances = [comparison.tolerance, tolerance(Precision::F32)];
        Diagnosis::new(protocol, theirs, options, tolerances)?.explain(&mut comparison)?;
    }
    Ok(comparison)
}

/// Their array or their counts, in one order of the bits.
enum Reading {
    Array(StorageOrder),
    Shots(Sample),
}

impl Reading {
    fn new(protocol: &Protocol, theirs: &Output, set: &[Convention]) -> Result<Self, CompareError> {
        Ok(match theirs.quantity {
            Quantity::Counts => Self::Shots(Self::sample(protocol, theirs, set)?),
            _ => Self::Array(StorageOrder::new(protocol.space(), theirs, set)?),
        })
    }

    fn sample(
        protocol: &Protocol,
        theirs: &Output,
        set: &[Convention],
    ) -> Result<Sample, CompareError> {
        Sample::new(protocol.space(), theirs, set, state_allowance(protocol, theirs.precision))
    }

    fn distance(&self, theirs: &Output, scale: f64, ours: &[Complex64]) -> f64 {
        match self {
            Self::Array(order) => order.distance(theirs, scale, ours),
            Self::Shots(sample) => sample.surprise(ours),
        }
    }
}

/// One convention alone, or the sign or the half that a rotation gate gives to every angle, or the
/// ring of gates that stands for XY on hardware.
fn is_common(set: &[Convention]) -> bool {
    let has = |convention| set.contains(&convention);
    let (negated, halved) =
        (has(GammaNegated) && has(BetaNegated), has(GammaHalved) && has(BetaHalved));
    let conjugated = negated && has(ProjectorNegated);
    set.len() <= 1
        || set == [PairsOrdered, RingPairs]
        || set.len() == 2 * usize::from(negated) + 2 * usize::from(halved) + usize::from(conjugated)
}

struct Diagnosis<'a> {
    protocol: &'a Protocol,
    theirs: &'a Output,
    options: &'a RunOptions,
    /// For their stated precision, and for single precision.
    tolerances: [f64; 2],
    /// The orders in which an array may be stored.
    orders: Vec<(Vec<Convention>, Reading)>,
    /// What normalizes their array, if it needs it.
    scale: Option<f64>,
}

impl<'a> Diagnosis<'a> {
    fn new(
        protocol: &'a Protocol,
        theirs: &'a Output,
        options: &'a RunOptions,
        tolerances: [f64; 2],
    ) -> Result<Self, CompareError> {
        let mut search =
            Self { protocol, theirs, options, tolerances, orders: Vec::new(), scale: None };
        if theirs.quantity != Quantity::Loss {
            for set in combinations(&[(true, &[BitsReversed]), (true, &[BitsFlipped])]) {
                let order = Reading::new(protocol, theirs, &set)?;
                search.orders.push((set, order));
            }
            let norm = norm(theirs);
            search.scale = ((norm - 1.0).abs() > tolerances[1] && norm > 0.0).then(|| norm.recip());
        }
        Ok(search)
    }

    fn explain(&self, comparison: &mut Comparison) -> Result<(), CompareError> {
        let mut sets = circuit_conventions(self.protocol);
        let stages = self.protocol.stages();
        if self.orders.is_empty() && stages.iter().all(|stage| stage.loss().cost().is_polynomial())
        {
            sets.extend(sets.clone().into_iter().map(|set| [vec![BitsReversed], set].concat()));
        }
        let states = self.protocol.space().dimension();
        // Preparing a stage and measuring the distances cost about as much as 16 layers.
        let work =
            states as f64 * stages.iter().map(|stage| stage.depth() + 16).sum::<usize>() as f64;
        let affordable = sets.len().min(((SEARCH_BUDGET / work) as usize).max(FEWEST_VARIANTS));
        sets.sort_by_key(|set| (!is_common(set), set.len()));
        sets[..affordable].sort_by_key(Vec::len);
        let together = if states <= SMALL_SPACE { 32 } else { 1 };
        let found = &mut comparison.explanations;
        let is_settled = |found: &[Explanation], next: &[Convention]| {
            found.iter().any(|explanation| explanation.conventions.len() < next.len())
        };
        for batch in sets[..affordable].chunks(together) {
            if is_settled(found, &batch[0]) {
                break;
            }
            let done = comparison.variants_tried as u64;
            self.options.report(Progress {
                stage: stages.len(),
                done,
                total: affordable as u64,
            })?;
            let results: Result<Vec<_>, _> =
                parallel::map(batch.len(), |set| self.attempt(&batch[set])).into_iter().collect();
            found.extend(results?.concat());
            comparison.variants_tried += batch.len();
        }
        comparison.variants_skipped =
            sets[affordable..].iter().filter(|set| !is_settled(found, set)).count();
        let fewest = found.iter().map(|explanation| explanation.conventions.len()).min();
        found.retain(|explanation| Some(explanation.conventions.len()) == fewest);
        Ok(())
    }

    /// The ways of reading their result under which it matches one variant of the circuit.
    fn attempt(&self, circuit: &[Convention]) -> Result<Vec<Explanation>, SimError> {
        let distances = match self.distances(circuit) {
            // The variant's angles or depth are past the limits, so no program ran it.
            Err(SimError::Model(_)) => Vec::new(),
            distances => distances?,
        };
        let judge = |(reading, distance): (Vec<Convention>, f64)| {
            let mut conventions = [circuit, &reading].concat();
            conventions.extend(self.scale.map(|_| NotNormalized));
            if distance > self.tolerances[0] {
                // Among thousands of variants, one number would meet the looser tolerance by chance.
                let is_telling = !self.orders.is_empty() || conventions.is_empty();
                (is_telling && distance <= self.tolerances[1])
                    .then(|| conventions.push(SinglePrecision))?;
            }
            conventions.sort();
            Some(Explanation { conventions, distance })
        };
        Ok(distances.into_iter().filter_map(judge).collect())
    }

    fn distances(&self, circuit: &[Convention]) -> Result<Vec<(Vec<Convention>, f64)>, SimError> {
        let variant = Variant::new(self.protocol, circuit, self.options.settings)?;
        if self.orders.is_empty() {
            let (loss, offset) = (variant.loss()?, variant.ising_offset());
            let distance = |set: Vec<Convention>| {
                let loss = if set.contains(&OffsetDropped) { loss - offset } else { loss };
                let loss = if set.contains(&LossNegated) { -loss } else { loss };
                (set, (self.theirs.values[0].re - loss).abs())
            };
            let readings = combinations(&[(true, &[LossNegated]), (true, &[OffsetDropped])]);
            return Ok(readings.into_iter().map(distance).collect());
        }
        let (ours, scale) = (variant.state()?.amplitudes()?, self.scale.unwrap_or(1.0));
        let distance = |(set, order): &(Vec<_>, Reading)| {
            (set.clone(), order.distance(self.theirs, scale, &ours))
        };
        Ok(parallel::map(self.orders.len(), |order| distance(&self.orders[order])))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Cost, Mixer, Space, Stage, Term};

    #[test]
    fn the_shortest_search_has_room_for_every_common_set() {
        let z = Cost::new([Term::new(1.0, &[], &[0]).unwrap()]).unwrap();
        let stages =
            [Mixer::X, Mixer::Projector].map(|mixer| Stage::new(mixer, [&z], &z, 2).unwrap());
        let mut sets =
            circuit_conventions(&Protocol::new(Space::qubits(1).unwrap(), stages).unwrap());
        sets.retain(|set| is_common(set));
        assert!(sets.contains(&vec![GammaNegated, BetaNegated, ProjectorNegated]));
        assert!(sets.contains(&vec![GammaNegated, GammaHalved, BetaNegated, BetaHalved]));
        // A loss adds one: the reversed bits.
        assert!(sets.len() < FEWEST_VARIANTS);
    }
}
