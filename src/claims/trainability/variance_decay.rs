//! How the variance of the MaxCut loss falls with the number of vertices, for two mixers.

use std::ops::RangeInclusive;

use rand::RngExt;
use rayon::prelude::*;

use crate::claims::engine::{Entry, seeded};
use crate::claims::simulated::random_losses;
use crate::claims::{Claim, ClaimError, Fit, Measurement, Status};
use crate::model::{Cost, Mixer, ModelError, Space, Stage, Term};
use crate::sim::{Settings, Simulator, State};

const SIZES: RangeInclusive<usize> = 6..=13;
const GRAPHS: usize = 6;
const CIRCUITS: usize = 100;
/// Each mixer with its layers for each vertex. Two depths show whether the deep limit is reached.
const SERIES: [(Mixer, usize, &str); 3] = [
    (Mixer::X, 3, "transverse field, 3N layers"),
    (Mixer::X, 6, "transverse field, 6N layers"),
    (Mixer::Projector, 100, "Grover mixer, 100N layers"),
];

pub fn claim() -> Claim {
    Entry {
        id: "variance-decay",
        statement: "For MaxCut on `G(N, 1/2)` the variance of the normalized loss is `O(2^−N)` with the \
                    transverse field, but at least an inverse polynomial with the Grover mixer",
        place: "Theorem S5.2, asymptotic",
        method: "The sample variance of `Σ ZZ / √|E|` over 100 deep random circuits of the simulator, \
                 on six graphs of each size from 6 to 13.",
        twin: None,
        status: Status::Measured,
    }
    .measured_by(|seed| measure(SIZES, seed))
}

fn measure(sizes: RangeInclusive<usize>, seed: u64) -> Result<Measurement, ClaimError> {
    let sizes: Vec<usize> = sizes.flat_map(|n| [n; GRAPHS]).collect();
    let rows: Vec<Vec<f64>> = (sizes.par_iter().enumerate().with_max_len(1))
        .map(|(index, &n)| variances(n, seed, index as u64))
        .collect::<Result<_, _>>()?;
    let fit = |(series, &(_, _, name)): (usize, &(Mixer, usize, &str))| {
        Fit::new(name, sizes.iter().zip(&rows).map(|(&n, row)| (n as f64, row[series])).collect())
    };
    Ok(Measurement {
        quantity: "variance of the loss".into(),
        fits: SERIES.iter().enumerate().map(fit).collect(),
    })
}

/// One value for each of the series, on one graph.
fn variances(vertices: usize, seed: u64, index: u64) -> Result<Vec<f64>, ClaimError> {
    let rng = &mut seeded("variance-decay", seed, index);
    let mut edges = Vec::new();
    while edges.is_empty() {
        edges.extend(
            (0..vertices).flat_map(|b| (0..b).map(move |a| [a, b])).filter(|_| rng.random()),
        );
    }
    let cost = Cost::new(
        edges.iter().map(|edge| Term::new(1.0, &[], edge)).collect::<Result<Vec<_>, _>>()?,
    )?;
    let plus = State::uniform(&Space::qubits(vertices)?)?;
    let variance = |stage: &Stage| {
        let losses =
            random_losses(&Simulator::new(stage, &plus, Settings::default())?, CIRCUITS, rng)?;
        Ok(sample_variance(&losses) / edges.len() as f64)
    };
    stages(&cost, vertices)?.iter().map(variance).collect()
}

/// One for each of the series.
fn stages(cost: &Cost, vertices: usize) -> Result<Vec<Stage>, ModelError> {
    SERIES
        .iter()
        .map(|&(mixer, layers, _)| Stage::new(mixer, [cost], cost, layers * vertices))
        .collect()
}

fn sample_variance(samples: &[f64]) -> f64 {
    let mean = samples.iter().sum::<f64>() / samples.len() as f64;
    samples.iter().map(|sample| (sample - mean).powi(2)).sum::<f64>() / (samples.len() - 1) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    /// On three vertices a graph has one, two or three edges, and so the levels ±1, or 0 and ±2, or
    /// −1 and 3. The Grover variances over the number of edges are then 1/3, 1/3 and 4/9.
    #[test]
    fn the_grover_series_has_the_variance_of_the_formula() {
        let fits = measure(2..=3, 0).unwrap().fits;
        assert_eq!(fits.iter().map(|fit| fit.points.len()).collect::<Vec<_>>(), [2 * GRAPHS; 3]);
        for graphs in fits[2].points.chunks(GRAPHS) {
            let mean = graphs.iter().map(|&(_, variance)| variance).sum::<f64>() / GRAPHS as f64;
            // Over 600 samples of kurtosis below 2.4, five deviations are 24%.
            assert!((0.76 / 3.0..1.24 * 4.0 / 9.0).contains(&mean), "{mean}");
        }
        assert!(fits[0].points[0].0 == 2.0 && fits[0].points != fits[1].points);
    }

    #[test]
    fn each_series_has_the_depth_in_its_name() {
        for (stage, (_, _, name)) in stages(&Cost::new([]).unwrap(), 10).unwrap().iter().zip(SERIES)
        {
            assert!(name.ends_with(&format!(" {}N layers", stage.depth() as f64 / 10.0)), "{name}");
        }
    }

    #[test]
    fn the_sample_variance_is_the_unbiased_one() {
        assert_eq!(sample_variance(&[1.0, 2.0, 6.0]), (4.0 + 1.0 + 9.0) / 2.0);
    }
}
