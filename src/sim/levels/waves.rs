//! Counts the cost on a grid, through its characteristic function.
//!
//! Elimination gives `F(ω) = Σ mass · exp(iωC)` on each level, at evenly spaced `ω`. Times a window, its
//! Fourier series gives signed weights at evenly spaced values of `C`, whose sums of waves are those
//! of the states wherever the window is 1. The window is a box blurred by a Gaussian, so a state's
//! weight stays within a quarter of the period, and the series does not wrap around.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::network::Entry;
use super::weights::Histograms;
use super::{Grid, LevelWeights, Network};
use crate::count::{Semiring, WAVES, Waves, WithMoment};
use crate::numerics::summation::sum;
use crate::progress::Activity;
use crate::sim::base::Base;

/// The Gaussian's deviation in steps of `ω`, and the steps beyond which it is below 1e-17. At a quarter of
/// the period its transform is `exp(−(5.5 π / 2)² / 2)`, which is 6e-17.
const BLUR: f64 = 5.5;
const TAIL: usize = 48;

/// The frequencies that a grid takes, from zero up.
pub fn frequencies(grid: &Grid) -> usize {
    (grid.bins as f64 / PI).ceil() as usize + 2 * TAIL + 1
}

/// The window at each frequency.
fn window(count: usize) -> Vec<f64> {
    let gaussian = (0..=2 * TAIL).map(|k| (-0.5 * ((k as f64 - TAIL as f64) / BLUR).powi(2)).exp());
    let rising = Vec::from_iter(gaussian.scan(0.0, |sum, term| {
        *sum += term;
        Some(*sum)
    }));
    (0..count).map(|m| rising[(count - 1 - m).min(2 * TAIL)] / rising[2 * TAIL]).collect()
}

impl Network {
    /// Each level's characteristic functions, of the mass and of the moment.
    fn characteristic<W: Semiring>(
        &self,
        base: &Base,
        grid: &Grid,
        weigh: fn(Waves, f64) -> W,
        parts: fn(W) -> [Waves; 2],
    ) -> BTreeMap<u64, [Vec<Complex64>; 2]> {
        let (count, step) = (frequencies(grid).next_multiple_of(WAVES), PI / grid.reach());
        let (mut levels, activity) = (BTreeMap::new(), Activity("counting the levels"));
        for first in (0..count).step_by(WAVES) {
            let weigh = |Entry { mass, observed, gridded, .. }| {
                weigh(
                    Waves::new(|lane| {
                        mass * Complex64::cis((first + lane) as f64 * step * gridded)
                    }),
                    observed,
                )
            };
            let advance =
                |share: f64| activity.reach((first as f64 + share * WAVES as f64) / count as f64);
            for (level, total) in self.totals(base, &weigh, &advance) {
                let own = levels
                    .entry(level)
                    .or_insert_with(|| [(); 2].map(|()| vec![Complex64::ZERO; count]));
                for (values, waves) in own.iter_mut().zip(parts(total)) {
                    (0..WAVES).for_each(|lane| values[first + lane] = waves.lane(lane));
                }
            }
        }
        levels
    }

    pub(super) fn weights_on(&self, base: &Base, grid: &Grid, has_moments: bool) -> LevelWeights {
        let levels = match has_moments {
            false => self.characteristic(base, grid, |mass, _| mass, |mass| [mass, Waves::ZERO]),
            true => self.characteristic(
                base,
                grid,
                |weight, value| WithMoment {
                    weight,
                    moment: weight.times(&Waves::new(|_| value.into())),
                },
                |total| [total.weight, total.moment],
            ),
        };
        let (window, locate) = (window(frequencies(grid)), grid.locator());
        let (last, points) = (window.len() - 1, 2 * window.len() - 1);
        let roots =
            Vec::from_iter((0..points).map(|k| Complex64::cis(-TAU * k as f64 / points as f64)));
        let mut histograms = Histograms::new(grid, has_moments);
        for (level, functions) in levels {
            for (bins, function) in histograms.of_level(level).iter_mut().zip(&functions) {
                for k in -(last as i64)..=last as i64 {
                    let turn = k.rem_euclid(points as i64) as usize;
                    let terms =
                        (1..=last).map(|m| window[m] * (function[m] * roots[m * turn % points]).re);
                    let weight = (function[0].re + 2.0 * sum(terms)) / points as f64;
                    let (bin, x) = locate(2.0 * grid.reach() * k as f64 / points as f64);
                    bins[bin].add(weight, x);
                }
            }
        }
        histograms.into_weights(grid, 1.0)
    }
}
