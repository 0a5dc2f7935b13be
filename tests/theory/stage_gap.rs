//! The gap of a protocol's stage against dense matrices, and tables with real weights.

use lpqaoa::claims::{GapFinding, GapReport, LevelSource, ReferenceGap, StageGap};
use lpqaoa::formats::instances::GapInstance;
use lpqaoa::model::{Angles, Block, Cost, Initial, Mixer, Protocol, Space, Stage, Term};
use lpqaoa::numerics::{CertifiedGap, DMatrix, Decision, Enclosure, LevelTable};
use lpqaoa::problems::ec3::Ec3;
use lpqaoa::sim::cost_values;
use lpqaoa::train::{RunOptions, run};
use serde_json::json;

use crate::support::{exactly, message, ratio};

fn stage(mixer: Mixer, cost: &Cost) -> Stage {
    let angles = Angles::new(&[0.6], &[-0.4]).unwrap();
    Stage::new(mixer, [cost], cost, 1).unwrap().with_angles(angles).unwrap()
}

fn linear(weights: impl IntoIterator<Item = f64>) -> Cost {
    Cost::new(weights.into_iter().enumerate().flat_map(|(i, w)| Term::new(w, &[i], &[]))).unwrap()
}

fn finding(protocol: &Protocol, stage: usize) -> GapFinding {
    StageGap::new(protocol, stage, &RunOptions::default()).unwrap().finding().clone()
}

fn enclosed(protocol: &Protocol, stage: usize) -> (ReferenceGap, Option<ReferenceGap>) {
    match finding(protocol, stage) {
        GapFinding::Enclosed { actual, ideal, .. } => (*actual, ideal.map(|ideal| *ideal)),
        other => panic!("{other:?}"),
    }
}

fn overlap(a: &Enclosure, b: &Enclosure) -> bool {
    a.at_most(b) != Decision::Violated && b.at_most(a) != Decision::Violated
}

/// The least gap of `(1 − s) M + s C`, on ever finer grids.
fn dense_minimum(mixer: &DMatrix<f64>, costs: &[f64]) -> f64 {
    let gap = |s: f64| {
        let cost = DMatrix::from_diagonal(&costs.to_vec().into());
        let mut values =
            Vec::from_iter((mixer * (1.0 - s) + cost * s).symmetric_eigenvalues().iter().copied());
        values.sort_by(f64::total_cmp);
        values[1] - values[0]
    };
    let refine = |center: f64, step: f64| {
        let grid = (-50..=50).map(|k| (center + f64::from(k) * step).clamp(0.0, 1.0));
        grid.map(|s| (gap(s), s)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
    };
    gap([1e-2, 2e-4, 4e-6, 8e-8, 2e-9].into_iter().fold(0.5, refine))
}

#[test]
fn a_learned_reference_has_the_gap_of_its_dense_levels() {
    // In doubles 0.1 + 0.2 is not 0.3, and yet they are one level.
    let (first, cost) = (linear([1.0, 2.0, 0.0, 1.0]), linear([-0.1, -0.2, -0.3, 0.7]));
    let space = Space::new([Block::free(2).unwrap(), Block::with_ones(2, 1).unwrap()]).unwrap();
    let stages =
        [stage(Mixer::Xy, &first), stage(Mixer::Projector, &first), stage(Mixer::Projector, &cost)];
    for (space, reference) in [(Space::qubits(4).unwrap(), 2), (space.clone(), 1), (space, 0)] {
        let mut stages = stages.clone();
        stages[2] = stages[2].clone().with_reference(reference).unwrap();
        let protocol = Protocol::new(space.clone(), stages).unwrap();
        let protocol =
            protocol.with_initial(Initial::bias(&[0.3, 0.6, 0.5, 0.8]).unwrap()).unwrap();
        let states = run(&protocol, &RunOptions::default().keeping_states()).unwrap();
        let amplitudes = states.state_after(reference).unwrap().amplitudes().unwrap();
        let mut levels = std::collections::BTreeMap::<i64, f64>::new();
        for (value, amplitude) in cost_values(&space, &cost).unwrap().iter().zip(amplitudes) {
            *levels.entry((10.0 * value).round() as i64).or_default() += amplitude.norm_sqr();
        }
        let (costs, weights): (Vec<f64>, Vec<f64>) =
            levels.iter().map(|(&e, &w)| (e as f64 / 10.0, w)).unzip();
        let entry = |i: usize, j: usize| f64::from(i == j) - (weights[i] * weights[j]).sqrt();
        let dense = dense_minimum(&DMatrix::from_fn(costs.len(), costs.len(), entry), &costs);

        let found = enclosed(&protocol, 3).0;
        // The dense eigenvalues err by a few roundings, and the last grid by the square of its step.
        let dense = Enclosure::between(exactly(dense - 1e-14), exactly(dense + 1e-14));
        assert!(overlap(found.gap(), &dense), "{} {dense}", found.gap());
        assert!(found.gap().relative_width() < 1e-8 && found.weights() == LevelSource::Simulated);
    }
}

#[test]
fn the_ideal_and_the_uniform_reference_have_the_gaps_of_their_counts() {
    // The smaller is visited, and the larger counted.
    for (variables, clauses) in [(9, 6), (45, 24)] {
        let instance = Ec3::planted(variables, clauses, 0).unwrap().0;
        let counted = |disjoint: &[usize]| {
            let table = instance.feasible_set(disjoint).unwrap().levels(&|_| {}).unwrap();
            CertifiedGap::new(&table, 60).gap().clone()
        };
        let protocol = instance.protocol([1, 1]).unwrap();
        let [first, all] = [0, 1].map(|k| &protocol.stages()[k].phases()[0]);
        let staged = [stage(Mixer::X, first), stage(Mixer::Projector, all)];
        let (learned, ideal) = enclosed(&protocol.clone().with_stages(staged).unwrap(), 2);
        let ideal = ideal.unwrap();
        assert!(overlap(ideal.gap(), &counted(&instance.disjoint_clauses())));
        assert!(!overlap(ideal.gap(), learned.gap()));
        assert!([ideal, learned].iter().all(|own| own.gap().relative_width() < 1e-6));
        let plain = protocol.clone().with_stages([stage(Mixer::Projector, all)]).unwrap();
        let uniform = enclosed(&plain, 1).0;
        assert!(overlap(uniform.gap(), &counted(&[])) && uniform.weights() == LevelSource::Counted);
    }
}

#[test]
fn levels_that_the_reference_misses_do_not_count() {
    let cost = linear([5.0, 1.0]);
    let protocol =
        Protocol::new(Space::qubits(2).unwrap(), [stage(Mixer::Projector, &cost)]).unwrap();
    let biased =
        |bias: [f64; 2]| protocol.clone().with_initial(Initial::bias(&bias).unwrap()).unwrap();
    // Grover's search for a weight of 1/4.
    assert!(enclosed(&biased([1.0, 0.75]), 1).0.gap().contains(&ratio(1, 2)));
    let one_level = StageGap::new(&biased([1.0, 0.0]), 1, &RunOptions::default());
    assert!(message(one_level).contains("no excited level"));
}

#[test]
fn too_many_levels_are_binned_into_a_wider_enclosure() {
    // Each of the 2¹⁶ states has a level of its own, at its index.
    let cost = linear((0..16).map(|i| f64::from(1 << i)));
    let protocol =
        Protocol::new(Space::qubits(16).unwrap(), [stage(Mixer::Projector, &cost)]).unwrap();
    let found = enclosed(&protocol, 1).0;
    let [a1, a2] = [1, 2].map(|k| (1..65536).map(|e| f64::from(e).powi(-k)).sum::<f64>() / 65536.0);
    let formula = 2.0 * a1 / (1.0 + a1) / (65536.0 * a2).sqrt();
    assert!(found.formula().contains(&exactly(formula)));
    assert!((1e-4..1e-2).contains(&found.gap().relative_width()));
}

#[test]
fn a_local_mixer_is_measured_as_a_dense_eigensolver_finds_it() {
    let space = Space::new([Block::with_ones(4, 2).unwrap(), Block::free(1).unwrap()]).unwrap();
    let cost = linear([3.0, 1.0, 4.0, 1.5, -2.0]);
    let word = |i: usize| space.basis_index(i).unwrap();
    let is_move = |change: u128| change == 16 || change < 16 && change.count_ones() == 2;
    let mixer = DMatrix::from_fn(12, 12, |i, j| -f64::from(is_move(word(i) ^ word(j))));
    let dense = dense_minimum(&mixer, &cost_values(&space, &cost).unwrap());
    let found = finding(&Protocol::new(space.clone(), [stage(Mixer::Xy, &cost)]).unwrap(), 1);
    let GapFinding::Measured { measured_gap, floor, .. } = found else { panic!("{found:?}") };
    // Each of the two eigenvalues has a residual of 1e-3.
    assert!(floor <= dense && dense <= measured_gap + 2e-3, "{found:?} {dense}");
}

#[test]
fn a_stage_without_a_gap_is_refused_with_the_cause() {
    let cost = linear([1.0]);
    let two_phases = Stage::new(Mixer::Projector, [&cost, &cost], &cost, 1).unwrap();
    let stages = [two_phases, stage(Mixer::LocalProjector, &cost), stage(Mixer::X, &cost)];
    let protocol = Protocol::new(Space::qubits(21).unwrap(), stages).unwrap();
    let causes = ["no stage 0", "2 phases", "local-projector", "2097152 states", "no stage 4"];
    for (stage, cause) in causes.into_iter().enumerate() {
        assert!(message(StageGap::new(&protocol, stage, &RunOptions::default())).contains(cause));
    }
}

#[test]
fn weights_give_the_gap_of_the_counts_in_proportion_to_them() {
    let read =
        |text: &str| GapInstance::parse(text).map(|own| own.into_levels(None, &|_| {}).unwrap().0);
    let weighted = read("weight,energy\n0.01,0\n0.25,1\n1.5e-1,2.5\n0,7").unwrap();
    let counted =
        LevelTable::new([(ratio(0, 1), 1u8), (ratio(1, 1), 25), (ratio(5, 2), 15)]).unwrap();
    let [weighted, counted] = [weighted, counted].map(|table| json!(GapReport::new(&table, None)));
    assert!(weighted["gap"] == counted["gap"] && weighted["states"].is_null());
    assert!(message(read("energy,weight\n0,1\n1,-0.5")).contains("a weight is -0.5"));
    assert!(message(read("energy,weight\n0,1e-1500\n1,1")).contains("1,200 digits"));
}
