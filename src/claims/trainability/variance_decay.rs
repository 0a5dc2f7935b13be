//! How the variance of the MaxCut loss falls with the number of vertices, for two mixers.

use rand::RngExt;

use crate::claims::engine::{Entry, Ladder};
use crate::claims::simulated::{random_losses, sample_variance};
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::model::{Cost, Mixer, ModelError, Space, Stage, Term};
use crate::sim::{Settings, Simulator, State};

const LADDER: Ladder = Ladder {
    sizes: &[(6, 6), (7, 6), (8, 6), (9, 6), (10, 6), (11, 6), (12, 6), (13, 6)],
    larger: &[(14, 4), (15, 2), (16, 2)],
    quantity: "variance of the loss",
    variable: "N",
    is_power_law: false,
};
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
                 on graphs of 6 to 13 vertices, and in a full run up to 16.",
        twin: None,
        status: Status::Measured,
    }
    .on_ladder(LADDER, measure)
}

fn measure(trial: &mut Trial, vertices: usize) -> Result<(), ClaimError> {
    let rng = &mut trial.rng;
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
    for (stage, (_, _, name)) in stages(&cost, vertices)?.iter().zip(SERIES) {
        let simulator = Simulator::new(stage, &plus, Settings::default())?;
        let losses = random_losses(&simulator, CIRCUITS, &mut trial.rng)?;
        trial.plot(name, vertices, sample_variance(&losses) / edges.len() as f64);
    }
    Ok(())
}

/// One for each of the series.
fn stages(cost: &Cost, vertices: usize) -> Result<Vec<Stage>, ModelError> {
    SERIES
        .iter()
        .map(|&(mixer, layers, _)| Stage::new(mixer, [cost], cost, layers * vertices))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// On three vertices a graph has one, two or three edges, and so the levels ±1, or 0 and ±2, or
    /// −1 and 3. The Grover variances over the number of edges are then 1/3, 1/3 and 4/9.
    #[test]
    fn the_grover_series_has_the_variance_of_the_formula() {
        for vertices in [2, 3] {
            let trial = &mut Trial::new("test", 0, 0, false);
            (0..6).for_each(|_| measure(trial, vertices).unwrap());
            let [shallow, deep, grover] = SERIES.map(|(_, _, name)| trial.plotted(name));
            let mean = grover.iter().map(|&(_, variance)| variance).sum::<f64>() / 6.0;
            // Over 600 samples of kurtosis below 2.4, five deviations are 24%.
            assert!((0.76 / 3.0..1.24 * 4.0 / 9.0).contains(&mean), "{mean}");
            assert!(shallow[5].0 == vertices as f64 && shallow != deep);
        }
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
