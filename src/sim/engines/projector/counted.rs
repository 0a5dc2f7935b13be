//! A projector stage whose level weights come from a census of the base that its input and its reference
//! share. Its output is that base with new multipliers.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_complex::Complex64;

use super::levels::{LevelStage, weight_terms};
use crate::model::Angles;
use crate::numerics::UBig;
use crate::sim::engines::Task;
use crate::sim::levels::{Census, LevelCode, LevelWeights};
use crate::sim::reduce::quadrature::bandwidth;
use crate::sim::state::{Form, Rescaled};
use crate::sim::{Reduction, SimError};

/// The phases that are on the code's grid.
pub fn gridded_phases(task: &Task, code: &LevelCode) -> Vec<usize> {
    let phases = task.stage.phases().iter().enumerate();
    phases.filter(|(_, cost)| code.is_on_grid(cost)).map(|(place, _)| place).collect()
}

/// Each entry's mass times the loss's observable, or times 1 for a loss that is no mean.
fn moments(task: &Task, census: &Census, found: &LevelWeights) -> Vec<f64> {
    let (loss, masses) = (task.stage.loss(), found.masses.iter());
    if census.observable.is_some() {
        found.moments.clone()
    } else if !loss.is_mean() {
        found.masses.clone()
    } else if census.code.is_on_grid(loss.cost()) {
        masses.zip(&found.nodes).map(|(mass, node)| mass * node).collect()
    } else {
        let observed = census.code.observed(&loss.observable());
        masses.zip(&found.levels).map(|(mass, &level)| mass * observed(level)).collect()
    }
}

/// The stage tells apart only the values of its own costs. Gives each entry's site, and those values on
/// each site.
fn sites(task: &Task, code: &LevelCode, found: &LevelWeights) -> (Vec<usize>, Vec<Vec<f64>>) {
    let coded = task.site_costs().map(|cost| code.contains(cost).then(|| code.value_of(cost)));
    let coded = Vec::from_iter(coded);
    let (mut numbers, mut values) = (BTreeMap::new(), vec![Vec::new(); coded.len()]);
    let site = |(entry, &level): (usize, &u64)| {
        let own =
            coded.iter().map(|value| value.as_ref().map_or(found.node(entry), |at| at(level)));
        let next = numbers.len();
        *numbers.entry(Vec::from_iter(own.clone().map(f64::to_bits))).or_insert_with(|| {
            values.iter_mut().zip(own).for_each(|(column, value)| column.push(value));
            next
        })
    };
    (found.levels.iter().enumerate().map(site).collect(), values)
}

/// The exact number of states on each site, unless memory is short.
pub fn counts(task: &Task, census: &Census) -> Option<Vec<UBig>> {
    let (levels, counts): (_, Vec<UBig>) = census.counts().ok()?.into_iter().unzip();
    let (sites, values) =
        sites(task, &census.code, &LevelWeights { levels, ..LevelWeights::default() });
    let mut sums = vec![UBig::ZERO; values[0].len()];
    sites.into_iter().zip(counts).for_each(|(site, count)| sums[site] += count);
    Some(sums)
}

/// `states` are the reference and the input.
pub fn prepare(
    task: &Task,
    states: &[Arc<Rescaled>; 2],
    census: &Census,
) -> Result<LevelStage, SimError> {
    let (base, code) = (states[1].base.clone(), census.code.clone());
    let found = Arc::new(census.take(&base)?);
    let [reference, input] = states.each_ref().map(|state| {
        let multiplier = state.multiplier_in(&code);
        let entries = found.levels.iter().enumerate();
        Vec::from_iter(entries.map(|(entry, &level)| multiplier(level, found.node(entry))))
    });
    let (sites, values) = sites(task, &code, &found);
    let other = (!task.is_own_reference).then_some(&input[..]);
    let terms =
        weight_terms(&reference, other, Some(&found.masses), &moments(task, census, &found));
    let summed = |terms: Vec<f64>| {
        let mut sums = vec![0.0; values[0].len()];
        sites.iter().zip(terms).for_each(|(&site, term)| sums[site] += term);
        sums
    };
    let weights = terms.into_iter().map(summed).collect();
    let inherited =
        states[1].bandwidth + if task.is_own_reference { 0.0 } else { states[0].bandwidth };
    let (phases, roundings) = (gridded_phases(task, &code), found.roundings);
    let assemble = move |[f, u]: [Vec<Complex64>; 2], angles: &Angles| {
        let multiplier = |(entry, &site): (usize, &usize)| {
            f[site] * reference[entry] + u.get(site).map_or(Complex64::ZERO, |u| u * input[entry])
        };
        let multipliers = sites.iter().enumerate().map(multiplier).collect();
        let bandwidth = code.grid().map_or(0.0, |_| inherited + bandwidth(angles, &phases));
        Form::Rescaled(
            Rescaled::new(base.clone(), code.clone(), found.clone(), multipliers, bandwidth).into(),
        )
    };
    let reduction =
        if census.network().is_some() { Reduction::Counted } else { Reduction::Streamed };
    Ok(LevelStage::new(task, [values, weights], reduction, Some(roundings), Box::new(assemble)))
}
