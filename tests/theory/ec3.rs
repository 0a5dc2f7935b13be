//! EC3 instances and the count of their levels.

use std::collections::BTreeMap;
use std::sync::Mutex;

use lpqaoa::numerics::{LevelTable, UBig};
use lpqaoa::problems::ec3::Ec3;
use lpqaoa::sim::cost_values;
use proptest::prelude::*;

use crate::support::{message, seeded};

fn brute_force(instance: &Ec3, disjoint: &[usize]) -> BTreeMap<usize, u64> {
    let mut counts = BTreeMap::new();
    for word in 0..1u32 << instance.variables() {
        let ones =
            |clause: &[usize; 3]| clause.iter().map(|i| i64::from(word >> i & 1)).sum::<i64>();
        if disjoint.iter().all(|&clause| ones(&instance.clauses()[clause]) == 1) {
            let cost: i64 = instance.clauses().iter().map(|clause| (ones(clause) - 1).pow(2)).sum();
            *counts.entry(cost as usize).or_default() += 1;
        }
    }
    counts
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn counted_levels_match_brute_force(variables in 3..18usize, clauses in 1..30usize, kept in 0..4usize, seed: u64) {
        let (instance, hidden) = Ec3::planted(variables, clauses, seed).unwrap();
        prop_assert_eq!(instance.cost(|variable| hidden[variable]), 0);
        let mut disjoint = instance.disjoint_clauses();
        disjoint.truncate(kept);
        let counted = instance.feasible_set(&disjoint).unwrap().levels(&|_| {});
        prop_assert_eq!(counted, LevelTable::new(brute_force(&instance, &disjoint)).map_err(Into::into));
    }

    #[test]
    fn the_default_clauses_are_disjoint_and_maximal(variables in 3..40usize, clauses in 0..30usize, seed: u64) {
        let instance = Ec3::random(variables, clauses, seed).unwrap();
        let disjoint = instance.disjoint_clauses();
        prop_assert!(instance.clauses().len() == clauses && instance.feasible_set(&disjoint).is_ok());
        for another in 0..clauses {
            prop_assert!(instance.feasible_set(&[&disjoint[..], &[another]].concat()).is_err());
        }
    }

    #[test]
    fn a_unique_solution_is_unique(variables in 6..13usize, seed: u64) {
        prop_assert_eq!(brute_force(&Ec3::with_unique_solution(variables, seed).unwrap(), &[])[&0], 1);
    }
}

#[test]
fn the_protocol_carries_the_cost_of_the_instance() {
    let instance = Ec3::with_unique_solution(7, 0).unwrap();
    let protocol = instance.protocol([2, 3]).unwrap();
    let costs = |stage: usize| {
        cost_values(protocol.space(), &protocol.stages()[stage].phases()[0]).unwrap()
    };
    let expected: Vec<f64> =
        (0..128).map(|word| instance.cost(|i| word >> i & 1 == 1) as f64).collect();
    assert_eq!(costs(1), expected);
    let feasible = instance.feasible_set(&instance.disjoint_clauses()).unwrap();
    assert_eq!(UBig::from(costs(0).iter().filter(|&&cost| cost == 0.0).count()), feasible.states());
}

#[test]
fn progress_rises_to_one() {
    let (instance, shares) = (Ec3::with_unique_solution(22, 0).unwrap(), Mutex::new(Vec::new()));
    let table =
        instance.feasible_set(&[]).unwrap().levels(&|share| shares.lock().unwrap().push(share));
    let mut shares = shares.into_inner().unwrap();
    shares.sort_by(f64::total_cmp);
    assert_eq!((table.unwrap().states(), shares), (&(UBig::ONE << 22), vec![0.5, 1.0]));
}

#[test]
fn idle_variables_cost_nothing_and_large_counts_are_refused() {
    let sparse = Ec3::new(200, vec![[0, 1, 2], [2, 3, 199]]).unwrap();
    assert_eq!(
        *sparse.feasible_set(&[0]).unwrap().levels(&|_| {}).unwrap().states(),
        UBig::from(3u8) << 197
    );
    let dense = Ec3::random(50, 500, 0).unwrap();
    let refusal = message(dense.feasible_set(&[]).unwrap().levels(&|_| {}));
    assert!(refusal.contains("1.13e15 states") && refusal.contains("26 days"), "{refusal}");
}

#[test]
fn bad_instances_are_refused_with_the_cause() {
    assert_eq!(message(Ec3::new(3, vec![[0, 1, 3]])), "clause 1 names variable 4, but there are 3");
    assert_eq!(message(Ec3::new(3, vec![[1, 0, 1]])), "clause 1 names variable 2 twice");
    assert!(message(Ec3::random(2, 1, 0)).contains("variables is 2"));
    assert!(message(Ec3::planted(9, usize::MAX, 0)).contains("from 0 to 100000"));
    assert!(message(Ec3::with_unique_solution(5, 0)).contains("from 6 to 40"));
    let instance = Ec3::new(5, vec![[0, 1, 2], [2, 3, 4]]).unwrap();
    assert_eq!(message(instance.feasible_set(&[2])), "there is no clause 3: the instance has 2");
    assert!(message(instance.feasible_set(&[0, 1])).contains("clauses 1 and 2 are not disjoint"));
}
