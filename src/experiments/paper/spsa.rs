//! The SPSA analysis: retrained from the authors' random numbers, and at their own final angles.

use std::f64::consts::{PI, TAU};

use super::degree_six::{self, Circuit};
use super::{Rows, published};
use crate::experiments::batch::job::Task;
use crate::experiments::batch::philox;
use crate::model::{Angles, Method, ModelError, Optimizer, Stage};
use crate::problems::bcst::two_level::hashed_seed;
use crate::problems::sbm::linear_angles;
use crate::train::spsa::Schedule;

/// The start at zero has no slope, by symmetry. Rounding leaves about 1e-14, and a gain that was
/// calibrated on that would follow the rounding. The other starts have slopes above 1e-4.
const LEAST_SLOPE: f64 = 1e-9;
const PROJECTOR: Schedule =
    Schedule { rate: 0.05, perturbation: 0.05, longest_step: 0.35, least_slope: LEAST_SLOPE };
const XY: Schedule = Schedule { perturbation: 0.02, longest_step: 0.25, ..PROJECTOR };
const STARTS: u64 = 5;

struct Recipe {
    method: &'static str,
    circuit: (Circuit, usize),
    schedule: Schedule,
    /// What the authors made the generator's key from.
    label: (&'static str, u64),
}

/// The authors have no run of the last, which takes the settings of the one before.
#[rustfmt::skip]
const RECIPES: [Recipe; 4] = [
    Recipe { method: "lp", circuit: (Circuit::Lp, 4), schedule: PROJECTOR, label: ("XY-LP-QAOA", 10855) },
    Recipe { method: "warm-xy", circuit: (Circuit::Warm(2.0), 1), schedule: XY, label: ("Warm-XY", 26595) },
    Recipe { method: "xy-combined", circuit: (Circuit::Combined(8.0), 2), schedule: XY, label: ("Std-XY", 3938) },
    Recipe { method: "xy-separate", circuit: (Circuit::Separate(8.0), 2), schedule: XY, label: ("Std-XY", 3938) },
];

impl Recipe {
    fn key(&self, instance: u64) -> u64 {
        let (name, offset) = self.label;
        let digest = hashed_seed(&format!(
            "bcst_signed_continuous_hyper4_20260726_v1|N=30|instance={instance}|domain={name}-paper_facing_corrected_confirmation_v1"
        ));
        100_000 * (((digest >> 64) as u64 & u64::MAX >> 1) % 1_000_000_007) + offset
    }

    fn trained(&self, stage: Stage, instance: u64) -> Result<(Stage, Task), ModelError> {
        let (key, depth, phases) = (self.key(instance), stage.depth(), stage.phases().len());
        let starts = [linear_angles(depth, phases, [0.05, 0.65], [0.55, 0.05])]
            .into_iter()
            .chain((1..=3).map(|start| random_start(key, start, depth, phases)))
            .chain([Angles::from_parameters(depth, phases, &vec![0.0; depth * (phases + 1)])]);
        let optimizer = Optimizer::new(Method::Spsa).with_starts(STARTS as usize)?;
        let stage =
            stage.with_optimizer(optimizer).with_starts(starts.collect::<Result<_, _>>()?)?;
        let keys = (1..=STARTS).map(|start| key + 1_000_003 * start).collect();
        Ok((stage, Task::Spsa(self.schedule, keys)))
    }
}

/// Call 0 gives a layer's first `γ`, call 1 its `β`, and call 2 a second `γ`.
fn random_start(key: u64, start: usize, depth: usize, phases: usize) -> Result<Angles, ModelError> {
    let angle = |layer: usize, call: usize| {
        let word = philox::word(key, start * depth + layer, call);
        -PI + TAU * (f64::from(word) + 0.5) / 2f64.powi(32)
    };
    let gamma = (0..depth).flat_map(|layer| (0..phases).map(move |phase| angle(layer, 2 * phase)));
    let beta = (0..depth).map(|layer| angle(layer, 1));
    Angles::new(&gamma.collect::<Vec<_>>(), &beta.collect::<Vec<_>>())
}

pub fn rows() -> Rows {
    let recipes: Vec<&Recipe> = RECIPES.iter().chain(&RECIPES[..3]).collect();
    let circuits: Vec<_> = recipes.iter().map(|recipe| recipe.circuit).collect();
    let mut rows = degree_six::rows(&circuits, |row, stage, instance| {
        if row < RECIPES.len() {
            return recipes[row].trained(stage, instance);
        }
        let angles = published::spsa_angles(recipes[row].method, stage.depth(), instance);
        let angles = Angles::from_parameters(stage.depth(), 1, angles.expect("they are embedded"))?;
        Ok((stage.with_angles(angles)?, Task::Train))
    })?;
    rows[RECIPES.len()..].iter_mut().for_each(|row| row.group += " authors' angles");
    rows[RECIPES.len() - 1].departure =
        Some("the authors' data has no such row; it takes the settings of xy-combined");
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values are from the authors' records.
    #[test]
    fn the_random_numbers_are_the_authors() {
        let keys = [0, 1, 2].map(|recipe| RECIPES[recipe].key(101));
        assert_eq!(keys, [67_071_891_410_855, 84_590_145_726_595, 6_039_793_503_938]);
        assert_eq!(philox::word(keys[0], 4, 0), 338_339_535);
        let start = random_start(keys[0], 1, 4, 1).unwrap();
        assert!((start.beta()[3] - -1.744862196948501).abs() < 1e-15);
        let signs: Vec<u32> = (0..8).map(|i| philox::word(keys[0] + 1_000_003, i, 0) % 2).collect();
        assert_eq!(signs, [1, 0, 1, 0, 1, 1, 1, 1]);
    }
}
