//! Programs as protocols, against a search through every assignment.

use std::collections::BTreeSet;

use lpqaoa::formats::instances::interpret_program;
use lpqaoa::formats::{parse_protocol, protocol_to_toml};
use lpqaoa::model::{Mixer, Protocol};
use lpqaoa::problems::program::{ProgramError, Staging};
use lpqaoa::sim::{TargetSet, cost_values, target_positions};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::support::assert_refused;

/// The protocol, as it comes back from its file.
fn formulate(text: &str, choose: impl FnOnce(&mut Staging)) -> Result<Protocol, ProgramError> {
    let mut staging = Staging::default();
    choose(&mut staging);
    let staged = interpret_program(text, None).unwrap().instance.formulate(&staging)?;
    Ok(parse_protocol(&protocol_to_toml(&staged.protocol)).unwrap())
}

/// Whole weights, each on one variable or on two.
struct Sum(Vec<(i64, Vec<usize>)>);

impl Sum {
    fn random(random: &mut Pcg64, variables: usize) -> Self {
        let (density, largest) =
            (random.random_range(0.2..1.3), [1, 1, 4, 90][random.random_range(0..4)]);
        let (mut terms, least) = (Vec::new(), if random.random() { 1 } else { -largest });
        for variable in 0..variables {
            if random.random::<f64>() < density {
                terms.push((random.random_range(least..=largest), vec![variable]));
            }
        }
        while random.random_bool(0.25) {
            let pair = vec![random.random_range(0..variables), random.random_range(0..variables)];
            terms.push((random.random_range(-3..=3), pair));
        }
        Self(terms)
    }

    fn at(&self, point: &[i64]) -> i64 {
        self.0.iter().map(|(weight, own)| own.iter().fold(*weight, |all, &v| all * point[v])).sum()
    }

    /// With every weight times `10^exponent`.
    fn text(&self, exponent: i32) -> String {
        let term = |(weight, own): &(i64, Vec<usize>)| match own[..] {
            [a, b] => format!(" + [ {}e{exponent} v{a} * v{b} ] / 2", 2 * weight),
            _ => format!(" {weight:+}e{exponent} v{}", own[0]),
        };
        self.0.iter().map(term).collect()
    }
}

/// A feasible program as an LP file, with its least cost and the points that have it.
fn random_program(random: &mut Pcg64) -> (String, i64, BTreeSet<Vec<i64>>) {
    let count = random.random_range(2..=10);
    let range = |variable: usize| match variable < 2 && random.random() {
        true => [random.random_range(-3..=0), random.random_range(0..=3)],
        false => [0, 1],
    };
    let ranges: Vec<[i64; 2]> = (0..count).map(range).collect();
    let mut points = ranges.iter().fold(vec![Vec::new()], |points, &[low, high]| {
        let longer =
            |point: &Vec<i64>| Vec::from_iter((low..=high).map(|v| [&point[..], &[v]].concat()));
        points.iter().flat_map(longer).collect()
    });
    let planted = points[random.random_range(0..points.len())].clone();
    let (objective, sign) = (Sum::random(random, count), if random.random() { 1 } else { -1 });
    let every: String = (0..count).map(|variable| format!(" + 0 v{variable}")).collect();
    let sense = if sign == 1 { "Minimize" } else { "Maximize" };
    let mut text = format!("{sense}\n{every}{} + 7\nSubject To\n", objective.text(0));
    for row in 0..random.random_range(0..7) {
        let (sum, exponent) = (Sum::random(random, count), random.random_range(-2..=1));
        let [low, high] = [-1, 1].map(|side| sum.at(&planted) + side * random.random_range(0..3));
        let (name, terms) =
            (format!("{}_{row}", ["a", "b", "c", "d", "e"][row % 5]), sum.text(exponent));
        let [from, to] = [low, high].map(|end| format!("{end}e{exponent}"));
        let (line, allowed) = match random.random_range(0..5) {
            0 => (format!("0{terms} <= {to}"), i64::MIN..=high),
            1 => (format!("0{terms} >= {from}"), low..=i64::MAX),
            2 => (format!("{from} <= 0 v0{terms} <= {to}"), low..=high),
            3 => (format!("3 slack{row}{terms} = {to}"), i64::MIN..=high),
            _ => (
                format!("0{terms} = {}e{exponent}", sum.at(&planted)),
                sum.at(&planted)..=sum.at(&planted),
            ),
        };
        text += &format!(" {name}: {line}\n");
        points.retain(|point| allowed.contains(&sum.at(point)));
    }
    for (variable, [low, high]) in ranges.iter().enumerate() {
        text += &format!("Bounds\n {low} <= v{variable} <= {high}\nGeneral\n v{variable}\n");
    }
    let cost = |point: &Vec<i64>| sign * (objective.at(point) + 7);
    let least = points.iter().map(cost).min().unwrap();
    (text + "End", least, points.iter().filter(|point| cost(point) == least).cloned().collect())
}

#[test]
fn the_target_is_the_programs_optima_and_no_violation_pays() {
    let (mut random, mut kinds) = (Pcg64::seed_from_u64(0), [0; 3]);
    for _ in 0..300 {
        let (text, least, optima) = random_program(&mut random);
        for flat in [false, true] {
            let protocol = formulate(&text, |staging| staging.flat = flat)
                .unwrap_or_else(|error| panic!("{error}\n{text}"));
            let (space, file) = (protocol.space(), protocol_to_toml(&protocol));
            let target = TargetSet::new(space, protocol.target().unwrap()).unwrap();
            let positions = target_positions(space, protocol.target().unwrap()).unwrap();
            let labels = protocol.labels().variables().iter().filter(|own| own.0.starts_with('v'));
            let columns = Vec::from_iter(labels.map(|own| cost_values(space, &own.1).unwrap()));
            let point =
                |&state: &usize| Vec::from_iter(columns.iter().map(|own| own[state] as i64));
            let found: BTreeSet<_> = positions.iter().map(point).collect();
            assert_eq!((target.value(), &found), (least as f64, &optima), "{text}\n{file}");
            assert_eq!(positions.len(), optima.len(), "each optimum has one code\n{text}");

            let loss = cost_values(space, protocol.stages().last().unwrap().loss().cost()).unwrap();
            let lowest = loss.iter().copied().fold(f64::INFINITY, f64::min);
            let minima = Vec::from_iter((0..loss.len()).filter(|&state| loss[state] == lowest));
            assert_eq!(minima, positions, "{text}\n{file}");
            for (count, key) in kinds.iter_mut().zip(["ones =", "words =", "excess ="]) {
                *count += usize::from(file.contains(key));
            }
        }
    }
    assert!(kinds.iter().all(|&count| count >= 10), "the draws miss a kind: {kinds:?}");
}

const ASSIGNMENT: &str = "Minimize
 3 a1 + a2 + 2 a3 + b1 + 4 b2 + 2 b3
Subject To
 weight: 3 a1 + 5 a2 + a3 + 4 b1 + b2 + 3 b3 <= 7
 slot[1]: a1 + b1 <= 1
 slot[2]: a2 + b2 <= 1
 task_1: a1 + a2 + a3 = 1
 task_2: b1 + b2 + b3 = 1
Binary
 a1 b1 a2 b2 a3 b3
End";

/// The number of states, and the first phase of each stage.
fn outline(choose: impl FnOnce(&mut Staging)) -> (u128, String) {
    let protocol = formulate(ASSIGNMENT, choose).unwrap();
    let phases = protocol.stages().iter().map(|stage| stage.phases()[0].name().unwrap());
    (protocol.space().dimension(), phases.collect::<Vec<_>>().join(" "))
}

#[test]
fn families_follow_cheapest_first_unless_the_user_groups_them() {
    let words = |list: &str| Vec::from_iter(list.split_whitespace().map(String::from));
    assert_eq!(outline(|_| {}), (9, "slot weight objective".into()));
    assert_eq!(
        outline(|own| own.stages = vec![words("weight")]),
        (9, "weight slot objective".into())
    );
    assert_eq!(
        outline(|own| own.stages = vec![words("w* slot[2]")]),
        (9, "w*+slot[2] slot objective".into())
    );
    assert_eq!(
        outline(|own| own.blocks = Some(words("slot"))),
        (36, "task weight objective".into())
    );
    assert_eq!(
        outline(|own| own.blocks = Some(Vec::new())),
        (64, "slot task weight objective".into())
    );
    assert_eq!(outline(|own| own.flat = true), (64, "objective".into()));
    assert_eq!(formulate(ASSIGNMENT, |own| own.flat = true).unwrap().stages()[0].mixer(), Mixer::X);
    let misspelt = formulate(ASSIGNMENT, |own| own.stages = vec![words("slots")]);
    assert_refused(
        misspelt,
        "`slots` names no further constraint; the families are: weight, slot, task",
    );
    assert_refused(formulate(ASSIGNMENT, |own| own.depth = vec![1, 2]), "needs 3");
    assert_refused(formulate(ASSIGNMENT, |own| own.penalty = Some(0.0)), "positive");
}

#[test]
fn weights_of_seventeen_digits_keep_their_feasible_set() {
    let weights = Vec::from_iter((2..12).map(|k| f64::from(k).sqrt()));
    let terms: String = weights.iter().zip(0..).map(|(w, i)| format!(" + {w} x{i}")).collect();
    let names: String = (0..10).map(|i| format!(" x{i}")).collect();
    let text = format!("max\n{terms}\nst\n c:{terms} <= 11\nbin\n{names}\nend");
    let protocol = formulate(&text, |_| {}).unwrap();
    let load = |word: usize| (0..10).map(|i| (word >> i & 1) as f64 * weights[i]).sum::<f64>();
    let best = (0..1 << 10)
        .filter(|&word| load(word) <= 11.0)
        .max_by(|&a, &b| load(a).total_cmp(&load(b)));
    let target = target_positions(protocol.space(), protocol.target().unwrap()).unwrap();
    assert_eq!(target, [best.unwrap()]);
}

/// An empty bag meets the capacity best, so a stage that knows of nothing else would lose the optimum.
#[test]
fn the_default_stages_of_a_knapsack_beat_guessing() {
    let row =
        |step: usize| String::from_iter((0..12).map(|i| format!(" + {} x{i}", 3 + i * step % 17)));
    let names = String::from_iter((0..12).map(|i| format!(" x{i}")));
    let text = format!("max\n{}\nst\n bag:{} <= 60\nbin\n{names}\nend", row(5), row(7));
    let protocol = formulate(&text, |_| {}).unwrap();
    let [staged, guessing] = [protocol.clone(), protocol.with_stages([]).unwrap()]
        .map(|own| lpqaoa::train::run(&own, &Default::default()).unwrap().total_cost().unwrap());
    assert!(staged < guessing, "{staged} against {guessing}");
}
