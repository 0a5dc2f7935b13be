//! A projector stage with a cost on a grid, which must be finer for wider angles. Each grid takes a census.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::counted::{gridded_phases, prepare};
use super::levels::LevelStage;
use crate::memory;
use crate::model::{Angles, ModelError};
use crate::sim::engines::{Evolution, Task};
use crate::sim::levels::{Census, Grid};
use crate::sim::reduce::quadrature::bandwidth;
use crate::sim::state::{Form, Rescaled};
use crate::sim::{Reduction, SimError};

pub const MOST_BINS: u64 = 1 << 18;
/// What a census's entry takes while the stage is prepared.
pub const ENTRY_BYTES: f64 = 200.0;

pub struct Gridded {
    task: Task,
    /// The reference and the input.
    states: [Arc<Rescaled>; 2],
    census: Census,
    /// The finest that was planned.
    grid: Grid,
    /// The bandwidth that was planned for the stage's own angles, and the phases that it is about.
    reach: f64,
    phases: Vec<usize>,
    /// By their bins.
    stages: Mutex<BTreeMap<u64, Arc<LevelStage>>>,
}

impl Gridded {
    /// The grid of the first start is built at once, before starts ask side by side.
    pub fn new(
        task: &Task,
        states: [Arc<Rescaled>; 2],
        census: &Census,
        grid: &Grid,
        reach: f64,
    ) -> Result<Self, SimError> {
        let (phases, stages) = (gridded_phases(task, &census.code), Mutex::default());
        let (census, grid) = (census.clone(), grid.clone());
        let stage = Self { task: task.clone(), states, census, grid, reach, phases, stages };
        let zero = Angles::new(&vec![0.0; task.stage.phases().len()], &[0.0])?;
        stage.ready(task.stage.starts().first().unwrap_or(&zero))?;
        Ok(stage)
    }

    fn inherited(&self) -> f64 {
        self.states[0].bandwidth + self.states[1].bandwidth
    }

    fn grid_for(&self, angles: &Angles) -> Grid {
        self.grid.resolving(self.inherited() + bandwidth(angles, &self.phases))
    }

    fn stages(&self) -> MutexGuard<'_, BTreeMap<u64, Arc<LevelStage>>> {
        self.stages.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn stage(&self, angles: &Angles) -> Arc<LevelStage> {
        self.stages()[&self.grid_for(angles).bins].clone()
    }
}

impl Evolution for Gridded {
    fn name(&self) -> &'static str {
        "gridded-census"
    }

    fn ready(&self, angles: &Angles) -> Result<(), SimError> {
        let grid = self.grid_for(angles);
        if grid.bins > MOST_BINS {
            let range = format!("{:.3e}", bandwidth(angles, &self.phases));
            let most = MOST_BINS as f64 / grid.reach() - self.inherited();
            let allowed =
                format!("at most {most:.3e}, for a cost with so many levels on so many states");
            return Err(
                ModelError::out_of_range("the range of the sums of gamma", range, allowed).into()
            );
        }
        // The lock is not held while building: a waiting thread may take up another evaluation.
        if !self.stages().contains_key(&grid.bins) {
            let census = self.census.on(Some(&grid));
            if grid.bins > self.grid.bins {
                memory::check(ENTRY_BYTES * census.entries(), || {
                    "a grid for such wide angles".into()
                })?;
            }
            let stage = prepare(&self.task, &self.states, &census)?;
            self.stages().insert(grid.bins, Arc::new(stage));
        }
        Ok(())
    }

    fn overreach(&self, angles: &Angles) -> f64 {
        bandwidth(angles, &self.phases) / self.reach.max(f64::MIN_POSITIVE)
    }

    fn expectation(&self, angles: &Angles, _: Option<&[f64]>, gradient: Option<&mut [f64]>) -> f64 {
        self.stage(angles).expectation(angles, None, gradient)
    }

    fn output(&self, angles: &Angles) -> Form {
        self.stage(angles).output(angles)
    }

    fn reduction(&self, angles: &Angles) -> (Reduction, usize) {
        self.stage(angles).reduction(angles)
    }

    /// Signed weights err against the base's mass, so their error counts times the square of the multiplier.
    fn longest_sum(&self, angles: &Angles) -> Option<f64> {
        let [reference, input] = self.states.each_ref().map(|state| state.size());
        let multiplier = input + 2.0 * angles.depth() as f64 * reference;
        Some(self.stage(angles).longest_sum(angles)? * multiplier * reference.max(1.0))
    }

    fn site_costs(&self) -> &[f64] {
        &[]
    }

    fn site_masses(&self, _: &Angles) -> Vec<f64> {
        Vec::new()
    }
}
