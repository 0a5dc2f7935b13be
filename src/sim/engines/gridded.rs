//! A projector stage with a cost on a grid, which must be finer for wider angles. Each grid takes a census.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::levels::LevelStage;
use super::{Evolution, Output, Task};
use crate::model::{Angles, ModelError};
use crate::sim::census::{Grid, Keys};
use crate::sim::reduce::quadrature::bandwidth;
use crate::sim::state::Form;
use crate::sim::{Reduction, SimError};

const MOST_BINS: u64 = 1 << 18;

pub type Builder = fn(&Task, &[Form; 2], &Keys) -> Result<LevelStage, SimError>;

/// How the grid follows from the angles.
pub struct Resolution {
    coarsest: Grid,
    /// The phases that are its cost.
    phases: Vec<usize>,
    /// The bandwidth of the input and of the reference, together.
    inherited: f64,
}

impl Resolution {
    pub fn new(task: &Task, keys: &Keys, inherited: f64) -> Option<Self> {
        let phases =
            task.stage.phases().iter().enumerate().filter(|(_, cost)| keys.is_on_grid(cost));
        Some(Self {
            coarsest: keys.grid()?.clone(),
            phases: phases.map(|(place, _)| place).collect(),
            inherited,
        })
    }

    /// Refuses angles whose grid would be too large.
    pub fn grid(&self, angles: &Angles) -> Result<Grid, ModelError> {
        let range = bandwidth(angles, &self.phases);
        let grid = self.coarsest.resolving(self.inherited + range);
        let most = MOST_BINS as f64 / grid.reach() - self.inherited;
        let allowed = || {
            format!("at most {most:.3e}, for a cost that is not evenly spaced on so many states")
        };
        let refusal = || {
            ModelError::out_of_range(
                "the range of the sums of gamma",
                format!("{range:.3e}"),
                allowed(),
            )
        };
        Some(grid).filter(|grid| grid.bins <= MOST_BINS).ok_or_else(refusal)
    }
}

pub struct Gridded {
    task: Task,
    /// The reference and the input.
    forms: [Form; 2],
    keys: Keys,
    resolution: Resolution,
    build: Builder,
    /// By their bins.
    stages: Mutex<BTreeMap<u64, Arc<LevelStage>>>,
}

impl Gridded {
    /// The keys have a grid. The one of the first start is built at once, before starts ask side by side.
    pub fn new(
        task: &Task,
        forms: [Form; 2],
        keys: Keys,
        build: Builder,
    ) -> Result<Self, SimError> {
        let inherited = forms.iter().map(|form| form.gains.bandwidth).sum();
        let resolution = Resolution::new(task, &keys, inherited).expect("the keys have a grid");
        let stage =
            Self { task: task.clone(), forms, keys, resolution, build, stages: Mutex::default() };
        let zero = Angles::new(&vec![0.0; task.stage.phases().len()], &[0.0])?;
        stage.ready(task.stage.starts().first().unwrap_or(&zero))?;
        Ok(stage)
    }

    fn stages(&self) -> MutexGuard<'_, BTreeMap<u64, Arc<LevelStage>>> {
        self.stages.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn stage(&self, angles: &Angles) -> Arc<LevelStage> {
        self.stages()[&self.resolution.grid(angles).expect("it is ready").bins].clone()
    }
}

impl Evolution for Gridded {
    fn name(&self) -> &'static str {
        "gridded-census"
    }

    fn ready(&self, angles: &Angles) -> Result<(), SimError> {
        let grid = self.resolution.grid(angles)?;
        let bins = grid.bins;
        // The lock is not held while building: a waiting thread may take up another evaluation.
        if !self.stages().contains_key(&bins) {
            let stage = (self.build)(&self.task, &self.forms, &self.keys.with_grid(Some(grid)))?;
            self.stages().insert(bins, Arc::new(stage));
        }
        Ok(())
    }

    fn expectation(&self, angles: &Angles, _: Option<&[f64]>, gradient: Option<&mut [f64]>) -> f64 {
        self.stage(angles).expectation(angles, None, gradient)
    }

    fn output(&self, angles: &Angles) -> Output {
        let mut output = self.stage(angles).output(angles);
        if let Output::Form(form) = &mut output {
            let [reference, input] = self.forms.each_ref().map(|form| form.gains.bandwidth);
            let inherited = if self.task.is_own_reference { input } else { reference + input };
            form.gains.bandwidth = inherited + bandwidth(angles, &self.resolution.phases);
        }
        output
    }

    fn reduction(&self, angles: &Angles) -> (Reduction, usize) {
        self.stage(angles).reduction(angles)
    }

    /// Signed weights err against the base's mass, so their error counts times the square of the gain.
    fn longest_sum(&self, angles: &Angles) -> Option<f64> {
        let [reference, input] = self.forms.each_ref().map(|form| form.gains.size());
        let gain = input + 2.0 * angles.depth() as f64 * reference;
        Some(self.stage(angles).longest_sum(angles)? * gain * reference.max(1.0))
    }

    fn working_bytes(&self) -> Option<f64> {
        self.stages().values().next()?.working_bytes()
    }

    fn site_costs(&self) -> &[f64] {
        &[]
    }

    fn site_masses(&self, _: &Angles) -> Vec<f64> {
        Vec::new()
    }
}
